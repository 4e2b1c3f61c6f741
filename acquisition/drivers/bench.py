"""All of a rig's devices as one stream of blocks, gaps and events on one timeline."""

from collections.abc import Sequence

from rigbench.acquisition.drivers.base import Driver, StopRelay
from rigbench.acquisition.drivers.worker import Worker
from rigbench.core.block import Item
from rigbench.core.clock import Clock

_STOP_TIMEOUT_S = 5.0


class Bench:
    """Open devices, each read by a thread of its own, so that none can stall another.

    Use it from one thread, in a loop: `read()`, check limits against `clock.now()`, `relay.feed()`.
    Never wait for the bench in any other way than by `read`, since simulated time stands still
    while that thread works or waits elsewhere.

    - A **block** holds every channel of one device, by rig key, in raw units, and its `clock` is
      the device's name. Serial readings have `stamps`. NI blocks have `origin`, `first` and
      `rate_hz`; the origin changes after a gap, and on a second NI device by less than a sample
      from block to block, to cancel drift. A device's time only ever increases. Saturated, frozen
      and over-range values are NaN.
    - A **gap** runs from a device's last sample to its next, and comes just before that one (or
      from `stop`). Nothing is lost without one.
    - An **event** comes at once. Kinds: `device_lost` (it is being reconnected, for ever),
      `device_back`, `device_ended` (a replay is over), `device_note` (such as a coerced rate),
      and, with a channel, `saturated`, `frozen` and `sensor_fault` (such as a broken wire, whose
      values are NaN). Whether to stop the rig is up to the reader.

    Attributes:
        channels: By rig key, with the raw unit, the true rate, and the device as `clock`.
        delays: By rig key, the seconds by which a device makes a signal late. Blocks hold them.
        ranges: By rig key, the raw values beyond which an input is saturated, where known.
        clock: The timeline.
        relay: None if the rig has none.
        devices: What each device is, by name, for the record.
    """

    def __init__(self, drivers: Sequence[Driver], clock: Clock, relay: StopRelay | None) -> None:
        self.channels = tuple(channel for driver in drivers for channel in driver.channels)
        self.clock = clock
        self.relay = relay
        self.devices = {driver.setup.name: driver.identity for driver in drivers}
        self.delays = {key: delay for driver in drivers for key, delay in driver.delays.items()}
        self.ranges = {key: ends for driver in drivers for key, ends in driver.ranges.items()}
        self._workers = [Worker(driver) for driver in drivers]
        self._started = False

    @property
    def ended(self) -> bool:
        """Whether every device has ended, as a replay does, and all was read."""
        return all(worker.ended for worker in self._workers)

    @property
    def troubles(self) -> dict[str, str]:
        """By device, why its data is being lost just now. The gap comes only when that is over."""
        return {worker.name: cause for worker in self._workers if (cause := worker.trouble)}

    def read(self, wait: float = 0.025) -> list[Item]:
        """Sleep for `wait` seconds, and return all that has come, which may be nothing.

        The first call starts the relay's watchdog, then the timeline and the devices, so slow
        preparations cost no data. Feed the relay from then on.
        """
        if not self._started:
            self._started = True
            if self.relay:
                self.relay.start()
            self.clock.release()
            for worker in self._workers:
                worker.start()
        self.clock.sleep(wait)
        return [item for worker in self._workers for item in worker.take()]

    def stop(self) -> list[Item]:
        """Stop reading, and return the rest, with a gap for each device that is still away.

        It drops the relay and stops its watchdog first, since the rest can take some seconds.
        """
        if self.relay:
            self.relay.stop()
        for worker in self._workers:
            worker.stopping = True
        deadline = self.clock.now() + _STOP_TIMEOUT_S
        while any(worker.running for worker in self._workers) and self.clock.now() < deadline:
            self.clock.sleep(0.01)
        return [item for worker in self._workers for item in worker.finish()]
