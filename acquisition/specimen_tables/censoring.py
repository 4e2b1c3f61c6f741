"""Outcomes in the terms of reliability programs: right, left and interval censoring, F and S."""

import re

from rigbench.acquisition.specimen_tables import coding, words
from rigbench.acquisition.specimen_tables.coding import ColumnOutcomes
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_words import Outcome
from rigbench.core.errors import InputError

_CODES = dict.fromkeys(("f", "exact"), Outcome.FAILURE)
_CODES |= dict.fromkeys(("s", "right", "rightcensored"), Outcome.RUNOUT)
_CODES_OF_CENSORING = dict.fromkeys(("none", "observed"), Outcome.FAILURE)
_CODES_OF_CENSORING |= dict.fromkeys(("c", "r"), Outcome.RUNOUT)
"""Plain only under a heading that names censoring: elsewhere C may be a crack, R a rupture."""
_INEXACT = r"(?:left|interval)[\s_-]*cens|censor\w*[\s_(:-]*(?:left|interval)\b"


def refuse_inexact(grid: TableGrid, column: Heading) -> None:
    """Refuse left- and interval-censored specimens, which are neither exact lives nor run-outs.

    Args:
        column: A column that may hold outcomes.
    """
    inexact = _inexact_codes(grid, column)
    codes = coding.codes(grid, column)
    for place, cell, code in zip(grid.places, grid.cells(column), codes, strict=True):
        if code in inexact or re.search(_INEXACT, str(cell), re.I):
            cause = (
                "the specimen is left- or interval-censored: it broke at an unknown count, and "
                "only exact lives and run-outs can be fitted"
            )
            cure = "mark it as a failure at the last count at which it was seen whole"
            raise InputError(cause, place=f'{place}, column "{column.text}"', cure=cure)


def by_codes(grid: TableGrid, column: Heading) -> ColumnOutcomes | None:
    """Read a column of censoring codes, such as `Right`, `S` and `F`.

    Args:
        column: A column that may hold outcomes.

    Returns:
        Every specimen's outcome. None if a cell is unknown, none broke, or plain words suffice.
    """
    if not _is_of_censoring(grid, column):
        return None
    known = _CODES | (_CODES_OF_CENSORING if _names_censoring(column) else {})
    worded = coding.remarks(grid, column).outcomes
    pairs = zip(worded, coding.codes(grid, column), strict=True)
    outcomes = [outcome or known.get(code) for outcome, code in pairs]
    is_complete = set(outcomes) - {Outcome.RUNOUT} == {Outcome.FAILURE}
    if outcomes == worded or not is_complete:
        return None
    return ColumnOutcomes(column, outcomes)


def guess_warnings(grid: TableGrid, stated: ColumnOutcomes) -> list[str]:
    """A warning that codes were taken for run-outs, unless heading and whole words make it certain.

    Args:
        stated: What `by_codes` read.
    """
    runout, cells = stated.of(Outcome.RUNOUT), grid.cells(stated.column)
    marks = sorted({str(cell) for cell, one in zip(cells, runout, strict=True) if one})
    if not marks or (_names_censoring(stated.column) and min(map(len, marks)) > 1):
        return []
    codes = " or ".join(f'"{code}"' for code in marks)
    guess = f'In "{stated.column.text}", {codes} is taken for a run-out, as in reliability programs'
    return [f'{guess}: {grid.locate(runout)}. A column headed "runout" decides.']


def _inexact_codes(grid: TableGrid, column: Heading) -> set[str]:
    """The codes that mean left or interval censoring under this heading."""
    if re.match(_INEXACT, column.name, re.I):
        return set(words.YES)
    if not (coding.is_coded(column) or coding.is_declared(column)):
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
        return coding.is_coded(column) or coding.is_declared(column)
    failures = words.FAILURE | {"f", "exact"}
    return coding.is_coded(column) and bool(failures & set(coding.codes(grid, column)))
