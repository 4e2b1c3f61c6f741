"""The thread that reads one device, records gaps where data is lost, and reconnects."""

import math
import threading
from collections import deque

from rigbench.acquisition.drivers.base import Driver, ReadingLost
from rigbench.acquisition.drivers.screening import Screen
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.errors import RigbenchError

RETRY = 0.5
"""Seconds between attempts to open a lost device."""
BACKLOG = 20.0
"""Seconds for which data is queued for a reader that has stalled. Then the device must wait."""
HELD_UP_S = 0.5
"""A reader that stays away longer was held up, and most likely the whole process with it."""
STARTING_S = 0.25
"""The time that a device may take for its first sample without a gap of its own."""
_MISSES_UNTIL_LOST = 3
"""A device counts as lost after this many failed readings in a row."""


class Worker:
    """Runs an open driver until `stopping` is set. `trouble` is why data is being lost."""

    def __init__(self, driver: Driver) -> None:
        self.stopping = False
        self.running = False
        self._driver = driver
        self.name = driver.setup.name
        self._clock = driver.setup.clock
        self._sensor_check = Screen(driver)
        self._items: deque[Item] = deque()
        self._taken_at = 0.0
        self._began = self._last_sample_at = 0.0
        self._woke_at = -math.inf
        self.trouble: str | None = None
        self._misses = 0
        self._lost = False
        self._bug: Exception | None = None

    @property
    def ended(self) -> bool:
        """Whether the device has no more to give."""
        return self.stopping and not self.running and not self._items

    def start(self) -> None:
        """Start the thread."""
        self._began = self._last_sample_at = self._taken_at = self._clock.now()
        self.running = True
        self._clock.enter()
        threading.Thread(target=self._run, name=f"device {self.name}", daemon=True).start()

    def take(self) -> list[Item]:
        """What has come since the last call. A bug in the driver is raised here."""
        if self._bug and not self._items:
            bug, self._bug = self._bug, None
            raise bug
        self._notice_hold_up()
        self._taken_at = self._clock.now()
        return [self._items.popleft() for _ in range(len(self._items))]

    def finish(self) -> list[Item]:
        """The remaining items once stopped, with a gap if data was still being lost."""
        if self.running:
            self.trouble = self.trouble or "the device stopped answering"
        self._end_gap(self._clock.now())
        return self.take()

    def _run(self) -> None:
        try:
            while not self.stopping:
                self._step()
        except EOFError:
            self._add_event("device_ended", "there is no more data")
        except Exception as bug:
            self._bug = bug
        finally:
            self.stopping, self.running = True, False
            self._clock.leave()

    def _step(self) -> None:
        if self._clock.now() - self._taken_at > BACKLOG:
            self._clock.sleep(0.05)
            return
        try:
            for item in self._driver.read():
                self._put(item)
        except ReadingLost as error:
            self._misses += 1
            self._note_loss(error, lost=self._misses >= _MISSES_UNTIL_LOST)
        except (RigbenchError, OSError) as error:
            self._note_loss(error, lost=True)
            self._reconnect()

    def _put(self, item: Item) -> None:
        if not isinstance(item, Block):
            self._items.append(item)
        elif len(item):
            if self._skipped_readings(item):
                self.trouble = self.trouble or "the recorder was held up"
            elif self._started_late(item):
                self.trouble = self.trouble or "the device was still starting"
            self._end_gap(item.start)
            if self._lost:
                self._add_event("device_back", "it gives data again")
            self._lost, self._misses, self._last_sample_at = False, 0, item.end
            self._items.extend(self._sensor_check.check(item))

    def _notice_hold_up(self) -> None:
        if (now := self._clock.now()) - self._taken_at > HELD_UP_S:
            self._woke_at = now

    def _skipped_readings(self, block: Block) -> bool:
        """An instrument has no buffer, so the readings of a hold-up were never taken."""
        self._notice_hold_up()
        period = 1 / (self._driver.channels[0].rate_hz or math.inf)
        late = block.start - self._last_sample_at > max(HELD_UP_S, 2 * period)
        return late and block.stamps is not None and self._woke_at > self._last_sample_at

    def _started_late(self, block: Block) -> bool:
        """The gap before a resumed session ends at its start, and not at its first sample."""
        period = 1 / (self._driver.channels[0].rate_hz or math.inf)
        first = 0 < self._last_sample_at == self._began
        return first and block.start - self._last_sample_at > max(STARTING_S, 1.5 * period)

    def _note_loss(self, error: Exception, *, lost: bool) -> None:
        self.trouble = self.trouble or getattr(error, "cause", str(error))
        if lost and not self._lost:
            self._lost = True
            cure = getattr(error, "cure", None)
            cause = getattr(error, "cause", str(error))
            self._add_event("device_lost", f"{cause}; {cure}" if cure else cause)

    def _end_gap(self, end: float) -> None:
        if self.trouble:
            self._sensor_check.skip(end - self._last_sample_at)
            self._items.append(Gap(self._last_sample_at, end, self.trouble, self.name))
            self.trouble = None

    def _reconnect(self) -> None:
        while not self.stopping:
            self._driver.close()
            self._clock.sleep(RETRY)
            try:
                self._driver.open()
            except (RigbenchError, OSError):
                continue
            return

    def _add_event(self, kind: str, message: str) -> None:
        self._items.append(Event(self._clock.now(), kind, f"{self.name}: {message}"))
