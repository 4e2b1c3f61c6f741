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
    """A parameter of a model, or a quantity derived from its parameters.

    Attributes:
        name: Its attribute and JSON key.
        label: Its name in reports.
        unit: Its unit, in which `{load}` stands for that of the loads.
        signed: Whether it may be negative.
        deviation: Whether it is a standard deviation, whose estimate may be zero.
    """

    name: str
    label: str
    unit: str = ""
    signed: bool = False
    deviation: bool = False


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
        """First guesses of the curve, from each of which the likelihood is maximised."""

    @classmethod
    @abstractmethod
    def ranges(cls, specimens: Specimens) -> Ranges:
        """Where each parameter is sought. One whose ends are equal is assumed, not fitted."""

    @abstractmethod
    def score(self, load: Floats, cycles: Floats) -> Floats:
        """The residual: the normal quantile of the share of specimens that have broken.

        Args:
            load: In the specimens' unit.
            cycles: The count by which they have broken.
        """

    @abstractmethod
    def log_density(self, load: Floats, cycles: Floats) -> Floats:
        """The logarithm of the probability density of ln N.

        Args:
            load: In the specimens' unit.
            cycles: The life N.
        """

    @abstractmethod
    def cycles(self, load: Floats, survival: float = 0.5) -> Floats:
        """The life in cycles. It may be infinite.

        Args:
            load: In the specimens' unit.
            survival: The share of the specimens that live longer.
        """

    def limit(self, survival: float = 0.5) -> float | None:
        """The endurance limit in the specimens' unit, or None if the model has none.

        Args:
            survival: The share of the specimens whose own limit is higher.
        """
        return None

    def strength(self, cycles: Floats, survival: float = 0.5) -> Floats:
        """The fatigue strength, in the specimens' unit.

        Args:
            cycles: The life that is wanted.
            survival: The share of the specimens that reach it.
        """
        target = -float(ndtri(survival))

        def excess(log_load: Floats) -> Floats:
            return self.score(np.exp(log_load), cycles) - target

        return np.exp(roots(excess, *self.log_strength_range(cycles, survival)))

    def log_strength_range(self, cycles: Floats, survival: float) -> tuple[Floats, Floats]:
        """Bounds on ln `strength` for its root search. Narrower ones make a fit faster.

        Args:
            cycles, survival: As for `strength`.
        """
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
        """The least-squares fit, for a model whose `score` is a residual over its `scatter`.

        Args:
            failures: The specimens that broke.
        """
        raise InputError(f"the {cls.name} model has no least-squares fit", cure="use the method ml")

    @property
    def values(self) -> dict[str, float]:
        """The parameters by name."""
        return {p.name: float(getattr(self, p.name)) for p in self.parameters}


def log_normal_density(score: Floats) -> Floats:
    """The logarithm of the standard normal density.

    Args:
        score: In standard deviations from the mean.
    """
    return -(score**2 + math.log(math.tau)) / 2


def roots(rising: Callable[[Floats], Floats], lows: Floats, highs: Floats) -> Floats:
    """Solve many equations at once by bisection, or a single one by Brent's method.

    Args:
        rising: Evaluates all of them. Each element rises with the same element of its argument.
        lows, highs: The range of each root.

    Returns:
        Where each crosses zero, or the nearer end of its range if it does not.
    """
    if len(lows) == 1:
        with suppress(ValueError):  # it does not cross
            root = brentq(lambda x: rising(np.array([x]))[0], lows[0], highs[0], xtol=1e-13)
            return np.array([root])
    for _ in range(42):
        middle: Floats = (lows + highs) / 2
        above = rising(middle) > 0
        lows, highs = np.where(above, lows, middle), np.where(above, middle, highs)
    return middle
