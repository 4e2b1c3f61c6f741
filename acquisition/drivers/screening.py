"""Blanking the values of a saturated or frozen sensor, which look like data but are not."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rigbench.acquisition.drivers.base import Driver, Setup
from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Block, Event, Item
from rigbench.core.errors import InputError
from rigbench.core.units import in_unit

_NEW_EVENT_AFTER_S = 10.0
"""Seconds without saturation after which the next is a new event."""
_CHECKS_PER_FREEZE = 5
"""A channel is looked at so many times within its `frozen_after`, at least."""
_MIN_FROZEN_SAMPLES = 100
"""Equal samples that an analog input may give by chance."""


def input_range(setup: Setup, key: str, unit: str | None) -> tuple[float, float] | None:
    """A channel's `input_range` as (low, high), or None if it has none.

    Args:
        key: The channel's.
        unit: Its raw unit, which the result is in.
    """
    given = setup.channels[key].input_range
    if given is None:
        return None
    try:
        low, high = (in_unit(end, unit, bare=True) for end in given)
    except InputError as error:
        cure = f"give the range of the raw signal, which is in {unit}"
        raise setup.bad_key("input_range", error.cause, cure, key) from None
    if low >= high:
        raise setup.bad_key("input_range", "the range is empty", "put the lower end first", key)
    return low, high


@dataclass(frozen=True)
class Screened(Block):
    """A block whose saturated and frozen values are NaN, with what the limits need of them.

    Attributes:
        ranges: By key, the raw values beyond which an input is saturated, where known.
        overloaded: For each key with saturated samples, its values with those as +inf or -inf.
    """

    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    overloaded: Mapping[str, Floats] = field(default_factory=dict)


@dataclass
class _ChannelState:
    """One channel's range, when it last saturated, and since when it has had its last value."""

    bounds: tuple[float, float] | None
    frozen_after: float
    saturated_at: float = -math.inf
    value: float = math.nan
    since: float = 0.0
    frozen: bool = False


class Screen:
    """Finds the saturated and frozen samples in one driver's channels."""

    def __init__(self, driver: Driver) -> None:
        self._states = {}
        for channel in driver.channels:
            key = channel.name
            after = driver.setup.channels[key].frozen_after
            if after is None and key in driver.noisy:
                after = max(1.0, _MIN_FROZEN_SAMPLES / (channel.rate_hz or 1.0))
            bounds = driver.ranges.get(key) or input_range(driver.setup, key, channel.unit)
            if driver.setup.channels[key].role == "tacho":  # clipped pulses keep their edges
                bounds = None
            self._states[key] = _ChannelState(bounds, after or 0.0)
        self._ranges = {key: each.bounds for key, each in self._states.items() if each.bounds}

    def skip(self, seconds: float) -> None:
        """Allow for a gap of so many seconds: one value on both sides of it is no freeze."""
        for state in self._states.values():
            state.since += seconds

    def check(self, block: Block) -> list[Item]:
        """The block with saturated and frozen values as NaN, after an event for each new fault."""
        events: list[Item] = []
        values, sides = dict(block.values), {}
        for key, state in self._states.items():
            raw = values[key]
            if (beyond := _saturated(raw, state)) is not None:
                if block.start - state.saturated_at > _NEW_EVENT_AFTER_S:
                    time = float(block.time[beyond.argmax()])
                    message = f"{key} is beyond its input range; such samples are left out"
                    events.append(Event(time, "saturated", message, key))
                state.saturated_at = block.end
                middle = sum(state.bounds) / 2 if state.bounds else 0.0
                sides[key] = beyond, np.where(raw > middle, np.inf, -np.inf)
                values[key] = raw = np.where(beyond, np.nan, raw)
            if state.frozen_after:
                values[key] = _without_frozen(raw, block, state, key, events)
        overloaded = {key: np.where(*side, values[key]) for key, side in sides.items()}
        timing = (block.rate_hz, block.origin, block.first, block.stamps, block.clock)
        return [*events, Screened(values, *timing, self._ranges, overloaded)]


def _saturated(raw: Floats, state: _ChannelState) -> Bools | None:
    low, high = state.bounds or (-math.inf, math.inf)
    if low < raw.min() and raw.max() < high:
        return None
    beyond: Bools = (raw < low) | (raw > high) | np.isinf(raw)
    return beyond if beyond.any() else None


def _without_frozen(
    raw: Floats, block: Block, state: _ChannelState, key: str, events: list[Item]
) -> Floats:
    """Blank frozen values. A long block is checked in pieces: a whole freeze may lie in it."""
    pieces = math.ceil(_CHECKS_PER_FREEZE * (block.end - block.start) / state.frozen_after)
    size, kept = max(math.ceil(len(raw) / max(pieces, 1)), 1), raw
    for begin in range(0, len(raw), size):
        piece = block.cut(begin, begin + size) if size < len(raw) else block
        if stuck := _count_frozen(raw[begin : begin + size], piece, state, key, events):
            kept = raw.copy() if kept is raw else kept
            kept[begin : begin + stuck] = np.nan
    return kept


def _count_frozen(
    raw: Floats, block: Block, state: _ChannelState, key: str, events: list[Item]
) -> int:
    """How many samples at the start of the block are frozen."""
    differs = raw != state.value
    same = int(differs.argmax()) if differs.any() else len(raw)
    if same and not state.frozen and block.cut(0, same).end - state.since >= state.frozen_after:
        state.frozen = True
        cause = f"{key} is frozen from here on, and left out after {state.frozen_after:g} s"
        cure = "check the sensor, or set frozen_after = 0 if it can truly be so still"
        events.append(Event(state.since, "frozen", f"{cause}; {cure}", key))
    stuck = same if state.frozen else 0
    if same < len(raw):
        changed = raw[::-1] != raw[-1]
        begin = len(raw) - max(int(changed.argmax()), 1) if changed.any() else 0
        state.value, state.since, state.frozen = float(raw[-1]), block.cut(begin).start, False
    return stuck
