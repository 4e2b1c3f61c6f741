"""The specimens' load ratio: from its column, or from their minimum or mean load."""

import math
from contextlib import suppress

import numpy as np

from rigbench.acquisition.specimen_tables import cells, words
from rigbench.acquisition.specimen_tables.grid import only
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.arrays import Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.units import conversion_between, converts

_SAME_RATIO = 0.1


def batch_ratio(
    table: SpecimenTable, load: Floats, rows: Ints, given: float | None
) -> float | None:
    """The one ratio that a column states for these rows. Mixed ones get a warning."""
    columns = [h for h in table.headings if h.is_ratio]
    if unnumbered := [h for h in columns if not h.word[-1].isdigit()]:
        columns = [only(unnumbered)]
    if columns:
        ratios = np.array([table.each(column, _ratio) for column in columns])[:, rows]
        known = ratios[np.isfinite(ratios)]
        if len(known) and np.ptp(known) > _SAME_RATIO:
            table.warnings.append(
                f"Load ratios from {known.min():g} to {known.max():g} are fitted as one curve. "
                "Name their column in --by to keep them apart."
            )
            return None
        if len(known):
            return float(np.median(known)) if known.max() < 1 else None
    for level in (words.MINIMUM, words.MEAN):
        for column in (h for h in table.headings if h.is_load_at(level)):
            with suppress(InputError):
                _check_implied(table, column, level == words.MEAN, load, rows, given)
                return None
    return None


def _check_implied(
    table: SpecimenTable,
    column: Heading,
    is_mean: bool,
    load: Floats,
    rows: Ints,
    given: float | None,
) -> None:
    """Warn if the minima or means show several ratios, or another than the `given` one."""
    other = np.array(table.each(column, _number_or_nan))[rows]
    load, other = load[rows][np.isfinite(other)], other[np.isfinite(other)]
    if not len(other) or (given is None and np.ptp(other) <= 0.02 * np.abs(other).max()):
        return  # a series at one mean or minimum is one curve
    unit, own, measure = table.unit, column.load_unit, table.taken_measure
    cure = "Add a column R and give --by R to keep them apart."
    if not measure or (unit and own and own != unit and not converts(own, unit)):
        if np.ptp(share := other / load) > _SAME_RATIO * np.abs(share).max():
            table.warnings.append(f'By "{column.text}", load ratios may be mixed. {cure}')
        return
    if unit and own and own != unit:
        other = other * conversion_between(own, unit).scale
    if measure == "maximum":
        upper, lower = load, 2 * other - load if is_mean else other
    else:
        swing = 2 * load if measure == "amplitude" else load
        lower = other - swing / 2 if is_mean else other
        upper = lower + swing
    ratios = lower / np.where(upper == 0, 1e-9 * load, upper)
    span = f"from {ratios.min():.2g} to {ratios.max():.2g}"
    if np.ptp(ratios) > _SAME_RATIO:
        table.warnings.append(
            f'By "{column.text}", load ratios {span} are fitted as one curve. {cure}'
        )
    elif given is not None and abs(np.median(ratios) - given) > _SAME_RATIO / 2:
        table.warnings.append(
            f'By "{column.text}" the load ratio is {np.median(ratios):.2g}, but it is taken as '
            f"{given:g}, as --ratio says."
        )


def _ratio(cell: object) -> float:
    return math.nan if cell is None else cells.number(cell)


def _number_or_nan(cell: object) -> float:
    try:
        return cells.number(cell)
    except InputError:
        return math.nan
