"""What one channel shows: its spectra, maps, synchronous averages and trends."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rigbench.analysis.diagnostics import gear_indicators as gears
from rigbench.analysis.diagnostics.envelope import Band, find_peak
from rigbench.analysis.diagnostics.monitor import MAP_COLUMNS, ChannelMonitor
from rigbench.core.arrays import Floats
from rigbench.core.json_keys import JsonResult, Key, Merged

_MESH_HARMONICS = 3


@dataclass(frozen=True)
class LineLevel:
    """The peak `amplitude` of the line with a `label`, at an `order` of the measured shaft."""

    label: str
    order: float
    amplitude: float


@dataclass(frozen=True)
class BearingLine:
    """The envelope's peak near the `order` of one `fault` of one `part`.

    It was `found_at` an order, in the band `band_hz`, `prominence` times above its floor.
    """

    part: str
    fault: str
    order: float
    found_at: float
    prominence: float
    band_hz: Band


@dataclass(frozen=True)
class GearAverage(JsonResult):
    """The synchronous average of one gear, over its latest `turns`.

    Attributes:
        name: Such as "fast.pinion".
        teeth: Their number.
        average: Through one turn, from wherever the angle began.
        difference: The same without the regular lines.
        indicators: The classical ones.
    """

    JSON_KEYS = ("name", "teeth", "turns", Merged("indicators"))
    name: str
    teeth: int
    turns: int
    average: Floats
    difference: Floats
    indicators: gears.GearIndicators

    @property
    def by_tooth(self) -> Floats:
        """The difference signal's RMS in each tooth pitch."""
        pitches = np.array_split(self.difference**2, self.teeth)
        return np.sqrt([pitch.mean() for pitch in pitches])


@dataclass(frozen=True)
class Trend:
    """The `values` of the indicator with a `name` and `unit`, and its `limits`, at each time."""

    name: str
    unit: str | None
    values: Floats
    limits: Floats


