"""The specimens' load ratio: from its column, or from their minimum or mean load."""

import math
from contextlib import suppress

import numpy as np

from rigbench.acquisition.specimen_tables import cells, words
from rigbench.acquisition.specimen_tables.grid import contradiction, only_column
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.arrays import Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.units import conversion_between, converts

_SAME_RATIO = 0.1


def batch_ratio(
    table: SpecimenTable, load: Floats, rows: Ints, given: float | None, warnings: list[str]
) -> float | None:
    """The load ratio R of one batch, from the user or the table. They may differ by 0.05.

    Args:
        load: The loads of the whole table, in its unit.
        rows: The batch's rows.
        given: The user's `--ratio`, if any.
        warnings: Gets a warning if the rows have mixed ratios.

    Returns:
        The minimum load over the maximum, or None if it is unknown or mixed.
    """
    stated = _column_ratio(table, load, rows, given, warnings)
    if given is None:
        return stated
    if not -1e6 < given < 1:
        cure = "give the minimum load over the maximum, such as -1 or 0.1"
        raise InputError(f"{given:g} is out of range", place="ratio", cure=cure)
    if stated is not None and abs(given - stated) > _SAME_RATIO / 2:
        raise contradiction("ratio", given, stated)
    return given


def _column_ratio(
    table: SpecimenTable, load: Floats, rows: Ints, given: float | None, warnings: list[str]
) -> float | None:
    """The one ratio that a column states for these rows. Mixed ones get a warning."""
    columns = [h for h in table.headings if h.is_ratio]
    if unnumbered := [h for h in columns if not h.word[-1].isdigit()]:
        columns = [only_column(unnumbered)]
    if columns:
        ratios = np.array([table.parse(column, _ratio) for column in columns])[:, rows]
        known = ratios[np.isfinite(ratios)]
        if len(known) and np.ptp(known) > _SAME_RATIO:
            cause = f"Load ratios from {known.min():g} to {known.max():g} are fitted as one curve"
            warnings.append(f"{cause}. Name their column in --by to keep them apart.")
            return None
        if len(known):
            return float(np.median(known)) if known.max() < 1 else None
    for level in (words.MINIMUM, words.MEAN):
        for column in (h for h in table.headings if h.is_load_at(level)):
            with suppress(InputError):
                warnings += _implied_warnings(table, column, level, load, rows, given)
                return None
    return None


def _implied_warnings(
    table: SpecimenTable, column: Heading, level: str, load: Floats, rows: Ints, given: float | None
) -> list[str]:
    """A warning if a column of minima or means shows several ratios, or not the `given` one."""
    other = table.parse_or_nan(column, cells.number)[rows]
    load, other = load[rows][np.isfinite(other)], other[np.isfinite(other)]
    if not len(other) or (given is None and np.ptp(other) <= 0.02 * np.abs(other).max()):
        return []  # a series at one mean or minimum is one curve
    unit, own, measure = table.unit, column.load_unit, table.taken_measure
    cure = "Add a column R and give --by R to keep them apart."
    if not measure or (unit and own and own != unit and not converts(own, unit)):
        if np.ptp(share := other / load) > _SAME_RATIO * np.abs(share).max():
            return [f'By "{column.text}", load ratios may be mixed. {cure}']
        return []
    if unit and own and own != unit:
        other = other * conversion_between(own, unit).scale
    if measure == "maximum":
        upper, lower = load, 2 * other - load if level == words.MEAN else other
    else:
        swing = 2 * load if measure == "amplitude" else load
        lower = other - swing / 2 if level == words.MEAN else other
        upper = lower + swing
    ratios = lower / np.where(upper == 0, 1e-9 * load, upper)
    span = f"from {ratios.min():.2g} to {ratios.max():.2g}"
    if np.ptp(ratios) > _SAME_RATIO:
        return [f'By "{column.text}", load ratios {span} are fitted as one curve. {cure}']
    if given is not None and abs(np.median(ratios) - given) > _SAME_RATIO / 2:
        implied = f'By "{column.text}" the load ratio is {np.median(ratios):.2g}'
        return [f"{implied}, but it is taken as {given:g}, as --ratio says."]
    return []


def _ratio(cell: object) -> float:
    return math.nan if cell is None else cells.number(cell)
