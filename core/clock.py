"""The one timeline of a live rig, in seconds. It never reads the wall clock."""

import math
import threading
import time

MAX_SLEW = 500e-6
"""The most that the timeline's pace is bent to follow a device. Crystals are within 100 ppm."""


class Clock:
    """Monotonic time, whose pace follows the sample clock of the leading device.

    Two crystals 50 ppm apart differ by 30 s after a week. So the first hardware-timed device
    `steer`s this clock, and readings stamped with `now()` stay beside the samples they belong to.
    Whatever takes part in a recording must tell time and sleep through its clock.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.began = self._ticks()
        self._anchor = (self.began, 0.0, 1.0)  # ticks, time, pace

    def _ticks(self) -> float:
        return time.perf_counter()

    def now(self) -> float:
        """The time on the timeline, in seconds."""
        with self._lock:
            ticks, then, pace = self._anchor
            return then + (self._ticks() - ticks) * pace

    def hold(self, now: float) -> None:
        """Stop the timeline until `release`. Allowed only before any sample is taken.

        Args:
            now: The time at which it stands, in seconds.
        """
        self.began = math.inf
        self._anchor = (self._ticks(), now, 0.0)

    def release(self) -> None:
        """Let the timeline run. `began` is what `elapsed` was then."""
        self.steer(0.0)
        self.began = self._anchor[0]

    def steer(self, slew: float) -> None:
        """Set the timeline's pace from now on.

        Args:
            slew: The share by which it runs faster than the computer's crystal, up to +-`MAX_SLEW`.
        """
        with self._lock:
            ticks, then, pace = self._anchor
            at = self._ticks()
            self._anchor = (at, then + (at - ticks) * pace, 1 + max(-MAX_SLEW, min(slew, MAX_SLEW)))

    def elapsed(self) -> float:
        """Seconds by the computer's crystal from an arbitrary zero, neither held nor steered."""
        return self._ticks()

    def sleep(self, seconds: float) -> None:
        """Block the calling thread.

        Args:
            seconds: For how long, as `elapsed` counts. A negative time counts as zero.
        """
        time.sleep(max(seconds, 0.0))

    def enter(self) -> None:
        """Announce one more thread that sleeps on this clock, before starting it."""

    def leave(self) -> None:
        """Announce that such a thread has ended."""


class VirtualClock(Clock):
    """Simulated time, which moves only while every thread that takes part is asleep on it.

    Work takes no simulated time, so a busy computer slows a simulation down but never makes it
    lose a sample. It runs at most `speedup` times as fast as real time. One thread takes part
    from the start; others `enter`.
    """

    def __init__(self, speedup: float = math.inf) -> None:
        self._time = 0.0
        self._speedup = speedup
        self._threads = 1
        self._sleepers: list[tuple[float, threading.Lock]] = []
        self._turn = threading.Lock()
        self._due = time.perf_counter()
        super().__init__()

    def _ticks(self) -> float:
        return self._time

    def sleep(self, seconds: float) -> None:
        alarm = threading.Lock()
        alarm.acquire()
        sleeper = (self._time + max(seconds, 1e-9), alarm)
        try:
            with self._turn:
                self._sleepers.append(sleeper)
                self._advance()
            alarm.acquire()
        except BaseException:  # Ctrl+C: this thread is awake again
            with self._turn:
                self._sleepers = [other for other in self._sleepers if other is not sleeper]
            raise

    def enter(self) -> None:
        with self._turn:
            self._threads += 1

    def leave(self) -> None:
        with self._turn:
            self._threads -= 1
            self._advance()

    def _advance(self) -> None:
        """Once all are asleep, wake the one that is due first."""
        if not self._sleepers or len(self._sleepers) < self._threads:
            return
        first = min(self._sleepers, key=lambda sleeper: sleeper[0])
        real = time.perf_counter()
        self._due = max(self._due + (first[0] - self._time) / self._speedup, real - 0.1)
        if self._due > real:
            time.sleep(self._due - real)
        self._sleepers.remove(first)
        self._time = first[0]
        first[1].release()
