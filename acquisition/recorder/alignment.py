"""Removing the delays of filters and sensors, so that a run's channels agree in time."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel

_TAPS = np.arange(-3, 5)
"""Lagrange interpolation through eight samples loses under 0.5 % at a fifth of the rate."""
_WHOLE = 1e-3
"""A shift that is this close to a whole number of samples needs no interpolation."""


def advanced(values: Floats, samples: float) -> Floats:
    """Shift a signal earlier by a fractional number of samples, by Lagrange interpolation.

    Beside a missing or infinite sample and at the ends, the interpolation is linear.

    Args:
        values: Evenly spaced samples.
        samples: The shift, in sample periods; not negative.

    Returns:
        As many values, with NaN where the shift reaches beyond the last one.
    """
    whole = math.floor(samples + _WHOLE)
    fraction = samples - whole
    padded = np.concatenate([np.full(3, np.nan), values, np.full(whole + 4, np.nan)])

    def at(tap: int) -> Floats:
        return padded[3 + whole + tap :][: len(values)]

    if fraction < _WHOLE:
        return at(0)
    weights = [math.prod((fraction - j) / (i - j) for j in _TAPS if j != i) for i in _TAPS]
    curve = np.correlate(padded[whole:], weights)
    with np.errstate(invalid="ignore"):  # beyond the range on both sides
        return np.where(np.isfinite(curve), curve, (1 - fraction) * at(0) + fraction * at(1))


def shifted(block: Block, seconds: float) -> Block:
    """The same samples with `seconds` added to their times."""
    stamps = None if block.stamps is None else block.stamps + seconds
    return replace(block, origin=block.origin + seconds, stamps=stamps)


class DeviceAligner:
    """Removes the delays of one device's channels.

    The delay that all share moves the time axis. A channel that is later still is read further
    ahead, so all are held back until its samples have come.

    Args:
        delays: By measured channel, its delay in s.
        start: The session's start, in s. Samples that move to before it are dropped.
    """

    def __init__(self, delays: Mapping[str, float], start: float) -> None:
        self._shared, self._start = min(delays.values()), start
        self._leads = {key: d - self._shared for key, d in delays.items() if d > self._shared}
        self._held: Block | None = None
        self._given = 0  # of the held samples, those that are kept only for interpolating

    def push(self, item: Block | Gap) -> list[Block | Gap]:
        """Take the next block or gap, and return the aligned items that are complete."""
        if isinstance(item, Gap):
            start, end = (max(time - self._shared, self._start) for time in (item.start, item.end))
            return [*self.flush(), replace(item, start=start, end=end)]
        if not self._leads:
            return self._moved(item)
        ready = [] if self._continues(item) else self.flush()
        self._held = held = _joined(self._held, item)
        reach = max(self._leads.values())
        if _is_even(held):
            reach += (_TAPS[-1] + 0.5) / (held.rate_hz or 1.0)
        return [*ready, *self._release(int(held.time.searchsorted(held.end - reach, "right")))]

    def flush(self) -> list[Block | Gap]:
        """Release all that is held back. The late channels end in NaN."""
        ready = self._release(len(self._held)) if self._held else []
        self._held, self._given = None, 0
        return ready

    def _continues(self, block: Block) -> bool:
        held = self._held
        if held is None or held.stamps is not None or block.stamps is not None:
            return held is None or (held.stamps is not None and block.stamps is not None)
        steps = (block.start - held.end) * (block.rate_hz or 1.0)
        return held.rate_hz == block.rate_hz and abs(steps - 1) < 0.75

    def _release(self, count: int) -> list[Block | Gap]:
        held, given = self._held, self._given
        if held is None or count <= given:
            return []
        values = dict(held.values)
        for key, lead in self._leads.items():
            if _is_even(held):
                values[key] = advanced(values[key], lead * (held.rate_hz or 1.0))
            else:
                values[key] = np.interp(held.time + lead, held.time, values[key], right=np.nan)
        self._given = min(count, -int(_TAPS[0]))
        self._held = held.cut(count - self._given)
        return self._moved(replace(held, values=values).cut(given, count))

    def _moved(self, block: Block) -> list[Block | Gap]:
        """The block on the true time axis, less what belongs to the time before the session."""
        block = shifted(block, -self._shared)
        if block.start < self._start:
            block = block.cut(int(block.time.searchsorted(self._start)))
        return [block] if len(block) else []


def _is_even(block: Block) -> bool:
    """Stamped samples may be evenly spaced too, as those of a replayed log are."""
    if block.stamps is None:
        return True
    return bool(np.allclose(np.diff(block.stamps) * (block.rate_hz or 0.0), 1.0, atol=0.01))


def _joined(held: Block | None, block: Block) -> Block:
    """Both as one, timed like the later: a device may move its origin to cancel drift."""
    if held is None:
        return block
    values = {key: np.concatenate([held.values[key], new]) for key, new in block.values.items()}
    stamps = None if block.stamps is None else np.concatenate([held.time, block.stamps])
    return replace(block, values=values, first=block.first - len(held), stamps=stamps)


class DelayCorrector:
    """Removes the delays of all devices of a session.

    Args:
        channels: The measured channels.
        delays: By measured channel, its delay in s.
        start: The session's start, in s.
        in_step: Whether to hold every device back as long as the latest, so that a channel derived
            from two devices finds the samples of both.

    Attributes:
        longest: The longest delay, in s.
    """

    def __init__(
        self, channels: Sequence[Channel], delays: Mapping[str, float], start: float, in_step: bool
    ) -> None:
        by_clock: dict[str, dict[str, float]] = {}
        for channel in channels:
            by_clock.setdefault(channel.clock, {})[channel.name] = delays.get(channel.name, 0.0)
        self.longest = max(delays.values(), default=0.0)
        self._devices = {clock: DeviceAligner(own, start) for clock, own in by_clock.items()}
        self._waits = {
            clock: (self.longest - max(own.values())) * in_step for clock, own in by_clock.items()
        }
        self._queues = {clock: deque[tuple[float, Block | Gap]]() for clock in by_clock}

    def push(self, items: Sequence[Block | Gap], now: float) -> list[Block | Gap]:
        """Take the next items, and return the aligned ones that are ready.

        Args:
            items: Blocks and gaps of any device.
            now: When they arrived, in s.
        """
        for item in items:
            due = now + self._waits[item.clock]
            self._queues[item.clock] += ((due, x) for x in self._devices[item.clock].push(item))
        ready = []
        for queue in self._queues.values():
            while queue and queue[0][0] <= now:
                ready.append(queue.popleft()[1])
        return ready

    def flush(self) -> list[Block | Gap]:
        """Release all that is held back, at the end of the session."""
        held = [item for device in self._devices.values() for item in device.flush()]
        return [*self.push([], math.inf), *held]
