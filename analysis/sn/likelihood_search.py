"""The maximum of a likelihood, and the extremes of any quantity over its confidence region."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rigbench.analysis.sn.model import CurveParameter, Ranges, SNModel
from rigbench.core.arrays import Floats

_STEP = 1e-6
_STRIDES = 20
_LONGEST_REACH = 1e3
_SETTLED = 0.01
_OUT_OF_STEPS = 9  # SLSQP's status


class LikelihoodSearch:
    """A sum of `terms`, one for each specimen, over a model's parameters within their `ranges`.

    A point holds the fitted parameters, the positive ones as logarithms. Each search runs along
    axes on which the likelihood is about a unit sphere, so units and correlations do not matter.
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
        """The curve at a point."""
        values = np.clip(point, self._low - 1e-3, self._high + 1e-3)
        values[self._positive] = np.exp(values[self._positive])
        fitted = {p.name: value for p, value in zip(self.fitted, values.tolist(), strict=True)}
        return self._make(**fitted, **self.assumed)

    def point(self, model: SNModel) -> Floats:
        """The nearest point to a curve."""
        values = np.array([getattr(model, p.name) for p in self.fitted], dtype=float)
        values[self._positive] = np.log(np.maximum(values[self._positive], 1e-300))
        inside: Floats = np.clip(values, self._low, self._high)
        return inside

    def terms(self, point: Floats) -> Floats:
        """Each specimen's term, kept finite."""
        with np.errstate(all="ignore"):
            return np.fmax(self._terms(self.model(point)), -1e12)

    def height(self, point: Floats) -> float:
        """The log-likelihood."""
        return float(self.terms(point).sum())

    def at_ends(self, point: Floats) -> tuple[list[CurveParameter], list[CurveParameter]]:
        """The parameters at the lower end of their range, and those at the upper."""
        lower, upper = point < self._low + 1e-3, point > self._high - 1e-3
        return (
            [p for p, there in zip(self.fitted, lower, strict=True) if there],
            [p for p, there in zip(self.fitted, upper, strict=True) if there],
        )

    def axes(self, point: Floats) -> Floats:
        """Columns that are steps of about one standard error.

        They come from the specimens' gradients, and are shortened where the likelihood curves
        more than those suggest, as it does when all specimens lie on the curve.
        """
        gradients = _gradient(self.terms, point, 1e-8)
        reach = np.where(self._positive, 2.0, (self._high - self._low) / 10)
        stacked = np.vstack([gradients.T * reach, np.eye(len(point))])
        _, sizes, directions = np.linalg.svd(stacked, full_matrices=False)
        rough, origin = reach[:, None] * directions.T / sizes, np.zeros(len(point))
        slope = partial(_gradient, lambda u: self.height(point + rough @ u), step=1e-4)
        curvatures, turns = np.linalg.eigh(-_gradient(slope, origin, 1e-4))
        axes: Floats = rough @ turns / np.sqrt(np.maximum(curvatures, 1.0))
        return axes

    def climb(self, start: SNModel) -> Floats | None:
        """The maximum that is reached from `start`, or None if the search does not settle."""
        point = self.point(start)
        for _ in range(12):
            higher = self._ascent(point)
            if self.height(higher) - self.height(point) < 1e-6:
                return max(point, higher, key=self.height)
            point = higher
        return None

    def _ascent(self, point: Floats) -> Floats:
        """The highest point on one search's way, which may end lower than it has been."""
        axes, seen = self.axes(point), [(self.height(point), point)]

        def depth(u: Floats) -> float:
            there = point + axes @ u
            height = self.height(there)
            if self._contains(there):
                seen.append((height, there))
            return -height

        ranges = self._ranges(point, axes)
        _slsqp(depth, np.zeros(len(point)), [ranges], 1e-9)
        highest: Floats = np.clip(max(seen, key=lambda pair: pair[0])[1], self._low, self._high)
        return highest

    def extreme(
        self, best: Floats, drop: float, goal: Callable[[SNModel], float]
    ) -> tuple[SNModel, bool]:
        """The curve with the largest `goal` whose log-likelihood is within `drop` of the best.

        Also whether it is the specimens that stop the goal there, and not a parameter's range.
        """
        # In a bent valley one search stops short, so go on with new axes until nothing is gained.
        floor, reach, point = self.height(best) - drop, math.sqrt(2 * drop), best
        for stride in range(_STRIDES):
            point, gained, bounded = self._stride(point, floor, goal, reach, outward=not stride)
            if bounded is None:
                reach /= 3
            elif gained < _SETTLED and stride:
                return self.model(point), bounded
            else:
                reach = min(3 * reach, _LONGEST_REACH)
        return self.model(point), False

    def _stride(
        self,
        point: Floats,
        floor: float,
        goal: Callable[[SNModel], float],
        reach: float,
        *,
        outward: bool,
    ) -> tuple[Floats, float, bool | None]:
        """One search for a larger goal, within `reach`, lest it leap onto a plateau.

        Returns the point, the gain in standard errors, and whether no range holds it back there
        (None if the search failed). `outward` starts from a guess of the region's edge.
        """
        axes = self.axes(point)

        def gain(u: Floats) -> float:
            return goal(self.model(point + axes @ u))

        def slack(u: Floats) -> float:
            return self.height(point + axes @ u) - floor

        def allowed(u: Floats) -> bool:
            return self._contains(point + axes @ u) and slack(u) > -1e-2

        origin = np.zeros(len(point))
        rate = np.nan_to_num(_gradient(gain, origin, _STEP))
        size, base = float(np.linalg.norm(rate)) or 1.0, gain(origin)

        def pulled_in(u: Floats, shares: Floats) -> Floats:
            return next(filter(allowed, shares[:, None] * u), origin)

        start = pulled_in(rate / size * reach, np.geomspace(1.0, 1e-5, 33)) if outward else origin
        constraints = [self._ranges(point, axes), {"type": "ineq", "fun": slack}]
        found = _slsqp(lambda u: (base - gain(u)) / size, start, constraints, 1e-4, reach)
        gained = (gain(found.x) - base) / size
        # On a kink of the likelihood a search circles its end, and never reports success.
        circling = found.status == _OUT_OF_STEPS and abs(gained) < _SETTLED
        if not ((found.success or circling) and allowed(found.x)):
            nearly = pulled_in(found.x, np.array([1.0, 0.99, 0.95, 0.8]))
            return point + axes @ max(start, nearly, key=gain), 0.0, None
        pressure = found.multipliers[:-1].reshape(2, -1).copy()
        pressure[0, [p.spread for p in self.fitted]] = 0  # a deviation may truly be zero
        blocked = np.abs(found.x - start).max() > 0.99 * reach
        return point + axes @ found.x, math.inf if blocked else gained, bool(pressure.max() < 0.02)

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
    smooth: Any = [{"jac": partial(_gradient, c["fun"], step=_STEP), **c} for c in constraints]
    options: Any = {"ftol": tolerance, "maxiter": 30}
    return minimize(
        cost,
        start,
        jac=partial(_gradient, cost, step=_STEP),
        method="SLSQP",
        bounds=[(at - reach, at + reach) for at in start],
        constraints=smooth,
        options=options,
    )


def _gradient(function: Callable[[Floats], Any], point: Floats, step: float) -> Floats:
    here = function(point)
    return np.array([(function(point + d) - here) / step for d in step * np.eye(len(point))])
