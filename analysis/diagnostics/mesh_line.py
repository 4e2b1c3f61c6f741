"""The angle from the phase of a mesh line, without a tacho (Bonnardot et al. 2005)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from rigbench.analysis.diagnostics.angle import ShaftAngle, spline_angle
from rigbench.analysis.diagnostics.records import Samples
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.analysis.diagnostics.spectra import order_spectrum

_HARMONICS = (1, 2, 3)
_CLEAR = 6.0
"""A line that is followed stands so many times above the median around it."""
_BANDWIDTH = 0.12
"""The standard deviation of the Gaussian filter, in orders of the fastest shaft."""


def from_mesh_line(
    samples: Samples, rough: ShaftAngle, meshes: Sequence[float], fastest: float, doubt: float
) -> ShaftAngle | None:
    """Correct a `rough` angle. None if no mesh line is clear all through the record.

    Args:
        samples: A vibration or a torque.
        rough: From a stated speed or a speed channel.
        meshes: Their orders.
        fastest: The order of the fastest shaft.
        doubt: By what share the rough speed may be wrong.
    """
    sampler = AngleSampler.of(samples, rough)
    orders = [k * mesh for k in _HARMONICS for mesh in meshes]
    orders = [o for o in orders if o * (1 + doubt) + 3 * fastest < sampler.highest_order]
    if not orders:
        return None
    highest = max(orders) * (1 + doubt) + 3 * fastest
    spectrum = order_spectrum(sampler, highest, 4 * rough.span)
    amplitude = maximum_filter1d(np.sqrt(spectrum.power), 3)
    scales = np.arange(1 - doubt, 1 + doubt, spectrum.step / max(orders))
    heights = amplitude[np.rint(np.outer(orders, scales) / spectrum.step).astype(np.int64)]
    best = int(np.argmax(np.sqrt(heights).sum(axis=0)))  # the root favours several lines over one
    for order, height in zip(orders, heights[:, best], strict=True):
        centre, reach = round(order * scales[best] / spectrum.step), round(fastest / spectrum.step)
        around = spectrum.power[max(centre - 3 * reach, 0) : centre + 3 * reach]
        strong = height >= 0.2 * heights[:, best].max()
        if strong and height > _CLEAR * math.sqrt(np.median(around)):
            found = _demodulated(sampler, order, order * scales[best], _BANDWIDTH * fastest)
            if found:
                return found
    return None


def _demodulated(
    sampler: AngleSampler, order: float, seen_at: float, width: float
) -> ShaftAngle | None:
    """The angle at which the line that is `seen_at` an order of the rough angle has its `order`."""
    rough = sampler.angle
    per_turn = sampler.per_turn(min(seen_at + 8 * width, sampler.highest_order))
    values = sampler.read(per_turn)
    size = fft.next_fast_len(2 * len(values), real=True)
    step = per_turn / size
    centre, reach = round(seen_at / step), math.ceil(4 * width / step)
    if centre <= reach:
        return None
    offsets = np.arange(-reach, reach + 1)
    band = np.zeros(8 * reach, np.complex128)
    band[offsets] = fft.rfft(values, size)[centre + offsets]
    band[offsets] *= np.exp(-0.5 * (offsets * step / width) ** 2)
    at = np.arange(len(band)) / (len(band) * step)
    edge = 1 / (math.tau * width)  # the filter's own standard deviation, in turns
    inside = (at > edge) & (at < rough.span - edge)
    line, at = fft.ifft(band)[inside], at[inside]
    if len(at) < 8 or np.abs(line).min() < 0.25 * np.abs(line).mean():
        return None
    turns = (centre * step * at + np.unwrap(np.angle(line)) / math.tau) / order
    before, after = (np.subtract(rough.ends, rough.turns[0]) - at[[0, -1]]) * seen_at / order
    times = np.interp(rough.turns[0] + at, rough.turns, rough.times)
    ends = (turns[0] + before, turns[-1] + after)
    found = spline_angle(turns, times, ends, f"the mesh line near {rough.source}", 1 / order)
    return found and replace(found, direction=rough.direction)
