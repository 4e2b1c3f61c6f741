"""The script that holds Dewesoft's library, which may crash and which changes the locale.

    python worker.py FOLDER FILE BYTES

It lists the file's channels in a line of JSON. It then answers a line `channel` with a description,
and `channel first count` with values and times after the JSON. It imports nothing of rigbench.
"""

import ctypes
import hashlib
import json
import os
import sys
from types import ModuleType
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

_ROWS = 1 << 17
_SYNCHRONOUS, _SINGLE_VALUE = 0, 2
_LAST_REAL_TYPE = 8
_MEMORY = 2 << 30


def _samples(library: Any, channel: Any, first: int, count: int) -> NDArray[np.float64]:
    """A row of values and one of times. dwdatareader's own methods load all, or drop samples."""
    both = np.full((2, count), np.nan)
    place = ctypes.c_longlong(first), ctypes.c_longlong(count)
    handle, buffers = channel.dwFile.reader_handle, (both[0].ctypes, both[1].ctypes)
    if status := library.DLL.DWIGetScaledSamples(handle, channel.index, *place, *buffers):
        raise library.DWError(status)
    return both


def _described(library: Any, channel: Any) -> dict[str, Any]:
    """Channels with equal `clock`s have the same times. One without a `length` is no series."""
    plain = type(channel) is library.DWChannel and channel.data_type <= _LAST_REAL_TYPE
    if not plain or channel.array_size != 1 or channel.channel_type == _SINGLE_VALUE:
        return {}
    if (length := channel.number_of_samples) <= 0:
        return {"fault": "no samples are stored at full rate"}
    first, last = (_samples(library, channel, at, 1)[1, 0] for at in (0, length - 1))
    description = {"unit": channel.unit, "length": length, "first": first, "last": last}
    description["rate"] = None
    if channel.channel_type == _SYNCHRONOUS:
        return description | {"rate": channel.sample_rate, "clock": f"{length} {first} {last}"}
    digest = hashlib.sha256()
    for at in range(0, length, _ROWS):
        digest.update(_samples(library, channel, at, min(_ROWS, length - at))[1].tobytes())
    return description | {"clock": digest.hexdigest()}


def _cause(error: Exception) -> str:
    return str(getattr(error, "message", "") or repr(error))


def _reply(output: IO[bytes], answer: dict[str, Any], data: bytes = b"") -> None:
    output.write(json.dumps(answer).encode() + b"\n" + data)
    output.flush()


def _serve(library: Any, name: str, output: IO[bytes]) -> None:
    file = library.DWFile(name)
    names, channels, info = list(file), list(file.values()), file.info
    dates = [date.timestamp() for date in (info.start_measure_time, info.start_store_time)]
    _reply(output, {"names": names, "dates": dates})
    for line in sys.stdin:
        number, *place = map(int, line.split())
        try:
            if place:
                _reply(output, {}, _samples(library, channels[number], *place).tobytes())
            else:
                _reply(output, _described(library, channels[number]))
        except (library.DWError, ValueError, SyntaxError) as error:  # XML raises the last
            _reply(output, {"fault": _cause(error)})


def main(folder: str, name: str, size: str) -> None:
    """Answer requests from standard input until it closes.

    Args:
        folder: A temporary folder to work in.
        name: The Dewesoft file, absolute or in that folder.
        size: Its size in bytes, which sets the memory limit on Linux.
    """
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the library prints is no answer
    unused = sys.modules["pandas"] = ModuleType("pandas")  # it would take most of the time to start
    vars(unused)["DataFrame"] = vars(unused)["Series"] = object
    try:
        import dwdatareader
    except Exception as error:
        _reply(output, {"unusable": _cause(error)})
        return
    os.chdir(folder)  # the library unpacks compressed files into the current folder
    if sys.platform == "linux":
        import resource

        held = resource.getrlimit(resource.RLIMIT_DATA)
        if held[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY + 2 * int(size), held[1]))
    try:
        _serve(dwdatareader, name, output)
    except Exception as error:
        _reply(output, {"failure": _cause(error)})


if __name__ == "__main__":
    main(*sys.argv[1:])
