"""The way into this package: from a file, a DataFrame or a folder of runs to batches."""

import math
from contextlib import suppress

from rigbench.acquisition.specimen_tables import cells
from rigbench.acquisition.specimen_tables.batches import split_batches
from rigbench.acquisition.specimen_tables.grid import contradiction, listed
from rigbench.acquisition.specimen_tables.notes import TableNotes
from rigbench.acquisition.specimen_tables.row_warnings import row_warnings
from rigbench.acquisition.specimen_tables.source import RawTable, SpecimenSource, read_source
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.specimens import LoadMeasure, SpecimenSet
from rigbench.core.units import conversion_between, is_unit


def read_specimens(
    source: SpecimenSource,
    reading: ReadOptions | None = None,
    *,
    staircase: bool = False,
    unit: str | None = None,
    measure: LoadMeasure | None = None,
    ratio: float | None = None,
    runout_at: float | str | None = None,
    by: str | None = None,
    factor: str | None = None,
) -> SpecimenSet:
    """Read the specimens, check the user's options against the table, and split into batches.

    Args:
        source: A table's path, a DataFrame, or a folder of runs.
        reading: Overrides the guesses about a file's format.
        staircase: Whether they are a staircase, which needs the order of testing and no lives.
        unit: The loads' unit, where the table gives none.
        measure: What the loads are. It overrules their heading.
        ratio: The minimum load of a cycle over its maximum, where the table does not say.
        runout_at: The cycles at which unbroken specimens were stopped.
        by: The column that names each specimen's batch. Default: `factor`.
        factor: The column of numbers to compare the batches by. Default: `by`, if numeric.
    """
    limit = None if runout_at is None else _runout_limit(runout_at)
    raw = read_source(source, reading)
    try:
        table = SpecimenTable(raw.frame, raw.places, unit, measure, TableNotes(raw.notes))
        unit = _unit(unit, table.unit)
        rows = table.specimens(with_cycles=not staircase, runout_at=limit)
        batches, factor = split_batches(table, rows, staircase, ratio, by or factor, factor)
        measure = _measure(measure, table.measure)
    except InputError as error:
        raise error.at(raw.name) from None
    warnings = [*raw.warnings, *(() if raw.of_runs else row_warnings(table)), *table.warnings]
    how = _how(raw, table)
    return SpecimenSet(raw.name, raw.files, unit, measure, batches, factor, warnings, how)


def _how(source: RawTable, table: SpecimenTable) -> dict[str, str]:
    """The columns that were used, then the guesses about the file under their `--read` keys."""
    guesses = ", ".join(f"{key}={one}" for key, one in source.how.items() if one != "none")
    notes = listed([f'line {line} "{text[:60]}"' for line, text in source.notes.items()])
    facts = table.how | {"File": guesses, "Other lines": notes}
    return {key: value for key, value in facts.items() if value}


def _measure(given: LoadMeasure | None, stated: LoadMeasure | None) -> LoadMeasure | None:
    if given and stated and given != stated:
        cause = (
            f'the table\'s measure is "{stated}", not "{given}": its column "measure" records what '
            "the loads are, and --measure converts no loads"
        )
        raise InputError(cause, cure="leave out --measure, or correct or remove the column")
    return given or stated


def _runout_limit(value: float | str) -> float:
    try:
        return cells.cycles(cells.plain(value))
    except InputError:
        cause = f'"{value}" is no number of cycles'
        raise InputError(cause, place="runout-at", cure="write it like 1e7") from None


def _unit(given: str | None, stated: str | None) -> str | None:
    if given is None:
        return stated
    if not is_unit(given):
        raise InputError(f'"{given}" is not a known unit', place="unit", cure="write it like MPa")
    if not (stated and is_unit(stated)) or stated == given:
        return given
    with suppress(InputError):  # two spellings of one unit
        if math.isclose(conversion_between(stated, given).scale, 1):
            return given
    raise contradiction("unit", given, stated)
