"""Runs the conditioning steps on a stream. It can be saved halfway, like any analyzer."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from rigbench.analysis.conditioning.settings import ConditioningSteps
from rigbench.analysis.conditioning.stages import Offsets, Stage, UnevenSteps, run_stages
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.state import Stateful


class Conditioner(Stateful):
    """Passes each clock's blocks through its stages, which start afresh after a gap.

    Args:
        steps: The settings.
        names: The channels to condition, or None for all.
        offsets: By channel, what to subtract from it, in its own unit.

    Attributes:
        kept: Whether any sample has come out.
        first: The earliest time that went in, in s.
        last: The latest time that went in, in s.
    """

    STATE = ("offsets", "kept", "first", "last", "uneven", "spikes", "filters")

    def __init__(
        self, steps: ConditioningSteps, names: Collection[str] | None, offsets: Mapping[str, float]
    ) -> None:
        self.steps, self.offsets = steps, dict(offsets)
        self.kept, self.first, self.last = False, math.inf, -math.inf
        self.clocks: dict[str, list[Channel]] = {}
        for channel in steps.sources:
            if names is None or channel.name in names:
                self.clocks.setdefault(channel.clock, []).append(channel)
        rates = {clock: channels[0].rate_hz for clock, channels in self.clocks.items()}
        self.filters = {clock: steps.filters(channels) for clock, channels in self.clocks.items()}
        self.spikes = {
            clock: steps.spike_removal(rates[clock])
            for clock, channels in self.clocks.items()
            if any(channel.name in steps.spike_heights for channel in channels)
        }
        watched = steps.uneven_warning is not None
        self.uneven = {clock: UnevenSteps(r) for clock, r in rates.items() if r and watched}

    def feed(self, item: Block | Gap) -> Iterator[Block | Gap]:
        """Condition the next block or gap.

        Args:
            item: A gap flushes its clock's stages, and is clipped to the time range.

        Yields:
            What is ready. Filters hold samples back until their neighbours have come.
        """
        if isinstance(item, Block):
            self.first, self.last = min(self.first, item.start), max(self.last, item.end)
            yield from self._through(item.clock, item)
        else:
            yield from self._through(item.clock, None)
            yield from self._clipped(item)

    def flush(self) -> Iterator[Block]:
        """The samples that are held back, at the end of the log."""
        for clock in self.clocks:
            yield from self._through(clock, None)

    def span_left_out(self) -> str | None:
        """The times of the samples that went in, in words, if none of them came out."""
        if self.kept or self.first > self.last:
            return None
        return f"from {self.first:.9g} s to {self.last:.9g} s"

    def rate_warnings(self) -> Iterator[str]:
        """Where a channel's rate, or its uneven steps, changed what a step does."""
        yield from filter(None, map(self.steps.too_slow_warning, self.clocks.values()))
        if self.steps.uneven_warning and any(watch.found for watch in self.uneven.values()):
            yield self.steps.uneven_warning

    def spike_warnings(self) -> Iterator[str]:
        """How many samples spike removal has replaced."""
        for name in self.steps.spike_heights:
            if count := sum(stage.changed[name] for stage in self.spikes.values()):
                yield f"{name}: spike removal replaced {count} sample{'s' * (count > 1)}."

    def _through(self, clock: str, block: Block | None) -> Iterator[Block]:
        stages: list[Stage | None] = [
            self.uneven.get(clock),
            self.steps.time_range,
            self.spikes.get(clock),
            Offsets(self.offsets) if self.offsets else None,
            *self.filters[clock],
        ]
        for ready in run_stages([stage for stage in stages if stage], block):
            self.kept = True
            yield ready

    def _clipped(self, gap: Gap) -> Iterator[Gap]:
        start, end = self.steps.time_range.start, self.steps.time_range.end
        if max(gap.start, gap.end) > start and min(gap.start, gap.end) < end:
            first, last = min(max(gap.start, start), end), max(min(gap.end, end), start)
            yield replace(gap, start=first, end=last)
