"""What an S-N model is: the distribution of life at each load."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri

from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class CurveParameter:
    """A named number of a model. In `unit`, `{load}` stands for the unit of the loads.

    It is positive unless `signed`. A `spread` is a deviation, whose estimate may be zero.
    """

    name: str
    label: str
    unit: str = ""
    signed: bool = False
    spread: bool = False


class SNModel(ABC):
    """A fitted curve. A subclass is a frozen dataclass whose fields are its `parameters`.

    Loads are in the specimens' unit. `derived` names properties that are reported as well.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    formula: ClassVar[str]
    parameters: ClassVar[tuple[CurveParameter, ...]]
    derived: ClassVar[tuple[CurveParameter, ...]] = ()
    levels: ClassVar[int] = 2
    """The fewest load levels with failures that determine it."""

    @classmethod
    @abstractmethod
    def guesses(cls, specimens: Specimens) -> list[Self]:
        """Where the search for the best fit starts."""

    @classmethod
    @abstractmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        """Where each parameter is sought. One whose ends are equal is assumed, not fitted."""

    @abstractmethod
    def score(self, load: Floats, cycles: Floats) -> Floats:
        """The normal quantile of the share of specimens that have broken by `cycles`."""

    @abstractmethod
    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        """The logarithm of the probability density of ln N."""

    @abstractmethod
    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        """The life that this share of the specimens exceeds. It may be infinite."""

    def limit(self, survival: float = 0.5) -> float | None:
        """The endurance limit that this share of the specimens exceeds, if the model has one."""
        return None

    def strength(self, cycles: Floats, survival: float = 0.5) -> Floats:
        """The load that this share of the specimens bears for `cycles`."""
        target = -float(ndtri(survival))

        def excess(log_load: Floats) -> Floats:
            return self.score(np.exp(log_load), cycles) - target

        return np.exp(root(excess, *self.log_strength_range(cycles, survival)))

    def log_strength_range(self, cycles: Floats, survival: float) -> tuple[Floats, Floats]:
        """Where ln `strength` is sought. A model that can narrow this is fitted faster."""
        middle = np.full(len(cycles), math.log(self.limit() or 1.0))
        return middle - 15, middle + 15

    def log_likelihood(self, specimens: Specimens) -> Floats:
        """Each specimen's term: the density of ln N if it broke, and else its survival."""
        load, cycles, runout = specimens.load, specimens.cycles, specimens.runout
        terms = np.empty(len(specimens))
        terms[~runout] = self.log_density(load[~runout], cycles[~runout])
        terms[runout] = log_ndtr(-self.score(load[runout], cycles[runout]))
        return terms

    def objective(self, specimens: Specimens) -> Floats:
        """The terms whose sum the likelihood fit maximises."""
        return self.log_likelihood(specimens)

    @classmethod
    def least_squares(cls, failures: Specimens) -> Self:
        """The least-squares fit, for a model whose `score` is a residual over its `scatter`."""
        cause = f"the {cls.name} model has no least-squares fit"
        raise InputError(cause, cure="use the method ml")

    @property
    def values(self) -> dict[str, float]:
        """The parameters by name."""
        return {p.name: float(getattr(self, p.name)) for p in self.parameters}


def log_normal_density(score: Floats) -> Floats:
    """ln phi(score), of the standard normal distribution."""
    return -(score**2 + math.log(math.tau)) / 2


def root(rising: Callable[[Floats], Floats], lows: Floats, highs: Floats) -> Floats:
    """Where each rising function crosses zero, or the end of its range that is nearest to that."""
    if len(lows) == 1:
        with suppress(ValueError):  # it does not cross
            found = brentq(lambda x: rising(np.array([x]))[0], lows[0], highs[0], xtol=1e-13)
            return np.array([found])
    for _ in range(42):
        middle: Floats = (lows + highs) / 2
        above = rising(middle) > 0
        lows, highs = np.where(above, lows, middle), np.where(above, middle, highs)
    return middle
