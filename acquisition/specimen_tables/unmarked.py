"""Run-outs that no column declares: marks that single out the longest lives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.specimen_tables import cells, limit, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcomes import Outcome, is_denial, outcome_in
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError

_GROUPING = (
    r"series|serie|group|lot|heat|charge|material|grade|treatment|condition|surface|machine|rig"
    r"|operator|lab|type|id|specimen|probe|sample|orientation|direction|environment|origin"
)
"""Heads a column whose short codes name kinds of specimens or of cracks."""


@dataclass(frozen=True)
class Suspect:
    """A column in which only the longest tests, its `rows`, have these `marks`."""

    column: Heading
    rows: Bools
    marks: list[str]

    @property
    def is_sign(self) -> bool:
        """Whether the marks are signs, abbreviations or denials, and describe nothing."""
        grouping = words.has(_GROUPING, words.spaced(self.column.name))
        return all(
            is_denial(mark) or outcome_in(mark) is Outcome.RUNOUT or _is_sign(mark, grouping)
            for mark in self.marks
        )

    def __str__(self) -> str:
        marks = " or ".join(
            f'"{mark[:40]}"' if mark else "an empty cell" for mark in self.marks[:3]
        )
        return f'{marks} in "{self.column.text}"'


def _is_sign(mark: str, grouping: bool) -> bool:
    code = words.squeezed(mark)
    if not code:
        return bool(mark) or not grouping
    return not grouping and bool(re.fullmatch(r"[01x]|[^\W\d]{2}|pass(ed)?", code))


@dataclass(frozen=True)
class Unmarked:
    """Specimens count as broken unless marked. `broken` and `unclear` are those with such words."""

    grid: TableGrid
    cycles: Floats
    broken: Bools
    unclear: Bools

    def settle(self, columns: list[Heading], runout: Bools) -> Bools:
        """The run-outs, with those that a sign and the cycles both show. Doubts are said."""
        suspects = [one for h in columns for one in self._suspects(h) if (one.rows & ~runout).any()]
        for one in suspects:
            doubted = (one.rows & self.unclear).any()
            several = one.rows.sum() > 1
            if (
                one.is_sign
                and several
                and not doubted
                and limit.tell_runouts(one.rows, self.cycles)
            ):
                self.grid.warnings.append(
                    f"Only the longest tests have {one}, and they end as run-outs do, so they are "
                    f"taken for run-outs and not for failures: {self.grid.named(one.rows)}. "
                    'A column headed "runout" decides.'
                )
                self.grid.how["Run-outs"] = str(one)
                return runout | one.rows
        self._say_doubts(runout, suspects)
        return runout

    def _suspects(self, column: Heading) -> Iterator[Suspect]:
        found = self.grid.cells(column)
        if any(isinstance(cell, int | float) and cell not in (0, 1, 2) for cell in found):
            return
        texts = ["" if cell is None else cells.label(cell) for cell in found]
        signs = [re.sub(r"[\w\s.,/-]", "", text) for text in texts]
        for marks in (np.array(texts, object), np.array(signs, object)):
            unusual = marks != marks[self.cycles.argmin()]
            like_longest = marks == marks[self.cycles.argmax()]
            for rows in (unusual, like_longest)[: 1 + (like_longest.sum() > 1)]:
                if self._are_longest(rows):
                    yield Suspect(column, rows, list(dict.fromkeys(marks[rows])))
                    return

    def _are_longest(self, rows: Bools) -> bool:
        if not 0 < rows.sum() < len(rows) - 1 or (rows & self.broken).any():
            return False
        return bool(self.cycles[rows].min() >= self.cycles[~rows].max())

    def _say_doubts(self, runout: Bools, suspects: list[Suspect]) -> None:
        cycles, unsaid = self.cycles, ~runout & ~self.broken
        top, option = limit.at_top(cycles), limit.option_for(cycles)
        named = " ".join(
            f"Only the longest tests have {one}: {self.grid.named(one.rows)}. If that marks "
            f"run-outs, give {limit.option_for(cycles, one.rows)}."
            for one in suspects[:3]
        )
        if (top & unsaid).any() and limit.share_a_limit(cycles) and not runout.any():
            cause = "several specimens end at the same largest count, as run-outs would"
            cause += f", and only the longest have {suspects[0]}" if suspects else ""
            raise InputError(cause, cure=f"give {option} if they are, or add a runout column")
        if not runout.any() and unsaid.any():
            self.grid.warnings.append(
                "The table has no runout column, so all specimens count as broken. "
                + (named or "If tests were stopped at a limit, give it in --runout-at.")
            )
        elif named:
            self.grid.warnings.append(f"Specimens without known words count as broken. {named}")
        if not named and (like := self._like_runouts(runout))[unsaid].any():
            self.grid.warnings.append(
                "The longest tests count as broken, but end as run-outs may: "
                f"{self.grid.named(like & unsaid)}. If they are, give "
                f"{limit.option_for(cycles, like)}."
            )

    def _like_runouts(self, runout: Bools) -> Bools:
        """The tests that end at or soon after a limit, or last as long as the longest run-out."""
        cycles, top = self.cycles, limit.at_top(self.cycles)
        like = limit.overran(cycles) | (top & bool(limit.round_limit(cycles) or top.sum() > 1))
        if runout.any() and (longest := cycles[runout].max()) > cycles.max() / 2:
            like |= cycles >= longest
        return like
