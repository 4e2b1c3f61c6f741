"""One table, written in every format that can hold it, and read back whole."""

import gzip
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import scipy.io

from rigbench.acquisition.formats.memory import open_arrays
from rigbench.acquisition.formats.registry import open_log
from rigbench.core.block import Block
from rigbench.core.rig.reading import ReadOptions


@dataclass
class Whole:
    log: object
    values: dict
    times: dict
    gaps: list

    @property
    def labels(self):
        return [channel.label for channel in self.log.channels]

    @property
    def rates(self):
        return {channel.name: channel.rate_hz for channel in self.log.channels}

    @property
    def said(self):
        return "\n".join(self.log.warnings)


def whole(source, **reading):
    opener = open_log if hasattr(source, "is_file") else open_arrays
    log, values, times, gaps = opener(source, ReadOptions(**reading)), {}, {}, []
    for item in log.read():
        if not isinstance(item, Block):
            gaps.append(item)
            continue
        for name, piece in item.values.items():
            values.setdefault(name, []).extend(piece)
            times.setdefault(name, []).extend(item.time if item.rate_hz else [])
    return Whole(log, *({n: np.array(v) for n, v in d.items()} for d in (values, times)), gaps)


def spelled(cell, decimal=".", thousands=""):
    if isinstance(cell, str):
        return cell
    text = f"{cell:,}" if thousands else str(cell)
    return text.translate(str.maketrans({",": thousands, ".": decimal}))


def _rows(table, **marks):
    return [[spelled(cell, **marks) for cell in row] for row in zip(*table.values(), strict=True)]


def _text(separator, encoding="utf-8", **marks):
    def write(folder, table):
        lines = [separator.join(row) for row in (list(table), *_rows(table, **marks))]
        (folder / "log.txt").write_text("\n".join(lines) + "\n", encoding=encoding)
        return folder / "log.txt"

    return write


def _gzip(folder, table):
    (folder / "log.gz").write_bytes(gzip.compress(_text(",")(folder, table).read_bytes()))
    return folder / "log.gz"


def _zip(folder, table):
    with zipfile.ZipFile(folder / "log.zip", "w") as archive:
        archive.write(_parquet(folder, table), "log.parquet")
    return folder / "log.zip"


def sheet(folder, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(list(row))
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


def _sheet_of_numbers(folder, table):
    return sheet(folder, [table, *zip(*table.values(), strict=True)])


def _sheet_of_text(folder, table):
    """Every other row holds its numbers as text, in German spelling."""
    rows = list(zip(*table.values(), strict=True))
    rows[::2] = _rows(table, decimal=",", thousands=".")[::2]
    return sheet(folder, [table, *rows])


def _parquet(folder, table):
    pd.DataFrame(table).to_parquet(folder / "log.parquet")
    return folder / "log.parquet"


def _as_text(table):
    return {name: [spelled(cell, decimal=",") for cell in cells] for name, cells in table.items()}


def _npz(folder, table):
    np.savez(folder / "log.npz", **table)
    return folder / "log.npz"


def _mat(folder, table):
    """scipy writes any name, although MATLAB itself would not."""
    scipy.io.savemat(folder / "log.mat", {name: np.array(cells) for name, cells in table.items()})
    return folder / "log.mat"


WITH_TEXT = {
    "csv": _text(","),
    "german": _text(";", "cp1252", decimal=",", thousands="."),
    "utf-16": _text("\t", "utf-16"),
    "gzip": _gzip,
    "zip": _zip,
    "sheet": _sheet_of_numbers,
    "sheet of text": _sheet_of_text,
    "parquet": _parquet,
    "parquet of text": lambda folder, table: _parquet(folder, _as_text(table)),
    "frame": lambda folder, table: pd.DataFrame(table),
    "frame of text": lambda folder, table: pd.DataFrame(_as_text(table)),
    "mapping": lambda folder, table: table,
}
"""The writers whose columns may be text."""
WRITERS = {**WITH_TEXT, "npz": _npz, "mat": _mat}
