"""Damages the files that the tests write, and reads them: no crash, hang or runaway memory.

    python -m benchmarks.fuzz [FORMAT ...] [--seconds 60] [--seed 0] [--out FOLDER]

A format joins with whole files under its name in `fuzz_seeds.py`. Inputs that fail are kept in
the folder. After a hang or a hard crash, the input is the file `current` there.
"""

import argparse
import faulthandler
import os
import random
import re
import sys
import tempfile
import time
import traceback
import tracemalloc
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from benchmarks.fuzz_damage import damaged, repacked, reworded

_HANG_SECONDS, _SLOW_SECONDS, _MOST_BYTES = 60, 5, 256 << 20
_TEXTS = ("text", "vendors", "headers", "long-text", "specimens")


def read_log(path: Path) -> None:
    from rigbench.acquisition.formats import open_log

    for _ in open_log(path).read():
        pass


def read_long_text(path: Path) -> None:
    """As a file of many megabytes is read: in several chunks, by the compiled parser."""
    from rigbench.acquisition.formats.text import bulk, source

    size = max(path.stat().st_size // 4, 1024)
    with patch.object(bulk, "WORTH_COMPILING", 0), patch.object(source, "CHUNK_BYTES", size):
        read_log(path)


def read_specimens(path: Path) -> None:
    from rigbench.acquisition.specimen_tables.row_warnings import row_warnings
    from rigbench.acquisition.specimen_tables.source import read_source
    from rigbench.acquisition.specimen_tables.table import SpecimenTable
    from rigbench.core.errors import InputError

    source = read_source(path, None)
    try:
        table = SpecimenTable(source.frame, source.places)
        table.specimens(with_cycles=True)
        _ = table.unit, table.measure, row_warnings(table)
    except InputError as error:
        raise error.at(path) from None


_READERS = {"long-text": read_long_text, "specimens": read_specimens}
_DAMAGE = {**dict.fromkeys(_TEXTS, reworded), "excel": repacked}


def peak_bytes() -> int:
    """The most that the process ever held, with what compiled libraries took. Linux tells it."""
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(found[1]) << 10
    return 0


def outcome(path: Path, read: Callable[[Path], None] = read_log) -> str:
    """How reading a file ends: "read", "refused", or else what went wrong."""
    from rigbench.core.errors import InputError

    tracemalloc.reset_peak()
    held, began, ended = peak_bytes(), time.process_time(), "read"
    try:
        read(path)
    except InputError as error:
        ended = "refused" if error.file == str(path) else "the error names another file"
        if isinstance(error.__cause__, MemoryError | Warning | AttributeError | NameError):
            ended = _named(error.__cause__)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        ended = _named(error)
    if max(tracemalloc.get_traced_memory()[1], peak_bytes() - held) > _MOST_BYTES:
        return "too much memory"
    return "too slow" if time.process_time() - began > _SLOW_SECONDS else ended


def _named(error: BaseException) -> str:
    """Its kind and our last line before it, so that one fault is listed once."""
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
    return f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"


def fuzz(name: str, files: list[bytes], seconds: float, seed: int, out: Path) -> Counter[str]:
    """Count the outcomes for one format, and keep the first input of each failure."""
    chance, counts, current = random.Random(seed), Counter[str](), out / "current"
    read, damage = _READERS.get(name, read_log), _DAMAGE.get(name, damaged)
    for content in files:  # imports and compiles before the clock runs
        current.write_bytes(content)
        outcome(current, read)
    if damage is not reworded or not peak_bytes():  # tracing slows text, which states no sizes
        tracemalloc.start()
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        current.unlink(missing_ok=True)  # some file systems flush a file that is overwritten
        current.write_bytes(content := damage(chance.choice(files), chance))
        faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True)
        counts[ended := outcome(current, read)] += 1
        if ended not in ("read", "refused") and counts[ended] == 1:
            (kept := out / f"{name}-{seed}-{counts.total()}").write_bytes(content)
            print(f"{kept.name}: {ended}", flush=True)
    tracemalloc.stop()
    faulthandler.cancel_dump_traceback_later()
    return counts


def check_bounds(cache: str) -> None:
    """Turn numba's bounds checks on, and prove it on our own parser.

    numba's cache does not tell kernels with checks from those without, so `cache` must be empty.
    """
    os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=cache)
    import numpy as np

    from rigbench.acquisition.formats.text.decimals import _parse

    without_line_end = np.frombuffer(b"12\n", np.uint8)[:2]
    with suppress(IndexError):
        _parse(without_line_end, ord(","), ord("."), np.zeros(1, np.int64), np.empty((1, 1)))
        sys.exit("numba's bounds checks are off")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("formats", nargs="*", help="default: all")
    parser.add_argument("--seconds", type=float, default=60, help="for each format")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="default: a new temporary folder")
    options = parser.parse_args()
    out = options.out or Path(tempfile.mkdtemp(prefix="fuzz-"))
    out.mkdir(parents=True, exist_ok=True)
    check_bounds(tempfile.mkdtemp(prefix="kernels-", dir=out))
    from benchmarks.fuzz_seeds import seeds

    print(f"Inputs are in {out}")
    files, failed = seeds(), False
    if unknown := set(options.formats) - set(files):
        parser.error(f"no files for {', '.join(unknown)}; choose from {', '.join(files)}")
    warnings.simplefilter("error", RuntimeWarning)
    for name in options.formats or files:
        counts = fuzz(name, files[name], options.seconds, options.seed, out)
        print(f"{name}: {counts.total()} cases in {options.seconds:g} s", dict(counts), flush=True)
        failed |= bool(counts.keys() - {"read", "refused"})
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
