"""Excel: one sheet, laid out like our CSV."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from rigbench.acquisition.formats.note_storage import NOTES_KEY
from rigbench.acquisition.formats.writers.export_log import ExportLog
from rigbench.acquisition.formats.writers.rows import OnProgress, has_time, merged, time_channel
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
_PROPERTY_LENGTH = 255
_CURE = "export to .parquet, .tdms or .csv, or export less with --channel or [conditioning]"


class _Exact(float):
    """XlsxWriter rounds numbers to 16 digits, and a float may need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self)


def write(log: ExportLog, path: Path, on_progress: OnProgress) -> None:
    """Write a log as a workbook.

    Args:
        log: The channels to write.
        path: The file to write.
        on_progress: Called after each batch of rows.
    """
    timed = has_time(log)
    channels = [time_channel(log)] * timed + list(log.channels)
    tables = _tables(log, len(channels), timed=timed)
    with tempfile.TemporaryDirectory() as folder, path.open("wb") as stream:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(stream, options) as book:
            sheet, bold = book.add_worksheet("Data"), book.add_format({"bold": True})
            text = notes.text() if (notes := log.noted()) else ""
            for number, begin in enumerate(range(0, len(text), _PROPERTY_LENGTH), 1):
                piece = text[begin : begin + _PROPERTY_LENGTH]
                book.set_custom_property(f"{NOTES_KEY}_{number}", piece)
            sheet.freeze_panes(1, 0)
            for column, channel in enumerate(channels):
                sheet.set_column(column, column, min(max(len(channel.label) + 2, 12), 50))
                sheet.write_string(0, column, channel.label, bold)
            _write_cells(sheet, tables, on_progress, timed=timed)


def _tables(log: ExportLog, width: int, *, timed: bool) -> list[Floats]:
    """All rows, in memory, so that a log too long for a sheet is refused before the slow work."""
    if width > MAX_COLUMNS:
        raise InputError(f"a sheet holds at most {MAX_COLUMNS} columns", cure=_CURE)
    tables, count = [], 1
    for rows in merged(log):
        count += len(rows.time)
        if count > MAX_ROWS or count * width > 32 * MAX_ROWS:
            limit = f"{MAX_ROWS} rows, and we write at most {32 * MAX_ROWS} cells"
            raise InputError(f"a sheet holds at most {limit}", cure=_CURE)
        columns = [rows.time] * timed + [rows.values[channel.name] for channel in log.channels]
        tables.append(np.column_stack(columns))
    return tables


def _write_cells(sheet: Any, tables: list[Floats], on_progress: OnProgress, *, timed: bool) -> None:
    for row, cells in enumerate((cells for table in tables for cells in table), 1):
        for column, value in enumerate(cells.tolist()):
            if math.isfinite(value):
                sheet.write_number(row, column, _Exact(value))
            elif not timed:  # an empty row would be skipped
                sheet.write_string(row, column, "NaN")
        if row % 1000 == 0:
            on_progress()
