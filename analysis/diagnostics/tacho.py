"""The angle from a tacho: finding its pulses, and repairing missing and extra ones."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from rigbench.analysis.diagnostics.angle import ShaftAngle, from_marks
from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel

_MOST_REPAIRED = 0.15
_MOST_IRREGULAR = 0.12
"""Of a pulse interval: how much nine in ten may differ from their neighbours."""


def from_tacho(samples: Samples, pulses: int, record: Record, source: str) -> ShaftAngle | None:
    """The angle from a tacho with so many `pulses` a turn. None without a regular train of them.

    The trigger lies between the extremes, which suits narrow pulses, or else between two
    percentiles, which ignores spikes.
    """
    values = frozen(samples.values)
    for share in (0.0, 0.02):
        low, high = (
            np.quantile(values, (share, 1 - share)) if share else (values.min(), values.max())
        )
        edges = _rising_edges(values, float(low), float(high))
        if len(edges) < 4:
            continue
        intervals = np.diff(edges)
        usual = median_filter(intervals, size=min(11, (len(intervals) - 1) | 1), mode="mirror")
        marks, missing, extra, longest = _repaired(frozen(edges), frozen(usual))
        if len(marks) < 4 or missing + extra > max(1, _MOST_REPAIRED * len(marks)):
            continue
        steps = np.diff(marks)
        change = np.abs(np.diff(steps)) - 1  # an edge is known to one sample
        if (
            longest > max(2 * pulses, 4)
            or np.quantile(change / steps[1:], 0.9) > 2 * _MOST_IRREGULAR
        ):
            continue
        times = samples.time[0] + marks / samples.rate
        if angle := from_marks(times, pulses, 0.0, record, source, 1 / pulses):
            covered = times[-1] - times[0] > 0.5 * (record.end - record.start)
            return replace(angle, missing=missing, extra=extra) if covered else None
    return None


@kernel
def _rising_edges(values: Floats, low: float, high: float) -> Floats:
    """The positions, in samples, where it rises through the middle on its way from 35 to 65 %."""
    lower, middle, upper = (0.65 * low + 0.35 * high, (low + high) / 2, 0.35 * low + 0.65 * high)
    edges = np.empty(len(values) // 2 + 1)
    count, armed, crossing = 0, False, 0.0
    for i in range(1, len(values)):
        before, now = values[i - 1], values[i]
        armed |= before < lower
        if armed and before < middle <= now:
            crossing = i - (now - middle) / (now - before)
        if armed and now > upper:
            edges[count] = crossing
            count, armed = count + 1, False
    return edges[:count]


@kernel
def _repaired(edges: Floats, usual: Floats) -> tuple[Floats, int, int, int]:
    """One position for each mark; how many were missing, and extra; and the longest hole in marks.

    `usual` is the median of the intervals around each.
    """
    first = 0
    while first < len(usual) - 1:  # start at a pulse that the next one confirms
        if abs((edges[first + 1] - edges[first]) / usual[first] - 1) < 0.25:
            break
        first += 1
    marks, missing, extra, longest = [edges[first]], 0, 0, 1
    for i in range(first + 1, len(edges)):
        last, interval = marks[-1], usual[i - 1]
        steps = (edges[i] - last) / interval
        count = round(steps)
        following = (edges[i + 1] - last) / interval if i + 1 < len(edges) else np.inf
        if count == 0 or abs(following - count) < abs(steps - count) or abs(steps - count) > 0.35:
            extra += 1
            continue
        if count > len(edges):
            return np.array(marks), missing + count, extra, count
        for k in range(1, count + 1):
            marks.append(last + (edges[i] - last) * k / count)
        missing, longest = missing + count - 1, max(longest, count)
    return np.array(marks), missing, extra, longest
