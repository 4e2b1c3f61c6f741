"""What a torque does to the teeth without mesh dynamics: K_A and the quasi-static K_int."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.drive.torque_and_angle import Drive
from rigbench.analysis.gears.k_int import FLANKS, LoadSpectra, ToothResult, ToothSpectra
from rigbench.core.arrays import Floats, Ints, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

_BATCH = 1 << 16
_PITCH, _DIRECTION, _HIGH, _LOW = range(4)


@dataclass(frozen=True)
class FlankDuty:
    """One flank's revolutions at load: `counts` of them between the `edges` of relative load.

    `k_a` does the flank's damage in its own revolutions and those of idling.
    `equivalent_revolutions` at the nominal load do the same.
    """

    name: str
    k_a: float
    equivalent_revolutions: float
    peak: float
    counts: Floats
    edges: Floats

    @property
    def revolutions(self) -> float:
        """Those made with this flank loaded."""
        return float(self.counts.sum())


class RevolutionsAtLoad(Stateful):
    """The torque weighted by the angle turned, for K_A after ISO 6336-6."""

    STATE = ("spectra", "seconds", "steps")

    def __init__(self, nominal_torque: float, slope: float) -> None:
        self.nominal_torque = nominal_torque
        self.spectra = LoadSpectra(1, slope)
        self.seconds = 0.0
        self.steps = 0

    def feed(self, drive: Drive) -> None:
        rows = np.zeros(len(drive.time), np.int64)
        self.spectra.add(rows, drive.torque / self.nominal_torque, drive.revolutions)
        self.seconds += float(drive.time[-1] - drive.time[0])
        self.steps += len(rows) - 1

    @property
    def revolutions_for_k_a(self) -> dict[str, float]:
        """By flank, the revolutions that its K_A refers to: its own, and those of idling."""
        return {name: float(self.spectra.cycles(flank)[0]) for flank, name in enumerate(FLANKS)}

    def result(self) -> tuple[FlankDuty, ...]:
        """The flanks that turned under load, the one with more damage first."""
        spectra = self.spectra
        duties = (
            FlankDuty(
                FLANKS[flank],
                float(spectra.equivalent(flank)[0]),
                float(spectra.powers[flank, 0]),
                float(spectra.peaks[flank, 0]),
                spectra.spectrum(flank)[0],
                spectra.edges,
            )
            for flank in (spectra.governing, 1 - spectra.governing)
        )
        return tuple(duty for duty in duties if duty.revolutions)


class Engagements(Stateful):
    """The peak torque that each tooth meets while the pinion turns through its pitch."""

    STATE = ("spectra", "open")

    def __init__(self, teeth: int, nominal_torque: float, slope: float) -> None:
        self.teeth, self.nominal_torque = teeth, nominal_torque
        self.spectra = ToothSpectra(teeth, slope)
        self.open = np.zeros(4)  # the engagement under way; direction 0 until the pinion moves

    def feed(self, drive: Drive) -> None:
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
