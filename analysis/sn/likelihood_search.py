"""Maximising a likelihood, and finding the ends of any quantity's likelihood-ratio interval.

The steps are scipy's SLSQP. This module rescales its axes and restarts it, because the parameters
are strongly correlated. Measured on 12 simulated campaigns of 24 specimens with each of the four
models: one plain SLSQP call on the same parameters missed 98 of 353 interval ends, by stopping over
5 % short or outside the confidence region. It did find all 48 maxima, which use the same axes here
only so that there is one search.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel
from rigbench.core.arrays import Floats

_MOST_STEPS = 20
_LONGEST_REACH = 1e3
_CONVERGED = 0.01
_ITERATION_LIMIT = 9  # SLSQP's status


class LikelihoodSearch:
    """A log-likelihood over a model's parameters, within their ranges.

    A point holds the fitted parameters, the positive ones as logarithms. Each search runs along
    axes on which the likelihood is about a unit sphere, so units and correlations do not matter.

    Attributes:
        fitted: The parameters that a point holds, in its order.
        assumed: The values of those whose range is one value, by name.
    """

    def __init__(
        self, kind: type[SNModel], ranges: Ranges, terms: Callable[[SNModel], Floats]
    ) -> None:
        self._make: Callable[..., SNModel] = kind
        self._terms = terms
        self.assumed = {name: float(low) for name, (low, high) in ranges.items() if low == high}
        self.fitted = [p for p in kind.parameters if p.name not in self.assumed]
        self._positive = np.array([not p.signed for p in self.fitted])
        ends = np.array([ranges[p.name] for p in self.fitted], dtype=float)
        ends[self._positive] = np.log(ends[self._positive])
        self._low, self._high = ends.T

    def model(self, point: Floats) -> SNModel:
        """The curve at a point.

        Args:
            point: The fitted parameters, the positive ones as logarithms.
        """
        values = np.clip(point, self._low - 1e-3, self._high + 1e-3)
        values[self._positive] = np.exp(values[self._positive])
        fitted = {p.name: value for p, value in zip(self.fitted, values.tolist(), strict=True)}
        return self._make(**fitted, **self.assumed)

    def point(self, model: SNModel) -> Floats:
        """The point of a curve, clipped to the ranges.

        Args:
            model: The curve.
        """
        values = np.array([getattr(model, p.name) for p in self.fitted], dtype=float)
        values[self._positive] = np.log(np.maximum(values[self._positive], 1e-300))
        inside: Floats = np.clip(values, self._low, self._high)
        return inside

    def terms(self, point: Floats) -> Floats:
        """Each specimen's term of the log-likelihood, kept finite.

        Args:
            point: As for `model`.
        """
        with np.errstate(all="ignore"):
            return np.fmax(self._terms(self.model(point)), -1e12)

    def log_likelihood(self, point: Floats) -> float:
        """The sum of the `terms`.

        Args:
            point: As for `model`.
        """
        return float(self.terms(point).sum())

    def at_ends(self, point: Floats) -> tuple[list[CurveParameter], list[CurveParameter]]:
        """The parameters at the lower end of their range, and those at the upper.

        Args:
            point: As for `model`.
        """
        lower, upper = point < self._low + 1e-3, point > self._high - 1e-3
        return list(compress(self.fitted, lower)), list(compress(self.fitted, upper))

    def axes(self, point: Floats) -> Floats:
        """Columns that are steps of about one standard error.

        They come from the specimens' gradients, and are shortened where the likelihood curves
        more than those suggest, as it does when all specimens lie on the curve.

        Args:
            point: Where they are taken.
        """
        gradients = _gradient(self.terms, point, 1e-8)
        reach = np.where(self._positive, 2.0, (self._high - self._low) / 10)
        stacked = np.vstack([gradients.T * reach, np.eye(len(point))])
        _, sizes, directions = np.linalg.svd(stacked, full_matrices=False)
        rough, origin = reach[:, None] * directions.T / sizes, np.zeros(len(point))
        slope = partial(_gradient, lambda u: self.log_likelihood(point + rough @ u), step=1e-4)
        curvatures, turns = np.linalg.eigh(-_gradient(slope, origin, 1e-4))
        axes: Floats = rough @ turns / np.sqrt(np.maximum(curvatures, 1.0))
        return axes

    def maximise(self, start: SNModel) -> Floats | None:
        """The point of the nearest maximum, or None if the search does not converge.

        Args:
            start: A first guess of the curve.
        """
        point = self.point(start)
        for _ in range(12):
            better = self._maximise_once(point)
            if self.log_likelihood(better) - self.log_likelihood(point) < 1e-6:
                return max(point, better, key=self.log_likelihood)
            point = better
        return None

    def _maximise_once(self, point: Floats) -> Floats:
        """The best point that one run of SLSQP visits, which need not be its last."""
        axes, seen = self.axes(point), [(self.log_likelihood(point), point)]

        def cost(u: Floats) -> float:
            there = point + axes @ u
            value = self.log_likelihood(there)
            if self._contains(there):
                seen.append((value, there))
            return -value

        ranges = self._ranges(point, axes)
        _slsqp(cost, np.zeros(len(point)), [ranges], 1e-9)
        best: Floats = np.clip(max(seen, key=lambda pair: pair[0])[1], self._low, self._high)
        return best

    def extreme(
        self, best: Floats, drop: float, quantity: Callable[[SNModel], float]
    ) -> tuple[SNModel, bool]:
        """Maximise a quantity over the confidence region.

        Args:
            best: The point of the likelihood's maximum.
            drop: How far the log-likelihood may fall below that maximum.
            quantity: A function of the curve.

        Returns:
            The curve where it is largest, and whether the specimens bound it there. If not, a
            parameter's range does, or the search did not converge.
        """
        # In a bent valley one search stops short, so go on with new axes until nothing is gained.
        floor, reach, point = self.log_likelihood(best) - drop, math.sqrt(2 * drop), best
        for step in range(_MOST_STEPS):
            point, gained, bounded = self._advance(point, floor, quantity, reach, outward=not step)
            if bounded is None:
                reach /= 3
            elif gained < _CONVERGED and step:
                return self.model(point), bounded
            else:
                reach = min(3 * reach, _LONGEST_REACH)
        return self.model(point), False

    def _advance(
        self,
        point: Floats,
        floor: float,
        quantity: Callable[[SNModel], float],
        reach: float,
        *,
        outward: bool,
    ) -> tuple[Floats, float, bool | None]:
        """One run of SLSQP toward a larger quantity, kept within `reach` to stay off plateaus.

        Returns the point, the gain in standard errors, and whether no range holds it back there
        (None if the search failed). `outward` starts from a guess of the region's edge.
        """
        axes = self.axes(point)

        def quantity_at(u: Floats) -> float:
            return quantity(self.model(point + axes @ u))

        def excess(u: Floats) -> float:
            return self.log_likelihood(point + axes @ u) - floor

        def allowed(u: Floats) -> bool:
            return self._contains(point + axes @ u) and excess(u) > -1e-2

        origin = np.zeros(len(point))
        rate = np.nan_to_num(_gradient(quantity_at, origin))
        size, base = float(np.linalg.norm(rate)) or 1.0, quantity_at(origin)

        def pulled_in(u: Floats, shares: Floats) -> Floats:
            return next(filter(allowed, shares[:, None] * u), origin)

        start = pulled_in(rate / size * reach, np.geomspace(1.0, 1e-5, 33)) if outward else origin
        constraints = [self._ranges(point, axes), {"type": "ineq", "fun": excess}]
        solution = _slsqp(lambda u: (base - quantity_at(u)) / size, start, constraints, 1e-4, reach)
        gained = (quantity_at(solution.x) - base) / size
        # On a kink of the likelihood a search circles its end, and never reports success.
        circling = solution.status == _ITERATION_LIMIT and abs(gained) < _CONVERGED
        if not ((solution.success or circling) and allowed(solution.x)):
            nearly = pulled_in(solution.x, np.array([1.0, 0.99, 0.95, 0.8]))
            return point + axes @ max(start, nearly, key=quantity_at), 0.0, None
        multipliers = solution.multipliers[:-1].reshape(2, -1).copy()
        multipliers[0, [p.deviation for p in self.fitted]] = 0  # a deviation may truly be zero
        blocked = np.abs(solution.x - start).max() > 0.99 * reach
        bounded = bool(multipliers.max() < 0.02)
        return point + axes @ solution.x, math.inf if blocked else gained, bounded

    def _contains(self, point: Floats) -> bool:
        return bool(np.all((point > self._low - 1e-4) & (point < self._high + 1e-4)))

    def _ranges(self, origin: Floats, axes: Floats) -> dict[str, Any]:
        rows, room = np.vstack([axes, -axes]), np.append(origin - self._low, self._high - origin)
        return {"type": "ineq", "fun": lambda u: room + rows @ u, "jac": lambda u: rows}


def _slsqp(
    cost: Callable[[Floats], float],
    start: Floats,
    constraints: list[dict[str, Any]],
    tolerance: float,
    reach: float = math.inf,
) -> Any:
    """Minimise under inequalities, within `reach` of the start on each axis."""
    smooth: Any = [{"jac": partial(_gradient, c["fun"]), **c} for c in constraints]
    options: Any = {"ftol": tolerance, "maxiter": 30}
    jac, bounds = partial(_gradient, cost), [(at - reach, at + reach) for at in start]
    return minimize(
        cost, start, jac=jac, method="SLSQP", bounds=bounds, constraints=smooth, options=options
    )


def _gradient(function: Callable[[Floats], Any], point: Floats, step: float = 1e-6) -> Floats:
    """The gradient by forward differences of this `step`."""
    here = function(point)
    return np.array([(function(point + d) - here) / step for d in step * np.eye(len(point))])
