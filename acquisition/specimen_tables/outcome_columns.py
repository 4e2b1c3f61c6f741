"""Finding the column that gives every specimen's outcome, and checking it against the cycles."""

from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.specimen_tables import censoring, coding, runout_limit, words
from rigbench.acquisition.specimen_tables.coding import ColumnOutcomes
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, legend_in
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

_RECORDED = {"runout", "measure", "run", "note"}
"""A table with these columns is a recorder's, whose notes tell no outcomes."""


def worded_columns(headings: list[Heading]) -> list[Heading]:
    """The columns whose words may give an outcome or a validity: not names or a recorder's notes.

    Args:
        headings: All of the table's.
    """
    recorded = {h.word for h in headings} >= _RECORDED
    silent = words.NAMES | ({"note"} if recorded else set())
    return [h for h in headings if h.word not in silent]


@dataclass(frozen=True)
class OutcomeColumns:
    """The search for a table's column of outcomes.

    Attributes:
        grid: The table, which collects the warnings.
        lives: The column of the cycles. A staircase may have none.
        cycles: Each specimen's cycles, if there is such a column.
        runout_at: The cycles at which tests were stopped, if the user gave them.
    """

    grid: TableGrid
    lives: Heading | None
    cycles: Floats | None
    runout_at: float | None

    def candidates(self) -> list[Heading]:
        """The columns whose words may give an outcome."""
        return worded_columns(self.grid.headings)

    def main_column(self) -> ColumnOutcomes | None:
        """The most explicit column that gives every outcome, or None if there is none."""
        columns = list(self.candidates())
        columns.sort(key=lambda h: (h.word != "runout", h.word not in words.RUNOUT))
        for column in columns:
            censoring.refuse_inexact(self.grid, column)
        for column in filter(coding.is_declared, columns):
            if by_codes := self._by_codes(column):
                return by_codes
            if not coding.is_prose(self.grid, column):
                return self._checked(coding.read_declared(self.grid, column))
        coded = [h for h in columns if coding.is_coded(h)]
        return self._by_words(coded) or self._by_cycles(coded)

    def _by_words(self, coded: list[Heading]) -> ColumnOutcomes | None:
        """The first of these columns whose words, or else known codes, give every outcome."""
        for column in coded:
            stated = coding.checked_remarks(self.grid, column, self.cycles)
            if not {None, Outcome.UNCLEAR} & set(stated.outcomes):
                return stated
        return next(filter(None, map(self._by_codes, coded)), None)

    def _by_cycles(self, coded: list[Heading]) -> ColumnOutcomes | None:
        """The first of these columns, or the stars on the lives, that the cycles can decode."""
        by_column = {h: coding.codes(self.grid, h) for h in coded}
        if self.lives and any(stars := coding.footnotes(self.grid, self.lives)):
            by_column[self.lives] = stars
        for column, codes in by_column.items():
            if decoded := self._decoded(column, codes):
                return decoded
        for column, codes in by_column.items():
            self._report_unknown_codes(column, codes)
        return None

    def _by_codes(self, column: Heading) -> ColumnOutcomes | None:
        """A column of the codes of reliability programs, unless its heading explains its own."""
        stated = None if legend_in(column.text) else censoring.by_codes(self.grid, column)
        if stated is None:
            return None
        if (checked := self._checked(stated)) is stated:
            self.grid.warnings += censoring.guess_warnings(self.grid, stated)
        return checked

    def _checked(self, stated: ColumnOutcomes) -> ColumnOutcomes:
        """A declared column, unless the cycles show that it is coded the other way round."""
        broken, cycles, name = stated.of(Outcome.FAILURE), self.cycles, stated.column.text
        if cycles is None or not 1 < broken.sum() < len(broken):
            return stated
        if not runout_limit.end_at_one_count(broken, cycles):
            if broken.mean() <= 0.5 and cycles[~broken].max() < cycles[broken].min():
                cause = f'By "{name}" every run-out ended before the first failure'
                cure = "If it is coded the other way round, correct it."
                self.grid.warnings.append(f"{cause}. {cure}")
            return stated
        codes = coding.codes(self.grid, stated.column)
        if self.runout_at and (decoded := self._decoded(stated.column, codes)):
            return decoded
        cause = (
            f'by "{name}" the specimens that end at one largest count broke and the shorter tests '
            "are run-outs, but the cycles suggest the opposite"
        )
        cure = f"correct the column, or give {runout_limit.option_for(cycles)}"
        raise InputError(cause, cure=cure)

    def _decoded(self, column: Heading, codes: list[str]) -> ColumnOutcomes | None:
        """Decode a column of two codes by the cycles, unless a word in it contradicts that."""
        if (code := coding.stopped_code(codes, self.cycles, self.runout_at)) is None:
            return None
        runout, stated = np.array(codes) == code, coding.remarks(self.grid, column)
        if stated.contradicts(runout).any():
            return None
        mark = f'"{code}"' if code else "no mark"
        self.grid.warnings.append(
            f'In "{column.text}", {mark} is taken for a run-out and not for a failure, since the '
            f'longest tests have it: {self.grid.locate(runout)}. A column headed "runout" decides.'
        )
        return ColumnOutcomes.whole(column, runout)

    def _report_unknown_codes(self, column: Heading, codes: list[str]) -> None:
        """Refuse unknown codes, or only warn if the limit or other columns give the outcomes."""
        outcomes = coding.remarks(self.grid, column).outcomes
        unknown = [row for row, code in enumerate(codes) if code and outcomes[row] is None]
        if not unknown or (len(set(codes)) == 1 and self.cycles is not None):
            return
        code, place = codes[unknown[0]], f'{self.grid.places[unknown[0]]}, column "{column.text}"'
        cause = f'"{code}" does not say whether the specimen broke or ran out'
        others = (coding.remarks(self.grid, h) for h in self.candidates() if h != column)
        if self.runout_at or any(stated.of(Outcome.RUNOUT).any() for stated in others):
            rows = self.grid.locate(np.isin(np.arange(len(codes)), unknown))
            used = " Its words for a failure or a run-out are used." if any(outcomes) else ""
            warning = f"In {place}, {cause}, so the column is not used in {rows}.{used}"
            self.grid.warnings.append(warning)
            return
        cure = (
            'write "failure" or "runout", head the column "runout" or "failed" for what 1 means, '
            "or state the limit with --runout-at"
        )
        raise InputError(cause, place=place, cure=cure)
