"""Splitting a table's rows into batches, each with its load ratio and its factor."""

from contextlib import suppress

import numpy as np

from rigbench.acquisition.specimen_tables import cells, words
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.ratios import batch_ratio
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.arrays import Bools, Ints
from rigbench.core.errors import InputError
from rigbench.core.specimens import SpecimenBatch, SpecimenRows

MAX_BATCHES = 30
_MOST_IN_A_ROW = 100


def split_batches(
    table: SpecimenTable,
    specimens: SpecimenRows,
    staircase: bool,
    ratio: float | None,
    by: str | None,
    factor: str | None,
) -> tuple[list[SpecimenBatch], str | None]:
    """Group the specimens by the names in one column.

    Args:
        specimens: One for each row of `table`.
        staircase: Whether to sort them by the table's order column, and repeat no row.
        ratio: The load ratio that the user gave, if any.
        by: The column that names each specimen's batch. None makes one batch.
        factor: The column of numbers to compare the batches by. Default: `by`, if numeric.

    Returns:
        The batches, and the heading of the factor column if there is one.
    """
    order = np.arange(len(table.places))
    if staircase and (column := table.find(words.ORDER)):
        order = np.argsort(table.numbers(column), kind="stable")
    names = np.array(_batch_names(table, by))
    column = _factor_column(table, by, factor)
    repeats = quantities(table, None if staircase else specimens.runout)
    batches = []
    for name in dict.fromkeys(names.tolist()):
        rows = order[names[order] == name]
        rows = np.repeat(rows, repeats[rows])
        warnings: list[str] = []
        own_ratio = batch_ratio(table, specimens.load, rows, ratio, warnings)
        if column and np.ptp(table.numbers(column)[rows]) > 0:
            warnings.append(f'"{column.name}" varies within batch "{name}"; its mean is used.')
        mean = float(table.numbers(column)[rows].mean()) if column else None
        chosen = SpecimenRows(specimens.load[rows], specimens.cycles[rows], specimens.runout[rows])
        places = [table.places[row] for row in rows]
        batches.append(SpecimenBatch(name, mean, own_ratio, chosen, places, warnings))
    return batches, column.text if column else None


def _batch_names(table: SpecimenTable, by: str | None) -> list[str]:
    """The name of each row's batch."""
    names = table.parse(table.column(by), cells.label) if by else [""] * len(table.places)
    if len(set(names)) > MAX_BATCHES:
        cause = f'"{by}" makes {len(set(names))} batches, and {MAX_BATCHES} is the most'
        raise InputError(cause, cure="name a column that groups the specimens")
    if not by and (column := table.find({"batch"})) and len(set(table.cells(column))) > 1:
        table.warnings.append("The batches are fitted as one. Compare them with --by batch.")
    return names


def _factor_column(table: SpecimenTable, by: str | None, factor: str | None) -> Heading | None:
    """The column that `factor` names, or else that of the batches if it holds numbers."""
    if factor:
        return table.column(factor)
    if by:
        with suppress(InputError):
            table.numbers(table.column(by))
            return table.column(by)
    return None


def quantities(table: SpecimenTable, runout: Bools | None) -> Ints:
    """How many specimens each row stands for, by a column such as `Quantity`.

    Args:
        runout: Which rows are run-outs. Only those may stand for several, since failures do not
            share a life. None for a staircase, whose rows are never repeated.

    Returns:
        A count for each row.
    """
    ones = np.ones(len(table.places), np.int64)
    for column in (h for h in table.headings if h.word in words.QUANTITY):
        values = [1 if cell is None else cell for cell in table.cells(column)]
        several = np.array([cell != 1 for cell in values])
        names_rows = len(set(values)) == len(values) or all(isinstance(c, str) for c in values)
        if names_rows or not several.any():
            continue
        where = f'"{column.text}" is not 1 in {table.locate(several)}.'
        are_counts = all(cell in range(1, _MOST_IN_A_ROW + 1) for cell in values)
        if are_counts and runout is not None and runout[several].all():
            rule = "Each counts as that many run-outs; remove the column if it is one."
            table.warnings.append(f"{where} {rule}")
            return np.array(values, np.int64)
        rule = "Each row counts as one specimen, so repeat those that stand for several."
        table.warnings.append(f"{where} {rule}")
    return ones
