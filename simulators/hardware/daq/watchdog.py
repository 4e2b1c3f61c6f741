"""The simulated device's watchdog, and the output that lets the simulated machine run."""

import math

from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.machine import SimulatedMachine


class Watchdog:
    """The device's watchdog timer. It stays expired when the task that armed it is gone.

    Attributes:
        expires: When it expires or did, in s by `Clock.elapsed`.
        guards_relay: Whether it then sets the relay's line low.
    """

    def __init__(self, faults: DeviceFaults, machine: SimulatedMachine) -> None:
        self.expires = math.inf
        self.guards_relay = False
        self._clock, self._faults, self._machine = faults.clock, faults, machine
        self._fault_injected = False

    @property
    def expired(self) -> bool:
        """Whether it has expired, and was not cleared since."""
        if not self._fault_injected and self._faults.active("watchdog-expired"):
            self._fault_injected = True
            self._expire_at(min(self.expires, self._clock.elapsed()))
        return self._clock.elapsed() >= self.expires

    def arm(self, timeout: float) -> None:
        """Let it expire `timeout` seconds from now, unless it has."""
        if not self.expired:
            self._expire_at(self._clock.elapsed() + timeout)

    def clear(self) -> None:
        """End an expiry. The line stays low until it is written."""
        if self.expired:
            self.expires = math.inf

    def set_relay(self, high: bool) -> None:
        """Set the relay's line `high` or low. It keeps its level when its task ends."""
        if high:
            self._machine.run(until=self.expires if self.guards_relay else math.inf)
        else:
            self._machine.stop(self._clock.elapsed())

    def _expire_at(self, time: float) -> None:
        self.expires = time
        if self.guards_relay and self._machine.running:
            self._machine.run(until=time)
