"""Measuring, learning and judging one channel, record by record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rigbench.analysis.diagnostics import envelope, synchronous
from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.faults import Fault, Judgement
from rigbench.analysis.diagnostics.history import MeanSpectrum, SpeedMap, Timeline
from rigbench.analysis.diagnostics.indicators import IndicatorLayout
from rigbench.analysis.diagnostics.limits import Conditions, Limits, OperatingPoint
from rigbench.analysis.diagnostics.orders import MachineOrders
from rigbench.analysis.diagnostics.records import Samples
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.analysis.diagnostics.spectra import order_spectrum
from rigbench.core.arrays import Floats
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.state import Stateful

FEWEST_TURNS = 8
"""Of the fastest shaft in a record, for any order."""
MAP_COLUMNS = 1600
_FAINTEST_BAND = 1e-3
"""Of the RMS. Below it, a band holds little but the window's leakage."""
_FAINT = 0.1
_CLEAR_AT_ONCE = 1.5
"""So many times its limit makes a finding of an indicator in a log too short for an alarm."""

Phase = Literal["run-in", "learn", "either", "judge"]
"""In "either", a point is judged from its fewest records on, and learns from those that pass."""


@dataclass(frozen=True)
class Moment:
    """What all channels share in one record.

    Attributes:
        number: Of the record, from 0.
        start: Its time in s, in a series of logs counted on from those before.
        running: The running time before it, in s.
        angle: Of the measured shaft.
        offset: Added to the angle, it continues that of the record before.
        follows: Whether it does, so that averages can go on.
        conditions: The speed and the load.
        phase: What the record is used for.
        fewest: A point is judged once it has learnt so many records.
    """

    number: int
    start: float
    running: float
    angle: ShaftAngle
    offset: float
    follows: bool
    conditions: Conditions
    phase: Phase
    fewest: int


