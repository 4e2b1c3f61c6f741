"""The analyzer of `diagnose`, and of `analyze` and recordings whose rig has `[diagnostics]`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from rigbench.analysis.diagnostics import transmission_error as error
from rigbench.analysis.diagnostics.angle import ShaftAngle
from rigbench.analysis.diagnostics.envelope import SLIP
from rigbench.analysis.diagnostics.inputs import Inputs, find_inputs
from rigbench.analysis.diagnostics.limits import Conditions
from rigbench.analysis.diagnostics.monitor import FEWEST_TURNS, ChannelMonitor
from rigbench.analysis.diagnostics.orders import machine_orders
from rigbench.analysis.diagnostics.records import Record, RecordBuffer, Samples
from rigbench.analysis.diagnostics.result import Condition, condition_of
from rigbench.analysis.diagnostics.speed_sources import SpeedSources, complete
from rigbench.analysis.diagnostics.watch import Watch
from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.rig.diagnostics import LONGEST_RECORD_S, Diagnostics
from rigbench.core.rig.model import Rig
from rigbench.core.units import Conversion

_SHORTEST, _LONGEST = 1.0, LONGEST_RECORD_S
"""A record's length in s, unless the rig file gives it."""
_WORTH_ANALYSING = 0.8
"""The share of a record that the rest of a stretch must fill."""
_FEWEST_SAMPLES = 64
_EDGE_TURNS = 2.0
"""An angle covers about so many turns less than its record."""


