"""The mean that `conditioning.zero` subtracts from a channel. It takes a pass of its own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.conditioning.settings import ConditioningSteps, ZeroWindow
from rigbench.analysis.conditioning.stages import Stage, TimeRange, run_stages
from rigbench.analysis.signals.running_time import RunningTime
from rigbench.analysis.signals.statistics import Statistics
from rigbench.core.block import Block, Gap
from rigbench.core.log import Log


@dataclass(frozen=True)
class ZeroOffset:
    """A channel's measured zero.

    Attributes:
        name: The channel.
        mean: Its mean over the window, in its own unit.
        warning: Says so if the recording did not keep all samples of the window.
    """

    name: str
    mean: float
    warning: str | None


def measure_zero(log: Log, steps: ConditioningSteps, window: ZeroWindow) -> ZeroOffset:
    """A channel's mean over a window, after spike removal, and by time if the steps are uneven.

    Args:
        log: The raw log.
        steps: The settings, for spike removal.
        window: The channel and the span. Raises `InputError` if it holds no sample.
    """
    name, span = window.name, f"from {window.start:g} s to {window.end:g} s"
    stages: list[Stage] = [TimeRange(window.start, window.end), steps.spike_removal(window.rate_hz)]
    plain, running = Statistics(), RunningTime(name, window.rate_hz)
    thinned = False

    def known_values(block: Block | None) -> Iterator[float]:
        for ready in run_stages(stages, block):
            values = ready.values[name]
            plain.feed(values)
            running.feed(ready)
            yield from values[np.isfinite(values)].tolist()
        if block is None:
            running.interrupt()

    def samples() -> Iterator[float]:
        nonlocal thinned
        for item in log.read([name]):
            if item.start > window.end + 0.5 / window.rate_hz:
                break
            if isinstance(item, Gap) and not item.lost:
                thinned |= item.start <= window.end and item.end >= window.start
            yield from known_values(item if isinstance(item, Block) else None)
        yield from known_values(None)

    total = math.fsum(samples())  # exact, so the same wherever blocks are cut
    if not plain.samples:
        cause = f"the channel has no sample {span}"
        raise steps.error(f"zero.{window.key}", cause, "give times as `inspect` shows them")
    weighted = running.weighted(plain.result())
    warning = f"{name}: not all samples {span} were kept, so its zero is the mean of the rest."
    mean = weighted.mean if weighted else total / plain.samples
    return ZeroOffset(name, mean, warning if thinned else None)
