"""Reading the lives of whole units, with their suspensions. The table needs no load."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rigbench.acquisition.specimen_tables import cells, coding, words
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.life_columns import life_column, life_in, life_option
from rigbench.acquisition.specimen_tables.notes import TableNotes
from rigbench.acquisition.specimen_tables.outcome_columns import worded_columns
from rigbench.acquisition.specimen_tables.outcome_words import Outcome
from rigbench.acquisition.specimen_tables.row_warnings import row_warnings
from rigbench.acquisition.specimen_tables.runouts import Runouts
from rigbench.acquisition.specimen_tables.source import RawTable, SpecimenSource, read_source
from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.errors import InputError, errors_at
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.specimens import UnitLives

MAX_UNITS = 100_000
_MARKED_LIFE = re.compile(r"[>≥] ?\d[\d.,e]* ?\w*|\d[\d.,e]* ?\w* ?[+→*†]|[(\[]\d[\d.,e]*[)\]]")


def read_lives(
    source: SpecimenSource,
    reading: ReadOptions | None = None,
    *,
    unit: str | None = None,
    runout_at: float | str | None = None,
) -> UnitLives:
    """Read each unit's life, and whether it failed.

    Args:
        source: A table's path, a DataFrame, or a folder of runs.
        reading: Overrides the guesses about a file's format.
        unit: The lives' unit, where the table gives none or has several columns of lives.
        runout_at: The life at which units that had not failed were stopped.
    """
    raw = read_source(source, reading)
    with errors_at(raw.name):
        raw = _with_marked_lives(raw)
        grid = TableGrid(raw.frame, raw.places)
        column, unit = life_column(grid, unit)
        grid.how["Lives"] = f'"{column.text}"'
        lives = np.array(grid.parse(column, lambda cell: life_in(cell, column, unit)))
        limit = None if runout_at is None else life_option("runout-at", runout_at, unit)
        suspended = _suspensions(grid, column, lives, limit)
        counts = _quantities(grid)
        _warn_of_mixtures(grid)
    if limit:
        grid.how["Run-out limit"] = f"{limit:g} {unit or ''}".strip()
    notes = TableNotes(raw.notes).unused(limit_stated=bool(limit))
    warnings = (*raw.warnings, *(() if raw.of_runs else row_warnings(grid)), *grid.warnings, *notes)
    lives, suspended = np.repeat(lives, counts), np.repeat(suspended, counts)
    return UnitLives(raw.name, raw.files, unit, lives, suspended, warnings, grid.how)


def _with_marked_lives(raw: RawTable) -> RawTable:
    """Take back lines such as `500+`, which hold no plain number and so were read as notes."""
    for name in filter(_MARKED_LIFE.fullmatch, map(str, raw.frame.columns)):
        cure = "put a failure in the first row, or give --read header_line=…"
        raise InputError(f'the life "{name}" was taken for a heading', cure=cure)
    left_out = {one.partition(" (")[0] for one in raw.warnings if "is no row" in one}
    lost = {
        f"line {n}": text
        for n, text in raw.notes.items()
        if _MARKED_LIFE.fullmatch(text) or (f"line {n}" in left_out and text[:1].isdigit())
    }
    if not lost:
        return raw
    if len(raw.frame.columns) > 1:
        place, text = next(iter(lost.items()))
        raise InputError(
            f'"{text}" stands alone',
            place=place,
            cure="fill in its other cells, or remove the line",
        )
    frame = pd.DataFrame([*raw.frame.iloc[:, 0], *lost.values()], None, raw.frame.columns, object)
    return replace(
        raw,
        frame=frame,
        places=[*raw.places, *lost],
        notes={n: text for n, text in raw.notes.items() if f"line {n}" not in lost},
        warnings=tuple(one for one in raw.warnings if one.partition(" (")[0] not in lost),
    )


def _suspensions(grid: TableGrid, column: Heading, lives: Floats, limit: float | None) -> Bools:
    """As run-outs are found. A unit may be suspended at any age, so no unknown mark is passed."""
    for index, other in enumerate(grid.headings):
        codes = set(coding.codes(grid, other))
        if codes == {"f", "s"} and not coding.is_declared(other):
            grid.headings[index] = replace(other, name="status")
        elif codes == {"s"} and (coding.is_coded(other) or other.word in ("fs", "fors")):
            grid.warnings.append(f'In "{other.text}", S is taken for a suspension.')
            grid.how["Run-outs"] = f'"{other.text}"'
            return np.ones(len(lives), bool)
    suspended = Runouts(grid, column, lives, limit).find()
    if grid.how["Run-outs"] != "no column":
        return suspended
    for other in worded_columns(grid.headings):
        stated = coding.remarks(grid, other)
        failed, marks = stated.of(Outcome.FAILURE), np.array(coding.codes(grid, other))
        if other != column and (failed.any() or coding.is_coded(other)):
            unmarked = (marks != "") | (failed.any() and not suspended.any())
            for row in np.flatnonzero(unmarked & ~failed & ~suspended):
                place = f'{grid.places[row]}, column "{other.text}"'
                cure = 'write F or S, or add a column "suspended" with 1 or 0'
                raise InputError("it is unclear whether this unit failed", place=place, cure=cure)
    return suspended


def _quantities(grid: TableGrid) -> Ints:
    """How many units each row stands for."""

    def count(cell: Any) -> int:
        value = 1 if cell is None else cells.number(cell)
        if value % 1 or not 1 <= value <= MAX_UNITS:
            cure = "give a whole number from 1, or rename the column"
            raise InputError(f"{value:g} is no number of units", cure=cure)
        return int(value)

    column = grid.find(words.QUANTITY - {"specimens"} | {"numberofunits", "noofunits"})
    counts = np.array(grid.parse(column, count) if column else [1] * len(grid.places), np.int64)
    if counts.sum() > MAX_UNITS:
        raise InputError(f"there are over {MAX_UNITS} units", cure="check the quantities")
    if column and counts.max() > 1:
        rule = "Rename the column if it means something else."
        grid.warnings.append(f'Each row counts as many units as "{column.text}" says. {rule}')
    for other in grid.headings:
        may_count = other.word in ("n", "number", "units", "specimens", "frequency", "freq")
        if may_count and f'"{other.text}"' != grid.how["Lives"] and not column:
            rule = 'If it counts the units of each row, head it "quantity".'
            grid.warnings.append(f'"{other.text}" is not used. {rule}')
    return counts


def _warn_of_mixtures(grid: TableGrid) -> None:
    for column in grid.headings:
        groups = column.word in ("batch", "mode", "failuremode")
        loads = column.may_be_load and column.word != "s"
        if (groups or loads) and len(set(grid.cells(column)) - {None}) > 1:
            grid.warnings.append(
                f'The units differ in "{column.text}", and are fitted as one population. The lives '
                "hold only for this mixture; fit each kind in a table of its own."
            )
