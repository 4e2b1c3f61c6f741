"""The quasi-static K_int: each tooth takes the peak torque of its pitch, without mesh dynamics."""

import math
from typing import Self

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.k_int import ToothResult, ToothSpectra
from rigbench.core.arrays import Floats, Ints, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import SavedState, Stateful

_BATCH = 1 << 16
_PITCH, _DIRECTION, _HIGH, _LOW = range(4)


class Engagements(Stateful):
    """The peak torque that each tooth meets while the pinion turns through its pitch.

    Args:
        teeth: Of the pinion.
        nominal_torque: In N m.
        slope: The exponent p of each tooth's equivalent load.
        wheel: The wheel's teeth, if it is to have a K_int too.
    """

    STATE = ("spectra", "open", "wheel")
    VERSION = 2

    def __init__(
        self, teeth: int, nominal_torque: float, slope: float, wheel: int | None = None
    ) -> None:
        self.teeth, self.nominal_torque = teeth, nominal_torque
        self.spectra = ToothSpectra(teeth, slope)
        self.wheel = ToothSpectra(wheel, slope, bins=2) if wheel else None  # only sums are used
        self.open = np.zeros(4)  # the engagement under way; direction 0 until the pinion moves

    def migrate(self, saved: SavedState) -> None:
        """The wheel's teeth were not counted, so it has no K_int."""
        self.wheel = None

    def feed_steady(self, torque: Floats, revolutions: Floats) -> None:
        """Count so many `revolutions` of the pinion at each constant `torque` (N m)."""
        for spectra in filter(None, (self.spectra, self.wheel)):
            teeth = len(spectra.idle)
            loads, cycles = torque / self.nominal_torque, revolutions * self.teeth / teeth
            rows = np.repeat(np.arange(teeth), len(torque))
            spectra.add(rows, np.tile(loads, teeth), np.tile(cycles, teeth))

    def feed(self, drive: DriveSamples) -> None:
        position = frozen(drive.angle * (self.teeth / math.tau))
        load = frozen(drive.torque / self.nominal_torque)
        in_the_same_pitch = (
            self.open[_DIRECTION] and abs(position[0] - self.open[_PITCH] - 0.5) <= 0.5
        )
        if not (drive.joined or in_the_same_pitch):
            self._close()
            self.open = np.array([math.floor(position[0]), 0, load[0], load[0]])
        pitches, extremes = np.empty(_BATCH, np.int64), np.empty((2, _BATCH))
        sample = int(drive.joined)
        while sample < len(load):
            sample, count = _engage(position, load, sample, self.open, pitches, extremes)
            self._count(pitches[:count], *extremes[:, :count])

    def _count(self, pitches: Ints, high: Floats, low: Floats) -> None:
        for spectra in filter(None, (self.spectra, self.wheel)):
            spectra.engage(pitches % len(spectra.idle), high, low)

    def _close(self) -> Self:
        if self.open[_DIRECTION]:
            pitch, _, high, low = self.open[:, None]
            self._count(pitch.astype(np.int64), high, low)
        return self

    def result(self) -> ToothResult:
        """The pinion's teeth."""
        return self.copy()._close().spectra.result()

    def wheel_result(self) -> ToothResult | None:
        """The wheel's teeth, with their sums but no usable spectra."""
        wheel = self.copy()._close().wheel
        return wheel.result() if wheel else None


@kernel
def _engage(
    position: Floats, load: Floats, sample: int, state: Floats, pitches: Ints, extremes: Floats
) -> tuple[int, int]:
    """List engagements from `sample` on, until the lists are full. Position is in pitches.

    Turning back takes half a pitch more, so that jitter on a border does not count as running.
    """
    pitch, direction, high, low = state[_PITCH], state[_DIRECTION], state[_HIGH], state[_LOW]
    count = 0
    while sample < len(load) and count < len(pitches):
        ahead = pitch + (1.5 if direction < 0 else 1.0)
        behind = pitch - (0.5 if direction > 0 else 0.0)
        there, before = position[sample], position[sample - 1]
        if behind <= there <= ahead:
            high, low = max(high, load[sample]), min(low, load[sample])
            sample += 1
            continue
        if direction == 0 and before == behind > there:
            pitch, direction = pitch - 1, -1.0  # it began on this border, in the tooth before it
            continue
        direction = 1.0 if there > ahead else -1.0
        share = ((ahead if there > ahead else behind) - before) / (there - before)
        at_border = load[sample - 1] + share * (load[sample] - load[sample - 1])
        pitches[count] = pitch
        extremes[0, count], extremes[1, count] = max(high, at_border), min(low, at_border)
        count += 1
        pitch += direction
        high = low = at_border
    state[_PITCH], state[_DIRECTION], state[_HIGH], state[_LOW] = pitch, direction, high, low
    return sample, count
