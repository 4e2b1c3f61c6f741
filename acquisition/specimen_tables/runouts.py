"""Which specimens are run-outs, from all that the table and the user say."""

from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.specimen_tables import limit, marks
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.marks import ColumnOutcomes
from rigbench.acquisition.specimen_tables.outcome_columns import OutcomeColumns
from rigbench.acquisition.specimen_tables.outcomes import Outcome
from rigbench.acquisition.specimen_tables.unmarked import Unmarked
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError


@dataclass(frozen=True)
class Runouts:
    """Weighs a column of outcomes first, then remarks, then the limit `runout_at` in cycles.

    `lives` is the column of the `cycles`. A staircase may have neither.
    """

    grid: TableGrid
    lives: Heading | None
    cycles: Floats | None
    runout_at: float | None

    def find(self) -> Bools:
        """Each specimen's outcome. What stays in doubt is a warning of the grid, or an error."""
        search = OutcomeColumns(self.grid, self.lives, self.cycles, self.runout_at)
        main = search.plainest()
        columns = [h for h in search.telling() if not (main and h == main.column)]
        others = [self._beside(h) if main else self._remarks(h) for h in columns]
        self.grid.how["Run-outs"] = f'"{main.column.text}"' if main else "no column"
        runout, broken = self._by_column(main, others) if main else self._by_remarks(others)
        if self.cycles is None:
            if not (main or runout.any()):
                self.grid.missing("runout")
            return runout
        if self.runout_at:
            self.grid.how["Run-out limit"] = f"{self.runout_at:g} cycles"
            return runout | self._by_limit(self.cycles, self.runout_at, broken)
        if not main:
            unclear = np.any([told.of(Outcome.UNCLEAR) for told in others] or [broken], axis=0)
            columns = [h for h in columns if h != self.lives]
            return Unmarked(self.grid, self.cycles, broken, unclear).settle(columns, runout)
        return runout

    def _remarks(self, column: Heading) -> ColumnOutcomes:
        return marks.weighed(self.grid, column, self.cycles)

    def _beside(self, column: Heading) -> ColumnOutcomes:
        """A further column, to check the first against."""
        try:
            if marks.is_declared(column):
                return marks.declared(self.grid, column)
        except InputError:
            pass
        return self._remarks(column)

    def _exceeded(self) -> Bools:
        """The counts written as `>1e7` or `1e7+`."""
        lives = self.grid.cells(self.lives) if self.lives else [""] * len(self.grid.places)
        return np.array([str(c)[:1] in (">", "≥") or str(c)[-1:] in ("+", "→") for c in lives])

    def _by_column(self, main: ColumnOutcomes, others: list[ColumnOutcomes]) -> tuple[Bools, Bools]:
        runout = main.of(Outcome.RUNOUT)
        for row in np.flatnonzero(self._exceeded() & ~runout):
            cause = "it is marked as broken, but its cycles as exceeded"
            raise InputError(cause, place=self.grid.places[row], cure="correct one of them")
        for told in others:
            differ = np.where(runout, told.of(Outcome.FAILURE), told.of(Outcome.RUNOUT))
            if differ.any():
                self.grid.warnings.append(
                    f'"{main.column.text}" and "{told.column.text}" disagree on whether the '
                    f"specimen broke in {self.grid.named(differ)}. The first is followed; "
                    "correct it if it is wrong."
                )
        return runout, ~runout

    def _by_remarks(self, columns: list[ColumnOutcomes]) -> tuple[Bools, Bools]:
        runout = self._exceeded()
        broken, unclear = np.zeros_like(runout), np.zeros_like(runout)
        for told in columns:
            if (rows := told.of(Outcome.RUNOUT)).any():
                self.grid.warnings.append(
                    f'The words in "{told.column.text}" mark run-outs: {self.grid.named(rows)}. '
                    'A column headed "runout" decides.'
                )
            runout, broken = runout | rows, broken | told.of(Outcome.FAILURE)
            unclear |= told.of(Outcome.UNCLEAR)
        for row in np.flatnonzero(runout & broken):
            cause = "it is marked both as broken and as a run-out"
            cure = "correct one of them, or add a runout column"
            raise InputError(cause, place=self.grid.places[row], cure=cure)
        if self.cycles is not None and self.runout_at:
            unclear &= self.cycles < self.runout_at
        if (unclear := unclear & ~runout & ~broken).any():
            self.grid.warnings.append(
                f"The words in {self.grid.named(unclear)} could mean a failure or a run-out, and "
                "are taken for a failure. A runout column decides."
            )
        return runout, broken

    def _by_limit(self, cycles: Floats, runout_at: float, broken: Bools) -> Bools:
        reached = cycles >= runout_at * (1 - 1e-12)
        nearly = ~reached & ~broken & (cycles >= (1 - limit.NEAR) * runout_at)
        for rows, warning in (
            (reached & broken, "Marked as broken, and kept so although they reached --runout-at"),
            (nearly, "Just short of --runout-at, and so no run-outs by it; lower it if they are"),
        ):
            if rows.any():
                self.grid.warnings.append(f"{warning}: {self.grid.named(rows)}.")
        if not reached.any():
            self.grid.warnings.append(f"No specimen reached --runout-at, {runout_at:g} cycles.")
        return reached & ~broken
