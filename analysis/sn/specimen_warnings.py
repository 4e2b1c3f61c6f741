"""What the `simulated`, `note` and `quantity` columns, scatter and slope say of the specimens."""

import re
from collections.abc import Set

import numpy as np
from scipy.special import stdtrit

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.grid import listed
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.analysis.sn.evaluation import Evaluation
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Bools, Ints

_MOST_IN_A_ROW = 100
_OUTLIER_CHANCE = 1e-3
_TIMES_SHORTER, _TIMES_LONGER = 10, 50
"""How far off the line a gross outlier is. Lives near an endurance limit are long by nature."""
_LEAST_SLOPE, _GREATEST_SLOPE = 1.5, 100
"""Beyond those of materials. Logarithms taken for lives give about a tenth of the true slope."""
_DOUBTFUL_NOTE = re.compile(
    r"\bnot (\w+ ){0,2}counted|uncounted|\btared?\b|as measured|overload|tolerance|tripped"
    r"|not be judged",
    re.I,
)


def caveats(table: SpecimenTable) -> list[str]:
    """Warnings of simulated rows, and of rows whose note casts doubt on their cycles or load."""
    return [*_simulated(table), *_doubtful(table)]


def _filled(table: SpecimenTable, names: Set[str]) -> list[tuple[str, object]]:
    """The place and the content of each filled cell under these headings."""
    columns = [column for column in table.headings if column.word in names]
    cells = (pair for c in columns for pair in zip(table.places, table.cells(c), strict=True))
    return [(place, cell) for place, cell in cells if cell is not None]


def _simulated(table: SpecimenTable) -> list[str]:
    measured = words.NO | {"", "measured", "real"}
    marks = _filled(table, {"simulated"})
    places = [place for place, cell in marks if words.squeezed(cell) not in measured]
    if not places:
        return []
    if len(places) == len(table.places):
        return ["All specimens are simulated."]
    return [f"Simulated specimens are in the table with the others: {listed(places)}."]


def _doubtful(table: SpecimenTable) -> list[str]:
    places_by_note: dict[str, list[str]] = {}
    for place, note in _filled(table, {"note", "notes"}):
        if _DOUBTFUL_NOTE.search(str(note)):
            places_by_note.setdefault(str(note).rstrip("."), []).append(place)
    return [f"In {listed(places)}: {note}." for note, places in places_by_note.items()]


def quantities(table: SpecimenTable, runout: Bools | None) -> Ints:
    """How many specimens each row stands for. Only run-outs can share one count of cycles.

    A staircase, whose rows are never repeated, gives no `runout`.
    """
    ones = np.ones(len(table.places), np.int64)
    for column in (h for h in table.headings if h.word in words.QUANTITY):
        found = [1 if cell is None else cell for cell in table.cells(column)]
        several = np.array([cell != 1 for cell in found])
        names_rows = len(set(found)) == len(found) or all(isinstance(c, str) for c in found)
        if names_rows or not several.any():
            continue
        where = f'"{column.text}" is not 1 in {table.named(several)}.'
        counts = all(cell in range(1, _MOST_IN_A_ROW + 1) for cell in found)
        if counts and runout is not None and runout[several].all():
            table.warnings.append(
                f"{where} Each counts as that many run-outs; remove the column if it is one."
            )
            return np.array(found, np.int64)
        table.warnings.append(
            f"{where} Each row counts as one specimen, so repeat those that stand for several."
        )
    return ones


def unlikely_slope(curve: Evaluation) -> list[str]:
    """A warning of a slope that no material has. A model without one is judged by the failures."""
    slope = curve.values.get("slope") or curve.estimate.specimens.failures.line()[1]
    if slope < _LEAST_SLOPE:
        cure = 'If the lives are logarithms, head their column "log N".'
    elif slope > _GREATEST_SLOPE:
        cure = "The loads may be logarithms, or hold an offset."
    else:
        return []
    return [
        f"The slope is {slope:.3g}, and materials have about 3 to 30. Check that the right columns "
        f"were read, and that the loads span enough. {cure}"
    ]


def outliers(specimens: Specimens, places: list[str]) -> list[str]:
    """Warnings of failures far off the line through the others, by their studentised residuals."""
    broken = specimens.failures
    if (count := len(broken)) < 6 or len(broken.levels) < 2 or np.isnan(broken.cycles).any():
        return []
    x = np.log10(broken.load)
    intercept, slope, scatter = broken.line()
    residual = np.log10(broken.cycles) - intercept + slope * x
    free = 1 - 1 / count - (x - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)  # 1 - leverage
    off = np.where(free > 0.05, residual / np.maximum(free, 0.05), 0)
    variance = ((count - 2) * scatter**2 - off * residual) / (count - 3)  # of the others
    rare = off * residual > stdtrit(count - 3, _OUTLIER_CHANCE / count) ** 2 * variance
    gross = (off < -np.log10(_TIMES_SHORTER)) | (off > np.log10(_TIMES_LONGER))
    rows = np.flatnonzero(~specimens.runout)
    return [
        f"The life in {places[rows[i]]} is {10 ** abs(off[i]):.0f} times "
        f"{'shorter' if off[i] < 0 else 'longer'} than the other failures suggest. It is fitted; "
        "correct or remove the row if it is wrong."
        for i in np.flatnonzero(rare & gross)
    ]
