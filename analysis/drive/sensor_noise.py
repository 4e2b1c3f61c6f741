"""The noise of a sensor, and a rate of change that is smoothed no more than that noise needs.

The window is chosen for each sample by the intersection of confidence intervals (Goldenshluger and
Nemirovski): it doubles while its estimate agrees with those of all shorter windows. So a clean
signal is left as it is, and a sudden change is not smeared.

The estimates of the noise are our own.
"""

import math
from typing import NamedTuple

import numpy as np

from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel

SIGMAS = 5.0
"""White noise is taken never to exceed so many standard deviations."""
_ORDER = 6
_MEDIAN_OF_NORMAL = 0.6745
_MIN_SAMPLES = 16
_BLOCK = 16
_KINKS = 24
_ROUNDING = 1e-6
_LONGEST_FLICKER = 0.105  # s; what lasts longer is the machine switching between two speeds


class SensorNoise(NamedTuple):
    """The error of a sensor of a rate, such as a speed, or of its integral, such as an angle.

    Attributes:
        deviation: The standard deviation of white noise on the rate, in the rate's unit.
        tolerance: The most that the integral is off at any time, as by an encoder's count, in the
            integral's unit.
        step: The resolution of the rate, which no error from the `tolerance` exceeds.
    """

    deviation: float = 0.0
    tolerance: float = 0.0
    step: float = math.inf


