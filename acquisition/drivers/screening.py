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

_QUIET = 10.0
"""Seconds without saturation after which the next is a new event."""
_PIECES = 5
"""A channel is looked at so many times within its `frozen_after`, at least."""
_FEWEST_FROZEN = 100
"""Equal samples that an analog input may give by chance."""


def input_range(setup: Setup, key: str, unit: str | None) -> tuple[float, float] | None:
    """A channel's `input_range` in its raw unit."""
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
    """A block whose doubtful values are NaN, with what the limits need to know about them.

    Attributes:
        ranges: By key, the raw values beyond which an input is saturated, where known.
        overloaded: For each key with saturated samples, its values with those as +inf or -inf.
    """

    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    overloaded: Mapping[str, Floats] = field(default_factory=dict)


@dataclass
class _Watch:
    """One channel's bounds, and what it did last."""

    bounds: tuple[float, float] | None
    frozen_after: float
    saturated_at: float = -math.inf
    value: float = math.nan
    since: float = 0.0
    frozen: bool = False


class Screen:
    """Watches the channels of one driver."""

    def __init__(self, driver: Driver) -> None:
        self._watches = {}
        for channel in driver.channels:
            key = channel.name
            after = driver.setup.channels[key].frozen_after
            if after is None and key in driver.noisy:
                after = max(1.0, _FEWEST_FROZEN / (channel.rate_hz or 1.0))
            bounds = driver.ranges.get(key) or input_range(driver.setup, key, channel.unit)
            self._watches[key] = _Watch(bounds, after or 0.0)
        self._ranges = {key: each.bounds for key, each in self._watches.items() if each.bounds}

    def skip(self, seconds: float) -> None:
        """There is a gap. The same value on both sides of it does not make a sensor frozen."""
        for watch in self._watches.values():
            watch.since += seconds

    def check(self, block: Block) -> list[Item]:
        """The block with such values as NaN, after an event for each new trouble."""
        events: list[Item] = []
        values, sides = dict(block.values), {}
        for key, watch in self._watches.items():
            raw = values[key]
            if (beyond := _saturated(raw, watch)) is not None:
                if block.start - watch.saturated_at > _QUIET:
                    time = float(block.time[beyond.argmax()])
                    message = f"{key} is beyond its input range; such samples are left out"
                    events.append(Event(time, "saturated", message, key))
                watch.saturated_at = block.end
                middle = sum(watch.bounds) / 2 if watch.bounds else 0.0
                sides[key] = beyond, np.where(raw > middle, np.inf, -np.inf)
                values[key] = raw = np.where(beyond, np.nan, raw)
            if watch.frozen_after:
                values[key] = _without_frozen(raw, block, watch, key, events)
        overloaded = {key: np.where(*side, values[key]) for key, side in sides.items()}
        timing = (block.rate_hz, block.origin, block.first, block.stamps, block.clock)
        return [*events, Screened(values, *timing, self._ranges, overloaded)]


def _saturated(raw: Floats, watch: _Watch) -> Bools | None:
    low, high = watch.bounds or (-math.inf, math.inf)
    if low < raw.min() and raw.max() < high:
        return None
    beyond: Bools = (raw < low) | (raw > high) | np.isinf(raw)
    return beyond if beyond.any() else None


def _without_frozen(
    raw: Floats, block: Block, watch: _Watch, key: str, events: list[Item]
) -> Floats:
    """A long block, as after a hold-up, is judged in pieces: a whole freeze may lie inside it."""
    pieces = math.ceil(_PIECES * (block.end - block.start) / watch.frozen_after)
    size, kept = max(math.ceil(len(raw) / max(pieces, 1)), 1), raw
    for begin in range(0, len(raw), size):
        piece = block.cut(begin, begin + size) if size < len(raw) else block
        if stuck := _frozen(raw[begin : begin + size], piece, watch, key, events):
            kept = raw.copy() if kept is raw else kept
            kept[begin : begin + stuck] = np.nan
    return kept


def _frozen(raw: Floats, block: Block, watch: _Watch, key: str, events: list[Item]) -> int:
    """How many samples at the start of the block are frozen."""
    differs = raw != watch.value
    same = int(differs.argmax()) if differs.any() else len(raw)
    if same and not watch.frozen and block.cut(0, same).end - watch.since >= watch.frozen_after:
        watch.frozen = True
        message = (
            f"{key} is frozen from here on, and left out after {watch.frozen_after:g} s;"
            " check the sensor, or set frozen_after = 0 if it can truly be so still"
        )
        events.append(Event(watch.since, "frozen", message, key))
    stuck = same if watch.frozen else 0
    if same < len(raw):
        changed = raw[::-1] != raw[-1]
        begin = len(raw) - max(int(changed.argmax()), 1) if changed.any() else 0
        watch.value, watch.since, watch.frozen = float(raw[-1]), block.cut(begin).start, False
    return stuck
