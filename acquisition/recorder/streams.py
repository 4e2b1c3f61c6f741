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
    """Calibrated blocks with the `delays` of the channels `wanted` removed, from the time `start`.

    The other channels hold nothing back, and their values are not in step.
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
        """What is complete once these items have come at `now`; with the `last` ones, all."""
        ready = [*self._aligner.push(items, now), *(self._aligner.flush() if last else ())]
        return [self._completed(item) for item in ready]

    def _completed(self, item: Block | Gap) -> Block | Gap:
        if isinstance(item, Block):
            return self._channels.complete(item)
        self._channels.interrupt(item)
        return item


class GuardedStream:
    """Calibrated blocks for the limits, which wait for nothing that they do not need.

    A measured channel is checked as it comes. A derived one whose inputs are late by different
    times would be wrong, so it gets a stream of its own, which is as late as its latest input.

    Attributes:
        lateness: By channel, the seconds by which its values lag behind the truth.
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
        """The channels that waited, each timed by when its latest input arrived."""
        for key, stream in self._skewed.items():
            for block in stream.push(items, now, last=False):
                if isinstance(block, Block) and key in block.values:
                    alone = replace(block, values={key: block.values[key]})
                    yield shifted(alone, self.lags[key])
