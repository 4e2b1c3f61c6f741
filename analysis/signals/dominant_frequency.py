"""A channel's spectrum, and its dominant frequency however slow that is beside the sample rate.

The signal is averaged down sixteenfold again and again, and each of the bands that this gives keeps
a spectrum of its own.

This scheme is our own.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rigbench.analysis.signals.even_grid import SampleTimes, bin_means, interpolate_on_grid
from rigbench.analysis.signals.spectral_peaks import Peak
from rigbench.analysis.signals.spectrum import SpectralDensity, Spectrum
from rigbench.core.arrays import Floats, frozen
from rigbench.core.block import Block
from rigbench.core.jit import summing_kernel
from rigbench.core.state import SavedState, Stateful

_DECIMATION = 16
_BANDS = 8
_SEGMENT = 2048
"""Samples in a segment of the slower bands."""
_USABLE_BAND = 0.25
"""The share of a slower band's rate up to which its peaks count."""
_MIN_BATCH = 1024
_PIECE = 1 << 14
_MIN_POWER_SHARE = 1e-5
"""A peak with less than this share of the signal's power is rounding, as on a ramp."""


class FrequencyBand(Stateful):
    """The spectrum of the signal at one decimated rate. Points are as in `even_grid`.

    Args:
        rate_hz: The signal's nominal sample rate.
        size: How many nominal steps are averaged into one sample of this band.
    """

    STATE = ("spectrum", "waiting", "last", "bin", "filled")

    def __init__(self, rate_hz: float, size: int) -> None:
        self.size = float(size)
        self.spectrum = Spectrum(rate_hz) if size == 1 else Spectrum(rate_hz / size, _SEGMENT)
        self.waiting = np.empty((3, 0))
        self.last = np.full(2, np.nan)
        self.bin = np.zeros(5)
        self.filled = 0  # points of the grid

    def feed(self, points: Floats, *, wait: bool = True) -> Floats:
        """Take the next points.

        Args:
            points: Rows of place, value and steps lost.
            wait: Whether a decimated band may hold them back until they fill a batch.

        Returns:
            The averaged points that are ready for the next slower band.
        """
        points = np.hstack([self.waiting, points]) if self.waiting.size else points
        if not points.size or (wait and self.size > 1 and points.shape[1] < _MIN_BATCH):
            self.waiting = points
            return np.empty((3, 0))
        self.waiting = np.empty((3, 0))
        for first in range(0, points.shape[1], _PIECE):
            piece = np.ascontiguousarray(points[:, first : first + _PIECE])
            grid = interpolate_on_grid(piece, self.size, self.last)
            self.spectrum.feed(grid)
            self.filled += len(grid)
        return bin_means(points, self.size * _DECIMATION, self.bin)

    def peaks(self, running: float) -> Iterator[Peak]:
        """The spectral peaks of this band.

        Args:
            running: The log's running time, in nominal steps.

        Yields:
            Each peak, with its power averaged over that whole time.
        """
        rate, share = self.spectrum.rate_hz, min(self.filled * self.size / max(running, 1), 1.0)
        for peak in self.spectrum.peaks():
            if self.size == 1:
                yield replace(peak, power=peak.power * share)
            elif peak.frequency <= _USABLE_BAND * rate:
                gain = float(np.sinc(peak.frequency / rate)) ** 2  # of taking means
                yield replace(peak, power=peak.power * share / gain)


