"""A task of the simulated device: its state, its sample clock and its samples."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.simulators.hardware.daq.inputs import DaqmxError, TaskInput
from rigbench.simulators.hardware.daq.products import COUNTED, NiProduct


@dataclass(frozen=True)
class Terminal:
    """An analog input, a counter or a digital line.

    Attributes:
        device: The name of its card or module, in lower case.
        model: That product.
        number: Its number there.
    """

    device: str
    model: NiProduct
    number: int


@dataclass
class SampleClock:
    """A running sample clock.

    Attributes:
        start, stop: In s, by `Clock.elapsed`.
        rate: In Hz.
    """

    start: float
    rate: float
    stop: float = math.inf

    def count(self, now: float) -> int:
        """How many pulses it has given by the time `now`."""
        return max(math.floor((min(now, self.stop) - self.start) * self.rate) + 1, 0)


@dataclass
class Task:
    """An NI-DAQmx task. NI-DAQmx help, "Task state model": on stopping it goes back to its state.

    Attributes:
        name: As the driver knows it.
        fresh_at: When it was created or last stopped, in s. Earlier faults do not affect it.
        inputs, terminals: By the terminal's full name.
        lines: A watchdog's level for each line, on expiry.
        timeout: A watchdog's, in s. None for any other task.
        requested_rate: In Hz.
        source: The terminal of another task's sample clock, if it uses one.
        buffer: Its size, in samples of each channel.
        engine: The name of its timing engine.
        held: Whether it was reserved or committed explicitly.
        running: Whether it is started.
        pulses: The clock that it samples on.
        taken: The number of the next pulse whose sample is unread.
        overrun: Whether a frequency input has had a sample without a pulse.
        open: The thermocouples that were open when that was last asked.
    """

    name: str
    fresh_at: float
    inputs: dict[str, TaskInput] = field(default_factory=dict)
    terminals: dict[str, Terminal] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    timeout: float | None = None
    requested_rate: float = 0.0
    source: str = ""
    buffer: int = 0
    engine: str = ""
    held: bool = False
    running: bool = False
    pulses: SampleClock | None = None
    taken: int = 0
    overrun: bool = False
    open: list[str] = field(default_factory=list)
    _converted: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def reserved(self) -> bool:
        """Whether it has its resources."""
        return self.held or self.running

    @property
    def kind(self) -> str:
        """watchdog, counter, analog or output."""
        if self.timeout is not None:
            return "watchdog"
        if not self.inputs:
            return "output"
        return "counter" if next(iter(self.inputs.values())).kind in COUNTED else "analog"

    def rate(self, timebase: float) -> float:
        """The rate that it truly has, in Hz. `timebase` is that of its device or chassis."""
        wanted = self.requested_rate
        if self.kind != "analog" or self.source or not wanted:
            return wanted
        used = Counter(terminal.device for terminal in self.terminals.values())
        models = {terminal.device: terminal.model for terminal in self.terminals.values()}
        highest = min(model.highest_rate(used[device]) for device, model in models.items())
        # cDAQ user manual, "Sigma-delta": the fastest oversample clock drives the whole task.
        # NI article kA00Z0000004A0YSAU: the rate is that / 256 / n, n <= 31, and is coerced up.
        fastest = max((m.timebase / 256 for m in models.values() if m.filter_delay), default=0.0)
        if wanted > (most := min(highest, fastest or math.inf)):
            raise DaqmxError(-200332, f"The sample rate is too high. Maximum: {most:g}")
        if fastest:
            return fastest / min(math.floor(fastest / wanted + 1e-9), 31)
        # NI-DAQmx help, "Clock frequency coercion"
        return timebase / math.floor(timebase / wanted + 1e-6) if timebase else wanted

    def listen(self, pulses: SampleClock | None, first: int = 0) -> None:
        """Sample on these pulses, from the one numbered `first`."""
        self.pulses, self.taken, self.overrun = pulses, first, False
        self._converted.clear()
        for source in self.inputs.values():
            source.restart()

    def take(self, count: int) -> Floats:
        """The next `count` samples of each channel, channel after channel, in the task's units."""
        assert self.pulses
        times = self.pulses.start + np.arange(self.taken, self.taken + count) / self.pulses.rate
        self.taken += count
        return np.concatenate([self._sample(name, times, self.pulses) for name in self.inputs])

    def _sample(self, name: str, times: Floats, pulses: SampleClock) -> Floats:
        source, model = self.inputs[name], self.terminals[name].model
        if model.filter_delay:  # NI article kA00Z0000004A0YSAU
            periods, seconds = model.filter_delay
            return source.read(times - (periods / pulses.rate + seconds))
        if model.conversion:
            return self._repeated(name, times, pulses.start, *model.conversion)
        samples = source.read(times)
        # X Series manual, "Sample clocked buffered frequency measurement": each sample needs a
        # pulse. An NI 9361 gives 0 Hz instead (nidaqmx, `ci_max_meas_period`).
        if source.kind == "flange" and not model.has_one_counter_task:
            self.overrun |= bool((samples < pulses.rate).any())
            if self.overrun:
                raise DaqmxError(-201314)
        return samples

    def _repeated(self, name: str, times: Floats, start: float, each: float, own: float) -> Floats:
        """cDAQ user manual, "Slow sample rate modules": a point repeats until the next is ready."""
        device = self.terminals[name].device
        scan = own + each * sum(other.device == device for other in self.terminals.values())
        scans, which = np.unique((times - start) // scan, return_inverse=True)
        number, value = self._converted.get(name, (-1.0, math.nan))
        values, new = np.full(len(scans), value), scans != number
        if new.any():
            values[new] = self.inputs[name].read(start + (scans[new] - 1) * scan)
        self._converted[name] = (scans[-1], values[-1])
        return values[which]
