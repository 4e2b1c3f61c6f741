"""The column of the loads in a table where no heading names a load."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rigbench.acquisition.specimen_tables import cells, marks, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.units import converts

_BY_CHANCE = 0.05
"""How often an unrelated column may seem to shorten the lives."""
_OTHER_UNITS = ("s", "Hz", "rad/s", "K")
_OTHER_WORDS = (
    r"specimens?|samples?|probe|serial|test|lot|series|group|machine|rig|year|speed|rpm|hz|hours?"
    r"|duration|valid|included"
)


def could_be_load(grid: TableGrid, column: Heading) -> bool:
    """Whether it holds numbers above zero, and its heading names nothing that is no load."""
    if column.word in words.NAMES | words.ORDER | words.QUANTITY or column.is_ratio:
        return False
    if marks.is_coded(column) or marks.is_declared(column) or column.is_cycles:
        return False
    name = words.without(words.FULL_SWING, words.spaced(column.text))[0]
    if words.has(words.NO_LOAD, name) or not words.without(_OTHER_WORDS, name or "?")[0]:
        return False
    if column.unit in ("C", "F") or any(converts(column.unit, unit) for unit in _OTHER_UNITS):
        return False
    filled = np.array([cell is not None for cell in grid.cells(column)])
    return bool(np.isfinite(_loads(grid, column)[filled]).all())


def shortens_lives(grid: TableGrid, column: Heading, lives: Heading) -> bool:
    """Whether the lives fall as it rises, by Spearman's rank correlation, and not by chance."""
    ranks = pd.DataFrame({"load": _loads(grid, column), "life": _lives(grid, lives)}).dropna()
    if ranks.nunique().min() < 2:
        return False
    correlation = np.corrcoef(ranks.rank().to_numpy().T)[0, 1]
    return bool(correlation * np.sqrt(len(ranks) - 1) < ndtri(_BY_CHANCE))


def _loads(grid: TableGrid, column: Heading) -> Floats:
    values = np.full(len(grid.places), np.nan)
    for row, cell in enumerate(grid.cells(column)):
        with suppress(InputError):
            values[row] = cells.load(cell)
    return values


def _lives(grid: TableGrid, column: Heading) -> Floats:
    """Good for ranking only: a plain number is taken as it stands, whatever its scale."""
    values = np.full(len(grid.places), np.nan)
    for row, cell in enumerate(grid.cells(column)):
        with suppress(InputError):
            if isinstance(cell, int | float):
                values[row] = cell
            elif column.is_logarithm:
                values[row] = np.log10(cells.logarithm(cell))
            else:
                multiple = column.cycles_per_unit or 1
                values[row] = cells.cycles(cell, multiple) / multiple
    return values
