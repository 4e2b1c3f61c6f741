"""Bulk parsing of clean rows, with polars or `decimals`. Anything unusual is left to `rows`."""

from collections.abc import Collection

import numpy as np
import polars as pl

from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.source import Chunk, line_ends
from rigbench.core.arrays import Ints

WORTH_COMPILING = 4 << 20
"""A chunk of fewer bytes than this belongs to a file too short to be worth loading numba for."""
_SWAPPED = bytes.maketrans(b",.", b".,")
_SPACE = 32


def parse_clean(
    chunk: Chunk,
    separator: str,
    layout: Layout,
    widths: Collection[int],
    numbers: Collection[int],
    texts: Collection[int],
) -> dict[int, pl.Series] | None:
    """Parse a chunk whose lines all have the same usual width and plain numbers.

    Args:
        separator: The character between cells; a space stands for any run of blanks.
        widths: The numbers of cells that a row may have.
        numbers: The positions of the columns to read as floats.
        texts: The positions of those to read as text.

    Returns:
        The columns by position, or None if the chunk is not clean.
    """
    data = _unpadded(_unquoted(chunk.data, separator), separator)
    width = data.count(separator.encode(), 0, data.index(b"\n")) + 1
    styles = (layout.styles[index] for index in numbers if index not in layout.spare)
    decimals = {style.decimal or "." for style in styles}
    if width not in widths or len(decimals) > 1 or separator in decimals:
        return None
    swapped = decimals == {","}
    present = sorted(index for index in {*numbers, *texts} if index < width)
    if len(data) >= WORTH_COMPILING and not texts and len(present) == len(numbers) > 0:
        from rigbench.acquisition.formats.text.decimals import parse_decimals

        mark = "," if swapped else "."
        parsed = parse_decimals(data, len(chunk), width, present, separator, mark)
        if parsed is not None:
            return dict(zip(present, map(pl.Series, parsed), strict=True))
    try:
        table = pl.read_csv(
            data.translate(_SWAPPED) if swapped else data,
            has_header=False,
            separator=separator,
            quote_char=None,
            schema={str(i): pl.Float64 if i in numbers else pl.String for i in range(width)},
            columns=present if len(present) < width else None,
            encoding="utf8-lossy" if texts else "utf8",
        )
    except pl.exceptions.PolarsError:
        return None
    if table.height != len(chunk) or not present:
        return None
    checked = len(present) == width and not table[str(width - 1)].has_nulls()
    if not (checked or _all_as_wide(data, line_ends(data), separator, width)):
        return None
    columns = {index: table[str(index)] for index in present}
    for index in {*numbers, *texts} - set(present):
        kind = pl.Float64 if index in numbers else pl.String
        columns[index] = pl.repeat(None, len(chunk), dtype=kind, eager=True)
    for index in texts if swapped else ():
        columns[index] = columns[index].str.replace_many([",", "."], [".", ","])
    return columns


def _all_as_wide(data: bytes, ends: Ints, separator: str, width: int) -> bool:
    """Whether every line has `width` cells.

    polars pads short rows and, where it skips columns, lets long ones pass.
    """
    hits = np.frombuffer(data, np.uint8) == ord(separator)
    if np.count_nonzero(hits) != len(ends) * (width - 1):
        return False
    starts = np.concatenate(([0], ends[:-1] + 1))
    # Bytes add fastest. They wrap at 256, but then the total above would be too large.
    counts = np.add.reduceat(hits.view(np.uint8), starts, dtype=np.uint8 if width < 256 else int)
    return bool(np.all(counts == width - 1))


def _unquoted(data: bytes, separator: str) -> bytes:
    """Without quotes, if each pair of them is at the two ends of a cell."""
    if b'"' not in data:
        return data
    codes = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(codes == ord('"'))
    outside = np.concatenate((codes[quotes[::2] - 1], codes[quotes[1::2] + 1]))
    paired = len(quotes) % 2 == 0 and np.isin(outside, (ord(separator), 10)).all()
    return data.replace(b'"', b"") if paired else data


def _unpadded(data: bytes, separator: str) -> bytes:
    """Without the blanks that polars trips over: runs between cells, and those after a cell."""
    mark = separator.encode()
    if separator == " ":
        data = data.replace(b"\t", b" ")
    elif b" " not in data or (b" " + mark not in data and b" \n" not in data):
        return data
    codes = np.frombuffer(data, np.uint8)
    blank = codes == _SPACE
    spare = blank & np.concatenate(([True], blank[:-1] | (codes[:-1] == 10)))
    data = bytes(codes[~spare]).replace(b" \n", b"\n")
    return data if separator == " " else data.replace(b" " + mark, mark)
