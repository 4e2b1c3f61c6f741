"""The stretches of an endurance test that may hold cycles which were not counted."""

import math
from typing import Any

from rigbench.analysis.endurance.hysteresis_loops import Loop
from rigbench.core.arrays import Floats
from rigbench.core.supervision import RunningTimes

EDGE_CYCLES = 2
"""So many cycles may fall into a start or a stop of the machine without a note."""


class UncountedTime:
    """Adds up the time in which the load was unknown, with the cycles that it cuts in two.

    Args:
        counters: Its `uncounted_s` gets the sum, in s.
        unnoticed_s: How much earlier a gap may have begun, since a frozen sensor is noticed late.
    """

    def __init__(self, counters: dict[str, Any], unnoticed_s: float) -> None:
        self._counters, self._unnoticed_s = counters, unnoticed_s
        self._not_before = -math.inf
        self._lost: tuple[float, float] | None = None
        self._latest: Loop | None = None

    @property
    def in_gap(self) -> bool:
        """Whether samples were lost since the latest cycle."""
        return self._lost is not None

    def add_gap(self, start: float, end: float, running: RunningTimes) -> None:
        """Note a time in which the load is unknown.

        Args:
            start: In s.
            end: In s.
            running: Only the part in which the machine was free to run counts.
        """
        start, end = max(start, running.start), min(end, running.end)
        if start <= end:
            self._lost = (self._lost[0] if self._lost else start, end)
            self._not_before = running.start

    def add_missing_samples(self, times: Floats, running: RunningTimes) -> None:
        """`add_gap` from the first to the last of these `times`, in s."""
        if len(times):
            self.add_gap(float(times[0]), float(times[-1]), running)

    def close_gap(self, loop: Loop | None = None) -> None:
        """Count the open gap. `loop` is the first whole cycle after it, or None at the end."""
        latest, known = self._latest, loop or self._latest
        if self._lost:
            period = known.period if known else 0.0
            earliest = latest.time if latest else self._not_before
            start = max(self._lost[0] - period - self._unnoticed_s, earliest)
            end = min(self._lost[1] + period, loop.time - loop.period if loop else math.inf)
            self._counters["uncounted_s"] += max(end - start, self._lost[1] - self._lost[0])
        self._lost, self._latest = None, known


def note_pause(
    counters: dict[str, Any], left_at: float, now: float, *, closed: bool, had_relay: bool
) -> None:
    """Record the cycles that may have gone uncounted between two sessions.

    Args:
        counters: The test's counters, which are stored with the run and updated in place.
        left_at: The end of the last session, in s.
        now: The start of the next, in s.
        closed: Whether the last session was closed, and did not crash.
        had_relay: Whether it had a relay to stop the machine.
    """
    since = counters.pop("counted_until", left_at)
    if counters.pop("left_running", not had_relay) and closed:
        counters["paused_s"] = counters.get("paused_s", 0.0) + now - since
    if not closed:
        counters["crashes"] = counters.get("crashes", 0) + 1
    if (overrun := counters.pop("overrun", 0)) > EDGE_CYCLES:
        counters["beyond_target"] = counters.get("beyond_target", 0) + overrun


def uncounted_notes(counters: dict[str, Any]) -> list[str]:
    """A clause for each way in which the count in a test's `counters` may be too low."""
    notes = []
    if seconds := counters.get("uncounted_s"):
        begin, end = counters.get("latest") or (0.0, math.inf)
        cycles = math.ceil(seconds / (end - begin))
        about = f" (about {cycles} cycle{'s' * (cycles > 1)})" if cycles else ""
        notes.append(f"cycles were not counted for {_seconds(seconds)}{about}")
    if counters.get("crashes"):
        notes.append("cycles were not counted while the recorder was interrupted")
    if counters.get("damaged"):
        notes.append("cycles were not counted where the run's files have lost data")
    if seconds := counters.get("paused_s"):
        paused = f"while the recording was paused for {_seconds(seconds)}"
        notes.append(f"cycles were not counted {paused}, in which the machine may have run")
    if counters.get("began_cycling"):
        notes.append("cycles were not counted before the recording, which began on a cycling load")
    if cycles := counters.get("beyond_target"):
        notes.append(f"{cycles} cycles were not counted after an earlier run-out")
    return notes


def _seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:.0f} s"
