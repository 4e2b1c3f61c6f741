"""Miner's sum for a cord or a tooth, over the belt's passes at each torque."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rigbench.analysis.belts.loads import Cycle
from rigbench.core.arrays import Bools, Floats
from rigbench.core.state import Stateful

_BINS_AN_OCTAVE = 512
_OCTAVES = (-14, 30)


class PartCurve(Protocol):
    """The S-N curve of a cord or a tooth at the wanted reliability."""

    def load_of(self, low: Floats, high: Floats) -> Floats:
        """Cycles in the curve's own measure."""

    def converted_load(self, low: Floats, high: Floats) -> Floats:
        """The same, after converting them to the load ratio of the curve's tests."""

    def life(self, load: Floats) -> Floats:
        """Cycles to failure."""

    def untested(self, load: Floats) -> Bools:
        """Where the curve is extrapolated."""


@dataclass(frozen=True)
class TorqueSpectrum:
    """The first pulley's revolutions at each torque (N m, rising), within `seconds`."""

    torque: Floats
    revolutions: Floats
    seconds: float


class RevolutionsAtTorque(Stateful):
    """Bins the torque's magnitude in steps of 0.14 %, and keeps the mean of each bin."""

    STATE = ("revolutions", "moments", "seconds")

    def __init__(self) -> None:
        size = (_OCTAVES[1] - _OCTAVES[0]) * _BINS_AN_OCTAVE + 1
        self.revolutions, self.moments = np.zeros(size), np.zeros(size)
        self.seconds = 0.0

    def feed(self, time: Floats, torque: Floats, angle: Floats) -> None:
        """Unbroken samples. Each step's turning is shared between the torques at its ends."""
        half = np.abs(np.diff(angle)) / (2 * math.tau)
        turned, load = np.append(half, 0.0) + np.append(0.0, half), np.abs(torque)
        octave = np.log2(np.clip(load, 2.0 ** _OCTAVES[0], 2.0 ** _OCTAVES[1])) - _OCTAVES[0]
        bins = (octave * _BINS_AN_OCTAVE).astype(np.int64)
        np.add.at(self.revolutions, bins, turned)
        np.add.at(self.moments, bins, turned * load)
        self.seconds += float(time[-1] - time[0])

    def result(self) -> TorqueSpectrum:
        used = self.revolutions > 0
        revolutions = self.revolutions[used]
        return TorqueSpectrum(self.moments[used] / revolutions, revolutions, self.seconds)


@dataclass(frozen=True)
class PartLife:
    """`minimum` and `maximum` are those of the heaviest cycle; `damage` is by torque.

    `hours` takes each cycle as it is or converted to the curve's load ratio, whichever does more
    damage. `unconverted_hours` and `converted_hours` take all cycles in the one way.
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
    curve: PartCurve, cycles: Sequence[Cycle], passes: Floats, seconds: float
) -> PartLife:
    """The life if `passes` of the belt, each with these `cycles`, repeat every `seconds`."""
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
