"""How one column codes the specimens' outcomes: as yes and no, in words, or as two codes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.acquisition.specimen_tables import cells, outcome_words, runout_limit, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_words import Outcome
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.units import converts

_SURE = (Outcome.FAILURE, Outcome.RUNOUT)


@dataclass(frozen=True)
class ColumnOutcomes:
    """The outcomes that one column gives.

    Attributes:
        column: Its heading.
        outcomes: One for each row. None where the cell names no outcome.
    """

    column: Heading
    outcomes: list[Outcome | None]

    def of(self, outcome: Outcome) -> Bools:
        """Which rows have one outcome.

        Args:
            outcome: Failure, run-out or unclear.
        """
        return np.array([one is outcome for one in self.outcomes])

    def contradicts(self, runout: Bools) -> Bools:
        """Which rows have the opposite outcome here.

        Args:
            runout: Which rows are taken for run-outs. The others are taken for failures.
        """
        return np.where(runout, self.of(Outcome.FAILURE), self.of(Outcome.RUNOUT))

    @classmethod
    def whole(cls, column: Heading, runout: Bools) -> "ColumnOutcomes":
        """The outcomes of a column that decides every row.

        Args:
            column: Its heading.
            runout: Which rows are run-outs. The others are failures.
        """
        return cls(column, [Outcome.RUNOUT if one else Outcome.FAILURE for one in runout])


def is_declared(column: Heading) -> bool:
    """Whether a heading defines its codes, as `Run-out?` and `Status (1 = failure)` do.

    Args:
        column: The heading. `Runout [mm]` is a shaft's run-out, and does not count.
    """
    asks = outcome_words.yes_means(column.name) and not converts(column.unit, "m")
    return bool(asks or outcome_words.legend_in(column.text))


def is_prose(grid: TableGrid, column: Heading) -> bool:
    """Whether a column such as `Breakage` holds descriptions, and no yes or no.

    Args:
        column: One for which `is_declared` holds.
    """
    if column.word in words.RUNOUT | words.FAILURE or outcome_words.legend_in(column.text):
        return False
    return not (words.YES | words.NO) & set(codes(grid, column))


def is_coded(column: Heading) -> bool:
    """Whether a heading names outcomes but not what 0 and 1 mean, as `Status` does.

    Args:
        column: The heading.
    """
    named = words.has_only(words.CODED, words.CODED_FILLER, words.spaced(column.name))
    return named or column.word in words.OUTCOME or _names_both(column)


def _names_both(column: Heading) -> bool:
    halves = re.split(r"/| or ", column.name)
    return {outcome_words.yes_means(half) for half in halves} == set(_SURE)


def remarks(grid: TableGrid, column: Heading) -> ColumnOutcomes:
    """The outcomes that words such as "not broken" give.

    Args:
        column: Any column.
    """
    known = {cell: outcome_words.outcome_in(cell) for cell in set(map(str, grid.cells(column)))}
    return ColumnOutcomes(column, [known[str(cell)] for cell in grid.cells(column)])


def checked_remarks(grid: TableGrid, column: Heading, cycles: Floats | None) -> ColumnOutcomes:
    """As `remarks`, but words such as "thread run-out" are unclear if a short test has them.

    Args:
        column: Any column.
        cycles: Each specimen's cycles, or None if they are unknown.
    """
    stated, texts = remarks(grid, column), list(map(str, grid.cells(column)))
    if cycles is None or (others := ~stated.of(Outcome.RUNOUT)).all() or not others.any():
        return stated
    short = (cycles < cycles[others].max()) & (cycles < cycles.max() / 2)
    short_texts = {texts[row] for row in np.flatnonzero(short)}
    questioned = set(filter(outcome_words.only_mentions_runout, short_texts))
    pairs = zip(texts, stated.outcomes, strict=True)
    outcomes = [Outcome.UNCLEAR if text in questioned else one for text, one in pairs]
    return ColumnOutcomes(column, outcomes)


def read_declared(grid: TableGrid, column: Heading) -> ColumnOutcomes:
    """Read a yes-or-no column such as `runout` or `broken`. Without any no, an empty cell is one.

    Args:
        column: One for which `is_declared` holds.
    """
    legend, yes = outcome_words.legend_in(column.text), outcome_words.yes_means(column.name)
    ticks = not any(words.squeezed(cell) in words.NO for cell in grid.cells(column))

    def read(cell: Any) -> Outcome:
        word = _code(cell)
        if (outcome := legend.get(word) or outcome_words.outcome_in(cell)) in _SURE and outcome:
            return outcome
        if len(legend) == 1 and word in ("0", "1"):
            return _opposite(*legend.values())
        if yes and (word in words.YES | words.NO or (ticks and cell in (None, "-"))):
            return yes if word in words.YES else _opposite(yes)
        cause = "the cell is empty" if cell is None else f'"{cell}" is neither yes nor no'
        raise InputError(cause, cure="write 1 or 0")

    return ColumnOutcomes(column, grid.parse(column, read))


def codes(grid: TableGrid, column: Heading) -> list[str]:
    """A column's cells as comparable codes: lower case, without punctuation, and "" if empty.

    Args:
        column: Any column.
    """
    return [_code(cell) for cell in grid.cells(column)]


def footnotes(grid: TableGrid, column: Heading) -> list[str]:
    """For each life, the star or dagger after it, "()" if it is in brackets, or else "".

    Args:
        column: The column of the cycles.
    """
    signs = (cells.count_and_remark(str(cell))[1] for cell in grid.cells(column))
    return [mark if mark[:1] in "*†" or mark == "()" else "" for mark in signs]


def stopped_code(by_row: list[str], cycles: Floats | None, runout_at: float | None) -> str | None:
    """Which of a column's two codes marks the run-outs.

    Args:
        by_row: Each row's code.
        cycles: Each row's cycles, or None if they are unknown.
        runout_at: The cycles at which tests were stopped, if the user gave them.

    Returns:
        The code, or None if there are not exactly two or the cycles do not show it.
    """
    if cycles is None or len(set(by_row)) != 2:
        return None
    if runout_at:
        reached = {code for code, count in zip(by_row, cycles, strict=True) if count >= runout_at}
        return reached.pop() if len(reached) == 1 else None
    column = np.array(by_row)
    stopped = (c for c in dict.fromkeys(by_row) if runout_limit.are_runouts(column == c, cycles))
    return next(stopped, None)


def _code(cell: Any) -> str:
    if isinstance(cell, int | float) and cell not in (0, 1):
        return f"{cell:g}"
    return "" if cell is None else words.squeezed(cell) or str(cell)


def _opposite(outcome: Outcome) -> Outcome:
    return Outcome.FAILURE if outcome is Outcome.RUNOUT else Outcome.RUNOUT
