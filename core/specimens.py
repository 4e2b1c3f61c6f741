"""Fatigue specimens as the table reader hands them to the S-N fit."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from rigbench.core.arrays import Bools, Floats

LoadMeasure = Literal["amplitude", "range", "maximum"]
"""Which size of a load cycle the loads state."""


class SpecimenRows(NamedTuple):
    """Test results, one element for each specimen.

    Attributes:
        load: In the table's unit.
        cycles: The cycles that it ran. NaN in a staircase, which needs none.
        runout: Whether it was stopped unbroken.
    """

    load: Floats
    cycles: Floats
    runout: Bools


@dataclass(frozen=True)
class SpecimenBatch:
    """Specimens that are to share one curve.

    Attributes:
        name: Empty if the table is not split.
        factor: The batch's value in the factor column, if there is one.
        ratio: The load ratio R, minimum over maximum, if it is known.
        rows: The test results.
        places: Where each specimen stands in the table, such as "line 7".
        warnings: About its load ratio and its factor.
    """

    name: str
    factor: float | None
    ratio: float | None
    rows: SpecimenRows
    places: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class SpecimenSet:
    """All that was read from one specimen table or folder of runs.

    Attributes:
        name: What messages and reports call the source.
        files: The files behind it, for checksums.
        unit: The unit of the loads, if it is known.
        measure: Whether the loads are amplitudes, ranges or maxima, if that is known.
        batches: In the order in which the table first names them.
        factor: The heading of the factor column, if there is one.
        warnings: About the table as a whole.
        how: How it was read: the columns that were used, and the guesses about the file.
    """

    name: str
    files: tuple[Path, ...]
    unit: str | None
    measure: LoadMeasure | None
    batches: list[SpecimenBatch]
    factor: str | None
    warnings: list[str]
    how: dict[str, str]


@dataclass(frozen=True)
class UnitLives:
    """The lives of whole units under one duty.

    Attributes:
        name: What messages call the source.
        files: The files behind it.
        unit: That of the lives, such as "h", "km" or "cycles", if it is known.
        lives: Each unit's life at its failure or suspension.
        suspended: Which units did not fail.
        warnings: The guesses made in reading them.
        how: How the table was read.
    """

    name: str
    files: tuple[Path, ...]
    unit: str | None
    lives: Floats
    suspended: Bools
    warnings: tuple[str, ...]
    how: dict[str, str]
