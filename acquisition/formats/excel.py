"""Reads workbooks through calamine. A sheet is rewritten as text, for the text parser."""

import csv
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineWorkbook

from rigbench.acquisition.formats import unpacking
from rigbench.acquisition.formats.copied_log import CopiedLog
from rigbench.acquisition.formats.numbers_as_text import NumbersAsText, holds_number
from rigbench.acquisition.formats.text import open_text
from rigbench.acquisition.formats.text.cells import Kind, kind_of
from rigbench.core.errors import InputError, suggest
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions

MAX_CELLS = 1 << 25
MAX_UNPACKED_BYTES = 2 << 30
AS_WRITTEN = {
    "format": None, "encoding": "utf-8", "separator": "\t", "decimal": ".", "thousands": "",
}  # fmt: skip
"""How `sheet_to_text` writes, in the keys of `ReadOptions`."""
_CURE = "save the sheet as CSV"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')


@dataclass(frozen=True)
class Sheet:
    """A sheet that was written as UTF-8 text.

    Attributes:
        name: The sheet's name.
        warnings: About numbers stored as text, and sheets that were not read.
        lines: Whether its cells were whole lines of a CSV file. If not, tabs separate the cells.
    """

    name: str
    warnings: list[str]
    lines: bool = False


def open_sheet(path: Path, reading: ReadOptions) -> Log:
    """Open one sheet of a workbook as a log.

    Args:
        path: The workbook.
        reading: The user's options, which may name the sheet.
    """

    def open_copy(text: Path) -> Log:
        sheet = sheet_to_text(path, reading, text, ".", lines=True)
        ours = {"format": None, "encoding": "utf-8"} if sheet.lines else AS_WRITTEN
        log = open_text(text, reading.model_copy(update=ours))
        facts = {key: fact for key, fact in log.how.items() if key not in ours}
        log.how = {"format": "Excel", "sheet": sheet.name, **facts}
        log.warnings += sheet.warnings
        return log

    return CopiedLog(path, open_copy)


def sheet_to_text(
    path: Path, reading: ReadOptions, text: Path, decimal: str | None, *, lines: bool = False
) -> Sheet:
    """Write the sheet that `reading` names, or else the one with the most numbers, as text.

    Args:
        path: The workbook.
        reading: The user's options.
        text: The file to write.
        decimal: The decimal mark to assume where all numbers stored as text are ambiguous.
        lines: Write a single column whose cells are the lines of a CSV file as that file.

    Returns:
        Which sheet was written, and how.
    """
    try:
        name, sheet, numbers = _chosen_sheet(path, reading.sheet)
        lines = lines and _holds_lines(sheet, reading)
        typed = NumbersAsText(() if lines else sheet.iter_rows(), reading, decimal)
        with text.open("w", encoding="utf-8", newline="") as file:
            if lines:
                file.writelines(f"{row[-1]}\n" for row in sheet.iter_rows())
            else:
                writer = csv.writer(file, delimiter="\t", lineterminator="\n")
                writer.writerows(map(_csv_cell, typed.converted(row)) for row in sheet.iter_rows())
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # calamine's, which is no Exception
            raise ValueError(error) from None
        raise
    warnings = typed.warnings
    if others := [n for n, count in numbers.items() if n != name and 10 * count > numbers[name]]:
        cause = f'Only the sheet "{name}" was read, not {", ".join(others)}'
        warnings.append(f"{cause}. Choose another with --read sheet=NAME.")
    return Sheet(name, warnings, lines)


def _holds_lines(sheet: Any, reading: ReadOptions) -> bool:
    """Whether the sheet is one column of text, each cell of which has several values."""
    if sheet.width != 1:
        return False
    cells = [row[-1] for row in islice(sheet.iter_rows(), 1000) if row and row[-1] != ""]
    texts = [cell for cell in cells if isinstance(cell, str)]
    words = [text for text in texts if kind_of(text.strip()) is Kind.TEXT]
    parted = reading.separator or any(re.search(r",\S", text) for text in words)
    return 2 * len(texts if parted else words) > len(cells)


def _chosen_sheet(path: Path, wanted: str | None) -> tuple[str, Any, dict[str, int]]:
    """The sheet with its name, and how many numbers each sheet that was considered holds."""
    with _checked(path) as stream, CalamineWorkbook.from_filelike(stream) as book:
        if wanted is not None and wanted not in book.sheet_names:
            cure = suggest(wanted, book.sheet_names)
            raise InputError(f'there is no sheet "{wanted}"', cure=cure)
        numbers: dict[str, int] = {}
        best: tuple[str, Any] = "", None
        for name in book.sheet_names if wanted is None else [wanted]:
            sheet = book.get_sheet_by_name(name)
            if sheet.start is not None:
                numbers[name] = sum(sum(map(holds_number, row)) for row in sheet.iter_rows())
                best = (name, sheet) if numbers[name] > numbers.get(best[0], -1) else best
    if best[1] is None:
        raise InputError("there are no cells to read", cure="check the file, and the sheet's name")
    return *best, numbers


def _csv_cell(cell: Any) -> Any:
    if type(cell) is float:
        return cell
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, bool):
        return int(cell)
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds()} s"
    return cell.isoformat(" ", "milliseconds") if isinstance(cell, datetime) else cell


@contextmanager
def _checked(path: Path) -> Iterator[IO[bytes]]:
    """The workbook for calamine. One that is a ZIP file is unpacked into a new one.

    calamine does not hold parts to the sizes that they declare, and it refuses a file whose two
    lists of parts differ in as little as a time.
    """
    with path.open("rb") as stream:
        if not stream.peek(4).startswith(unpacking.ZIP):
            yield stream
            return
        with tempfile.TemporaryFile() as copy:
            with zipfile.ZipFile(stream) as archive, zipfile.ZipFile(copy, "w") as plain:
                _check_size(archive, path.stat().st_size)
                for name, part in {part.filename: part for part in archive.infolist()}.items():
                    with plain.open(name, "w") as target:
                        unpacking.write_pieces(_checked_part(archive, part), target)
            copy.seek(0)
            yield copy


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    if not unpacking.is_workbook(archive):
        raise InputError("this is a ZIP archive, and no workbook", cure="unpack it first")
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError("the workbook unpacks to over 2 GiB", cure=_CURE)
    unpacking.check_members(archive.infolist(), packed)


def _checked_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> unpacking.Unpacked:
    """calamine holds a sheet whole, from its first cell to its last, however few are filled."""
    letters, last_row, before = {b"A"}, 0, b""
    is_sheet = part.filename.startswith("xl/worksheets/")
    for piece in unpacking.unzipped(archive, part):
        if is_sheet and (cells := _FILLED_CELL.findall(before + piece)):
            letters |= {column for column, _ in cells}
            last_row = max(last_row, int(cells[-1][1]))
        before = piece[-200:]
        yield piece
    last = max(letters, key=lambda column: (len(column), column))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1]))
    if width * last_row > MAX_CELLS:
        cause = f"a sheet spans A1:{last.decode()}{last_row}, over {MAX_CELLS:,} cells"
        raise InputError(cause, cure=f"clear its stray cells, or {_CURE}")
