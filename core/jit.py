"""The one decorator for hot loops. Import modules that use it late: numba is slow to load."""

import sys
import threading
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why the first run pauses."""

    def __init__(self) -> None:
        self._first = threading.Lock()

    def on_start(self, compiling: Any) -> None:
        ours = str(compiling.data["dispatcher"].py_func.__module__).startswith("rigbench.")
        if ours and self._first.acquire(blocking=False) and sys.stderr is not None:
            print("Compiling for this computer; later runs skip this.", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _CompileNotice())


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and cache the machine code where there is room.

    Args:
        function: One that numba can compile in nopython mode.
    """
    return _compile(function, set())


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they run on vector instructions.

    Args:
        function: As for `kernel`.
    """
    return _compile(function, {"reassoc", "nsz"})


@cache
def _fingerprint(folder: Path) -> str:
    sources = (file.read_bytes() for file in sorted(folder.glob("*.py")))
    compiled = [source for source in sources if b"core.jit" in source or b"numba" in source]
    return f"{zlib.crc32(b''.join(compiled)):08x}"


def _compile(function: F, fastmath: set[str]) -> F:
    # numba's cache notices edits to a kernel's own file, but not to a kernel that it calls. The
    # name is part of the cache's key, so let it stand for all kernels of the same folder.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath or False}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(F, numba.njit(**options)(function))
