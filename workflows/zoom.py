"""Any stretch of any log in a few thousand points, with every peak kept."""

import math
from collections.abc import Sequence

import numpy as np

from rigbench.acquisition.runs import Run, Trace
from rigbench.analysis.signals.min_max_history import MinMaxDecimator
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.channel import match_channels
from rigbench.core.decimation import with_breaks
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.units import Conversion, conversion_between

POINTS = 2048


def zoom(
    log: Log,
    names: Sequence[str],
    span: tuple[float, float] | None = None,
    *,
    progress: Progress = no_progress,
) -> dict[str, Trace]:
    """Decimate channels for plotting. A run answers from its overviews; a file is read through.

    Args:
        names: The channels.
        span: The start and the end, in s (default: the whole log).

    Returns:
        A trace by channel.
    """
    if isinstance(log, Run):
        return log.window(span[0] if span else 0.0, span[1] if span else None, names, POINTS)
    start, stop = span or (-math.inf, math.inf)
    channels = [channel for channel in log.channels if channel.name in names]
    overviews = {channel: MinMaxDecimator(channel.name, POINTS) for channel in channels}
    breaks: dict[str, list[float]] = {channel.clock: [] for channel in channels}
    for item in log.read(names):
        progress(f"Reading {log.name}", log.fraction_read)
        if isinstance(item, Gap):
            if start <= item.start <= stop and len(breaks[item.clock]) < POINTS:
                breaks[item.clock].append(item.start)
            continue
        inside = np.flatnonzero((item.time >= start) & (item.time <= stop))
        for channel, overview in overviews.items():
            if len(inside) and channel.clock == item.clock:
                overview.feed(item.cut(int(inside[0]), int(inside[-1]) + 1))
    return {c.name: _trace(overview, c.unit, breaks[c.clock]) for c, overview in overviews.items()}


def overlaid(
    log: Log,
    other: Log,
    names: Sequence[str],
    span: tuple[float, float] | None = None,
    *,
    progress: Progress = no_progress,
) -> dict[str, Trace]:
    """Decimate the channels of a second log, to plot them over those of the first.

    Args:
        log: The log that is shown.
        other: The second log, which is shifted to start with it.
        names: The channels of `log`. Those that `other` lacks are left out.
        span: The start and the end, in s of `log` (default: all).

    Returns:
        By the channel of `log`, the trace of `other` in that channel's unit.
    """
    pairs = {
        own: matches[0]
        for own in log.channels
        if own.name in names and len(matches := match_channels(other.channels, own.name)) == 1
    }
    if not pairs:
        cure = "show a channel that both logs have"
        raise InputError("it has none of the channels shown", file=other.name, cure=cure)
    shift = _start(log) - _start(other)
    moved = (span[0] - shift, span[1] - shift) if span else None
    traces = zoom(other, [channel.name for channel in pairs.values()], moved, progress=progress)
    overlays = {}
    for own, theirs in pairs.items():
        trace, convert = traces[theirs.name], Conversion().to_si
        if own.unit and theirs.unit:
            convert = conversion_between(theirs.unit, own.unit).to_si
        low, high = convert(trace.low), convert(trace.high)
        overlays[own.name] = Trace(trace.time + shift, low, high, own.unit)
    return overlays


def _start(log: Log) -> float:
    return next((item.start for item in log.read()), 0.0)


def decimated_trace(time: Floats, values: Floats, unit: str | None) -> Trace:
    """Decimate samples that are already in memory.

    Args:
        time: In s.
        values: The samples.
        unit: Their unit.
    """
    overview = MinMaxDecimator("", POINTS)
    overview.feed(Block({"": values}, stamps=time))
    return _trace(overview, unit, [])


def _trace(overview: MinMaxDecimator, unit: str | None, breaks: list[float]) -> Trace:
    history = overview.result()
    time, low, high = history.time, history.low, history.high
    if history.stride > 1:  # the last group reaches to the last sample
        time = np.append(time, history.end)
        low, high = np.append(low, low[-1]), np.append(high, high[-1])
    return Trace(*with_breaks(time, low, high, breaks), unit)
