"""Tables with a row for each channel, and a column for each sample."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from rigbench.acquisition.formats.column_names import is_time_name, split_unit
from rigbench.acquisition.formats.copied_log import CopiedLog
from rigbench.acquisition.formats.text.cells import Cells, Kind, is_label, kind_of, trimmed
from rigbench.acquisition.formats.text.head import FileHead
from rigbench.acquisition.formats.text.lines import split
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions

_FEWEST_SAMPLES, _FEWEST_UNTIMED, _FEWEST_UNNAMED = 5, 20, 50
_WIDER = 5
_LAST_LINES = 5
_CURE = "save it with a column for each channel"


@dataclass(frozen=True)
class Transposed:
    """A table with a row for each channel.

    Attributes:
        separator: The character between cells; a space stands for any run of blanks.
        above: The lines above the table.
        rows: The cells of each row: a name, perhaps a unit, and values.
    """

    separator: str
    above: Sequence[str]
    rows: Sequence[Cells]


def find_transposed(texts: Sequence[str], reading: ReadOptions) -> Transposed | None:
    """Recognise a table whose rows are each a name and values, and whose columns have no names.

    Args:
        texts: The top lines of the file.

    Returns:
        The table, or None.
    """
    if reading.data_line or reading.header_line is not None:
        return None
    last = max([text for text in texts[-100:] if text][-_LAST_LINES:], key=len, default="")
    separator = reading.separator or next((mark for mark in "\t;|," if mark in last), " ")
    if not _is_channel(split(last, separator)):
        return None
    above: list[str] = []
    rows: list[Cells] = []
    names: set[str] = set()
    for text in texts:
        cells = split(text, separator)
        if _is_channel(cells):
            if cells[0] in names and len(names) < 2:
                return None  # a tag before each row of samples
            rows.append(trimmed(cells))
            names.add(cells[0])
        elif (sum(map(bool, cells)) >= _FEWEST_SAMPLES and separator != " ") or (
            rows and any(kind_of(cell).is_value for cell in cells)
        ):
            return None
        elif not rows:
            above.append(text.rstrip(separator))
    width = max(map(len, rows))
    wide = width >= max(_FEWEST_UNTIMED, _WIDER * len(rows))
    headed = bool(above) and len(split(above[-1], separator)) >= width - 1
    timed = width > len(rows) and any(is_time_name(split_unit(name)[0]) for name in names)
    fits = (wide or timed) and not headed and not all(map(is_label, names))
    return Transposed(separator, above, rows) if fits else None


def open_transposed(
    table: Transposed, source: TextSource, lines: int, open_copy: Callable[[Path], Log]
) -> Log:
    """Open such a table by way of a temporary copy with a column for each channel.

    Args:
        table: What `find_transposed` gave.
        lines: How many lines of `source` it was given. A longer file is refused.
        open_copy: Opens the copy.

    Returns:
        The log.
    """
    if any(source.chunks(lines + 1)):
        cause = "it has a row for each channel, and is too large to be turned"
        raise InputError(cause, cure=_CURE)

    def write_and_open(copy: Path) -> Log:
        separator = "\t" if table.separator == " " else table.separator
        with copy.open("w", encoding="utf-8", newline="") as file:
            file.writelines(f"{text}\n" for text in table.above)
            writer = csv.writer(file, delimiter=separator, lineterminator="\n")
            writer.writerows(zip_longest(*table.rows, fillvalue=""))
        log = open_copy(copy)
        log.how = {key: fact for key, fact in log.how.items() if not key.endswith("_line")}
        log.how |= {"encoding": source.encodings[0], "layout": "a row for each channel"}
        return log

    return CopiedLog(source.path, write_and_open)


def transposed_warnings(head: FileHead) -> list[str]:
    """A warning for a few very wide rows whose columns have no names."""
    width, count = len(head.body.value_columns), len(head.body.rows)
    if head.header.line or width < _FEWEST_UNNAMED or count >= 5 + width / _WIDER:
        return []
    if (count + 1) * width > 25_000:  # the sample of rows is not the whole file
        return []
    cause = f"{count} rows without names are read as {width:,} channels"
    return [f"{cause}; if the file has a row for each channel, start each with its name"]


def _is_channel(cells: Cells) -> bool:
    """A name, perhaps a unit, and values."""
    if len(cells) <= _FEWEST_SAMPLES or kind_of(cells[0]) is not Kind.TEXT:
        return False
    kinds = [kind_of(cell) for cell in cells[2:100]]
    values = sum(kind.is_value for kind in kinds)
    named = re.match(r"[\[(]?[^\W\d]", cells[0]) is not None
    return named and values >= max(_FEWEST_SAMPLES - 1, 9 * kinds.count(Kind.TEXT))