class MultirateSpectrum(Stateful):
    """A channel's spectrum in several bands. Uneven steps and short holes are interpolated.

    Args:
        name: The channel to take from each block.
        rate_hz: Its nominal sample rate.
    """

    STATE = ("placer", "bands")
    VERSION = 2

    def __init__(self, name: str, rate_hz: float) -> None:
        self.placer = SampleTimes(name, rate_hz)
        self.bands = [FrequencyBand(rate_hz, _DECIMATION**number) for number in range(_BANDS)]

    def migrate(self, saved: SavedState) -> None:
        """Format 1 kept the spectrum of the fastest band alone."""
        if "bands" in saved.parts:
            return
        band = self.bands[0]
        vars(band.spectrum).update(saved.parts)
        held = len(saved.parts["pending"]) + len(saved.parts["longest"])
        band.filled = band.spectrum.segments * band.spectrum.length // 2 + held

    def feed(self, block: Block) -> None:
        if not self.placer.follows(block) and len(block) > 2:
            self._pass_down(self.placer.points(block.cut(0, 1)), 0)
            block = block.cut(1)
        # Even samples without a hole are on the grid already, and need no placing one by one.
        band, values = self.bands[0], frozen(block.values[self.placer.name])
        unfinished = band.bin.copy()
        points = _even_bin_means(values, self.placer.place + 1, unfinished)
        if math.isfinite(points[1].sum() + unfinished[3]) and self.placer.skip_if_even(block):
            band.spectrum.feed(values)
            band.filled += len(values)
            band.last[:], band.bin = (self.placer.place, values[-1]), unfinished
            self._pass_down(points, 1)
        else:
            self._pass_down(self.placer.points(block), 0)

    def _pass_down(self, points: Floats, first: int, *, wait: bool = True) -> None:
        for band in self.bands[first:]:
            if wait and not points.size:
                return
            points = band.feed(points, wait=wait)

    def interrupt(self) -> None:
        """Note a gap."""
        self.placer.interrupt()

    def merge(self, later: "MultirateSpectrum") -> None:
        """Add the piece that follows. Slow bands carry on across the cut, and fast ones restart."""
        shift, lost = self.placer.merge(later.placer)
        self._pass_down(np.empty((3, 0)), 0, wait=False)
        for number in reversed(range(_BANDS)):
            ours, theirs = self.bands[number], later.bands[number]
            points = theirs.waiting + np.array([[shift], [0], [0]])
            if np.isfinite(theirs.last[0]):
                ours.spectrum.merge(theirs.spectrum)
                ours.filled += theirs.filled
                ours.last, ours.bin = theirs.last + np.array([shift, 0]), np.zeros(5)
            else:
                points[2, :1] += lost
            self._pass_down(points, number)

    def result(self) -> SpectralDensity:
        """The spectrum of the fastest band, with the peaks of all."""
        ended = self.copy()
        ended._pass_down(np.empty((3, 0)), 0, wait=False)
        bands = [band for band in ended.bands if band.filled]
        power = max((band.spectrum.result().power for band in bands), default=0.0)
        peaks = [peak for band in bands for peak in band.peaks(self.placer.running)]
        clear = tuple(peak for peak in peaks if peak.power > _MIN_POWER_SHARE * power)
        return replace(ended.bands[0].spectrum.result(), peaks=clear)


@summing_kernel
def _even_bin_means(values: Floats, place: float, unfinished: Floats) -> Floats:
    """A faster `bin_means` for samples one step apart, the first of which lies at `place`."""
    _, inside, places, total, lost = unfinished
    head = min(int(-place % _DECIMATION), len(values))
    for i in range(head):
        inside, places, total = inside + 1, places + place + i, total + values[i]
    bins = -((head - len(values)) // _DECIMATION)  # those that begin here; the last stays open
    closed = 1 if bins and inside else 0
    points = np.empty((3, closed + max(bins - 1, 0)))
    if closed:
        points[0, 0], points[1, 0], points[2, 0] = places / inside, total / inside, lost
    whole = values[head : head + max(bins - 1, 0) * _DECIMATION].reshape((-1, _DECIMATION))
    at, mean = points[0, closed:], points[1, closed:]
    points[2, closed:] = 0
    for k in range(len(whole)):
        added = 0.0
        for i in range(_DECIMATION):
            added += whole[k, i]
        at[k], mean[k] = place + head + k * _DECIMATION + (_DECIMATION - 1) / 2, added / _DECIMATION
    if bins:
        inside = places = total = lost = 0.0
        for i in range(head + (bins - 1) * _DECIMATION, len(values)):
            inside, places, total = inside + 1, places + place + i, total + values[i]
    number = np.floor((place + len(values) - 0.5) / _DECIMATION)
    unfinished[:] = np.array([number, inside, places, total, lost])
    return points