def white_noise(values: Floats) -> float:
    """Estimate the white noise on a signal from its median sixth difference.

    Args:
        values: The samples.

    Returns:
        The noise's standard deviation, in their unit. Zero for too few samples.
    """
    if len(values) < _MIN_SAMPLES:
        return 0.0
    windows = np.lib.stride_tricks.sliding_window_view(values, _ORDER + 1)
    rough = np.diff(windows[:: len(values) // 512 + 1], _ORDER)
    gain = math.sqrt(math.comb(2 * _ORDER, _ORDER))
    return float(np.median(np.abs(rough))) / (gain * _MEDIAN_OF_NORMAL)


def noise_of_angle(time: Floats, angle: Floats) -> SensorNoise:
    """Estimate an angle sensor's error from how far each sample lies off its neighbours' line.

    That is half a count for an encoder, and a count or two where it dithers. The few samples at a
    sudden change of speed are ignored.

    Args:
        time: In s.
        angle: In rad.

    Returns:
        The error as a `tolerance`, in rad.
    """
    turned, step = np.diff(angle), np.diff(time)
    if len(turned) < 2 or not turned.any():
        return SensorNoise()
    share = step[:-1] / (step[:-1] + step[1:])
    both = turned[:-1] + turned[1:]
    off_lines = np.abs(turned[:-1] - share * both)
    usual = float(np.sort(off_lines)[-min(_KINKS, int(np.count_nonzero(turned)), len(off_lines))])
    off_line = off_lines[np.abs(both) < 0.01 * off_lines].max(initial=usual)  # there and back
    count = np.abs(turned[turned != 0]).min()
    return SensorNoise(tolerance=float(max(min(off_line, 4 * count), SIGMAS * white_noise(angle))))


def noise_of_speed(time: Floats, speed: Floats, before: SensorNoise) -> SensorNoise:
    """Estimate a speed sensor's white noise, and its resolution if it counts pulses.

    Args:
        time: In s.
        speed: In rad/s.
        before: The last estimate. It is kept where there are too few counts to show them.

    Returns:
        The error. Its `tolerance` is the angle of one count, in rad, or zero.
    """
    step, duration = _flicker(time, speed)
    if duration > _LONGEST_FLICKER:
        steps = np.diff(speed) / before.step
        counted = before.tolerance and np.abs(steps - np.round(steps)).max() < 0.05
        return before if counted else SensorNoise(white_noise(speed))
    blocks = speed[: len(speed) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    beyond_counts = white_noise(blocks.mean(axis=1)) * math.sqrt(_BLOCK)  # counts cancel in a mean
    return SensorNoise(beyond_counts * (beyond_counts > step / 2), step * duration, step)


def counted_angle(time: Floats, speed: Floats) -> Floats | None:
    """Recover the angle behind a speed that is whole encoder counts over uneven time steps.

    Args:
        time: In s.
        speed: In rad/s.

    Returns:
        The angle from the first sample, in rad, or None for any other kind of speed.
    """
    step = np.diff(time)
    if np.ptp(step) < 0.01 * step.min() or not speed.any():
        return None
    turned = speed[1:] * step
    count, duration = _flicker(time[1:], turned)
    whole = np.abs(turned / count - np.round(turned / count)) < 0.01
    if duration > _LONGEST_FLICKER or whole.mean() < 0.9:
        return None
    return np.append(0.0, np.cumsum(turned))


def _flicker(time: Floats, values: Floats) -> tuple[float, float]:
    """The step by which a signal keeps leaving a level and coming back, and for how long it does.

    The seconds are infinite for a signal that does not.
    """
    changes = np.flatnonzero(np.abs(np.diff(values)) > _ROUNDING * np.abs(values).max())
    jumps = values[changes + 1] - values[changes]
    step = float(np.quantile(np.abs(jumps), 0.1)) if len(jumps) else math.inf
    single = np.abs(np.abs(jumps) / step - 1) < 0.05
    back = single[:-1] & single[1:] & (jumps[:-1] * jumps[1:] < 0)
    if back.sum() < max(4, len(jumps) / 50):
        return step, math.inf
    duration, upward = np.diff(time[changes + 1])[back], jumps[:-1][back] > 0
    return step, min(float(np.median(duration[upward == up])) for up in np.unique(upward))


def integral(time: Floats, rate: Floats) -> Floats:
    """The running integral, by the trapezoidal rule.

    SciPy's `cumulative_trapezoid` does the same, but takes 0.4 s to import.

    Args:
        time: In s.
        rate: The integrand.

    Returns:
        The integral from the first sample to each, in the rate's unit times s.
    """
    return np.append(0.0, np.cumsum(np.diff(time) * (rate[1:] + rate[:-1]) / 2))


def smoothed(
    time: Floats, rate: Floats, summed: Floats, noise: SensorNoise, precision: float, reach: float
) -> Floats:
    """Smooth a rate, such as a speed or a power, no more than its sensor's noise needs.

    Args:
        time: In s, rising.
        rate: As measured, or from the neighbours of each sample.
        summed: Its integral over time.
        noise: Of the sensor.
        precision: A window is long enough once the error is this share of the rate.
        reach: The most that a window takes in on each side, in s.

    Returns:
        Two rows in the rate's unit: the smoothed rate, and the bound on its error.
    """
    estimate = np.zeros((2, len(time)))
    estimate[0] = rate
    if len(time) > 2 and (noise.deviation or noise.tolerance):
        step, steps = (time[-1] - time[0]) / (len(time) - 1), np.diff(time)
        nearest = np.minimum(np.append(steps, math.inf), np.append(math.inf, steps))
        counts = noise.tolerance / nearest if noise.tolerance else 0.0
        estimate[1] = SIGMAS * noise.deviation + np.minimum(noise.step, counts)
        times, angles = (frozen(np.append(0.0, np.cumsum(row - row[0]))) for row in (time, summed))
        widest = min(max(int(reach / step), 4), (len(time) - 1) // 2)
        _widen_windows(times, angles, *noise, precision, widest, estimate)
    return estimate


@kernel
def _widen_windows(
    times: Floats, angles: Floats, deviation: float, tolerance: float, step: float,
    precision: float, widest: int, estimate: Floats,
) -> None:  # fmt: skip
    """Double each sample's window while the confidence intervals still overlap.

    `times` and `angles` are running sums. A rate is the slope between two half windows' means. An
    encoder's error averages out over the counts in a window, unless they beat with the samples.
    """
    last = estimate.shape[1] - 1
    for i in range(last + 1):
        rate, error = estimate[0, i], estimate[1, i]
        low, high, half = rate - error, rate + error, 2
        while error > precision * abs(rate) and half <= widest:
            middle = min(max(i, half), last - half)
            a, b, c, d = middle - half, middle, middle + 1, middle + 1 + half
            apart = (times[d] - times[c] - times[b] + times[a]) / half
            if apart <= 0:  # a solver repeats the time at an event
                break
            turned = (angles[d] - angles[c] - angles[b] + angles[a]) / half
            wider, bound = turned / apart, SIGMAS * deviation * math.sqrt(2 / (3 * half))
            if tolerance:
                counts = max(abs(turned) / (2 * tolerance), 1.0)
                left = min(1.0, max(1 / counts, counts / half, 2 / math.sqrt(half)))
                bound += min(step, 2 * tolerance * left / apart)
            low, high = max(low, wider - bound), min(high, wider + bound)
            if low > high:  # the rate changes nearby, and has begun to bias the last window too
                rate, error = (rate, 2 * error) if abs(rate) > 4 * error else (0.0, 4 * error)
                break
            rate, error, half = wider, bound, 2 * half
        estimate[0, i], estimate[1, i] = rate, error
