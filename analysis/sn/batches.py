"""Splitting the specimens into batches, each with its load ratio and factor."""

from contextlib import suppress
from typing import TypeVar

import numpy as np

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.ratios import batch_ratio
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.analysis.sn.result import Batch
from rigbench.analysis.sn.specimen_warnings import outliers, quantities
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.arrays import Ints
from rigbench.core.errors import InputError

MAX_BATCHES = 30

Stated = TypeVar("Stated")


def split_batches(
    table: SpecimenTable,
    specimens: Specimens,
    model: str,
    ratio: float | None,
    by: str | None,
    factor: str | None,
) -> tuple[list[Batch], str | None]:
    """The batches, not yet fitted, and the heading of the factor."""
    order = np.arange(len(specimens))
    if model == Staircase.name and (column := table.find(words.ORDER)):
        order = np.argsort(table.numbers(column), kind="stable")
    names = np.array(table.labels(table.column(by)) if by else [""] * len(specimens))
    if len(set(names)) > MAX_BATCHES:
        cause = f'"{by}" makes {len(set(names))} batches, and {MAX_BATCHES} is the most'
        raise InputError(cause, cure="name a column that groups the specimens")
    if not by and (column := table.find({"batch"})) and len(set(table.cells(column))) > 1:
        table.warnings.append("The batches are fitted as one. Compare them with --by batch.")
    column = _factor_column(table, by, factor)
    repeats = quantities(table, None if model == Staircase.name else specimens.runout)
    batches = []
    for name in dict.fromkeys(names.tolist()):
        rows = order[names[order] == name]
        table.warnings += outliers(specimens.where(rows), [table.places[row] for row in rows])
        rows = np.repeat(rows, repeats[rows])
        found = batch_ratio(table, specimens.load, rows, ratio)
        level = _mean_factor(table, column, rows, name) if column else None
        batches.append(Batch(name, level, specimens.where(rows), _stated_ratio(ratio, found)))
    return sorted(batches, key=lambda batch: batch.factor or 0.0), column.text if column else None


def _factor_column(table: SpecimenTable, by: str | None, factor: str | None) -> Heading | None:
    """The column that `factor` names, or else that of the batches if it holds numbers."""
    if factor:
        return table.column(factor)
    if by:
        with suppress(InputError):
            table.numbers(table.column(by))
            return table.column(by)
    return None


def _mean_factor(table: SpecimenTable, column: Heading, rows: Ints, batch: str) -> float:
    values = table.numbers(column)[rows]
    if np.ptp(values) > 0:
        table.warnings.append(f'"{column.name}" varies within batch "{batch}"; its mean is used.')
    return float(values.mean())


def _stated_ratio(given: float | None, found: float | None) -> float | None:
    if given is not None and not -1e6 < given < 1:
        cure = "give the minimum load over the maximum, such as -1 or 0.1"
        raise InputError(f"{given:g} is out of range", place="ratio", cure=cure)
    near = given is not None and found is not None and abs(given - found) <= 0.05
    return given if near else agreed("ratio", given, found)


def agreed(name: str, given: Stated | None, found: Stated | None) -> Stated | None:
    """What an option or the table states. They may not differ."""
    if given is not None and found is not None and given != found:
        cause = f'the table\'s {name} is "{found}", not "{given}"'
        raise InputError(cause, cure=f"leave out --{name}, or correct the table")
    return found if given is None else given
