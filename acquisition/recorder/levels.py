"""One warning or trip level of a channel, checked on every sample."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Block, Event
from rigbench.core.channel import Channel
from rigbench.core.rig.model import Rig
from rigbench.core.units import in_unit

CLEARS_AFTER_S = 2.0
"""A load that crosses a level in every cycle makes one alarm, not one a cycle."""


@dataclass(frozen=True)
class Alarm:
    """The beginning or the end of an alarm.

    Attributes:
        source: The key that pairs the two, such as `torque.trip_above`.
        event: Of the kind `warning`, `trip` or `cleared`.
        usual_at_rest: Whether `limits.start_up` would excuse this level.
    """

    source: str
    event: Event
    usual_at_rest: bool = False


def _has_the_sign_of_the_speed(rig: Rig, key: str) -> bool:
    """A Magtrol's panel shows sizes, and its driver makes them negative counterclockwise."""
    device = rig.devices.get(rig.channels[key].device or "")
    return device is not None and device.driver == "magtrol" and not device.signed_torque


class Level:
    """One warning or trip level of a channel, with its hysteresis and delay.

    An infinite sample is one beyond the input's range, and so beyond every level on that side.

    Args:
        key: The level's key in the rig file, such as `trip_above`.

    Attributes:
        value: The level, in the channel's unit.
        kind: `warning` or `trip`.
        sign: 1 for an `above` level, and -1 for a `below` level.
        needs_start_up: Whether a rig at rest may be beyond it. An efficiency is then only noise.
        checked_from: The time, in s, before which the level is ignored.
    """

    def __init__(self, rig: Rig, channel: Channel, key: str) -> None:
        spec = rig.channels[channel.name]
        levels = spec.limits.levels(channel.unit)
        self.channel, self.key, self.value = channel, key, levels[key]
        self.kind = "trip" if key.startswith("trip") else "warning"
        self.sign = 1.0 if key.endswith("above") else -1.0
        self.checked_from = -math.inf
        ratio = spec.derived is not None and spec.derived.formula == "efficiency"
        self.needs_start_up = self.sign < 0 or ratio
        reverse_level = levels.get(key.replace("above", "below"), 0.0)
        is_top_speed = spec.role == "speed" and self.sign > 0
        unsigned = _has_the_sign_of_the_speed(rig, channel.name) or is_top_speed
        self._both_directions = unsigned and self.value > 0 and reverse_level >= 0
        self._hysteresis = in_unit(spec.limits.hysteresis, channel.unit, difference=True)
        self._delay = spec.limits.delay
        self._outside_since: float | None = None
        self._alarmed_at: float | None = None
        self._extreme = math.nan

    @property
    def exceeded(self) -> bool:
        """Whether an excursion is under way, also one that has not yet lasted the delay."""
        return self._outside_since is not None

    def check(self, block: Block) -> Iterator[Alarm]:
        """The alarm that begins or ends in this block."""
        values = block.values[self.channel.name]
        if self.exceeded or np.fmax.reduce(self._excess(values)) > 0:
            time = block.time
            candidates = np.append(values[time >= self.checked_from], self._extreme)
            if not np.isnan(candidates).all():
                self._extreme = float(candidates[np.nanargmax(self._excess(candidates))])
            due = time[self._overdue(time, self._excess(values))]
            if len(due):
                if self._alarmed_at is None:
                    yield self._alarm(float(due[0]), self.kind, self.excursion())
                self._alarmed_at = float(due[-1])
        if self.exceeded:
            return
        self._extreme = math.nan
        if self._alarmed_at is not None and block.end > self._alarmed_at + CLEARS_AFTER_S:
            yield self._alarm(block.end, "cleared", f"is back within {self._text(self.value)}")
            self._alarmed_at = None

    def _excess(self, values: Floats) -> Floats:
        """How far each value is beyond the level; negative inside it."""
        return self.sign * ((np.abs(values) if self._both_directions else values) - self.value)

    def _overdue(self, time: Floats, excess: Floats) -> Bools:
        """The samples of excursions that have lasted the delay. A missing one changes nothing."""
        index = np.arange(1, len(time) + 1)
        was_outside = self.exceeded
        left = np.where((excess > 0) & (time >= self.checked_from), index, 0 if was_outside else -1)
        returned = np.where(excess <= -self._hysteresis, index, -1)
        outside = np.maximum.accumulate(left) > np.maximum.accumulate(returned)
        begins = outside & ~np.concatenate([[was_outside], outside[:-1]])
        earlier = -math.inf if self._outside_since is None else self._outside_since
        since = np.maximum.accumulate(np.where(begins, time, earlier))
        self._outside_since = float(since[-1]) if outside[-1] else None
        return np.asarray(outside & (time - since >= self._delay - 1e-9))

    def excursion(self) -> str:
        """What the channel did in the excursion that is under way, such as `reached 97 °C, …`."""
        level = f"{'above' if self.sign > 0 else 'below'} {self._text(self.value)}"
        if self._both_directions and self._extreme < 0:
            level += " in reverse"
        if math.isinf(self._extreme):
            return f"is beyond the input range, which counts as {level}"
        return f"reached {self._text(self._extreme)}, {level}"

    def _text(self, value: float) -> str:
        return f"{value:.6g} {self.channel.unit or ''}".strip()

    def _alarm(self, time: float, kind: str, text: str) -> Alarm:
        name = self.channel.name
        event = Event(time, kind, f"{name} {text}", name)
        return Alarm(f"{name}.{self.key}", event, self.needs_start_up)
