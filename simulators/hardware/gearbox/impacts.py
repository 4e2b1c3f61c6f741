"""A local fault as a train of impacts, each of which rings a resonance of the housing.

The model is that of McFadden and Smith (1984), with the slip of Randall and Antoni (2011).
"""

import itertools
import math
from functools import lru_cache

import numpy as np

from rigbench.core.arrays import Floats, Ints
from rigbench.core.rig.simulation import SimulatedDamage
from rigbench.simulators.hardware.gearbox.motion import Motion
from rigbench.simulators.hardware.gearbox.orders import ImpactPattern

SLIP = 0.015
"""The standard deviation of the time between a bearing's impacts, over its mean."""
_SLIP_RUN = 1024
"""The slip adds up to zero over so many impacts, so any impact is found without those before."""
_DAMPING = 0.05
_RING_CYCLES = 32
"""After these, the ringing has fallen to 1e-4 of its peak."""
_RING_PEAK = 0.55
_FIRST_IMPACT = 0.3
"""Where the fault lies at the start, as a share of the angle between two impacts."""
_FAR_SIDE = 0.2
_WEAKER_PARTNER = 0.6
"""Shares of an impact that are left opposite the load zone or sensor, and at every other one."""


class Impacts:
    """The impacts of one fault.

    Args:
        damage: When the fault begins, and how it grows.
        pattern: How it strikes.
        seed: Of the slip.
        start: The run's time at which the motion starts, in s.
    """

    def __init__(
        self, damage: SimulatedDamage, pattern: ImpactPattern, seed: int, start: float
    ) -> None:
        self._damage, self._pattern, self._seed, self._start = damage, pattern, seed, start

    @staticmethod
    def ring_time(resonance: float) -> float:
        """For how many seconds an impact rings a `resonance` in Hz."""
        return _RING_CYCLES / resonance

    def response(self, times: Floats, motion: Motion, level: Floats, resonance: float) -> Floats:
        """The sum of the ringing, in which an impact of size 1 peaks at `level`.

        Args:
            times: Rising, in s.
            motion: From `ring_time` before the first of them to the last.
            level: At each point of the motion.
            resonance: In Hz.
        """
        if self._start + times[-1] < self._damage.at:
            return np.zeros_like(times)
        numbers, instants = self._strikes(motion)
        peaks = self._sizes(instants) * np.interp(instants, motion.time, level)
        turns = np.interp(instants, motion.time, motion.turns)
        for order in self._pattern.modulations:
            peaks *= _FAR_SIDE + (1 - _FAR_SIDE) * np.cos(math.pi * order * turns) ** 2
        if self._pattern.alternates:
            peaks[numbers % 2 == 1] *= _WEAKER_PARTNER
        first, stop = np.searchsorted(times, [instants, instants + self.ring_time(resonance)])
        counts = stop - first
        impact = np.repeat(np.arange(len(counts)), counts)
        sample = np.arange(counts.sum()) + (stop - np.cumsum(counts))[impact]
        ringing = _ringing((times[sample] - instants[impact]) * resonance)
        return np.bincount(sample, peaks[impact] * ringing, len(times)).astype(np.float64)

    def _sizes(self, instants: Floats) -> Floats:
        damage = self._damage
        age = self._start + instants - damage.at
        grown = np.minimum(damage.size + damage.growth * age, max(damage.final_size, damage.size))
        return np.where(age < 0, 0.0, grown)

    def _strikes(self, motion: Motion) -> tuple[Ints, Floats]:
        """The number and the time of each impact, whichever way the shaft turns."""
        phase = self._pattern.order * motion.turns - _FIRST_IMPACT
        numbers = np.arange(math.floor(phase.min()) - 2, math.ceil(phase.max()) + 3)
        places = numbers + self._slip(numbers)
        reversals = np.flatnonzero(np.diff(np.diff(phase) < 0)) + 1
        struck, instants = [], []
        for begin, end in itertools.pairwise([0, *reversals, len(phase) - 1]):
            way = 1 if phase[end] >= phase[begin] else -1
            passed, time = way * phase[begin : end + 1], motion.time[begin : end + 1]
            inside = (passed[0] < way * places) & (way * places <= passed[-1])
            struck.append(numbers[inside])
            instants.append(np.interp(way * places[inside], passed, time))
        return np.concatenate(struck), np.concatenate(instants)

    def _slip(self, numbers: Ints) -> Floats:
        """By what share of their spacing these consecutive impacts are late."""
        if not self._pattern.slips:
            return np.zeros(len(numbers))
        first, last = (int(number) // _SLIP_RUN for number in numbers[[0, -1]])
        walk = np.concatenate([_slip_walk(self._seed, run) for run in range(first, last + 1)])
        return walk[numbers - first * _SLIP_RUN]


@lru_cache(maxsize=16)
def _slip_walk(seed: int, run: int) -> Floats:
    steps = np.random.default_rng([seed, run % 2**63]).normal(0.0, SLIP, _SLIP_RUN)
    return np.cumsum(steps - steps.mean())


def _ringing(cycles: Floats) -> Floats:
    """A damped sine with a peak of 1. It builds up over a cycle, which limits its bandwidth."""
    envelope = -np.expm1(-(cycles**2)) * np.exp(-math.tau * _DAMPING * cycles)
    return np.asarray(envelope * np.sin(math.tau * cycles) / _RING_PEAK)
