"""A specimen table as people write it, turned into specimens."""

from contextlib import suppress

import numpy as np
import pandas as pd

from rigbench.acquisition.specimen_tables import cells
from rigbench.acquisition.specimen_tables.columns import cycles_column, load_column
from rigbench.acquisition.specimen_tables.grid import TableGrid
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.notes import TableNotes
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, outcome_in
from rigbench.acquisition.specimen_tables.runouts import Runouts
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.specimens import LoadMeasure, SpecimenRows
from rigbench.core.units import conversion_between, converts, split_quantity

MAX_LOAD_RATIO = 100
_ONLY_CYCLES = (
    ' if it counts cycles, or else "reversals" or "log N"; hours and blocks must be converted to '
    "cycles first"
)


class SpecimenTable(TableGrid):
    """Finds the columns of a table and reads their cells. `places` names its rows.

    The user's `unit` and `measure` choose among several columns of loads. The `measure` also
    overrules the heading of the chosen one. `notes` are the lines around the table.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        places: list[str],
        unit: str | None = None,
        measure: LoadMeasure | None = None,
        notes: TableNotes | None = None,
    ) -> None:
        super().__init__(frame, places)
        self._load = load_column(self, unit, measure)
        self._notes, self._given = notes or TableNotes({}), measure
        self._headed = self._headed_measure(measure)
        self.how["Loads"] = f'"{self._load.text}"'

    def specimens(self, *, with_cycles: bool, runout_at: float | None = None) -> SpecimenRows:
        """The specimens in the table's order, with loads in `unit`.

        Args:
            with_cycles: Whether lives are needed. A staircase needs only the outcomes.
            runout_at: The cycles at which unbroken specimens were stopped.
        """
        load, column, cycles = self._loads(), None, None
        with suppress(*(() if with_cycles or runout_at else (InputError,))):
            column = cycles_column(self, self._load) or self.refuse_missing("cycles", _ONLY_CYCLES)
            cycles = self._cycles(column, runout_at)
        runout = Runouts(self, column, cycles, runout_at).find()
        self.warnings += self._notes.unused(limit_stated=bool(runout_at))
        if cycles is None or not with_cycles:
            cycles = np.full(len(load), np.nan)
        return SpecimenRows(load, cycles, runout)

    @property
    def taken_measure(self) -> LoadMeasure | None:
        """The measure of the loads: the user's, or else the table's."""
        return self._given or self.measure

    @property
    def unit(self) -> str | None:
        """The loads' unit: that of their heading, or else the first in a `unit` column."""
        if unit := self._load.load_unit:
            return unit
        column = self.find({"unit", "units"})
        return next((str(cell) for cell in self.cells(column) if cell), None) if column else None

    @property
    def measure(self) -> LoadMeasure | None:
        """The loads' measure by their heading or a `measure` column. A mix is refused."""
        column = self.find({"measure"})
        stated = {self._headed}
        with suppress(*((InputError,) if self._given else ())):  # --measure settles unknown words
            stated |= set(self.parse(column, cells.measure) if column else ())
        if len(measures := sorted(filter(None, stated))) > 1:
            cure = "convert them to one measure"
            raise InputError(f"the loads are a mix of {' and '.join(measures)}", cure=cure)
        return measures[0] if measures else None

    def _headed_measure(self, given: LoadMeasure | None) -> LoadMeasure | None:
        """The measure by the heading and the notes. None if it is ambiguous or `given`."""
        named, text = self._load.measures, self._load.text
        if given:
            if named and given not in named:
                taken = f"its loads are taken as {given}, as --measure says"
                self.warnings.append(f'"{text}" reads as {" or ".join(named)}, but {taken}.')
            return None
        named = self._notes.measures(self._load, self.warnings)
        if len(named) > 1:
            self.warnings.append(f'"{text}" could mean {" or ".join(named)}; --measure decides.')
        return named[0] if len(named) == 1 else None

    def _fill_levels(self) -> None:
        """A load that is written once for its level, as in merged cells, holds for those below."""
        column = self.cells(self._load)
        empty = np.array([cell is None for cell in column])
        filled = [cell for cell in column if cell is not None]
        if empty[0] or empty.sum() < 2 or len(set(filled)) < len(filled):
            return
        index = self.headings.index(self._load)
        for row in np.flatnonzero(empty):
            self._rows[row][index] = self._rows[row - 1][index]
        cure = "Fill it in if it was another."
        cause = f"The load is empty or merged in {self.locate(empty)}"
        self.warnings.append(f"{cause}, and is taken from the row above. {cure}")

    def _read_load(self, cell: object) -> float:
        """A cell may have a unit of its own, if the heading has one to convert it to."""
        if isinstance(cell, str) and (unit := self._load.load_unit):
            with suppress(InputError):
                written = split_quantity(cell)[1]
                if written[:1].isalpha() and converts(written, unit):
                    value = cells.load(cell.removesuffix(written).strip())
                    return value * conversion_between(written, unit).scale
        return cells.load(cell)

    def _loads(self) -> Floats:
        self._fill_levels()
        load: Floats = np.array(self.parse(self._load, self._read_load))
        if (column := self.find({"unit", "units"})) and (unit := self.unit):
            scales = self.parse(column, lambda c: conversion_between(str(c or unit), unit).scale)
            load *= np.array(scales)
        if load.max() > MAX_LOAD_RATIO * load.min():
            cause = f"the loads run from {load.min():g} to {load.max():g}, as no S-N test does"
            raise InputError(cause, cure="check their units and thousands separators")
        return load

    def _multiple(self, column: Heading) -> float:
        """The cycles that 1 in this column stands for, with a warning of each conversion."""
        if (multiple := column.cycles_per_unit) is None:
            cause = f'"{column.unit}" is not a number of cycles'
            cure = "the values must be converted: a time in seconds times the frequency in Hz"
            raise InputError(cause, place=f'column "{column.text}"', cure=cure)
        cure = 'If they are plain cycles, head the column "cycles".'
        if column.counts_reversals:
            self.warnings.append(f'"{column.text}" counts half cycles, which are halved. {cure}')
        if column.counts_revolutions:
            self.warnings.append(
                f'"{column.text}" counts revolutions, and each is taken as one load cycle. If the '
                'part is loaded more or less often, convert them and head the column "cycles".'
            )
        if column.is_logarithm:
            self.warnings.append(f'"{column.text}" is read as logarithms to base 10 of the lives.')
        multiple = self._notes.multiple(multiple, self.warnings)
        how = ", logarithms" * column.is_logarithm + f", times {multiple:.10g}" * (multiple != 1)
        self.how["Cycles"] = f'"{column.text}"{how}'
        return multiple

    def _cycles(self, column: Heading, runout_at: float | None) -> Floats:
        multiple = self._multiple(column)

        def read(cell: object) -> float:
            if any(map(str.isdigit, str(cell))) or outcome_in(cell) is not Outcome.RUNOUT:
                if column.is_logarithm:
                    return cells.logarithm(cell) * multiple
                return cells.cycles(cell, multiple)
            if runout_at is None:
                cure = "write the cycles that it ran, or give --runout-at"
                raise InputError(f'"{cell}" is not a number', cure=cure)
            return runout_at

        cycles = np.array(self.parse(column, read))
        if all(any(map(cells.has_point_group, self.cells(c))) for c in (column, self._load)):
            cause = "a point separates thousands in the cycles, and may do so in the loads"
            raise InputError(cause, cure="remove the thousands separators")
        return cycles
