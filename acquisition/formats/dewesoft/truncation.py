"""Detects a Dewesoft file that was cut short, which Dewesoft's library does not.

The layout of the page index is not published. A file whose index looks unfamiliar passes.
"""

import re
import struct
from pathlib import Path

from rigbench.core.errors import InputError

_PAGE_HEADER = 32
_ENTRY = struct.Struct("<8sqqi9xq")  # name, first and last page, bytes in the last, its own end
_FIRST_ENTRY = _PAGE_HEADER + 12
_MAX_ENTRIES = 40


def check_not_truncated(path: Path) -> None:
    """Raise `InputError` if the file's index lists a page beyond its end.

    Args:
        path: The Dewesoft file.
    """
    size = path.stat().st_size
    with path.open("rb") as stream:
        if not (index := re.search(rb"___INDEX(.{6})\0\0", stream.read(512), re.DOTALL)):
            return
        stream.seek(min(int.from_bytes(index[1], "little"), size))
        page = stream.read(_FIRST_ENTRY + _MAX_ENTRIES * _ENTRY.size)
    for start in range(_FIRST_ENTRY, len(page) - _ENTRY.size + 1, _ENTRY.size):
        _, _, last, used, end = _ENTRY.unpack_from(page, start)
        if end != start - _FIRST_ENTRY + _ENTRY.size + 4:
            return
        if last > 0 and (needed := last + _PAGE_HEADER + used) > size:
            cause = f"the file is cut short: it has {size:,} of {needed:,} or more bytes"
            raise InputError(cause, cure="copy it again, or let Dewesoft repair it")
