"""What every simulated serial instrument has: its settings, and the sensors that it reads."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np

from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import channels_of, input_of
from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.probes import Probes


class SimulatedInstrument:
    """The base class. It has the rig file's baud rate and framing, or else those of `USUAL`."""

    USUAL: ClassVar[tuple[int, str]] = (9600, "8N1")
    period: float | None = None
    """Seconds between the lines that it sends unasked."""

    def __init__(self, rig: Rig, name: str, faults: DeviceFaults, probes: Probes) -> None:
        self.device, self.clock, self.faults = rig.devices[name], faults.clock, faults
        self.settings = (self.device.baud or self.USUAL[0], self.device.framing or self.USUAL[1])
        self._channels, self._probes = channels_of(rig, name), probes
        self._measured_at: float | None = None
        self._prepare()

    def _prepare(self) -> None:
        """Set up a subclass's own state."""

    def answer(self, request: bytes) -> bytes:
        """The reply to a request, which may be empty."""
        raise NotImplementedError

    def unasked(self, request: bytes, time: float) -> bytes:
        """The line that it sends by itself.

        Args:
            request: The last one that it answered.
            time: When it sends, in s by `Clock.elapsed`.
        """
        self._measured_at = time
        try:
            return self.answer(request)
        finally:
            self._measured_at = None

    def turnaround(self) -> float:
        """Seconds after a reply during which it misses a request."""
        return 0.0

    def greeting(self) -> bytes:
        """What it sends when it gets power."""
        return b""

    def powered(self, dtr: bool, rts: bool) -> bool:
        """Whether it works with these levels of the handshake lines `dtr` and `rts`."""
        return True

    def _read(self, key: str | None) -> float:
        time = self.clock.elapsed() if self._measured_at is None else self._measured_at
        return float(self._probes[key].read(np.array([time]))[0]) if key else 0.0

    def _value(self, name: str, choices: Collection[str]) -> float:
        keys = (key for key, c in self._channels.items() if input_of(key, c, choices) == name)
        return self._read(next(keys, None))