class DiagnosticAnalyzer(Analyzer):
    """Cuts the stream into records, finds the angle in each, and hands them to the `watch`.

    Attributes:
        longer: The length in s that the next record needs, if its first second has too few turns.
        idle_until: Up to this time in s, a longer record has been tried and gave no angle.
        scales: By name, what takes a channel to the unit of the first log of a series.
    """

    SUBJECT = "the vibration"
    STATE = ("buffer", "watch", "longer", "idle_until")
    FOR_LIVES = False
    watches = True

    def __init__(self, inputs: Inputs, rig: Rig, settings: Diagnostics) -> None:
        self.inputs, self.rig, self.settings = inputs, rig, settings
        self.machine = machine = machine_orders(rig)
        self.sources = SpeedSources(inputs, rig, machine)
        self.buffer = RecordBuffer(inputs.channels)
        kinds = [
            (b.key, b.unit, b.role not in ("torque", "angle", "speed")) for b in inputs.watched
        ]
        kinds += [(error.NAME, error.UNIT, False)] if inputs.encoders else []
        self.watch = Watch([ChannelMonitor(*kind, machine, settings) for kind in kinds], settings)
        self.longer: float | None = None
        self.idle_until = -math.inf
        self.scales: dict[str, Conversion] = {}
        self.to_torque = inputs.load.conversion.to_si if inputs.load else None
        pair = (inputs.encoders.input, inputs.encoders.output) if inputs.encoders else ()
        self.to_angle = {each.channel.name: each.conversion.to_si for each in pair}
        nominal = rig.gearbox.stages[0].nominal_torque if rig.gearbox.stages else None
        self.least_load = 0.2 * abs((nominal or 0.0) * rig.gearbox.measured.torque)

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        rig, settings = setup.rig, setup.rig.diagnostics
        if settings is None or not setup.count:
            return None
        if inputs := find_inputs(setup, settings):
            return cls(inputs, rig, settings)
        if len(setup.bound) < len(rig.channels):  # the pipeline warns of what this log lacks
            return None
        cause, cure = "there is no channel to watch", 'give one the role "vibration"'
        raise InputError(cause, file=rig.file, place="diagnostics", cure=cure)

    @property
    def names(self) -> list[str]:
        return self.buffer.names

    def feed(self, item: Block | Gap) -> None:
        if isinstance(item, Gap):
            self.buffer.interrupt(item.clock, item.end)
        else:
            self.buffer.add(item)
        while self._next_record():
            pass

    def finish(self) -> None:
        """Analyse what is left, since the log ends here."""
        self.buffer.finish()
        while self._next_record():
            pass

    def result(self) -> Condition:
        ended = self.copy()
        ended.finish()
        return condition_of(ended.watch, self.rig, self.inputs.notes)

    def _next_record(self) -> bool:
        """Analyse or lengthen the next record. False if its samples are not yet there."""
        wanted = self.settings.record or self.longer or _SHORTEST
        record = self.buffer.peek(wanted)
        if record is None:
            return False
        angle = self.sources.rough(record)
        better = wanted if self.settings.record else self._better_length(record, angle, wanted)
        if better > wanted:
            self.longer = better
            return True
        if better < wanted:
            record = self.buffer.peek(better) or record
            angle = self.sources.rough(record)
        if not self.buffer.begun or record.end - record.start >= _WORTH_ANALYSING * better:
            self._analyse(record, angle)
        self.buffer.drop(record)
        self.longer = None
        return True

    def _better_length(self, record: Record, angle: ShaftAngle | None, tried: float) -> float:
        """The length in s that holds enough turns, judging by a `record` of the length `tried`."""
        more = record.end - record.start > 0.99 * tried
        if angle:
            turns = self.machine.turns_wanted + _EDGE_TURNS
            needed = min(max(turns / angle.speed, _SHORTEST), _LONGEST)
            near = self.longer and tried / 1.1 < needed < tried * 1.1
            return tried if near or (needed > tried and not more) else needed
        if 0 < self.idle_until - record.start <= _LONGEST or not (more or self.longer):
            return _SHORTEST
        if more and tried < _LONGEST and not self.sources.rough(record.tail(_SHORTEST)):
            return min(2 * tried, _LONGEST)  # it may turn too slowly to show in less
        self.idle_until = record.end
        return _SHORTEST

    def _analyse(self, record: Record, rough: ShaftAngle | None) -> None:
        notes: set[str] = set()
        signals = dict(self._signals(record, notes))
        if rough is None:
            listed = " or ".join(f'"{each.key}"' for each in self.inputs.speeds)
            self.watch.skip(
                record,
                f"{listed} gives no speed, so nothing is analysed: the shaft stands, starts, "
                "stops, reverses or makes too few turns, or the signal is faulty",
            )
            levels = {name: float(np.std(each.values)) for name, each in signals.items()}
            self.watch.take_without_angle(record, levels)
            return
        angle: ShaftAngle | None = rough
        if rough.span * self.machine.fastest < FEWEST_TURNS:
            notes.add(
                f"there are too few turns for orders, which need {FEWEST_TURNS} of the fastest "
                "shaft. Only the RMS is watched, and no part can be named"
            )
        else:
            angle = self.sources.refined(rough, list(signals.values()))
            notes.update(self._angle_notes(angle, rough, record) if angle else ())
        if angle is None:
            self.watch.skip(
                record,
                f"no mesh line is found within 5 % of {rough.source}, so nothing is analysed. "
                "State the speed, or measure it",
            )
            return
        self.watch.note(notes)
        self.watch.take(record, angle, self._conditions(record, angle), signals)

    def _angle_notes(self, angle: ShaftAngle, rough: ShaftAngle, record: Record) -> Iterator[str]:
        if disagreement := self.sources.disagreement(angle, record):
            yield disagreement
        speeds = self.inputs.speeds
        if speeds and f'"{speeds[0].key}"' not in angle.source:
            yield f'"{speeds[0].key}" gives no angle, and {angle.source} stands in'
        if not angle.pitch and self.machine.shafts:
            yield (
                f"no mesh line confirms {angle.source}. Synchronous averages need an exact angle, "
                "so no single tooth is judged; a tacho gives one"
            )
        shift = angle.speed / rough.speed - 1
        if abs(shift) > SLIP:
            yield (
                f"the speed is taken to be {abs(shift):.0%} {'above' if shift > 0 else 'below'} "
                f"{rough.source}, since a line there fits the mesh. If it is not, the orders are "
                "wrong: check the teeth, or use a tacho"
            )
        if not angle.pitch and not speeds:
            yield f"orders rest on {angle.source}. If that is over 1.5 % off, faults are missed"

    def _signals(self, record: Record, notes: set[str]) -> Iterator[tuple[str, Samples]]:
        """The usable channels, by the monitors' names. `notes` gets what is wrong with any."""
        for each in self.inputs.watched:
            found = record.channels.get(each.channel.name)
            samples = complete(found)
            if not samples or len(samples.values) < _FEWEST_SAMPLES or not np.ptp(samples.values):
                notes.add(f'"{each.key}" is constant or lacks samples, and is not analysed')
                continue
            if samples is not found:
                notes.add(f'a few missing samples of "{each.key}" are interpolated')
            if _uneven(samples):
                notes.add(f'"{each.key}" has uneven time stamps, and is taken as evenly sampled')
            if scale := self.scales.get(each.key):
                samples = replace(samples, values=scale.to_si(samples.values))
            yield each.key, samples
        if samples := self._transmission_error(record.channels, notes):
            yield error.NAME, samples

    def _transmission_error(
        self, channels: Mapping[str, Samples], notes: set[str]
    ) -> Samples | None:
        pair = self.inputs.encoders
        if pair is None:
            return None
        names = pair.input.channel.name, pair.output.channel.name
        whole = [each for name in names if (each := complete(channels.get(name), 0.0))]
        if len(whole) < 2 or len(whole[0].values) < _FEWEST_SAMPLES:
            notes.add("the encoders lack samples, so there is no transmission error")
            return None
        first, second = (
            self.to_angle[n](each.values) for n, each in zip(names, whole, strict=True)
        )
        values = error.transmission_error(first, second, pair.ratio)
        if values is None:
            notes.add(
                f"the encoders do not turn at the ratio {pair.ratio:.6g}, so there is no "
                "transmission error"
            )
        return None if values is None else Samples(whole[0].time, values)

    def _conditions(self, record: Record, angle: ShaftAngle) -> Conditions:
        loads, least = np.full(2, math.nan), self.least_load
        name = self.inputs.load.channel.name if self.inputs.load else ""
        if self.to_torque and (samples := complete(record.channels.get(name), 0.5)):
            torque = self.to_torque(samples.values)
            means = [part.mean() for part in np.array_split(torque, min(4, len(torque)))]
            loads, least = np.array([min(means), max(means)]), max(least, 3 * float(torque.std()))
        quarters = angle.span / 4 / np.diff(angle.times[:: (len(angle.times) - 1) // 4])
        speeds = angle.direction * np.array([quarters.min(), quarters.max()])
        return Conditions(speeds, loads, least, record.end - record.start, math.nan)


def _uneven(samples: Samples) -> bool:
    """Whether a time stamp is over two samples from where an even rate puts it."""
    positions = (samples.time[::16] - samples.time[0]) * samples.rate
    return bool(np.abs(positions - 16 * np.arange(len(positions))).max() > 2)
