"""The power spectral density of a stream, by Welch's method.

`scipy.signal.welch` needs the whole signal, and one missing sample makes all of its result NaN. On
half a million samples it also takes about 8 times as long.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rigbench.analysis.signals.spectral_peaks import Peak, sine_peak, spectral_peaks, strongest_peak
from rigbench.core.arrays import Floats, Ints, frozen
from rigbench.core.jit import summing_kernel
from rigbench.core.state import Stateful

_SHORTEST_STRETCH = 16
_KEPT = 5
"""Stretches that are kept in a log that never fills a segment."""
_BATCH = 16
_IN_FULL = 256
"""So many segments are all transformed. After that, ever fewer of them are, ..."""
_SPARSEST = 127
"""... down to one in so many: a prime, so as not to fall in step with a duty cycle."""


@dataclass(frozen=True)
class SpectralDensity:
    """A one-sided power spectral density. It is empty if there were too few samples.

    Attributes:
        frequency: Of each line, in Hz, from 0.
        density: In the signal's unit squared per Hz.
        averages: How many segments it is the mean of, counted up to 256.
        peaks: Its peaks, where they were found with finer lines as well; else None.
    """

    frequency: Floats
    density: Floats
    averages: float = 1.0
    peaks: tuple[Peak, ...] | None = None

    @property
    def power(self) -> float:
        """The variance that it accounts for, in unit^2."""
        return float(self.density.sum() * self.frequency[1]) if len(self.density) else 0.0

    def standing_out(self) -> tuple[Peak, ...]:
        """The peaks that noise, a drift or a step would not make."""
        if self.peaks is not None or not len(self.density):
            return self.peaks or ()
        return tuple(spectral_peaks(self.density, float(self.frequency[1]), self.averages))

    @property
    def dominant(self) -> float | None:
        """The frequency, in Hz, of the peak with the most power. None if no peak stands out."""
        peak = strongest_peak(self.standing_out())
        return peak.frequency if peak else None


class Spectrum(Stateful):
    """Averages half-overlapping Hann segments, without those that hold a hole or a gap.

    A long log is sampled evenly, each segment weighted by those that it stands for.

    Args:
        rate_hz: The sample rate.
        length: The samples in a segment.
    """

    STATE = ("pending", "power", "weight", "segments", "longest", "open")

    def __init__(self, rate_hz: float, length: int = 4096) -> None:
        self.rate_hz = rate_hz
        self.length = length
        self.pending = np.empty(0)
        self.longest = np.empty(0)
        self.open = np.empty(0)  # the start of a stretch that goes on in `pending`
        self.power = np.zeros(length // 2 + 1)
        self.weight = 0.0
        self.segments = 0

    def feed(self, values: Floats) -> None:
        hop, held = self.length // 2, len(self.pending)
        count = max((held + len(values)) // hop - 1, 0)
        if not count:
            self.pending = np.concatenate([self.pending, values])
            return
        index = self.segments + np.arange(count)
        every = np.minimum(2 ** np.frexp(index // _IN_FULL)[1].astype(np.int64), _SPARSEST)
        chosen = np.flatnonzero(index % every == 0)
        for first in range(0, len(chosen), _BATCH):
            batch = chosen[first : first + _BATCH]
            rows, weights = np.empty((len(batch), self.length)), every[batch].astype(np.float64)
            signal = frozen(self.pending), frozen(values)
            _windowed(*signal, batch * hop, _window(self.length), rows, weights)
            _add_power(np.fft.rfft(rows), weights, self.power)
            self.weight += float(weights.sum())
        done = count * hop
        if not self.weight:  # a stretch that is still open is kept whole
            whole = np.concatenate([self.open, self.pending, values])
            passed = len(self.open) + done
            end = int(np.flatnonzero(~np.isfinite(whole[:passed])).max(initial=-1)) + 1
            self._keep(_stretches(whole[:end]))
            self.open = whole[end:passed][-self.length :].copy()
        self.pending = np.concatenate([self.pending[done:], values[max(done - held, 0) :]])
        self.segments += count

    def interrupt(self) -> None:
        """Note a gap."""
        self._keep(self._unfinished())
        self.pending = self.open = np.empty(0)

    def merge(self, later: "Spectrum") -> None:
        """Add the piece that follows. The segments across the cut are left out."""
        self._keep([*self._unfinished(), *_stretches(later.longest)])
        self.pending, self.open = later.pending, later.open
        self.power += later.power
        self.weight += later.weight
        self.segments += later.segments

    def _unfinished(self) -> list[Floats]:
        return _stretches(np.concatenate([self.open, self.pending]))

    def _keep(self, stretches: list[Floats]) -> None:
        """Keep the longest stretches, with NaN between, for a log that never fills a segment."""
        best = [] if self.weight else self._longest_stretches(stretches)
        self.longest = np.concatenate([np.empty(0), *(np.append(s, np.nan) for s in best)])

    def _longest_stretches(self, stretches: list[Floats]) -> list[Floats]:
        return sorted([*_stretches(self.longest), *stretches], key=len, reverse=True)[:_KEPT]

    def peaks(self) -> list[Peak]:
        """Those that stand out of the spectrum, and that of a short log with only a few cycles."""
        peaks = list(self.result().standing_out())
        stretches = [] if self.weight else self._longest_stretches(self._unfinished())
        if stretches and (slow := sine_peak(stretches, self.rate_hz)):
            apart = [p for p in peaks if abs(p.frequency - slow.frequency) > 2 * slow.resolution]
            return [slow, *apart]
        return peaks

    def result(self) -> SpectralDensity:
        if self.weight:
            length, power = self.length, self.power / self.weight
        else:
            if not (stretches := self._longest_stretches(self._unfinished())):
                return SpectralDensity(np.empty(0), np.empty(0))
            length, short = len(stretches[0]), stretches[0] - stretches[0][0]
            power = np.abs(np.fft.rfft((short - short.mean()) * _window(length))) ** 2
        density = power / self.rate_hz
        density[1 : (length + 1) // 2] *= 2
        frequency = np.linspace(0, length // 2 * self.rate_hz / length, length // 2 + 1)
        return SpectralDensity(frequency, density, max(min(self.weight, _IN_FULL), 1.0))


def _stretches(values: Floats) -> list[Floats]:
    """The longest stretches without a missing sample, in their order, if they are long enough."""
    edges = np.concatenate([[-1], np.flatnonzero(~np.isfinite(values)), [len(values)]])
    longest = np.sort(np.argsort(-np.diff(edges), kind="stable")[:_KEPT])
    stretches = [values[edges[k] + 1 : edges[k + 1]] for k in longest]
    return [stretch for stretch in stretches if len(stretch) >= _SHORTEST_STRETCH]


@lru_cache(maxsize=4)
def _window(length: int) -> Floats:
    hann: Floats = np.hanning(length + 1)[:-1]
    return hann / math.sqrt((hann**2).sum())


@summing_kernel
def _windowed(
    held: Floats, incoming: Floats, starts: Ints, window: Floats, rows: Floats, weights: Floats
) -> None:
    """Fill `rows` with segments of `held` and then `fresh`, less their means, times the window.

    A segment with a missing sample gets zeros, and no weight.
    """
    length = len(window)
    for k in range(len(starts)):
        row, old = rows[k], held[starts[k] : starts[k] + length]
        new, tail = incoming[max(starts[k] - len(held), 0) :], row[len(old) :]
        total, first = 0.0, old[0] if len(old) else new[0]  # a constant leaves no rounding noise
        for i in range(len(old)):
            row[i] = old[i] - first
            total += row[i]
        for i in range(len(tail)):
            tail[i] = new[i] - first
            total += tail[i]
        whole, mean = abs(total) < math.inf, total / length
        for i in range(length):
            row[i] = (row[i] - mean) * window[i] if whole else 0.0
        weights[k] *= whole


@summing_kernel
def _add_power(lines: NDArray[np.complex128], weights: Floats, power: Floats) -> None:
    for k in range(len(weights)):
        for i in range(len(power)):
            power[i] += weights[k] * (lines[k, i].real ** 2 + lines[k, i].imag ** 2)
