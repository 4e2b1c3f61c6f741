"""The quasi-static K_int: each tooth takes the peak torque of its pitch, without mesh dynamics."""

import math

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.k_int import ToothResult, ToothSpectra
from rigbench.core.arrays import Floats, Ints, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

_BATCH = 1 << 16
_PITCH, _DIRECTION, _HIGH, _LOW = range(4)


class Engagements(Stateful):
    """The peak torque that each tooth meets while the pinion turns through its pitch.

    Args:
        teeth: Of the pinion.
        nominal_torque: In N m.
        slope: The exponent p of each tooth's equivalent load.
    """

    STATE = ("spectra", "open")

    def __init__(self, teeth: int, nominal_torque: float, slope: float) -> None:
        self.teeth, self.nominal_torque = teeth, nominal_torque
        self.spectra = ToothSpectra(teeth, slope)
        self.open = np.zeros(4)  # the engagement under way; direction 0 until the pinion moves

    def feed(self, drive: DriveSamples) -> None:
        position = frozen(drive.angle * (self.teeth / math.tau))
        load = frozen(drive.torque / self.nominal_torque)
        in_the_same_pitch = (
            self.open[_DIRECTION] and abs(position[0] - self.open[_PITCH] - 0.5) <= 0.5
        )
        if not (drive.joined or in_the_same_pitch):
            self._close(self.spectra)
            self.open = np.array([math.floor(position[0]), 0, load[0], load[0]])
        pitches, extremes = np.empty(_BATCH, np.int64), np.empty((2, _BATCH))
        sample = int(drive.joined)
        while sample < len(load):
            sample, count = _engage(position, load, sample, self.open, pitches, extremes)
            self.spectra.engage(pitches[:count] % self.teeth, *extremes[:, :count])

    def _close(self, spectra: ToothSpectra) -> None:
        if self.open[_DIRECTION]:
            pitch, _, high, low = self.open[:, None]
            spectra.engage(pitch.astype(np.int64) % self.teeth, high, low)

    def result(self) -> ToothResult:
        spectra = self.spectra.copy()
        self._close(spectra)
        return spectra.result()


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
