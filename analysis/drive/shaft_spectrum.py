"""A shaft's revolutions at each torque, from which bearing lives and test plans follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.core.arrays import Bools, Floats
from rigbench.core.state import SavedState, Stateful, storable

_OCTAVES, _BINS_AN_OCTAVE = (-16, 32), 128
_BINS = (_OCTAVES[1] - _OCTAVES[0]) * _BINS_AN_OCTAVE + 1


@storable
@dataclass(frozen=True, eq=False)
class ShaftSpectrum:
    """The load of a gearbox's input shaft.

    Attributes:
        torque: Each level, in N m, with its sign.
        driving: Whether power flows into the gearbox there: torque and speed agree in sign.
        revolutions: Made at that level.
        seconds: The running time of all.
        held: The largest torque at standstill, in N m, without its sign.
    """

    torque: Floats
    driving: Bools
    revolutions: Floats
    seconds: float
    held: float = 0.0

    @classmethod
    def steady(cls, torque: Floats, speed: Floats, seconds: Floats) -> "ShaftSpectrum":
        """Of blocks with a constant `torque` (N m) and `speed` (rad/s), each for its `seconds`."""
        turns = np.abs(speed) * seconds / (2 * np.pi)
        held = float(np.abs(torque[(speed == 0) & (seconds > 0)]).max(initial=0))
        return cls(torque, torque * speed >= 0, turns, float(seconds.sum()), held)

    @classmethod
    def combined(cls, parts: Sequence[tuple["ShaftSpectrum", float]]) -> "ShaftSpectrum":
        """The sum of `parts`, each with how often it counts."""
        return cls(
            np.concatenate([part.torque for part, _ in parts]),
            np.concatenate([part.driving for part, _ in parts]),
            np.concatenate([part.revolutions * count for part, count in parts]),
            sum(part.seconds * count for part, count in parts),
            max((part.held for part, count in parts if count), default=0.0),
        )

    def binned(self) -> "ShaftSpectrum":
        """The same with close levels joined, so that its size has a bound."""
        counter = ShaftSpectrumCounter()
        counter.add(self)
        return counter.result()


class ShaftSpectrumCounter(Stateful):
    """Bins the torque in steps of 0.54 %, and keeps each bin's mean.

    A sum of revolutions x torque^9 is then low by 1e-4 at most.
    """

    STATE = ("sums", "seconds", "held")
    VERSION = 2

    def __init__(self) -> None:
        self.sums = np.zeros((2, 4 * _BINS))  # revolutions, and those times the torque
        self.seconds = self.held = 0.0

    def migrate(self, saved: SavedState) -> None:
        """Version 1 kept no torque at standstill, so `held` covers only what follows."""

    def feed(self, drive: DriveSamples) -> None:
        """Count the next piece."""
        driving, seconds = drive.torque * drive.speed >= 0, float(drive.time[-1] - drive.time[0])
        turns = drive.revolutions
        held = float(np.abs(drive.torque[drive.speed == 0]).max(initial=0))
        self.add(ShaftSpectrum(drive.torque, driving, turns, seconds, held))

    def add(self, loads: ShaftSpectrum) -> None:
        """Count these `loads`."""
        size = np.clip(np.abs(loads.torque), 2.0 ** _OCTAVES[0], 2.0 ** _OCTAVES[1])
        bins = ((np.log2(size) - _OCTAVES[0]) * _BINS_AN_OCTAVE).astype(np.int64)
        bins += _BINS * ((loads.torque < 0) + 2 * ~loads.driving)
        turns = loads.revolutions
        for sums, weights in zip(self.sums, (turns, turns * loads.torque), strict=True):
            sums += np.bincount(bins, weights, len(sums))
        self.seconds += loads.seconds
        self.held = max(self.held, loads.held)

    def result(self) -> ShaftSpectrum:
        """The levels at which the shaft has turned."""
        used = np.flatnonzero(self.sums[0])
        turns, moments = self.sums[:, used]
        return ShaftSpectrum(moments / turns, used < 2 * _BINS, turns, self.seconds, self.held)