@dataclass(frozen=True)
class ChannelCondition(JsonResult):
    """A view of a `monitor` that is fed no more. Each part is worked out when it is asked for."""

    JSON_KEYS = (
        "name", "unit", Key("records", "monitor.tally"), "rms", "lines", "gears", "bearing_lines",
    )  # fmt: skip
    monitor: ChannelMonitor

    @property
    def name(self) -> str:
        """Its key in the rig file, or "transmission error"."""
        return self.monitor.name

    @property
    def unit(self) -> str | None:
        """Of its amplitudes."""
        return self.monitor.unit

    @property
    def rms(self) -> float | None:
        """About the mean, in the latest records."""
        return float(self.trends[0].values[-1]) if self.trends else None

    @cached_property
    def spectrum(self) -> tuple[Floats, Floats]:
        """The orders, and the peak amplitudes as the RMS over all records."""
        amplitude = self.monitor.spectrum.amplitude()
        amplitude = amplitude[~np.isnan(amplitude)]
        return np.arange(len(amplitude)) / self.monitor.machine.lines_per_order, amplitude

    @cached_property
    def lines(self) -> list[LineLevel]:
        """Of the shafts, the belt and the first mesh harmonics, where the spectrum shows them."""
        (orders, amplitude), machine = self.spectrum, self.monitor.machine
        return [
            LineLevel(f"{k} × " * (k > 1) + line.label, k * line.order, float(amplitude[at]))
            for line in machine.lines
            if line not in machine.bearing_lines
            for k in range(1, 1 + (_MESH_HARMONICS if line.kind == "mesh" else 1))
            if (at := round(k * line.order * machine.lines_per_order)) < len(orders)
            and k * line.order >= 2 * self.monitor.coarsest
        ]

    @property
    def labels(self) -> list[tuple[float, str]]:
        """The order and the label of the `lines`, and of the bearings' fault lines."""
        bearings = [(line.order, line.label) for line in self.monitor.machine.bearing_lines]
        return [(line.order, line.label) for line in self.lines] + bearings

    @cached_property
    def bearing_lines(self) -> list[BearingLine]:
        """In the mean envelope spectra."""
        monitor, amplitude, found = self.monitor, self.monitor.envelope.amplitude(), []
        for line in monitor.machine.bearing_lines if monitor.bands else ():
            peak = find_peak(amplitude, line.order, monitor.resolution, monitor.machine)
            if not math.isnan(peak.prominence):
                band = monitor.bands[peak.band]
                found.append(
                    BearingLine(line.part, line.kind, line.order, peak.order, peak.prominence, band)
                )
        return found

    @cached_property
    def envelope(self) -> tuple[Band, Floats, Floats] | None:
        """The band with the clearest fault line; the orders; and the amplitudes over the mean."""
        monitor = self.monitor
        if not monitor.bands:
            return None
        best = max(self.bearing_lines, key=lambda line: line.prominence, default=None)
        index = monitor.bands.index(best.band_hz) if best else 0
        amplitude = monitor.envelope.amplitude()[index]
        orders = np.arange(len(amplitude)) / monitor.machine.lines_per_order
        return monitor.bands[index], orders, amplitude

    @cached_property
    def gears(self) -> list[GearAverage]:
        """Those whose mesh order the sample rate holds."""
        found = []
        for running in (each for each in self.monitor.averages if each.records):
            harmonics, on_shaft = running.harmonics, running.shaft.gears.values()
            healthy = running.healthy.get(str(self.monitor.latest), math.nan)
            variances = running.variances / running.records, healthy
            curves = (
                gears.waveform(harmonics),
                gears.waveform(gears.difference(harmonics, on_shaft)),
            )
            for name, teeth in running.shaft.gears.items():
                if teeth + 1 < len(harmonics):
                    indicators = gears.gear_indicators(harmonics, teeth, on_shaft, *variances)
                    found.append(GearAverage(name, teeth, running.turns, *curves, indicators))
        return found

    @property
    def times(self) -> Floats:
        """Of the `trends`, in s."""
        return self.monitor.trend.table()[0]

    @cached_property
    def trends(self) -> list[Trend]:
        """The RMS first. In a long test, each point is the highest of several records."""
        machine, layout = self.monitor.machine, self.monitor.layout
        rows = self.monitor.trend.table()[1]
        if not len(rows):
            return []
        values, limits = np.hsplit(rows, 2)
        ratios = values / limits
        heights = np.nan_to_num(values if np.isnan(ratios).all() else ratios).max(axis=0)
        best = heights[layout.bearings].reshape(-1, layout.envelopes).argmax(axis=1)
        columns = [("RMS", self.unit, 0), ("highest band over its limit", None, -1)]
        for index, line in enumerate(machine.bearing_lines):  # each in its most telling band
            column = layout.bearings.start + index * layout.envelopes + best[index]
            columns.append((f"{line.label} line", None, column))
        for column, shaft in enumerate(machine.shafts, layout.teeth.start):
            columns.append((f"worst tooth of {shaft.name}", self.unit, column))
        trends = (Trend(name, unit, values[:, i], limits[:, i]) for name, unit, i in columns)
        return [trend for trend in trends if not np.isnan(trend.values).all()]

    @property
    def map_orders(self) -> Floats:
        """The middle of each column of the maps."""
        return (np.arange(MAP_COLUMNS) + 0.5) * self.monitor.machine.highest / MAP_COLUMNS

    @property
    def time_map(self) -> tuple[Floats, Floats, Floats]:
        """The times in s, the speeds in turns a second, and a row of amplitudes for each."""
        times, rows = self.monitor.time_map.table()
        return times, rows[:, :1].ravel(), rows[:, 1:]

    @property
    def speed_map(self) -> tuple[Floats, Floats]:
        """The speeds in turns a second, and a row of amplitudes for each."""
        return self.monitor.speed_map.table()
