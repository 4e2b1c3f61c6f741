"""A session's samples as they are guarded, stored or counted: tared, and with derived channels."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from rigbench.acquisition.recorder.alignment import DelayCorrector, shifted
from rigbench.acquisition.recorder.channels import Channels
from rigbench.acquisition.recorder.limits import counted_channels, inputs_of
from rigbench.core.block import Block, Gap
from rigbench.core.rig.limits import Limits


class AlignedStream:
    """Turns calibrated blocks into tared ones with derived channels, and with delays removed.

    Args:
        delays: By measured channel, its delay in s.
        start: The session's start, in s.
        wanted: The keys of the channels to align. The others hold nothing back, and are not in
            step.
    """

    def __init__(
        self, channels: Channels, delays: Mapping[str, float], start: float, wanted: Collection[str]
    ) -> None:
        measured = [channels.by_key[key] for key in delays]
        least: dict[str, float] = {}
        for channel in (c for c in measured if c.name in wanted):
            least[channel.clock] = min(delays[channel.name], least.get(channel.clock, math.inf))
        removed = {
            c.name: delays[c.name] if c.name in wanted else least.get(c.clock, 0.0)
            for c in measured
        }
        self._channels = channels.fork()
        self._aligner = DelayCorrector(measured, removed, start, channels.pairs_devices(wanted))
        self.longest_delay = self._aligner.longest

    def push(self, items: Sequence[Block | Gap], now: float, last: bool) -> list[Block | Gap]:
        """Take the next items, and return those that are complete.

        Args:
            items: Calibrated blocks and gaps.
            now: When they arrived, in s.
            last: Whether none follow, so that nothing is held back.
        """
        ready = [*self._aligner.push(items, now), *(self._aligner.flush() if last else ())]
        return [self._completed(item) for item in ready]

    def _completed(self, item: Block | Gap) -> Block | Gap:
        if isinstance(item, Block):
            return self._channels.complete(item)
        self._channels.interrupt(item)
        return item


class GuardedStream:
    """Prepares calibrated blocks for the limits, with the least possible wait.

    A measured channel is checked as it comes. A derived one whose inputs have different delays
    would be wrong, so it gets a stream of its own, which is as late as its latest input.

    Args:
        delays: By measured channel, its delay in s.
        start: The session's start, in s.

    Attributes:
        lags: By channel, the delay of its values in s.
    """

    def __init__(self, channels: Channels, delays: Mapping[str, float], start: float) -> None:
        rig, self._channels = channels.rig, channels
        limited = (key for key in channels.by_key if rig.channels[key].limits != Limits())
        counted = counted_channels(rig)
        watched = {name for key in (*limited, *counted) for name in inputs_of(rig, key)}
        self.lags: dict[str, float] = {}
        self._skewed: dict[str, AlignedStream] = {}
        for key in channels.by_key:
            inputs = inputs_of(rig, key)
            own = {delays[name] for name in inputs if name in delays}
            self.lags[key] = max(own)
            if len(own) > 1 and key in watched:
                self._skewed[key] = AlignedStream(channels, delays, start, inputs)

    def immediate(self, item: Block | Gap) -> Block | Gap:
        """The item with all channels but those that wait for an input."""
        if isinstance(item, Gap):
            self._channels.interrupt(item)
            return item
        values = self._channels.complete(item).values
        return replace(item, values={k: v for k, v in values.items() if k not in self._skewed})

    def late(self, items: Sequence[Block | Gap], now: float) -> Iterator[Block]:
        """The derived channels that waited, each timed by when its latest input arrived.

        Args:
            items: The next calibrated blocks and gaps.
            now: When they arrived, in s.
        """
        for key, stream in self._skewed.items():
            for block in stream.push(items, now, last=False):
                if isinstance(block, Block) and key in block.values:
                    alone = replace(block, values={key: block.values[key]})
                    yield shifted(alone, self.lags[key])
