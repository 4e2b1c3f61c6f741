"""Counting the cycles of an endurance test, and detecting its end.

The criteria are our own, and are described in docs/recording.md.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rigbench.analysis.endurance.hysteresis_loops import Loop, LoopFinder
from rigbench.analysis.endurance.load_drift import LoadDrift
from rigbench.analysis.endurance.stiffness_loss import StiffnessLoss
from rigbench.analysis.endurance.uncounted_cycles import UncountedTime
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, errors_at, suggest
from rigbench.core.rig.model import Rig
from rigbench.core.rig.recording import Endurance
from rigbench.core.supervision import EndOfTest, HealthCheck, RunningTimes
from rigbench.core.units import conversion, converts, in_unit

CLOCK = "(cycles)"
FULL_RANGE = 0.9
"""Once the relay has dropped, cycles under this share of the last range are the running down."""
_STALLED_PERIODS, _STALLED_S = 20, 5.0
_RELEASE_S = 0.25
"""A displacement that passes its limit later than this after the relay dropped is no failure."""


def load_measure(spec: Endurance, peak: float, valley: float) -> float:
    """A cycle's largest magnitude, amplitude or range, as `spec.measure` says.

    Args:
        spec: The rig's `[endurance]`.
        peak: The highest load, in any unit, which is also the result's.
        valley: The lowest load.
    """
    if spec.measure == "maximum":
        return max(abs(peak), abs(valley))
    return (peak - valley) / (2 if spec.measure == "amplitude" else 1)


class EnduranceTest:
    """Counts cycles until a failure or a run-out. It implements `CycleCounter`.

    Args:
        spec: The rig's `[endurance]`.
        channels: All of the rig's, by key.
        counters: The test's counters, which are stored with the run and updated in place.

    Attributes:
        verdict: How the test ended, or None while it goes on.
        load: The load's channel.
        travel: The displacement's channel, or the load's if there is none.
        displacement_limit: In the unit of `travel`; infinite if there is none.
        columns: Those of the per-cycle table, on the clock `CLOCK`.
    """

    def __init__(
        self, rig: Rig, spec: Endurance, channels: Mapping[str, Channel], counters: dict[str, Any]
    ) -> None:
        self.rig, self.spec, self.counters = rig, spec, counters
        self.verdict: EndOfTest | None = None
        self.load = self._channel("load", spec.load, channels)
        self.travel = self._channel("displacement", spec.displacement or spec.load, channels)
        if self.travel.clock != self.load.clock:
            cause = "it is not sampled together with the load, so the loop would be distorted"
            raise self._input_error("displacement", cause, "measure both on one device")
        if spec.area and not converts(self.load.unit, "N"):
            raise self._input_error("area", "the load is not a force", "remove it")
        self._loops = LoopFinder(self._size("gate", self.load))
        self.displacement_limit = self._size("displacement_limit", self.travel)
        self._joules, self.columns = self._table_columns()
        zero = {"cycles": 0, "levels": 0, "level_sum": 0.0, "uncounted_s": 0.0}
        counters |= zero | counters
        if spec.target_cycles and counters["cycles"] >= spec.target_cycles:
            cause = f"the run already has {counters['cycles']} cycles"
            raise self._input_error("target_cycles", cause, "raise it to carry on")
        self._uncounted = UncountedTime(counters, rig.channels[spec.load].frozen_after or 1.0)
        self._drift = LoadDrift(rig, spec, self.load, counters)
        self._stiffness = StiffnessLoss(spec, counters)
        self._latest: Loop | None = None
        self._full_range = 0.0
        self._first_sample, self._last_sample = math.inf, -math.inf

    def _input_error(self, key: str, cause: str, cure: str | None) -> InputError:
        return InputError(cause, file=self.rig.file, place=f"endurance.{key}", cure=cure)

    def _channel(self, key: str, name: str, channels: Mapping[str, Channel]) -> Channel:
        if name not in channels:
            raise self._input_error(key, f'there is no channel "{name}"', suggest(name, channels))
        return channels[name]

    def _size(self, key: str, channel: Channel) -> float:
        if (given := getattr(self.spec, key)) is None:
            return math.inf
        with errors_at(self.rig.file, f"endurance.{key}"):
            size = in_unit(given, channel.unit, difference=True)
        if size <= 0:
            raise self._input_error(key, "must be more than zero", "give its size, without a sign")
        return size

    def _table_columns(self) -> tuple[float, tuple[Channel, ...]]:
        """The factor that turns a loop's area into the table's unit, and the table's columns."""
        load, travel = self.load.unit or "1", self.travel.unit or "1"
        units = {"cycle": None, "period": "s", "peak": self.load.unit, "valley": self.load.unit}
        scale, energy = 1.0, f"{load}*{travel}"
        for force, length in (("N", "m"), ("N*m", "rad")):
            if converts(load, force) and converts(travel, length):
                scale = conversion(load, force).scale * conversion(travel, length).scale
                energy = "J"
        if self.spec.displacement:
            units |= {"displacement_max": self.travel.unit, "displacement_min": self.travel.unit}
            units |= {"stiffness": f"{load}/{travel}", "energy": energy}
        return scale, tuple(Channel(name, unit, None, CLOCK) for name, unit in units.items())

    def feed(self, item: Block | Gap, running: RunningTimes) -> list[Block]:
        """The rows of the per-cycle table that this completes."""
        if item.clock != self.load.clock or (self.verdict and self.verdict.outcome != "runout"):
            return []
        if isinstance(item, Gap):
            self._loops.interrupt()
            self._uncounted.add_gap(item.start, item.end, running)
            return []
        time, load, travel = item.time, item.values[self.load.name], item.values[self.travel.name]
        self._first_sample, self._last_sample = min(self._first_sample, item.start), item.end
        driven = time <= running.end + _RELEASE_S
        beyond = np.flatnonzero((np.abs(travel) > self.displacement_limit) & driven)
        end = beyond[0] if len(beyond) else len(item)
        counted = self._cycles(time[:end], load[:end], travel[:end], running)
        if len(beyond) and not self.verdict:
            self._end_at_displacement_limit(float(time[end]))
        if self.verdict:
            self._uncounted.close_gap()
        if not counted:
            return []
        table = dict(zip(Loop._fields, np.array(counted).T, strict=True))
        table["energy"] *= self._joules
        table["cycle"] = self.counters["cycles"] - np.arange(len(counted), dtype=float)[::-1]
        values = {column.name: table[column.name] for column in self.columns}
        return [Block(values, stamps=table["time"], clock=CLOCK)]

    def _cycles(
        self, time: Floats, load: Floats, travel: Floats, running: RunningTimes
    ) -> list[Loop]:
        """Count the cycles that these samples complete, and note the samples that are missing."""
        counted, missing = [], time[np.isnan(load)]
        for loop in self._loops.feed(time, load, travel):
            earlier, missing = np.split(missing, [missing.searchsorted(loop.time)])
            self._uncounted.add_missing_samples(earlier, running)
            self._uncounted.close_gap(loop)
            if loop.time <= running.end:
                self._full_range = loop.peak - loop.valley
            elif not 0 < FULL_RANGE * self._full_range <= loop.peak - loop.valley:
                continue
            self._latest = loop
            if self.verdict:
                self.counters["overrun"] = self.counters.get("overrun", 0) + 1
                continue
            self._count(loop, running)
            counted.append(loop)
        self._uncounted.add_missing_samples(missing, running)
        return counted

    def _end_at_displacement_limit(self, time: float) -> None:
        text = f"{self.travel.name} passed {self.spec.displacement_limit}"
        if cycles := self.counters["cycles"]:
            self.verdict = EndOfTest("failure", f"{text} after {cycles} cycles", time)
        else:
            self.verdict = EndOfTest("tripped", f"{text} before the first cycle", time)

    def _count(self, loop: Loop, running: RunningTimes) -> None:
        spec, counters = self.spec, self.counters
        counters["cycles"] = cycles = counters["cycles"] + 1
        if loop.time <= running.stopped_at or "latest" not in counters:
            counters["latest"] = [loop.time - loop.period, loop.time]
        if cycles == 2 and not self.rig.relay:  # the period of the first may include a rest
            counters["began_cycling"] = loop.time - 3.5 * loop.period < self._first_sample
        self._drift.check(loop)
        if cycles == spec.settle_cycles + 1:
            counters["levels"], counters["level_sum"] = 0, 0.0
        counters["levels"] += 1
        counters["level_sum"] += load_measure(spec, loop.peak, loop.valley)
        checked = spec.displacement and cycles > spec.settle_cycles
        if checked and (lost := self._stiffness.check(loop)):
            text = f"the stiffness fell by {lost:.0%} after {cycles} cycles"
            self.verdict = EndOfTest("failure", text, loop.time)
        elif cycles == spec.target_cycles:
            text = f"the target of {cycles} cycles is reached"
            self.verdict = EndOfTest("runout", text, loop.time)

    def health_checks(self, running: RunningTimes) -> list[HealthCheck]:
        """Check for a stalled machine, an unusable displacement, and a drifting load."""
        return [
            HealthCheck("cycles", self._stall(running), self.spec.stall == "trip"),
            HealthCheck("softening", self._stiffness.problem, self.spec.stall == "trip"),
            HealthCheck("drift", self._drift.problem, self.spec.drift == "trip"),
        ]

    def _stall(self, running: RunningTimes) -> str | None:
        name, latest = self.load.name, self._latest
        if latest:
            due = latest.time + max(_STALLED_S, _STALLED_PERIODS * latest.period)
        else:
            due = max(self._first_sample, running.start) + self.spec.start_up
        if self._last_sample <= due:
            return None
        if self._uncounted.in_gap:
            return f"no cycle of {name} can be counted, since samples are missing"
        if latest:
            return f"{name} has stopped cycling"
        by = f"by more than the gate of {self.spec.gate}"
        return f"{name} has not begun to cycle within {self.spec.start_up:g} s, {by}"

    def close(self, running: RunningTimes) -> None:
        """The session is over. Note whether the machine may go on without it."""
        self._uncounted.close_gap()
        latest = self._latest
        ran_on = bool(latest and latest.time - latest.period > running.end + _RELEASE_S)
        if math.isfinite(self._last_sample):
            self.counters["counted_until"] = self._last_sample
        self.counters["left_running"] = ran_on or running.start < running.end == math.inf
