"""The peaks that stand out of a spectrum, and the frequency of a signal with few cycles.

The tests are our own. `scipy.signal.find_peaks` has no test against noise: it finds 546 peaks in a
spectrum of white noise in which this finds none.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats

FIRST_LINE = 5
"""A spectrum cannot tell a peak below this line from a drift."""
FEW_CYCLES = 16
"""Below this spectral line, a peak has too few lines on its lower side to show the floor."""

_MIN_PEAK_TO_FLOOR = 4.0
_SIGNIFICANCE = 5.0
"""A peak must be as unlikely in noise as so many standard deviations of a normal variable."""
_MOST_CANDIDATES = 12


@dataclass(frozen=True)
class Peak:
    """A peak of a spectrum.

    Attributes:
        frequency: In Hz.
        power: The variance that it accounts for, in the signal's unit squared.
        resolution: The spacing of the spectral lines that it was found in, in Hz.
    """

    frequency: float
    power: float
    resolution: float


def strongest_peak(peaks: Sequence[Peak]) -> Peak | None:
    """The peak with the most power. Of about equal ones, such as harmonics, the lowest wins.

    Args:
        peaks: From one spectrum, or from several of different resolution.

    Returns:
        That peak at the finest resolution that shows it, or None without any.
    """
    if not peaks:
        return None
    most = max(peak.power for peak in peaks)
    best = min((p for p in peaks if p.power >= 0.9 * most), key=lambda peak: peak.frequency)
    near = [p for p in peaks if abs(p.frequency - best.frequency) <= 2 * best.resolution]
    return min((p for p in near if p.power > 0.3 * most), key=lambda p: (p.resolution, -p.power))


def spectral_peaks(density: Floats, resolution: float, averages: float) -> Iterator[Peak]:
    """The peaks that rise above the lines on both their sides by more than noise does.

    Args:
        density: A power spectral density from 0 Hz on, in unit^2/Hz.
        resolution: The spacing of its lines, in Hz.
        averages: How many periodograms it is the mean of.

    Yields:
        The peaks, from the highest line down.
    """
    inner = density[FIRST_LINE:-1]
    tops = (inner > density[FIRST_LINE - 1 : -2]) & (inner >= density[FIRST_LINE + 1 :])
    lines = np.flatnonzero(tops) + FIRST_LINE
    for _ in range(_MOST_CANDIDATES):
        if not len(lines):
            return
        line = int(lines[density[lines].argmax()])
        lines = lines[(lines < 0.8 * line - 2) | (lines > 1.25 * line + 2)]
        if (floor := _noise_floor(density, line, averages)) is not None:
            lobe = np.arange(line - 2, min(line + 3, len(density)))
            above = np.maximum(density[lobe] - floor, 0)
            centre = float(np.average(lobe, weights=above))
            yield Peak(centre * resolution, float(above.sum()) * resolution, resolution)


def _noise_floor(density: Floats, line: int, averages: float) -> float | None:
    """The level that a peak rises from, or None if it does not stand out."""
    begin, stop = max(line // 4, 1), min(max(3 * line, line + 20), len(density))
    below, above = density[begin : line - 2], density[line + 3 : stop]
    if line < FEW_CYCLES:  # the spectrum of a drift falls with the square of the frequency
        above = above * (np.arange(line + 3, stop) / line) ** 2
    floor = max(_median(below), _median(above))
    if not density[line] > _MIN_PEAK_TO_FLOOR * floor:
        return None
    # One burst may outweigh all other segments, so the scatter says how many really count.
    level = np.log(np.maximum(density[begin:stop], 1e-30 * density[line]))
    scatter = _median(np.abs(level[2:] - level[:-2])) / (0.6745 * math.sqrt(2))
    count = min(max(averages, 1.0), max(1 / max(scatter, 1e-3) ** 2, 1.0))
    # A quantile of the gamma distribution over its median, after Wilson and Hilferty (1931).
    rise = (1 + _SIGNIFICANCE / (3 * math.sqrt(count)) / (1 - 1 / (9 * count))) ** 3
    uncertainty = math.exp(4 / math.sqrt(count * (len(below) + len(above))))  # of the floor
    return floor if density[line] > rise * uncertainty * floor else None


def _median(values: Floats) -> float:
    middle = len(values) // 2
    return float(np.partition(values, middle)[middle]) if len(values) else 0.0


def sine_peak(stretches: list[Floats], rate_hz: float) -> Peak | None:
    """The frequency of a signal with from one to `FEW_CYCLES` cycles, by fitting a sine.

    With two cycles or more, the signal must repeat itself. With fewer it must be close to a sine:
    very close, unless several stretches agree.

    Args:
        stretches: Even samples without a hole, the longest stretch first.
        rate_hz: Their sample rate.

    Returns:
        The sine as a peak, or None if the signal shows no such period.
    """
    values = stretches[0]
    cycles, power, share, rest = _fit_sine(values, trend=True)
    step = rate_hz / len(values)
    if 1.9 <= cycles < FEW_CYCLES and _repeats(rest, len(values) / cycles):
        return Peak(cycles * step, power, step)
    if cycles >= 3:
        return None
    fits = [_fit_sine(stretch, trend=False) for stretch in stretches]
    good = [
        _rounded_cycles(stretch, fit[0], fit[2]) * rate_hz / len(stretch)
        for fit, stretch in zip(fits, stretches, strict=True)
        if fit[0] > 0.85 and fit[2] > 0.93
    ]
    cycles, power, share, _ = fits[0]
    if len(good) >= 3 and max(good) < 1.15 * min(good):
        return Peak(float(np.median(good)), power, step)
    least = 0.985 if cycles > 1.5 else 0.998  # one start and stop is much like one cycle
    return Peak(cycles * step, power, step) if cycles > 0.9 and share > least else None


def _rounded_cycles(values: Floats, cycles: float, share: float) -> float:
    """The nearest whole number of cycles, if it fits about as well as `cycles`.

    Machines store whole cycles, and harmonics bias a fit of so few by some percent.
    """
    whole = max(round(cycles), 1)
    lines = np.abs(np.fft.rfft(values - values.mean())) ** 2
    return whole if 1 - lines[whole] / lines.sum() < 3 * (1 - share) else cycles


def _fit_sine(values: Floats, *, trend: bool) -> tuple[float, float, float, Floats]:
    """The least-squares sine beside a constant, or with `trend` beside a straight line.

    Returns its cycles in the stretch, its power, its share of the variance, and the values less
    that constant or line.
    """
    count = len(values)
    place = (np.arange(count) - (count - 1) / 2) / count
    slope = place / np.linalg.norm(place) if trend else np.zeros(count)
    rest = values - values[0]
    rest = rest - rest.mean() - slope * (slope @ rest)
    # Sine and cosine about the middle are orthogonal, so each is fitted alone.
    size = 8 << (count - 1).bit_length()
    lines = np.arange(size // count // 2, min(size * (FEW_CYCLES + 4) // count, int(0.45 * size)))
    angle = 2 * np.pi * lines / size
    turn = np.exp(0.5j * angle * (count - 1))
    transform = np.fft.rfft(rest, size)[lines] * turn
    ones, twice = (np.sin(count * a) / np.sin(a) for a in (angle / 2, angle))
    tilt = (np.fft.rfft(slope, size)[lines] * turn).imag if trend else np.zeros(len(lines))
    cosines, sines = (count + twice) / 2 - ones**2 / count, (count - twice) / 2 - tilt**2
    explained = transform.real**2 / cosines + transform.imag**2 / sines
    best = int(explained.argmax())
    if not 0 < best < len(lines) - 1:
        return 0.0, 0.0, 0.0, rest
    before, top, after = explained[best - 1 : best + 2]
    offset = (after - before) / (2 * (2 * top - before - after))
    top += offset * (after - before) / 4
    if trend:  # the line that is fitted together with the sine
        rest = rest + slope * tilt[best] * transform.imag[best] / sines[best]
    return float(lines[best] + offset) * count / size, top / count, top / (rest @ rest), rest


def _repeats(values: Floats, period: float) -> bool:
    """Whether a shift by about `period` samples changes far less than one by half as many."""
    width = max(int(period / 16), 1)  # smoothing takes noise and sharp edges out of it
    smooth = np.convolve(values, np.ones(width), "valid")

    def change(shift: float) -> float:
        lag = min(max(round(shift), 1), len(smooth) - 1)
        return float(np.mean((smooth[lag:] - smooth[:-lag]) ** 2))

    allowed = min(0.02 * (len(values) / period - 1) ** 2, 0.2)
    least = min(change(period * factor) for factor in np.linspace(0.94, 1.06, 13))
    return least < allowed * change(period / 2)
