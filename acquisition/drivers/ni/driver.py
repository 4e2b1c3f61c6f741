"""Hardware-timed analog inputs and counters of one device or chassis, on one sample clock."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.drivers.base import Driver, ReadingLost, Setup
from rigbench.acquisition.drivers.drift import Timebase
from rigbench.acquisition.drivers.ni import session
from rigbench.acquisition.drivers.ni.analog import AnalogInput
from rigbench.acquisition.drivers.ni.encoders import Differentiator
from rigbench.acquisition.drivers.ni.inputs import inputs_of
from rigbench.acquisition.drivers.ni.process_inputs import ThermocoupleInput
from rigbench.acquisition.drivers.ni.tasks import DeviceTasks
from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Block, Event, Item
from rigbench.core.rig.wiring import turns_to_speed

_POLL_S = 0.04
_SILENCE_S = 2.0
_MAX_VALUES = 1 << 18
"""In one read: 2 MiB, half of what a gRPC reply may hold."""

_Measured = tuple[str, Floats, Mapping[str, Bools]]
"""A channel's key, its raw values, and for each sensor fault the samples that have it."""


class NiDaq(Driver):
    """Reads a device's `DeviceTasks`, and turns their samples into blocks of raw values."""

    def __init__(self, setup: Setup) -> None:
        self._rate = self._requested_rate = setup.device.rate or 1e3
        self._analog, self._counted = inputs_of(setup)
        units = {source.key: source.unit for source in self._analog}
        units |= {key: source.unit(key) for source in self._counted for key in source.keys}
        super().__init__(setup, {key: units[key] for key in setup.channels}, self._rate)
        self._tasks = DeviceTasks(setup)
        self._timebase: Timebase | None = None
        self._begun = False
        self._notes: list[str] = []
        self._faulty: set[str] = set()
        self._read_at, self._pause = 0.0, _POLL_S
        self._samples_read = self._samples_out = 0
        self._differentiator = Differentiator({}, self._rate)

    def open(self) -> None:
        self._tasks = tasks = DeviceTasks(self.setup)
        self._notes = []
        with session.our_errors(self.setup):
            tasks.open(self._analog, self._counted, self._requested_rate)
            self._rate = tasks.rate
            for source in self._analog:
                self._describe(source)
        for counter in self._counted:
            self.ranges |= {key: ends for key in counter.keys if (ends := counter.usable(key))}
            self.delays |= {key: counter.delay for key in counter.keys if counter.delay}
        if not math.isclose(self._rate, self._requested_rate, rel_tol=1e-6):
            rates = f"{self._rate:.7g} Hz, since it cannot do {self._requested_rate:.7g} Hz"
            self._notes.insert(0, f"samples at {rates}")
        modules = dict.fromkeys(tasks.modules.values())
        self.identity = ", ".join(f"{module.name} ({module.product})" for module in modules)
        self.channels = tuple(replace(channel, rate_hz=self._rate) for channel in self.channels)

    def _describe(self, source: AnalogInput) -> None:
        """Note an analog input's range and delay, and whether it may repeat a value."""
        key, module = source.key, self._tasks.modules[source.name]
        channel = self._tasks.channels[key]
        self.ranges[key] = source.usable(channel.ai_min, channel.ai_max)
        is_tacho = self.setup.channels[key].role == "tacho"  # its level holds while the shaft rests
        if not (module.is_slow or is_tacho) and source.unit != "°C":
            self.noisy.add(key)
        if delay := module.delay(channel, self._rate):
            self.delays[key] = delay
        elif delay is None:
            cause = f"the filter delay of {module.name} ({module.product}) is not known"
            cure = "add the input delay of its data sheet to the channel's delay"
            self._notes.append(f"{cause}, so {key} may be late; {cure}")

    def read(self) -> Sequence[Item]:
        try:
            with session.our_errors(self.setup):
                return self._read_samples(self._timebase) if self._timebase else self._start()
        except ReadingLost:  # an overflow: all tasks begin again, to stay in step
            self._timebase = None
            with session.our_errors(self.setup):
                self._tasks.stop()
            self.setup.clock.sleep(_POLL_S)
            raise

    def _start(self) -> list[Item]:
        self._tasks.start()
        self._timebase = Timebase(self.setup.clock, self._rate, self.setup.leads)
        self._read_at, self._pause = self._timebase.origin, _POLL_S
        self._samples_read = self._samples_out = 0
        half_windows = {
            key: max(round(c.encoder.window * self._rate / 2), 1)
            for key, c in self.setup.channels.items()
            if c.encoder and turns_to_speed(c)
        }
        self._differentiator = Differentiator(half_windows, self._rate)
        for counter in self._counted:
            counter.restart(self._rate)
        notes = self._after_gap() if self._begun else self._notes
        self._begun = True
        return self._as_events(notes)

    def _after_gap(self) -> list[str]:
        wired = self.setup.channels.values()
        indexed = {c.encoder.index for c in wired if c.encoder and not turns_to_speed(c)}
        notes = {
            False: "turns during the gap were not counted, so angles have a new zero",
            True: "whole turns during the gap were not counted; the index restores the rest",
        }
        return [notes[index] for index in sorted(indexed)]

    def _as_events(self, notes: Sequence[str]) -> list[Item]:
        return [Event(self._read_at, "device_note", f"{self.setup.name}: {note}") for note in notes]

    def _read_samples(self, timebase: Timebase) -> list[Item]:
        clock = self.setup.clock
        clock.sleep(self._pause)
        waiting = self._tasks.unread()
        timebase.observe(self._samples_read + waiting)
        count = min(waiting, _MAX_VALUES // max(len(self._analog), 1))
        self._pause = 0.0 if count < waiting else _POLL_S
        if not count:
            if clock.now() - self._read_at > _SILENCE_S + 2 / self._rate:
                raise self.setup.failure("", "the device gives no samples", "check its cable")
            return []
        measured = [*self._analog_values(count), *self._counter_values(count)]
        events, values = self._blanked(measured, timebase.origin + self._samples_read / self._rate)
        self._samples_read += count
        self._read_at = clock.now()
        events += self._as_events([note for task in self._tasks.counters for note in task.notes()])
        values = self._differentiator.push(values)
        block = Block(values, self._rate, timebase.origin, self._samples_out, clock=self.setup.name)
        self._samples_out += len(block)
        return [*events, block] if len(block) else events

    def _analog_values(self, count: int) -> Iterator[_Measured]:
        rows = list(zip(self._analog, self._tasks.take(count), strict=False))
        couples = [(s, samples) for s, samples in rows if isinstance(s, ThermocoupleInput)]
        off_scale = [couple for couple, samples in couples if couple.off_scale(samples).any()]
        open_inputs = self._tasks.open_thermocouples() if off_scale else []
        for couple in off_scale:
            couple.is_open |= couple.name.lower() in open_inputs
        for source, samples in rows:
            yield source.key, source.values(samples), source.faults(samples)

    def _counter_values(self, count: int) -> Iterator[_Measured]:
        for task in self._tasks.counters:
            for source, samples in zip(task.inputs, task.take(count), strict=True):
                for key, values in source.values(samples).items():
                    yield key, values, source.faults(key, samples)

    def _blanked(
        self, measured: Sequence[_Measured], start: float
    ) -> tuple[list[Item], dict[str, Floats]]:
        """An event for each sensor fault that begins, and the values with NaN during faults."""
        events: list[Item] = []
        blanked = {}
        for key, values, faults in measured:
            for cause, faulty in faults.items():
                message = f"{key} {cause}"
                begins = faulty & ~np.append(message in self._faulty, faulty[:-1])
                if begins.any():
                    time = start + int(begins.argmax()) / self._rate
                    events.append(Event(time, "sensor_fault", message, key))
                (self._faulty.add if faulty[-1] else self._faulty.discard)(message)
                values = np.where(faulty, np.nan, values)
            blanked[key] = values
        return events, blanked

    def close(self) -> None:
        self._timebase = None
        self._tasks.close()
