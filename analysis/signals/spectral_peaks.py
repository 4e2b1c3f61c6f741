"""The peaks that stand out of a spectrum, and the period of a signal that holds few cycles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats

FIRST_LINE = 5
"""A spectrum cannot tell a peak below this line from a drift."""
FEW_CYCLES = 16
"""Below this line, few lines lie on a peak's lower side."""

_LEAST_RISE = 4.0
_SURE = 5.0
"""How unlikely noise is to make a peak, in normal deviations."""
_MOST_CANDIDATES = 12


@dataclass(frozen=True)
class Peak:
    """`frequency` and `resolution`, the step between lines, are in Hz; `power` is in unit^2."""

    frequency: float
    power: float
    resolution: float


def strongest(peaks: Sequence[Peak]) -> Peak | None:
    """The peak with the most power, as the finest lines show it.

    Of peaks that are about as strong, such as the harmonics of a blow, the lowest wins.
    """
    if not peaks:
        return None
    most = max(peak.power for peak in peaks)
    best = min((p for p in peaks if p.power >= 0.9 * most), key=lambda peak: peak.frequency)
    near = [p for p in peaks if abs(p.frequency - best.frequency) <= 2 * best.resolution]
    return min((p for p in near if p.power > 0.3 * most), key=lambda p: (p.resolution, -p.power))


def spectral_peaks(density: Floats, resolution: float, averages: float) -> Iterator[Peak]:
    """The peaks that rise above the lines on both their sides by more than noise does.

    `density` is the mean of so many periodograms, in unit^2/Hz, with lines `resolution` Hz apart.
    """
    inner = density[FIRST_LINE:-1]
    tops = (inner > density[FIRST_LINE - 1 : -2]) & (inner >= density[FIRST_LINE + 1 :])
    lines = np.flatnonzero(tops) + FIRST_LINE
    for _ in range(_MOST_CANDIDATES):
        if not len(lines):
            return
        line = int(lines[density[lines].argmax()])
        lines = lines[(lines < 0.8 * line - 2) | (lines > 1.25 * line + 2)]
        if (ground := _ground(density, line, averages)) is not None:
            lobe = np.arange(line - 2, min(line + 3, len(density)))
            above = np.maximum(density[lobe] - ground, 0)
            centre = float(np.average(lobe, weights=above))
            yield Peak(centre * resolution, float(above.sum()) * resolution, resolution)


def _ground(density: Floats, line: int, averages: float) -> float | None:
    """The level that a peak rises from, or None if it does not stand out."""
    begin, stop = max(line // 4, 1), min(max(3 * line, line + 20), len(density))
    below, above = density[begin : line - 2], density[line + 3 : stop]
    if line < FEW_CYCLES:  # the spectrum of a drift falls with the square of the frequency
        above = above * (np.arange(line + 3, stop) / line) ** 2
    ground = max(_median(below), _median(above))
    if not density[line] > _LEAST_RISE * ground:
        return None
    # One burst may outweigh all other segments, so the scatter says how many really count.
    level = np.log(np.maximum(density[begin:stop], 1e-30 * density[line]))
    scatter = _median(np.abs(level[2:] - level[:-2])) / (0.6745 * math.sqrt(2))
    count = min(max(averages, 1.0), max(1 / max(scatter, 1e-3) ** 2, 1.0))
    # A quantile of the gamma distribution over its median, after Wilson and Hilferty (1931).
    rise = (1 + _SURE / (3 * math.sqrt(count)) / (1 - 1 / (9 * count))) ** 3
    doubt = math.exp(4 / math.sqrt(count * (len(below) + len(above))))  # of the ground itself
    return ground if density[line] > rise * doubt * ground else None


def _median(values: Floats) -> float:
    middle = len(values) // 2
    return float(np.partition(values, middle)[middle]) if len(values) else 0.0


def few_cycles(stretches: list[Floats], rate_hz: float) -> Peak | None:
    """The frequency of stretches, longest first, that hold from one to `FEW_CYCLES` cycles.

    With two cycles or more, the signal must repeat itself. With fewer it must be close to a sine:
    very close, unless several stretches agree.
    """
    values = stretches[0]
    cycles, power, share, rest = _best_sine(values, trend=True)
    step = rate_hz / len(values)
    if 1.9 <= cycles < FEW_CYCLES and _repeats(rest, len(values) / cycles):
        return Peak(cycles * step, power, step)
    if cycles >= 3:
        return None
    fits = [_best_sine(stretch, trend=False) for stretch in stretches]
    good = [
        _whole_if_as_good(stretch, fit[0], fit[2]) * rate_hz / len(stretch)
        for fit, stretch in zip(fits, stretches, strict=True)
        if fit[0] > 0.85 and fit[2] > 0.93
    ]
    cycles, power, share, _ = fits[0]
    if len(good) >= 3 and max(good) < 1.15 * min(good):
        return Peak(float(np.median(good)), power, step)
    least = 0.985 if cycles > 1.5 else 0.998  # one start and stop is much like one cycle
    return Peak(cycles * step, power, step) if cycles > 0.9 and share > least else None


def _whole_if_as_good(values: Floats, cycles: float, share: float) -> float:
    """Machines store whole cycles, and harmonics lead a fit of so few astray by some percent."""
    whole = max(round(cycles), 1)
    lines = np.abs(np.fft.rfft(values - values.mean())) ** 2
    return whole if 1 - lines[whole] / lines.sum() < 3 * (1 - share) else cycles


def _best_sine(values: Floats, *, trend: bool) -> tuple[float, float, float, Floats]:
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
    found = np.fft.rfft(rest, size)[lines] * turn
    ones, twice = (np.sin(count * a) / np.sin(a) for a in (angle / 2, angle))
    tilt = (np.fft.rfft(slope, size)[lines] * turn).imag if trend else np.zeros(len(lines))
    cosines, sines = (count + twice) / 2 - ones**2 / count, (count - twice) / 2 - tilt**2
    explained = found.real**2 / cosines + found.imag**2 / sines
    best = int(explained.argmax())
    if not 0 < best < len(lines) - 1:
        return 0.0, 0.0, 0.0, rest
    before, top, after = explained[best - 1 : best + 2]
    offset = (after - before) / (2 * (2 * top - before - after))
    top += offset * (after - before) / 4
    if trend:  # the line that is fitted together with the sine
        rest = rest + slope * tilt[best] * found.imag[best] / sines[best]
    return float(lines[best] + offset) * count / size, top / count, top / (rest @ rest), rest


def _repeats(values: Floats, period: float) -> bool:
    """Whether a shift by about `period` samples changes far less than one by half as many."""
    width = max(int(period / 16), 1)  # smoothing takes noise and sharp edges out of it
    smooth = np.convolve(values, np.ones(width), "valid")

    def change(shift: float) -> float:
        lag = min(max(round(shift), 1), len(smooth) - 1)
        return float(np.mean((smooth[lag:] - smooth[:-lag]) ** 2))

    allowed = min(0.02 * (len(values) / period - 1) ** 2, 0.2)
    return min(change(period * f) for f in np.linspace(0.94, 1.06, 13)) < allowed * change(
        period / 2
    )
