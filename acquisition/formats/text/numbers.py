"""A column of the rows that are read line by line, as numbers."""

import math

import numpy as np

from rigbench.acquisition.formats.text.cells import NumberedCells, cell_at, readings, shown
from rigbench.acquisition.formats.text.faults import RowFaults
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.sniff import ambiguous_number
from rigbench.core.arrays import Floats


class Numbers:
    """Parses cells in their column's style, and notes among `faults` those that break it."""

    def __init__(self, faults: RowFaults, *, thousands_stated: bool) -> None:
        self._faults, self._thousands_stated = faults, thousands_stated

    def column(self, rows: NumberedCells, layout: Layout, index: int) -> Floats:
        """The numbers at a position in the rows; NaN where there is none."""
        parse, numbers = layout.styles[index].parse, []
        for line, cells in rows:
            cell = cell_at(cells, index)
            number = parse(cell) if cell else math.nan
            numbers.append(
                self._odd_number(cell, layout, index, line) if number is None else number
            )
        return np.array(numbers)

    def _odd_number(self, cell: str, layout: Layout, index: int, line: int) -> float:
        """A cell in a spelling that the top of the file did not show, or one that is no number."""
        style, name = layout.styles[index], layout.names[index]
        place = f"line {line} ({shown(cell)})"
        point, comma = readings(cell)
        if not style.decimal and not style.thousands and point != comma:
            if point is not None and comma is not None:
                raise ambiguous_number(cell).at(place=f"line {line}")
            if comma is not None:
                return comma
        number = comma if style.decimal == "," else point
        if number is None or self._thousands_stated:
            self._faults.add(f'"{name}" has no number in {{}}; that counts as missing', place)
            return math.nan
        cure = "if that is wrong, give --read thousands=none"
        self._faults.add(f'"{name}" is read with a thousands separator in {{}}; {cure}', place)
        return number
