"""The column that tells every specimen's outcome, with its codes checked against the cycles."""

from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.specimen_tables import censoring, limit, marks, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.marks import ColumnOutcomes
from rigbench.acquisition.specimen_tables.outcomes import Outcome, legend_in
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

_RECORDED = {"runout", "measure", "run", "note"}
"""A table with these columns is a recorder's, whose notes tell no outcomes."""


def worded_columns(headings: list[Heading]) -> list[Heading]:
    """The columns whose words may judge a specimen: all but names and a recorder's notes."""
    recorded = {h.word for h in headings} >= _RECORDED
    silent = words.NAMES | ({"note"} if recorded else set())
    return [h for h in headings if h.word not in silent]


@dataclass(frozen=True)
class OutcomeColumns:
    """A table's columns, with the `cycles` of its column `lives` and the user's limit."""

    grid: TableGrid
    lives: Heading | None
    cycles: Floats | None
    runout_at: float | None

    def telling(self) -> list[Heading]:
        """Those whose words may tell an outcome."""
        return worded_columns(self.grid.headings)

    def plainest(self) -> ColumnOutcomes | None:
        """The plainest column that tells every outcome."""
        columns = sorted(
            self.telling(), key=lambda h: (h.word != "runout", h.word not in words.RUNOUT)
        )
        for column in columns:
            censoring.refuse_inexact(self.grid, column)
        for column in filter(marks.is_declared, columns):
            if by_codes := self._by_codes(column):
                return by_codes
            if not marks.is_prose(self.grid, column):
                return self._checked(marks.declared(self.grid, column))
        coded = [h for h in columns if marks.is_coded(h)]
        for column in coded:
            told = marks.weighed(self.grid, column, self.cycles)
            if not {None, Outcome.UNCLEAR} & set(told.said):
                return told
        for column in coded:
            if by_codes := self._by_codes(column):
                return by_codes
        found = {h: marks.codes(self.grid, h) for h in coded}
        if self.lives and any(stars := marks.footnotes(self.grid, self.lives)):
            found[self.lives] = stars
        for column, codes in found.items():
            if decoded := self._decoded(column, codes):
                return decoded
        for column, codes in found.items():
            self._undecoded(column, codes)
        return None

    def _by_codes(self, column: Heading) -> ColumnOutcomes | None:
        """A column of the codes of reliability programs, unless its heading explains its own."""
        told = None if legend_in(column.text) else censoring.by_codes(self.grid, column)
        if told is None:
            return None
        if (checked := self._checked(told)) is told:
            self.grid.warnings += censoring.guessed(self.grid, told)
        return checked

    def _checked(self, told: ColumnOutcomes) -> ColumnOutcomes:
        """A declared column, unless the cycles show that it is coded the other way round."""
        broken, cycles, name = told.of(Outcome.FAILURE), self.cycles, told.column.text
        if cycles is None or not 1 < broken.sum() < len(broken):
            return told
        if not limit.look_stopped(broken, cycles):
            if broken.mean() <= 0.5 and cycles[~broken].max() < cycles[broken].min():
                self.grid.warnings.append(
                    f'By "{name}" every run-out ended before the first failure. If it is coded '
                    "the other way round, correct it."
                )
            return told
        codes = marks.codes(self.grid, told.column)
        if self.runout_at and (decoded := self._decoded(told.column, codes)):
            return decoded
        cause = (
            f'by "{name}" the specimens that end at one largest count broke and the shorter tests '
            "are run-outs, but the cycles suggest the opposite"
        )
        raise InputError(cause, cure=f"correct the column, or give {limit.option_for(cycles)}")

    def _decoded(self, column: Heading, codes: list[str]) -> ColumnOutcomes | None:
        """A column of two codes, in the sense that the cycles show and no word in it denies."""
        code = (
            None if self.cycles is None else marks.stopped_code(codes, self.cycles, self.runout_at)
        )
        if code is None:
            return None
        runout, told = np.array(codes) == code, marks.remarks(self.grid, column)
        if (told.of(Outcome.FAILURE) & runout).any() or (told.of(Outcome.RUNOUT) & ~runout).any():
            return None
        mark = f'"{code}"' if code else "no mark"
        self.grid.warnings.append(
            f'In "{column.text}", {mark} is taken for a run-out and not for a failure, since the '
            f'longest tests have it: {self.grid.named(runout)}. A column headed "runout" decides.'
        )
        return ColumnOutcomes.whole(column, runout)

    def _undecoded(self, column: Heading, codes: list[str]) -> None:
        """Ask what a column's codes mean, unless the limit or other words tell the outcomes."""
        said = marks.remarks(self.grid, column).said
        unknown = [row for row, code in enumerate(codes) if code and said[row] is None]
        if not unknown or (len(set(codes)) == 1 and self.cycles is not None):
            return
        code, place = codes[unknown[0]], f'{self.grid.places[unknown[0]]}, column "{column.text}"'
        cause = f'"{code}" does not say whether the specimen broke or ran out'
        others = (marks.remarks(self.grid, h) for h in self.telling() if h != column)
        if self.runout_at or any(told.of(Outcome.RUNOUT).any() for told in others):
            rows = self.grid.named(np.isin(np.arange(len(codes)), unknown))
            used = " Its words for a failure or a run-out are used." if any(said) else ""
            self.grid.warnings.append(
                f"In {place}, {cause}, so the column is not used in {rows}.{used}"
            )
            return
        cure = (
            'write "failure" or "runout", head the column "runout" or "failed" for what 1 means, '
            "or state the limit with --runout-at"
        )
        raise InputError(cause, place=place, cure=cure)
