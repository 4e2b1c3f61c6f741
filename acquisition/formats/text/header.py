"""What a header says about the columns: their names, units and time."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from rigbench.acquisition.formats.text.cells import Cells, cell_at


class StampForm(Enum):
    """The format of timestamps, where their cells do not show it. `OPEN` is not yet decided."""

    PLAIN = "as the cells show"
    MINUTES = "mm:ss"
    OPEN = "hh:mm or mm:ss"
    DIGITS = "yyyymmddhhmmss"
    PARTS = "a column for each part"


@dataclass(frozen=True)
class TimeSource:
    """Where a channel's time comes from: from `columns`, or else from the row's position.

    Attributes:
        columns: The position of a column of numbers, or of those that make up a timestamp.
        scale: The seconds in one unit of that column; None for timestamps.
        origin: Without columns, the time of the first row under the header, in seconds.
        step: Without columns, the seconds from row to row.
        slack: By how many seconds the true step may differ, since the header rounds it.
        form: The format of the timestamps.
    """

    columns: tuple[int, ...] = ()
    scale: float | None = 1.0
    origin: float = 0.0
    step: float = 0.0
    slack: float = 0.0
    form: StampForm = StampForm.PLAIN


@dataclass(frozen=True)
class Subsecond:
    """A column of fractions of a second, which add to a time column.

    Attributes:
        stamp: The position of the time column.
        column: The position of the fractions.
        scale: The seconds in one unit of them.
    """

    stamp: int
    column: int
    scale: float


@dataclass(frozen=True)
class StatedFacts:
    """What the lines above a table state about its numbers.

    Attributes:
        time_unit: The unit of the time column.
        rate: The sample rate in Hz, if it is certain.
        missing: The codes for a missing value.
    """

    time_unit: str | None = None
    rate: float | None = None
    missing: tuple[float, ...] = ()


@dataclass(frozen=True)
class Header:
    """The columns as the file labels them.

    Attributes:
        labels: The cells of the line of names.
        units: The cells of the line of units.
        line: The line number of the names, or 0.
        units_line: That of the units, or 0.
        times: Each column's time, if the format or its settings give it.
        ignored: The positions of the columns that are no channels.
        axes: The positions of columns without a name of their own, which stand where a time would.
        counter: The position of a column that numbers the rows.
        subseconds: The columns of fractions of a second.
        warnings: What had to be assumed.
    """

    labels: Cells = ()
    units: Cells = ()
    line: int = 0
    units_line: int = 0
    times: Sequence[TimeSource | None] | None = None
    ignored: frozenset[int] = frozenset()
    axes: Sequence[int] = ()
    counter: int | None = None
    subseconds: Sequence[Subsecond] = ()
    warnings: Sequence[str] = ()

    def repeats(self, first: "Header") -> bool:
        """Whether this is a keyed header like `first`, whose `axes` have been named since.

        Args:
            first: The file's first header.
        """
        named = [index for index in range(len(self.labels)) if index not in self.axes]
        pairs = ((self.labels, first.labels), (self.units, first.units))
        same = all(cell_at(one, i) == cell_at(other, i) for one, other in pairs for i in named)
        return bool(self.axes) and self.axes == first.axes and same
