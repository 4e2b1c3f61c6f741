"""Outcomes in the terms of reliability programs: right, left and interval censoring, F and S."""

import re

from rigbench.acquisition.specimen_tables import marks, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.marks import ColumnOutcomes
from rigbench.acquisition.specimen_tables.outcomes import Outcome
from rigbench.core.errors import InputError

_CODES = {
    "f": Outcome.FAILURE,
    "exact": Outcome.FAILURE,
    "s": Outcome.RUNOUT,
    "right": Outcome.RUNOUT,
    "rightcensored": Outcome.RUNOUT,
}
_CODES_OF_CENSORING = {
    "none": Outcome.FAILURE,
    "observed": Outcome.FAILURE,
    "c": Outcome.RUNOUT,
    "r": Outcome.RUNOUT,
}
"""Plain only under a heading that names censoring: elsewhere C may be a crack, R a rupture."""
_INEXACT = r"(?:left|interval)[\s_-]*cens|censor\w*[\s_(:-]*(?:left|interval)\b"


def refuse_inexact(grid: TableGrid, column: Heading) -> None:
    """Refuse left- and interval-censored specimens, which are neither exact lives nor run-outs."""
    inexact = _inexact_codes(grid, column)
    for place, cell, code in zip(
        grid.places, grid.cells(column), marks.codes(grid, column), strict=True
    ):
        if code in inexact or re.search(_INEXACT, str(cell), re.I):
            cause = (
                "the specimen is left- or interval-censored: it broke at an unknown count, and "
                "only exact lives and run-outs can be fitted"
            )
            cure = "mark it as a failure at the last count at which it was seen whole"
            raise InputError(cause, place=f'{place}, column "{column.text}"', cure=cure)


def by_codes(grid: TableGrid, column: Heading) -> ColumnOutcomes | None:
    """A column that needs codes such as `Right` or `S`, and with them tells every outcome."""
    if not _is_of_censoring(grid, column):
        return None
    known = _CODES | (_CODES_OF_CENSORING if _names_censoring(column) else {})
    worded = marks.remarks(grid, column).said
    pairs = zip(worded, marks.codes(grid, column), strict=True)
    said = [outcome or known.get(code) for outcome, code in pairs]
    if said == worded or not {Outcome.FAILURE} <= set(said) <= {Outcome.FAILURE, Outcome.RUNOUT}:
        return None
    return ColumnOutcomes(column, said)


def guessed(grid: TableGrid, told: ColumnOutcomes) -> list[str]:
    """A warning, unless the heading and whole words leave no doubt of the run-outs."""
    runout, cells = told.of(Outcome.RUNOUT), grid.cells(told.column)
    found = sorted({str(cell) for cell, one in zip(cells, runout, strict=True) if one})
    if not found or (_names_censoring(told.column) and min(map(len, found)) > 1):
        return []
    codes = " or ".join(f'"{code}"' for code in found)
    return [
        f'In "{told.column.text}", {codes} is taken for a run-out, as in reliability programs: '
        f'{grid.named(runout)}. A column headed "runout" decides.'
    ]


def _inexact_codes(grid: TableGrid, column: Heading) -> set[str]:
    """The codes that mean left or interval censoring under this heading."""
    if re.match(_INEXACT, column.name, re.I):
        return set(words.YES)
    if not (marks.is_coded(column) or marks.is_declared(column)):
        return set()
    explained = re.findall(r"\b(\w) ?[=:] ?(?:left|interval)", column.text.casefold())
    worded = ("left", "interval") if _is_of_censoring(grid, column) else ()
    letters = ("l", "i") if _names_censoring(column) else ()
    return {*explained, *worded, *letters}


def _names_censoring(column: Heading) -> bool:
    return words.has(words.CENSORING, words.spaced(column.name))


def _is_of_censoring(grid: TableGrid, column: Heading) -> bool:
    """Whether `Right` and `Left` are kinds of censoring here, and no sides of a specimen."""
    if _names_censoring(column):
        return marks.is_coded(column) or marks.is_declared(column)
    failures = words.FAILURE | {"f", "exact"}
    return marks.is_coded(column) and bool(failures & set(marks.codes(grid, column)))
