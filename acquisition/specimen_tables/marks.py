"""What each column of a specimen table says of the specimens' outcomes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.acquisition.specimen_tables import cells, limit, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcomes import (
    Outcome,
    legend_in,
    only_mentions_runout,
    outcome_in,
    yes_means,
)
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.units import converts

_SURE = (Outcome.FAILURE, Outcome.RUNOUT)


@dataclass(frozen=True)
class ColumnOutcomes:
    """A column's word on each specimen; None where it is silent."""

    column: Heading
    said: list[Outcome | None]

    def of(self, outcome: Outcome) -> Bools:
        """The rows that it gives this outcome."""
        return np.array([one is outcome for one in self.said])

    @classmethod
    def whole(cls, column: Heading, runout: Bools) -> "ColumnOutcomes":
        """Of a column that tells every outcome."""
        return cls(column, [Outcome.RUNOUT if one else Outcome.FAILURE for one in runout])


def is_declared(column: Heading) -> bool:
    """Whether the heading says what its codes mean. `Runout [mm]` is a shaft's."""
    asks = yes_means(column.name) and not converts(column.unit, "m")
    return bool(asks or legend_in(column.text))


def is_prose(grid: TableGrid, column: Heading) -> bool:
    """Whether a column such as `Breakage` describes failures, and answers no question."""
    if column.word in words.RUNOUT | words.FAILURE or legend_in(column.text):
        return False
    return not (words.YES | words.NO) & set(codes(grid, column))


def is_coded(column: Heading) -> bool:
    """Whether the heading speaks of outcomes, and leaves open what 0 and 1 mean."""
    rest, named = words.without(words.CODED, words.spaced(column.name))
    named &= not words.without(words.CODED_FILLER, rest)[0]
    return named or column.word in words.OUTCOME or _names_both(column)


def _names_both(column: Heading) -> bool:
    halves = re.split(r"/| or ", column.name)
    return {yes_means(half) for half in halves} == set(_SURE)


def remarks(grid: TableGrid, column: Heading) -> ColumnOutcomes:
    """The outcomes that a column's words tell."""
    known = {cell: outcome_in(cell) for cell in set(map(str, grid.cells(column)))}
    return ColumnOutcomes(column, [known[str(cell)] for cell in grid.cells(column)])


def weighed(grid: TableGrid, column: Heading, cycles: Floats | None) -> ColumnOutcomes:
    """The `remarks`. Words such as "thread run-out" are unclear if a short test has them."""
    told, texts = remarks(grid, column), list(map(str, grid.cells(column)))
    if cycles is None or (others := ~told.of(Outcome.RUNOUT)).all() or not others.any():
        return told
    short = (cycles < cycles[others].max()) & (cycles < cycles.max() / 2)
    doubted = set(filter(only_mentions_runout, {texts[row] for row in np.flatnonzero(short)}))
    pairs = zip(texts, told.said, strict=True)
    return ColumnOutcomes(
        column, [Outcome.UNCLEAR if text in doubted else one for text, one in pairs]
    )


def declared(grid: TableGrid, column: Heading) -> ColumnOutcomes:
    """A column such as `runout` or `broken`. If it never says no, an empty cell does."""
    legend, yes = legend_in(column.text), yes_means(column.name)
    ticks = not any(words.squeezed(cell) in words.NO for cell in grid.cells(column))

    def read(cell: Any) -> Outcome:
        word = _code(cell)
        if (said := legend.get(word) or outcome_in(cell)) in _SURE and said:
            return said
        if len(legend) == 1 and word in ("0", "1"):
            return _opposite(*legend.values())
        if yes and (word in words.YES | words.NO or (ticks and cell in (None, "-"))):
            return yes if word in words.YES else _opposite(yes)
        cause = "the cell is empty" if cell is None else f'"{cell}" is neither yes nor no'
        raise InputError(cause, cure="write 1 or 0")

    return ColumnOutcomes(column, grid.each(column, read))


def codes(grid: TableGrid, column: Heading) -> list[str]:
    """A column's cells, spelled alike."""
    return [_code(cell) for cell in grid.cells(column)]


def footnotes(grid: TableGrid, column: Heading) -> list[str]:
    """The star or dagger after each count of cycles, or the brackets around it, if any."""
    found = (cells.count_and_remark(str(cell))[1] for cell in grid.cells(column))
    return [mark if mark[:1] in "*†" or mark == "()" else "" for mark in found]


def stopped_code(found: list[str], cycles: Floats, runout_at: float | None) -> str | None:
    """Which of two codes marks the run-outs, if the cycles or the stated limit tell."""
    if len(set(found)) != 2:
        return None
    if runout_at:
        reached = {code for code, count in zip(found, cycles, strict=True) if count >= runout_at}
        return reached.pop() if len(reached) == 1 else None
    groups = {code: np.array(found) == code for code in found}
    return next((code for code, rows in groups.items() if limit.tell_runouts(rows, cycles)), None)


def _code(cell: Any) -> str:
    if isinstance(cell, int | float) and cell not in (0, 1):
        return f"{cell:g}"
    return "" if cell is None else words.squeezed(cell) or str(cell)


def _opposite(outcome: Outcome) -> Outcome:
    return Outcome.FAILURE if outcome is Outcome.RUNOUT else Outcome.RUNOUT
