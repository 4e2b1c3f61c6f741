"""Miner's sum for a cord or a tooth, over the belt's passes at each torque."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.belts.loads import Cycle
from rigbench.analysis.sn.fitted_curve import FittedCurve
from rigbench.core.arrays import Floats
from rigbench.core.state import Stateful

_BINS_PER_OCTAVE = 512
_OCTAVES = (-14, 30)


@dataclass(frozen=True)
class TorqueSpectrum:
    """How far the first pulley turned at each torque.

    Attributes:
        torque: The magnitudes, rising, in N m.
        revolutions: At each torque.
        seconds: The time that all of them took.
    """

    torque: Floats
    revolutions: Floats
    seconds: float


class RevolutionsAtTorque(Stateful):
    """Bins the torque's magnitude in steps of 0.14 %, and keeps the mean of each bin."""

    STATE = ("revolutions", "moments", "seconds")

    def __init__(self) -> None:
        size = (_OCTAVES[1] - _OCTAVES[0]) * _BINS_PER_OCTAVE + 1
        self.revolutions, self.moments = np.zeros(size), np.zeros(size)
        self.seconds = 0.0

    def feed(self, time: Floats, torque: Floats, angle: Floats) -> None:
        """Add samples without a gap. Each step's turning is shared between the torques at its ends.

        Args:
            time: In seconds.
            torque: At the first pulley, in N m.
            angle: Of the first pulley, in radians.
        """
        half = np.abs(np.diff(angle)) / (2 * math.tau)
        turned, load = np.append(half, 0.0) + np.append(0.0, half), np.abs(torque)
        octave = np.log2(np.clip(load, 2.0 ** _OCTAVES[0], 2.0 ** _OCTAVES[1])) - _OCTAVES[0]
        bins = (octave * _BINS_PER_OCTAVE).astype(np.int64)
        np.add.at(self.revolutions, bins, turned)
        np.add.at(self.moments, bins, turned * load)
        self.seconds += float(time[-1] - time[0])

    def result(self) -> TorqueSpectrum:
        """The spectrum so far, without the empty bins."""
        used = self.revolutions > 0
        revolutions = self.revolutions[used]
        return TorqueSpectrum(self.moments[used] / revolutions, revolutions, self.seconds)


@dataclass(frozen=True)
class PartLife:
    """The fatigue life of a cord or a tooth.

    Attributes:
        hours: The life, with each cycle as it is or converted to the curve's load ratio, whichever
            does more damage.
        passes: The same life, in passes of the belt.
        minimum: The lowest load of the heaviest cycle, in Pa or N as the curve is.
        maximum: Its highest load.
        damage: Miner's sum at each torque, for one repeat of the spectrum.
        extrapolated: Whether untested loads do over 1 % of the damage. Without damage, whether the
            heaviest cycle is untested.
        unconverted_hours: The life with no cycle converted.
        converted_hours: The life with every cycle converted.
    """

    hours: float
    passes: float
    minimum: float
    maximum: float
    damage: Floats
    extrapolated: bool
    unconverted_hours: float
    converted_hours: float


def part_life(
    curve: FittedCurve, cycles: Sequence[Cycle], passes: Floats, seconds: float
) -> PartLife:
    """The life by Miner's rule, under a torque spectrum that repeats.

    Args:
        curve: The part's S-N curve.
        cycles: The load cycles of one pass of the belt, at each torque, in Pa or N as the curve is.
        passes: The belt's passes at each torque.
        seconds: The time that those passes take.
    """
    low, high = np.array(cycles).transpose(1, 0, 2)

    def damage_at(load: Floats) -> Floats:
        """No life is shorter than half a cycle, the rise to the first peak."""
        return passes / np.maximum(curve.life(load.ravel()).reshape(load.shape), 0.5)

    def hours_at(load: Floats) -> float:
        total = float(damage_at(load).sum())
        return seconds / 3600 / total if total else math.inf

    own, converted = curve.load_of(low, high), curve.converted_load(low, high)
    load = np.maximum(own, converted)
    damage = damage_at(load)
    total, untested = float(damage.sum()), curve.untested(load)
    heaviest = np.unravel_index(high.argmax(), high.shape)
    repeats = 1 / total if total else math.inf
    return PartLife(
        hours_at(load),
        repeats * float(passes.sum()),
        float(low[heaviest]),
        float(high[heaviest]),
        damage.sum(axis=0),
        bool(damage[untested].sum() > 0.01 * total if total else untested[heaviest]),
        hours_at(own),
        hours_at(converted),
    )
