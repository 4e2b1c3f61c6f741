"""Run-outs in a table without a column of outcomes: signs that only the longest tests have."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.specimen_tables import cells, runout_limit, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, is_denial, outcome_in
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError

_GROUPING = (
    r"series|serie|group|lot|heat|charge|material|grade|treatment|condition|surface|machine|rig"
    r"|operator|lab|type|id|specimen|probe|sample|orientation|direction|environment|origin"
)
"""Heads a column whose short codes name kinds of specimens or of cracks."""


@dataclass(frozen=True)
class RunoutMarker:
    """Cells that only the longest tests have, and that may therefore mark run-outs.

    Attributes:
        column: Where they stand.
        rows: True for those tests.
        texts: The different texts in those cells.
    """

    column: Heading
    rows: Bools
    texts: list[str]

    @property
    def is_sign(self) -> bool:
        """Whether the texts are only signs, abbreviations or negations, and no descriptions."""
        grouping = words.has(_GROUPING, words.spaced(self.column.name))
        return all(
            is_denial(text) or outcome_in(text) is Outcome.RUNOUT or _is_sign(text, grouping)
            for text in self.texts
        )

    def __str__(self) -> str:
        quoted = (f'"{text[:40]}"' if text else "an empty cell" for text in self.texts[:3])
        return f'{" or ".join(quoted)} in "{self.column.text}"'


def _is_sign(text: str, grouping: bool) -> bool:
    code = words.squeezed(text)
    if not code:
        return bool(text) or not grouping
    return not grouping and bool(re.fullmatch(r"[01x]|[^\W\d]{2}|pass(ed)?", code))


@dataclass(frozen=True)
class UndeclaredRunouts:
    """The search for run-outs that no column declares. Without a marker, a specimen is a failure.

    Attributes:
        grid: The table, which collects the warnings.
        cycles: Each specimen's cycles.
        broken: Which specimens a remark calls broken.
        unclear: Which have a remark that could mean either outcome.
    """

    grid: TableGrid
    cycles: Floats
    broken: Bools
    unclear: Bools

    def resolve(self, columns: list[Heading], runout: Bools) -> Bools:
        """Add the run-outs that a marker and the cycles both show, and warn of possible others.

        Args:
            columns: Those that may hold a marker.
            runout: The run-outs that are known already.

        Returns:
            Whether each specimen is a run-out.
        """
        markers = [one for h in columns for one in self._markers(h) if (one.rows & ~runout).any()]
        for one in markers:
            clear = one.is_sign and one.rows.sum() > 1 and not (one.rows & self.unclear).any()
            if clear and runout_limit.are_runouts(one.rows, self.cycles):
                self.grid.warnings.append(
                    f"Only the longest tests have {one}, and they end as run-outs do, so they are "
                    f"taken for run-outs and not for failures: {self.grid.locate(one.rows)}. "
                    'A column headed "runout" decides.'
                )
                self.grid.how["Run-outs"] = str(one)
                return runout | one.rows
        self._warn_of_possible_runouts(runout, markers)
        return runout

    def _markers(self, column: Heading) -> Iterator[RunoutMarker]:
        values = self.grid.cells(column)
        if any(isinstance(cell, int | float) and cell not in (0, 1, 2) for cell in values):
            return
        labels = ["" if cell is None else cells.label(cell) for cell in values]
        signs = [re.sub(r"[\w\s.,/-]", "", text) for text in labels]
        for texts in (np.array(labels, object), np.array(signs, object)):
            unusual = texts != texts[self.cycles.argmin()]
            like_longest = texts == texts[self.cycles.argmax()]
            for rows in (unusual, like_longest)[: 1 + (like_longest.sum() > 1)]:
                if self._are_longest(rows):
                    yield RunoutMarker(column, rows, list(dict.fromkeys(texts[rows])))
                    return

    def _are_longest(self, rows: Bools) -> bool:
        if not 0 < rows.sum() < len(rows) - 1 or (rows & self.broken).any():
            return False
        return bool(self.cycles[rows].min() >= self.cycles[~rows].max())

    def _warn_of_possible_runouts(self, runout: Bools, markers: list[RunoutMarker]) -> None:
        cycles, unstated = self.cycles, ~runout & ~self.broken
        top, option = runout_limit.at_top(cycles), runout_limit.option_for(cycles)
        named = " ".join(
            f"Only the longest tests have {one}: {self.grid.locate(one.rows)}. If that marks "
            f"run-outs, give {runout_limit.option_for(cycles, one.rows)}."
            for one in markers[:3]
        )
        if (top & unstated).any() and runout_limit.share_a_limit(cycles) and not runout.any():
            cause = "several specimens end at the same largest count, as run-outs would"
            cause += f", and only the longest have {markers[0]}" if markers else ""
            raise InputError(cause, cure=f"give {option} if they are, or add a runout column")
        if not runout.any() and unstated.any():
            cause = "The table has no runout column, so all specimens count as broken."
            cure = named or "If tests were stopped at a limit, give it in --runout-at."
            self.grid.warnings.append(f"{cause} {cure}")
        elif named:
            self.grid.warnings.append(f"Specimens without known words count as broken. {named}")
        if not named and (like := self._like_runouts(runout))[unstated].any():
            self.grid.warnings.append(
                "The longest tests count as broken, but end as run-outs may: "
                f"{self.grid.locate(like & unstated)}. If they are, give "
                f"{runout_limit.option_for(cycles, like)}."
            )

    def _like_runouts(self, runout: Bools) -> Bools:
        """The tests that end at or soon after a limit, or last as long as the longest run-out."""
        cycles, top = self.cycles, runout_limit.at_top(self.cycles)
        at_limit = top & bool(runout_limit.round_limit(cycles) or top.sum() > 1)
        like = runout_limit.overran(cycles) | at_limit
        if runout.any() and (longest := cycles[runout].max()) > cycles.max() / 2:
            like |= cycles >= longest
        return like
