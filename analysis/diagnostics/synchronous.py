"""The synchronous average of one shaft (McFadden 1987), and the worst tooth in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from rigbench.analysis.diagnostics.gear_indicators import (
    Harmonics,
    difference,
    residual,
    variance,
    waveform,
)
from rigbench.analysis.diagnostics.orders import GearShaft
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.core.state import Stateful

FEWEST_TURNS = 4
_MOST_HARMONICS = 8192
_RECORDS_REMEMBERED = 8


@dataclass(frozen=True)
class RecordAverage:
    """The average over the whole turns of one shaft in one record.

    Attributes:
        halves: Over the first and over the second half of the turns.
        harmonics: Over all.
        turns: How many there were.
    """

    halves: Harmonics
    harmonics: Harmonics
    turns: int


def record_average(
    sampler: AngleSampler, shaft: GearShaft, highest: float, offset: float
) -> RecordAverage:
    """The average up to the `highest` order. `offset` is added to the angle, in measured turns."""
    turns = math.floor(sampler.angle.span * shaft.order)
    most = max(_MOST_HARMONICS, 2 * max(shaft.gears.values()))
    highest = min(highest, sampler.highest_order, most * shaft.order)
    points = fft.next_fast_len(math.ceil(sampler.per_turn(highest) / shaft.order), real=True)
    rows = sampler.read(points * shaft.order, turns * points).reshape(turns, points)
    half, orders = turns // 2, np.arange(math.floor(highest / shaft.order) + 1)
    means = np.array([rows[:half].mean(axis=0), rows[half:].mean(axis=0)], np.float64)
    start = (sampler.angle.turns[0] + offset) * shaft.order % 1
    halves = (
        fft.rfft(means)[:, : len(orders)] * np.exp(-1j * math.tau * start * orders) * 2 / points
    )
    halves[:, 0] = 0
    return RecordAverage(halves, (half * halves[0] + (turns - half) * halves[1]) / turns, turns)


def worst_tooth(
    average: RecordAverage, shaft: GearShaft, meshes: Sequence[float]
) -> tuple[float, float]:
    """The difference signal's highest RMS over one tooth pitch, and that over its median.

    It counts only as far as both halves of the record show it, and stands out only if they show
    the same waveform there. So neither a single knock nor a bearing's impacts pass for a tooth.

    Args:
        average: Of one record.
        shaft: Whose average it is.
        meshes: The orders of all meshes. A few turns do not average the other ones out.
    """
    halves = difference(average.halves, shaft.gears.values())
    orders = np.arange(halves.shape[1])
    for mesh in (order / shaft.order for order in meshes):
        if mesh >= 10:
            halves[:, np.abs(orders - mesh * np.rint(orders / mesh)) < 0.99] = 0
    points = fft.next_fast_len(3 * len(orders), real=True)
    first, second = waveform(halves, points)
    pitch = max(1, round(points / max(shaft.gears.values())))
    energy = uniform_filter1d(np.array([first**2, second**2, first * second]), pitch, mode="wrap")
    both = np.maximum(energy[:2].min(axis=0), 1e-300)
    at = int(np.argmax(both))
    repeats = energy[2, at] > 0.25 * (energy[0, at] + energy[1, at])
    return math.sqrt(both[at]), math.sqrt(both[at] / np.median(both)) if repeats else 1.0


class RunningAverage(Stateful):
    """A shaft's average over the latest records, while the angle and the operating point last.

    Attributes:
        harmonics: Of the average. Older records fade after the eighth.
        turns: The shaft's turns in it.
        records: How many records there have been in all.
        variances: The sum over them of the residual's variance.
        healthy: That variance when the limits were last learnt, by operating point.
        broken: Whether a record has been left out since the last that was added.
    """

    STATE = ("harmonics", "turns", "records", "variances", "healthy", "broken")

    def __init__(self, shaft: GearShaft) -> None:
        self.shaft = shaft
        self.harmonics: Harmonics = np.zeros(0, np.complex128)
        self.turns = self.records = 0
        self.variances, self.broken = 0.0, False
        self.healthy: dict[str, float] = {}

    def add(self, average: RecordAverage, follows: bool, learnt_at: int | None) -> None:
        """Take a record's `average`, which `follows` the last or starts anew.

        `learnt_at` is the number of the operating point, while that is being learnt.
        """
        size = min(len(self.harmonics), len(average.harmonics))
        if follows and size and not self.broken:
            self.turns = min(self.turns + average.turns, _RECORDS_REMEMBERED * average.turns)
            old = self.harmonics[:size]
            self.harmonics = old + (average.harmonics[:size] - old) * average.turns / self.turns
        else:
            self.harmonics, self.turns = average.harmonics, average.turns
        now = variance(residual(self.harmonics, self.shaft.gears.values()))
        self.records, self.variances = self.records + 1, self.variances + now
        self.broken = False
        if learnt_at is not None:
            self.healthy[str(learnt_at)] = now
