"""HBM catman's ASCII export with channel information."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.column_names import is_time_name
from rigbench.acquisition.formats.missing_codes import CATMAN_OVER_RANGE
from rigbench.acquisition.formats.text.cells import Cells, cell_at
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.dialects.base import Dialect, line_after, setting
from rigbench.acquisition.formats.text.header import Header, TimeSource
from rigbench.acquisition.formats.text.lines import TextLine, split
from rigbench.acquisition.formats.timing import seconds_in

_STEP = re.compile(r"dt ?= ?(\d+(?:[.,]\d*)?(?:[eE][-+]?\d\d?)?) ?(\w+)")


class Catman(Dialect):
    """Names, units and some thirty lines of settings. Each sample rate has its time channel."""

    name = "catman ASCII"
    signature = r"\AHBM_CATMAN_DATAFILE"

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__(lines)
        self._top = line_after(lines[:100], "MAXLINES")
        below = self._top + 3  # an empty line, the names and the units
        settings = line_after(lines[below:100], r" *$") if self._top else 0
        states_step = line_after(lines[below : below + settings], "dt ?=")
        self.preamble = below + settings if states_step else self._top
        self.over_range_codes = CATMAN_OVER_RANGE
        rows = setting(lines, r"MAXLINES: *(\d{1,15})")
        self.rows = int(rows) if rows else None

    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        rows = [(line.number, split(line.text, separator)) for line in lines]
        rows = [(number, cells) for number, cells in rows if number > self._top and any(cells)]
        if not self._top or len(rows) < 2 or lines[0].number > self._top:
            return super().header(lines, separator, body)
        (line, labels), (units_line, units) = rows[:2]
        steps = next((cells for _, cells in rows[2:] if any(map(_STEP.match, cells))), [])
        times = _times(labels, units, steps)
        clocks = frozenset(index for time in times if time for index in time.columns)
        return Header(labels, units, line, units_line, times if any(times) else None, clocks)


def _times(labels: Cells, units: Cells, steps: Cells) -> list[TimeSource | None]:
    """Each column's time: the time channel with its `dt`, nearest on the left; or `dt` alone."""
    clocks = {
        index: TimeSource((index,), scale)
        for index, label in enumerate(labels)
        if (scale := seconds_in(cell_at(units, index)))
        and is_time_name(re.split(r"[\s_]", label)[0])
    }
    times: list[TimeSource | None] = []
    for index in range(len(labels)):
        step = cell_at(steps, index)
        same = [clock for clock in clocks if cell_at(steps, clock) == step]
        match = _STEP.match(step)
        seconds = float(match[1].replace(",", ".")) * (seconds_in(match[2]) or 0) if match else 0
        if candidates := same or ([] if seconds else list(clocks)):
            times.append(clocks[max((c for c in candidates if c <= index), default=candidates[0])])
        else:
            times.append(TimeSource(step=seconds) if seconds else None)
    return times