class ChannelMonitor(Stateful):
    """Everything that is kept of one channel.

    Args:
        name: What findings call it.
        unit: Of its values.
        impacts: Whether it can show a bearing's impacts, as torque and angles cannot.
        machine: The rig's orders.
        settings: The rig's.

    Attributes:
        faults: Those that have raised an alarm.
        unconfirmed: Those that every record shows, while there are too few for an alarm.
        trend: The `IndicatorLayout.trend_row` of each record.
        bands: Of the `envelope` spectra, in Hz.
        resolution: Of those, in orders.
        coarsest: The resolution of the order `spectrum`, in orders.
        latest: The number of the latest record's operating point.
        tally: How many records were "learnt", "judged" and "unlearnt".
        unlearnt: The first few operating points that had no limits, in words.
    """

    STATE = (
        "limits", "spectrum", "envelope", "averages", "trend", "time_map", "speed_map", "faults",
        "unconfirmed", "bands", "resolution", "coarsest", "latest", "tally", "unlearnt",
    )  # fmt: skip

    def __init__(
        self,
        name: str,
        unit: str | None,
        impacts: bool,
        machine: MachineOrders,
        settings: Diagnostics,
    ) -> None:
        self.name, self.unit, self.impacts = name, unit, impacts
        self.machine, self.settings, self.layout = (
            machine,
            settings,
            IndicatorLayout.of(machine, settings),
        )
        self.limits = Limits(settings)
        self.faults: dict[str, Fault] = {}
        self.start_log()

    def start_log(self) -> None:
        """Forget all but what was learnt, as after the baseline."""
        machine, earlier = self.machine, getattr(self, "averages", [])
        self.spectrum = MeanSpectrum(math.floor(machine.highest * machine.lines_per_order) + 1)
        self.envelope = self._no_envelope()
        self.averages = [synchronous.RunningAverage(shaft) for shaft in machine.shafts]
        for average, old in zip(self.averages, earlier, strict=False):
            average.healthy = old.healthy
        self.trend, self.time_map, self.speed_map = (
            Timeline(1024),
            Timeline(128),
            SpeedMap(MAP_COLUMNS),
        )
        self.unconfirmed: list[Fault] = []
        self.bands: list[envelope.Band] = []
        self.resolution, self.coarsest, self.latest = math.inf, 0.0, 0
        self.tally = dict.fromkeys(("learnt", "judged", "unlearnt"), 0)
        self.unlearnt: list[str] = []

    def _no_envelope(self) -> MeanSpectrum:
        lines = envelope.highest_envelope_order(self.machine) * self.machine.lines_per_order
        bands = envelope.candidate_bands(1.0, self.settings.envelope_band)
        return MeanSpectrum(len(bands), math.floor(lines) + 1)

    def is_faint(self, samples: Samples, moment: Moment) -> bool:
        """Whether a vibration has dropped far below what was learnt at this speed and load."""
        known = self.limits.find(replace(moment.conditions, rate=samples.rate), moment.fewest)
        if not (known and self.impacts):
            return False
        return bool(np.std(samples.values) < _FAINT * math.exp(known.means[0]))

    def take(self, samples: Samples, moment: Moment) -> set[str]:
        """Analyse one record. Returns what could not be done, each as a clause."""
        conditions = replace(moment.conditions, rate=samples.rate)
        known = self.limits.find(conditions, moment.fewest)
        if moment.phase == "either":
            learning = known is None or known.records < self.settings.learn_records
        else:
            learning, known = moment.phase == "learn", known if moment.phase == "judge" else None
        point = known or (self.limits.find(conditions) if learning else None)
        number = point.number if point else (self.limits.made + 1) * learning
        values, notes = np.full(self.layout.size, np.nan), set[str]()
        values[self.layout.rms] = np.std(samples.values)
        peaks: list[envelope.EnvelopePeak] = []
        if moment.angle.span * self.machine.fastest >= FEWEST_TURNS:
            sampler = AngleSampler.of(samples, moment.angle)
            self._measure_orders(sampler, moment, values)
            follows = moment.follows and number == self.latest
            learnt_at = number if learning else None
            notes.update(self._measure_gears(sampler, moment, values, follows, learnt_at))
            peaks = self._measure_bearings(samples, moment.angle, values, notes)
        self.latest, limits = number, np.full(self.layout.size, np.nan)
        if known:
            limits = self._judge(known, values, peaks, moment)
        learning = learning and not np.any(values > limits)
        if learning and self.limits.learn(conditions, values, moment.running, number):
            self.tally["learnt"] += 1
        elif not known and moment.phase != "run-in":
            self.tally["unlearnt"] += 1
            self.unlearnt = list(dict.fromkeys([*self.unlearnt, self._unlike(conditions)]))[:4]
        self.trend.add(moment.start, self.layout.trend_row(values, limits))
        return notes

    def _unlike(self, conditions: Conditions) -> str:
        """The operating point in words, with the sampling if only that is new."""
        if all(p.conditions.distance(conditions, self.settings) > 1 for p in self.limits.points):
            return conditions.label
        if self.limits.find(conditions):
            return f"{conditions.label} (too few records)"
        return conditions.in_full

    def _measure_orders(self, sampler: AngleSampler, moment: Moment, values: Floats) -> None:
        machine, bands = self.machine, self.layout.bands
        spectrum = order_spectrum(sampler, machine.highest, machine.lines_per_order)
        self.spectrum.add(spectrum.power)
        self.coarsest = max(self.coarsest, spectrum.resolution)
        levels = spectrum.band_levels(machine.fastest, bands.stop - bands.start)
        values[bands] = np.maximum(levels, _FAINTEST_BAND * values[self.layout.rms])
        edges = (np.arange(MAP_COLUMNS) * len(self.spectrum.sums)) // MAP_COLUMNS
        edges, row = edges[edges < len(spectrum.power)], np.full(MAP_COLUMNS, np.nan)
        row[: len(edges)] = np.sqrt(np.maximum.reduceat(spectrum.power, edges))
        self.time_map.add(moment.start, np.append(moment.angle.speed, row))
        self.speed_map.add(moment.angle.speed, row)

    def _measure_gears(
        self,
        sampler: AngleSampler,
        moment: Moment,
        values: Floats,
        follows: bool,
        learnt_at: int | None,
    ) -> Iterator[str]:
        machine, layout = self.machine, self.layout
        meshes, reach = [mesh.order for mesh in machine.meshes], sampler.highest_order
        for mesh in (mesh for mesh in machine.meshes if mesh.order + machine.fastest >= reach):
            yield (
                f'the sample rate of "{self.name}" is too low for the {mesh.label}, so its teeth '
                f"are not judged. It needs over {2.5 * (mesh.order + machine.fastest):.0f} samples "
                "a turn, and three times that to see a single tooth well"
            )
        for index, running in enumerate(self.averages):
            shaft = running.shaft
            if not moment.angle.pitch or (min(shaft.gears.values()) + 1) * shaft.order >= reach:
                running.broken = True
            elif moment.angle.span * shaft.order < synchronous.FEWEST_TURNS:
                running.broken = True
                yield (
                    f"{shaft.name} makes too few turns for a synchronous average, so its teeth "
                    f"are not judged. It needs {synchronous.FEWEST_TURNS} in a record"
                )
            else:
                average = synchronous.record_average(sampler, shaft, machine.highest, moment.offset)
                running.add(average, follows, learnt_at)
                level, contrast = synchronous.worst_tooth(average, shaft, meshes)
                values[layout.teeth][index] = max(level, _FAINTEST_BAND * values[layout.rms][0])
                values[layout.contrasts][index] = contrast

    def _measure_bearings(
        self, samples: Samples, angle: ShaftAngle, values: Floats, notes: set[str]
    ) -> list[envelope.EnvelopePeak]:
        machine = self.machine
        bands = envelope.candidate_bands(samples.rate, self.settings.envelope_band)
        if not self.impacts or not (machine.bearing_lines or self.settings.envelope_band):
            return []
        if bands[-1][1] > 0.5001 * samples.rate:
            notes.add(
                f'envelope_band is above half the sample rate of "{self.name}", so no '
                "bearing is judged"
            )
            return []
        if not self.bands or not math.isclose(bands[0][1], self.bands[0][1], rel_tol=0.02):
            self.bands, self.envelope, self.resolution = bands, self._no_envelope(), math.inf
        power, resolution = envelope.envelope_spectra(samples, angle, bands, machine)
        self.envelope.add(power)
        self.resolution, amplitude = min(self.resolution, resolution), np.sqrt(power)
        lines = machine.bearing_lines
        rows = [envelope.band_peaks(amplitude, line.order, resolution, machine) for line in lines]
        peaks = [peak for row in rows for peak in row]
        values[self.layout.bearings] = [peak.prominence for peak in peaks]
        unseen = [
            line.label
            for line, row in zip(lines, rows, strict=True)
            if all(math.isnan(peak.prominence) for peak in row)
        ]
        if unseen:
            slowest = min(line.order for line in lines if line.label in unseen)
            cause = "the sample rate is too low"
            if slowest < envelope.FEWEST_CYCLES * resolution:
                cause = "a record has too few turns; lengthen diagnostics.record"
            notes.add(f'"{self.name}" cannot show the {", ".join(unseen)}: {cause}')
        return peaks

    def _judge(
        self,
        point: OperatingPoint,
        values: Floats,
        peaks: list[envelope.EnvelopePeak],
        moment: Moment,
    ) -> Floats:
        """Note the record's faults, and return the limits."""
        limits = self.layout.limits(point, self.settings.deviations, bool(moment.angle.pitch))
        point = self.limits.judge(point, values > limits, moment.start)
        self.tally["judged"] += 1
        needed = min(self.settings.in_a_row, self.tally["judged"])
        judgement = Judgement(
            self.name, self.machine, self.layout, values, np.exp(point.means), limits,
            point.streaks >= needed, point.began, peaks, self.bands,
        )  # fmt: skip
        found = list(judgement.faults())
        short = needed < self.settings.in_a_row
        self.unconfirmed = [f for f in found if short and f.strength >= _CLEAR_AT_ONCE]
        for fault in () if short else found:
            end = moment.start + moment.conditions.seconds
            fault = replace(fault, raised=end, record=moment.number)
            self.faults[fault.key] = self.faults.get(fault.key, fault).joined(fault)
        return limits
