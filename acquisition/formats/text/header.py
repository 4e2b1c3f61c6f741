"""What a header says about the columns: their names, units and time."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from rigbench.acquisition.formats.text.cells import Cells, cell_at


class Form(Enum):
    """How stamps are spelled, where their cells do not show it."""

    PLAIN = "as the cells show"
    MINUTES = "mm:ss"
    OPEN = "hh:mm or mm:ss"
    DIGITS = "yyyymmddhhmmss"
    PARTS = "a column for each part"


@dataclass(frozen=True)
class Time:
    """Where a channel's time comes from.

    Either from `columns`: one of numbers, each worth `scale` seconds, or some that spell a
    date and a time of day (`scale` is None). Or from the row's position: `origin` plus a `step`
    for each row since the header, where the true step may differ by `slack`.
    """

    columns: tuple[int, ...] = ()
    scale: float | None = 1.0
    origin: float = 0.0
    step: float = 0.0
    slack: float = 0.0
    form: Form = Form.PLAIN


@dataclass(frozen=True)
class Subsecond:
    """A `column` whose numbers, each worth `scale` seconds, add to the time in column `stamp`."""

    stamp: int
    column: int
    scale: float


@dataclass(frozen=True)
class Declared:
    """What the lines above a table state: the unit of time, the rate in Hz, codes for no value."""

    time_unit: str | None = None
    rate: float | None = None
    missing: tuple[float, ...] = ()


@dataclass(frozen=True)
class Header:
    """The columns as the file labels them. The lines are 0 where there are none.

    A format that knows each column's time gives `times`. `ignored` columns are no channels.
    `axes` have no name of their own, and stand where a time would. `counter` numbers the rows.
    """

    labels: Cells = ()
    units: Cells = ()
    line: int = 0
    units_line: int = 0
    times: Sequence[Time | None] | None = None
    ignored: frozenset[int] = frozenset()
    axes: Sequence[int] = ()
    counter: int | None = None
    subseconds: Sequence[Subsecond] = ()
    warnings: Sequence[str] = ()

    def repeats(self, first: "Header") -> bool:
        """Whether this is a keyed header like `first`, whose `axes` have been named since."""
        named = [index for index in range(len(self.labels)) if index not in self.axes]
        pairs = ((self.labels, first.labels), (self.units, first.units))
        same = all(cell_at(one, i) == cell_at(other, i) for one, other in pairs for i in named)
        return bool(self.axes) and self.axes == first.axes and same
