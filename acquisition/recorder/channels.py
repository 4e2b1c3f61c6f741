"""From raw readings to the channels of a run: calibration, tare, then derived channels."""

import copy
import math
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.drivers.screening import Screened
from rigbench.acquisition.recorder.derived import HISTORY_S, Formula, formula
from rigbench.acquisition.recorder.limits import stale_after
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion_between

TARE_S = 0.5
"""A tare is the mean over this long."""


class Channels:
    """Calibrates, tares and derives channels. A sample beyond its input's range is +inf or -inf.

    Args:
        raw: The channels as the devices deliver them.
        tare: See the attribute.

    Attributes:
        tare: By channel, what is subtracted, in its unit. Taring changes it in place.
        by_key: Every channel, measured or derived, with its unit after calibration.
        clocks: The same, grouped by device as the run stores them.
        ranges: By channel, the lowest and highest value that its input can measure, in its unit and
            before the tare. They are known from a device's first block on.
    """

    def __init__(self, rig: Rig, raw: Sequence[Channel], tare: dict[str, float]) -> None:
        self.rig, self.tare = rig, tare
        self.by_key: dict[str, Channel] = {}
        self.ranges: dict[str, tuple[float, float]] = {}
        self._scales: dict[str, Callable[[Floats], Floats]] = {}
        self._formulas: list[Formula] = []
        key = ""
        try:
            for channel in raw:
                self._add_measured(key := channel.name, channel)
            for key in rig.channels:
                self._add_derived(key)
        except InputError as error:
            raise error.at(rig.file, f"channels.{key}") from None
        ordered = [self.by_key[key] for key in rig.channels if key in self.by_key]
        names = dict.fromkeys(channel.clock for channel in ordered)
        self.clocks = [StoredClock(n, tuple(c for c in ordered if c.clock == n)) for n in names]
        self._recent: dict[str, deque[Block]] = {name: deque() for name in names}
        self._untared: dict[str, deque[Block]] = {name: deque() for name in names}

    def _add_measured(self, key: str, raw: Channel) -> None:
        spec = self.rig.channels[key]
        if spec.calibration:
            if spec.unit is None:
                raise InputError("a calibration needs the unit that it gives", cure="add unit")
            self._scales[key] = spec.calibration.apply
        elif spec.unit and raw.unit:
            try:
                self._scales[key] = conversion_between(raw.unit, spec.unit).to_si
            except InputError:
                cause = f'the device reads "{raw.unit}", but the unit is "{spec.unit}"'
                raise InputError(cause, cure="add a calibration") from None
        self.by_key[key] = replace(raw, unit=spec.unit or raw.unit)

    def _add_derived(self, key: str) -> None:
        spec = self.rig.channels[key]
        if spec.derived is None:
            if key not in self.by_key:
                raise InputError("nothing measures it", cure="add device and input, or derived")
            return
        if spec.device or spec.calibration or spec.tare != "never":
            cause = "a derived channel has no device, calibration or tare"
            raise InputError(cause, cure="give these to the channels that it is derived from")
        self._formulas.append(formula(key, spec.unit, spec.derived, self.by_key))
        self.by_key[key] = self._formulas[-1].channel

    def fork(self) -> "Channels":
        """A copy that shares the tares, for processing a second stream of the same samples."""
        fork = copy.copy(self)
        fork._recent = {name: deque() for name in self._recent}
        return fork

    def pairs_devices(self, keys: Collection[str]) -> bool:
        """Whether one of the channels `keys` is derived from two devices."""
        inputs = (each.spec.of for each in self._formulas if each.channel.name in keys)
        return any(len({self.by_key[key].clock for key in names}) > 1 for names in inputs)

    def calibrate(self, raw: Block) -> Block:
        """The block in the channels' units, not yet tared."""
        readings = dict(raw.values)
        if isinstance(raw, Screened):
            readings |= raw.overloaded
            for key in raw.ranges.keys() - self.ranges.keys():
                self._add_range(key, self._scaled(key, np.array(raw.ranges[key])))
        values = {key: self._scaled(key, column) for key, column in readings.items()}
        block = Block(values, raw.rate_hz, raw.origin, raw.first, raw.stamps, raw.clock)
        _remember(self._untared[block.clock], block, TARE_S)
        return block

    def _scaled(self, key: str, readings: Floats) -> Floats:
        return self._scales[key](readings) if key in self._scales else readings

    def _add_range(self, key: str, ends: Floats) -> None:
        self.ranges[key] = (float(ends.min()), float(ends.max()))
        for derived in self._formulas:
            if derived.spec.of == (key,):
                self._add_range(derived.channel.name, derived([ends]))

    def full_scale(self, key: str) -> float:
        """The lesser of `outer_limit` and the input's range, in the unit of the channel `key`."""
        return min(self.outer_limit(key), max(map(abs, self.ranges.get(key, [math.inf]))))

    def outer_limit(self, key: str) -> float:
        """The magnitude of the outermost limit of the channel `key`, in its unit, or infinity.

        The limit of a channel that is derived from it alone counts too, if it is tighter.
        """
        levels = self.rig.channels[key].limits.levels(self.by_key[key].unit)
        outer = [abs(v) for name, v in levels.items() if (v > 0) == name.endswith("above") and v]
        sizes = [max(outer, default=math.inf)]
        for derived in self._formulas:
            if derived.spec.of == (key,):
                gain = abs(float(derived([np.ones(1)])[0]))
                sizes.append(self.outer_limit(derived.channel.name) / gain)
        return min(sizes)

    def complete(self, calibrated: Block) -> Block:
        """The block tared, and with its derived channels."""
        tare = self.tare
        values = {k: v - tare[k] if k in tare else v for k, v in calibrated.values.items()}
        block = replace(calibrated, values=values)
        for derived in self._formulas:
            if derived.channel.clock == block.clock:
                inputs = [
                    values[key] if key in values else self._from_other_device(derived, key, block)
                    for key in derived.spec.of
                ]
                values[derived.channel.name] = derived(inputs)
        if self._formulas:
            _remember(self._recent[block.clock], block, HISTORY_S)
        return block

    def interrupt(self, gap: Gap) -> None:
        """Forget a device's recent samples, so that no derived value is held across its gap."""
        self._recent[gap.clock].clear()

    def recent(self, key: str, now: float) -> Floats:
        """A measured channel's valid samples of the last `TARE_S`, in its unit and not tared.

        Args:
            key: The channel's key.
            now: The time on the run's timeline, in s.

        Returns:
            The samples, or none if the channel is stale or was beyond its range.
        """
        channel = self.by_key[key]
        time, values = _history(self._untared[channel.clock], key)
        if not len(time) or now - time[-1] > stale_after(self.rig, channel):
            return np.empty(0)
        values = values[time >= time[-1] - TARE_S]
        return np.empty(0) if np.isinf(values).any() else values[~np.isnan(values)]

    def _from_other_device(self, derived: Formula, key: str, block: Block) -> Floats:
        """Another device's channel at each of the block's times, unless it is stale."""
        channel = self.by_key[key]
        time, values = _history(self._recent[channel.clock], key)
        return derived.beside(block.time, time, values, stale_after(self.rig, channel))


def over_range_as_nan(item: Block | Gap) -> Block | Gap:
    """A block with NaN for each sample beyond its input's range, as a run holds it."""
    if isinstance(item, Gap):
        return item
    overloaded = {key: hit for key, v in item.values.items() if (hit := np.isinf(v)).any()}
    values = {key: np.where(hit, np.nan, item.values[key]) for key, hit in overloaded.items()}
    return replace(item, values={**item.values, **values}) if values else item


def _remember(blocks: deque[Block], block: Block, seconds: float) -> None:
    blocks.append(block)
    while len(blocks) > 2 and blocks[1].start < block.end - seconds:
        blocks.popleft()


def _history(blocks: deque[Block], key: str) -> tuple[Floats, Floats]:
    time = np.concatenate([np.empty(0), *(block.time for block in blocks)])
    return time, np.concatenate([np.empty(0), *(block.values[key] for block in blocks)])
