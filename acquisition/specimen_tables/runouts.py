"""Deciding which specimens are run-outs, from the table's columns and the user's limit."""

from contextlib import suppress

import numpy as np

from rigbench.acquisition.specimen_tables import coding, runout_limit
from rigbench.acquisition.specimen_tables.coding import ColumnOutcomes
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_columns import OutcomeColumns
from rigbench.acquisition.specimen_tables.outcome_words import Outcome
from rigbench.acquisition.specimen_tables.undeclared_runouts import UndeclaredRunouts
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError


class Runouts(OutcomeColumns):
    """Decides the run-outs: by a column of outcomes first, then remarks, then `runout_at`."""

    def find(self) -> Bools:
        """Whether each specimen is a run-out. A guess is warned of; a contradiction raises."""
        main = self.main_column()
        columns = [h for h in self.candidates() if not (main and h == main.column)]
        others = [self._further(h, main is not None) for h in columns]
        self.grid.how["Run-outs"] = f'"{main.column.text}"' if main else "no column"
        runout, broken = self._by_column(main, others) if main else self._by_remarks(others)
        if self.cycles is None:
            if not (main or runout.any()):
                self.grid.refuse_missing("runout")
            return runout
        if self.runout_at:
            self.grid.how["Run-out limit"] = f"{self.runout_at:g} cycles"
            return runout | self._by_limit(self.cycles, self.runout_at, broken)
        if not main:
            unclear = np.any([stated.of(Outcome.UNCLEAR) for stated in others] or [broken], axis=0)
            search = UndeclaredRunouts(self.grid, self.cycles, broken, unclear)
            return search.resolve([h for h in columns if h != self.lives], runout)
        return runout

    def _further(self, column: Heading, beside_main: bool) -> ColumnOutcomes:
        """The outcomes in a further column: its remarks, or its yes and no beside a main one."""
        with suppress(InputError):
            if beside_main and coding.is_declared(column):
                return coding.read_declared(self.grid, column)
        return coding.checked_remarks(self.grid, column, self.cycles)

    def _exceeded(self) -> Bools:
        """The counts written as `>1e7` or `1e7+`."""
        lives = self.grid.cells(self.lives) if self.lives else [""] * len(self.grid.places)
        return np.array([str(c)[:1] in (">", "≥") or str(c)[-1:] in ("+", "→") for c in lives])

    def _by_column(self, main: ColumnOutcomes, others: list[ColumnOutcomes]) -> tuple[Bools, Bools]:
        """The run-outs and the failures by the main column, with warnings where others disagree."""
        runout = main.of(Outcome.RUNOUT)
        for row in np.flatnonzero(self._exceeded() & ~runout):
            cause = "it is marked as broken, but its cycles as exceeded"
            raise InputError(cause, place=self.grid.places[row], cure="correct one of them")
        for stated in others:
            if (differ := stated.contradicts(runout)).any():
                self.grid.warnings.append(
                    f'"{main.column.text}" and "{stated.column.text}" disagree on whether the '
                    f"specimen broke in {self.grid.locate(differ)}. The first is followed; "
                    "correct it if it is wrong."
                )
        return runout, ~runout

    def _by_remarks(self, columns: list[ColumnOutcomes]) -> tuple[Bools, Bools]:
        """The run-outs and the failures that remarks name. Other specimens are in neither."""
        runout = self._exceeded()
        broken, unclear = np.zeros_like(runout), np.zeros_like(runout)
        for stated in columns:
            if (rows := stated.of(Outcome.RUNOUT)).any():
                self.grid.warnings.append(
                    f'The words in "{stated.column.text}" mark run-outs: {self.grid.locate(rows)}. '
                    'A column headed "runout" decides.'
                )
            runout, broken = runout | rows, broken | stated.of(Outcome.FAILURE)
            unclear |= stated.of(Outcome.UNCLEAR)
        for row in np.flatnonzero(runout & broken):
            cause = "it is marked both as broken and as a run-out"
            cure = "correct one of them, or add a runout column"
            raise InputError(cause, place=self.grid.places[row], cure=cure)
        if self.cycles is not None and self.runout_at:
            unclear &= self.cycles < self.runout_at
        if (unclear := unclear & ~runout & ~broken).any():
            self.grid.warnings.append(
                f"The words in {self.grid.locate(unclear)} could mean a failure or a run-out, and "
                "are taken for a failure. A runout column decides."
            )
        return runout, broken

    def _by_limit(self, cycles: Floats, runout_at: float, broken: Bools) -> Bools:
        reached = cycles >= runout_at * (1 - 1e-12)
        nearly = ~reached & ~broken & (cycles >= (1 - runout_limit.NEAR) * runout_at)
        for rows, warning in (
            (reached & broken, "Marked as broken, and kept so although they reached --runout-at"),
            (nearly, "Just short of --runout-at, and so no run-outs by it; lower it if they are"),
        ):
            if rows.any():
                self.grid.warnings.append(f"{warning}: {self.grid.locate(rows)}.")
        if not reached.any():
            self.grid.warnings.append(f"No specimen reached --runout-at, {runout_at:g} cycles.")
        return reached & ~broken
