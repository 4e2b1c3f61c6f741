"""Result files of Dymola and OpenModelica, which are MAT files of version 4.

`Aclass` says whether the other matrices are transposed. `name` and `description` have a line for
each variable, and `dataInfo` the number of its table `data_N` and its column there, which is
negative for a negated alias. The first column of a table is the time. In the older layout 1.0,
`names` names the columns of the one table `data`.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rigbench.acquisition.formats.column_names import split_unit
from rigbench.acquisition.formats.contents import Column, Contents, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.matlab.version4 import StoredMatrix, list_matrices
from rigbench.acquisition.formats.strided import BinaryFile, Extent, as_text, opened, vector
from rigbench.core.errors import InputError

_MAX_TEXT_BYTES = 256 << 20
_MAX_VARIABLES = 1_000_000
_UNIT = re.compile(r"(?:^|\s)\[([^\[\]|:\s]*)(?:[|:][^\[\]]*)?\]$")
"""At the end of a description: `[N.m]`, `[rad|deg]` with the unit that is only for display, or
`[:#(type=Integer)]`."""


@dataclass(frozen=True)
class _ResultTable:
    """A matrix with a row for each time or variable, whichever way it is stored.

    Attributes:
        matrix: Where it lies in the file.
        transposed: Whether it is stored with a column for each time or variable.
    """

    matrix: StoredMatrix
    transposed: bool

    @property
    def length(self) -> int:
        return self.matrix.columns if self.transposed else self.matrix.rows

    @property
    def width(self) -> int:
        return self.matrix.rows if self.transposed else self.matrix.columns

    def column(self, index: int) -> Extent:
        """Where a column lies. It is shorter in a file that was cut.

        Args:
            index: The column, counted from 0.
        """
        if not 0 <= index < self.width:
            raise ValueError(f"a variable is in column {index + 1} of {self.width}")
        dtype, start, present = self.matrix.dtype, self.matrix.start, self.matrix.present
        if self.transposed:
            return vector(dtype.str, start, present // self.width, self.width, index)
        before = index * self.length
        count = min(max(present - before, 0), self.length)
        return vector(dtype.str, start + before * dtype.itemsize, count)

    def whole(self, file: BinaryFile) -> NDArray[Any]:
        """All rows of a table that describes the variables."""
        matrix, size = self.matrix, self.matrix.present * self.matrix.dtype.itemsize
        if matrix.present < self.length * self.width:
            raise ValueError("it is cut short before its samples")
        if size > _MAX_TEXT_BYTES or self.length > _MAX_VARIABLES:
            raise InputError("it describes too many variables", cure="store fewer variables")
        values = file.read(matrix.start, size).view(matrix.dtype)
        return values.reshape((self.length, self.width), order="C" if self.transposed else "F")

    def lines(self, file: BinaryFile) -> list[str]:
        with np.errstate(invalid="ignore"):
            return [as_text(row.astype(np.uint8).tobytes()) for row in self.whole(file)]


@dataclass(frozen=True)
class _ResultVariable:
    """One variable of the model.

    Attributes:
        name: Its Modelica name.
        description: Its comment, which may end in the unit.
        table: The name of the matrix that holds it.
        column: Its column there, from 1; negative if the stored values are to be negated.
    """

    name: str
    description: str
    table: str
    column: int


def read_contents(path: Path) -> Contents:
    """List the channels of a Modelica result file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents = Contents.of_file(path)
    matrices, stray = list_matrices(path)
    with opened(path) as file:
        lines = _ResultTable(matrices["Aclass"], False).lines(file)
        kind, _, _, storage = [*lines, "", "", "", ""][:4]
        if kind != "Atrajectory":
            cause = f'this Modelica file holds "{kind[:40]}", and no trajectories'
            raise InputError(cause, cure="name the result file of a simulation")
        transposed = storage == "binTrans"
        tables = {name: _ResultTable(matrix, transposed) for name, matrix in matrices.items()}
        variables = _variables(tables, file)
    if stray:
        _take_stray_bytes(tables, stray, contents.warnings)
    constant = "data_1" if "data_1" in tables and tables["data_1"].length <= 2 else None
    if parameters := sum(v.table == constant and abs(v.column) > 1 for v in variables):
        contents.how["parameters"] = f"{parameters} constant values, which are no channels"
    signals = [v for v in variables if v.table not in (constant, "data_0") and abs(v.column) != 1]
    check_channels(len(signals))
    for name in dict.fromkeys(signal.table for signal in signals):
        _add_table(name, tables[name], [s for s in signals if s.table == name], contents)
    return contents


def _variables(tables: dict[str, _ResultTable], file: BinaryFile) -> list[_ResultVariable]:
    if "names" in tables:
        names = tables["names"].lines(file)
        return [_ResultVariable(name, "", "data", column) for column, name in enumerate(names, 1)]
    names, places = tables["name"].lines(file), tables["dataInfo"].whole(file)[:, :2].tolist()
    texts = tables["description"].lines(file) if "description" in tables else [""] * len(names)
    if not len(names) == len(texts) == len(places):
        raise ValueError("its lists of variables differ in length")
    return [
        _ResultVariable(name, text, f"data_{int(table)}", int(column))
        for name, text, (table, column) in zip(names, texts, places, strict=True)
    ]


def _take_stray_bytes(tables: dict[str, _ResultTable], stray: int, warnings: list[str]) -> None:
    """A simulation that did not end has not yet written how long its last table is."""
    name, last = next(reversed(tables.items()))
    if not (last.transposed and last.width and last.length == 0):
        warnings.append(f"The last {stray} bytes cannot be read. The result may have been longer.")
        return
    length = stray // last.matrix.dtype.itemsize // last.width
    matrix = replace(last.matrix, columns=length, present=length * last.width)
    tables[name] = replace(last, matrix=matrix)
    warnings.append("The simulation did not end. The file is read to its last whole sample.")


def _add_table(
    name: str, table: _ResultTable, signals: list[_ResultVariable], contents: Contents
) -> None:
    time = table.column(0)
    if not time.slot.count:
        raise InputError("it holds no samples", cure="copy it again, or repeat the simulation")
    length, whole = time.slot.count, 0
    contents.columns.append(Column("time", "s", length, reader_for([time]), name, is_time=True))
    for signal in signals:
        extent = table.column(abs(signal.column) - 1)
        read = reader_for([extent], scale=-1.0 if signal.column < 0 else 1.0)
        column = Column(signal.name, _unit(signal), length, read, name, is_time=False)
        contents.columns.append(column)
        whole += extent.slot.count
    contents.warn_if_cut_short(whole, len(signals) * table.length)


def _unit(variable: _ResultVariable) -> str | None:
    """The unit in a description.

    The end of a name such as `x[1]` or `der(w)` would be taken for its unit, unless the column has
    another. So an unknown unit is then "?", and the unit one is "-".
    """
    stated = _UNIT.search(variable.description[-200:])
    unit = stated[1] or None if stated else None
    name, ending = split_unit(variable.name)
    if unit is None:
        return None if (name, ending) == (variable.name, None) else "?"
    return "-" if unit == ending == "1" else unit
