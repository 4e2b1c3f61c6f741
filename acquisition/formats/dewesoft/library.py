"""Runs Dewesoft's library in a worker process, so that a crash or a hang becomes an error."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from rigbench.acquisition.formats.contents import missing_extra
from rigbench.acquisition.formats.unpacking import ZIP, check_members, unzipped, write_pieces
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

TIMEOUT_S = 30.0
"""An answer may take so many seconds, and one second more for each megabyte of the file."""
_STREAM = re.compile(r"[A-Z_][A-Z0-9_]{0,31}")
_CURE = "copy it again, or open it in Dewesoft and export it as MDF or text"


class DewesoftProcess:
    """The worker process for one file. The first request starts it.

    Args:
        path: The Dewesoft file.
        stack: Ends the process and removes its temporary folder.
    """

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._path, self._stack = path, stack
        self._timeout = TIMEOUT_S
        self._process: subprocess.Popen[bytes] | None = None
        self._listing: dict[str, Any] = {}
        self._latest: tuple[object, Floats] = None, np.empty(0)

    def listing(self) -> dict[str, Any]:
        """The channels' `names`, and the POSIX `dates` at which measuring and storing began."""
        if self._process is None:
            self._start()
            self._listing = self._request("")[0]
        return self._listing

    def channel(self, number: int) -> dict[str, Any]:
        """Describe one channel.

        Args:
            number: Its index in the listing.

        Returns:
            Its `unit`, `length`, `rate` (Hz), `first` and `last` time (s) and `clock`; or the
            `fault` that keeps it from being read; or nothing, if it is no series of real numbers.
        """
        self.listing()
        return self._request(f"{number}\n")[0]

    def samples(self, number: int, first: int, count: int) -> Floats:
        """Read some of a channel's samples.

        Args:
            number: The channel's index in the listing.
            first: The first sample's index.
            count: How many samples.

        Returns:
            Two rows: the values in the channel's unit, and their times in seconds.
        """
        self.listing()
        if self._latest[0] != (number, first, count):
            answer, data = self._request(f"{number} {first} {count}\n", 16 * count)
            if fault := answer.get("fault"):
                place = f"{self._listing['names'][number]}, from sample {first + 1}"
                raise InputError(f"Dewesoft's library fails ({fault})", place=place, cure=_CURE)
            self._latest = (number, first, count), np.frombuffer(data).reshape(2, count).copy()
        return self._latest[1]

    def _start(self) -> None:
        if importlib.util.find_spec("dwdatareader") is None:
            raise missing_extra("dwdatareader", "dewesoft")
        temporary = tempfile.TemporaryDirectory(prefix="rigbench-", ignore_cleanup_errors=True)
        folder = Path(self._stack.enter_context(temporary))
        name = _name_for_library(self._path, folder)
        size = (folder / name).stat().st_size
        self._timeout += size / 1e6
        flags, script = 0, Path(__file__).with_name("worker.py")
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(script), str(folder), name, str(size)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=flags,
        )
        self._stack.callback(_end, self._process)

    def _request(self, request: str, size: int = 0) -> tuple[dict[str, Any], bytes]:
        """The answer, and the `size` bytes that follow it unless it names a fault."""
        process, timed_out = self._process, threading.Event()
        assert process and process.stdin and process.stdout

        def give_up() -> None:
            timed_out.set()
            process.kill()

        timer, answer, data = threading.Timer(self._timeout, give_up), None, b""
        timer.start()
        try:
            with suppress(OSError, ValueError):  # the process is gone
                process.stdin.write(request.encode())
                process.stdin.flush()
                answer = json.loads(process.stdout.readline())
                data = b"" if answer else process.stdout.read(size)
        finally:
            timer.cancel()
        if answer is None or (not answer and len(data) < size):
            how = f"gave no answer in {self._timeout:.0f} s" if timed_out.is_set() else "crashed"
            raise InputError(f"Dewesoft's library {how}; the file may be damaged", cure=_CURE)
        if cause := answer.get("unusable"):
            cure = "read it on Windows or Linux with an Intel or AMD processor, or export it as MDF"
            raise InputError(f"Dewesoft's library cannot be loaded ({cause})", cure=cure)
        if cause := answer.get("failure"):
            raise InputError(f"Dewesoft's library cannot read it ({cause[:200]})", cure=_CURE)
        return answer, data


@contextmanager
def opened(path: Path) -> Iterator[DewesoftProcess]:
    """Open a Dewesoft file for one pass, and end its worker process afterwards.

    Args:
        path: The file.
    """
    with ExitStack() as stack:
        yield DewesoftProcess(path, stack)


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:  # closes the pipes
        pass
    process.wait()


def _name_for_library(path: Path, folder: Path) -> str:
    """A name for the file that the library can open from `folder`. It goes by the extension."""
    with path.open("rb") as stream:
        if stream.read(4) in ZIP:
            _repack(path, folder / "log.dxz")
            return "log.dxz"
    if str(whole := path.absolute()).isascii() and path.suffix.lower() not in (".dxz", ".d7z"):
        return str(whole)
    for link in (os.symlink, os.link):
        with suppress(OSError):
            link(whole, folder / "log.dxd")
            return "log.dxd"
    shutil.copyfile(whole, folder / "log.dxd")
    return "log.dxd"


def _repack(path: Path, copy: Path) -> None:
    """The library unpacks whatever names and sizes it is given, so it gets only checked ones."""
    with ZipFile(path) as archive, ZipFile(copy, "w") as target:
        streams = {m.filename: m for m in archive.infolist() if _STREAM.fullmatch(m.filename)}
        check_members(list(streams.values()), path.stat().st_size)
        for name, member in streams.items():
            with target.open(name, "w", force_zip64=member.file_size > 2e9) as stream:
                write_pieces(unzipped(archive, member), stream)
