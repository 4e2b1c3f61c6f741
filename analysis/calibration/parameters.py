"""Which keys of a rig can be calibrated, and within what bounds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import BaseModel

from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.core.units import quantity
from rigbench.simulators.dynamics.models import section_of

_SOLVER_KEYS = ("rate", "step", "duration")
_BOUND_FACTOR = 5.0
"""Without `[compare.bounds]`, a key is searched to this factor from its value."""


@dataclass(frozen=True)
class ModelParameter:
    """A key of the rig file to be fitted. The fit moves its position from 0 to 1.

    Attributes:
        key: Dotted, such as `hoist.carriage_mass`.
        value: The starting value, in SI.
        low, high: The bounds, in SI.
    """

    key: str
    value: float
    low: float
    high: float

    def at(self, position: float) -> float:
        """The value in SI at a position, on a scale that is logarithmic between positive bounds.

        Args:
            position: From 0 at `low` to 1 at `high`.
        """
        if self.low > 0:
            return self.low * math.pow(self.high / self.low, position)
        return self.low + position * (self.high - self.low)

    @property
    def position(self) -> float:
        """Where the starting value lies, from 0 at `low` to 1 at `high`."""
        value = min(max(self.value, self.low), self.high)
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def calibratable(rig: RigSource) -> list[str]:
    """The numbers that the rig file gives for its machine and motor, as dotted keys."""
    loaded = load_rig(rig)
    keys = _numeric_keys(loaded, given_only=True)
    return [key for key in keys if loaded.value(key) or key in loaded.compare.bounds]


def _numeric_keys(rig: Rig, given_only: bool) -> list[str]:
    def walk(node: object, key: str) -> Iterator[str]:
        if isinstance(node, float):
            yield key
        elif isinstance(node, dict):
            for name, child in node.items():
                yield from walk(child, f"{key}.{name}")
        elif isinstance(node, BaseModel):
            for name, child in node:
                if name not in _SOLVER_KEYS and (name in node.model_fields_set or not given_only):
                    yield from walk(child, f"{key}.{name}")

    section = section_of(rig)
    return [*walk(getattr(rig, section), section), *walk(rig.motor, "motor")]


def model_parameter(rig: Rig, key: str) -> ModelParameter:
    """A key to calibrate, with the bounds from `[compare.bounds]` or else around its value.

    Args:
        key: Dotted, such as `hoist.carriage_mass`.
    """
    known = _numeric_keys(rig, given_only=False)
    for bounded in rig.compare.bounds.keys() - set(known):
        cause = f'"{bounded}" is no number of the model'
        raise InputError(cause, file=rig.file, place="compare.bounds", cure=suggest(bounded, known))
    if key not in known:
        cure = "give it a starting value" if rig.value(key) is None else suggest(key, known)
        raise InputError("this is no number of the model", file=rig.file, place=key, cure=cure)
    value = rig.value(key)
    if key in rig.compare.bounds:
        return ModelParameter(key, value, *_given_bounds(rig, key))
    if value == 0:
        cure = f'give it a starting value, or add "{key}" = [LOW, HIGH] under [compare.bounds]'
        raise InputError("zero gives the fit no scale", file=rig.file, place=key, cure=cure)
    if _allowed(rig, key, -value):
        return ModelParameter(key, value, -_BOUND_FACTOR * abs(value), _BOUND_FACTOR * abs(value))
    low, high = (_default_bound(rig, key, f) for f in (1 / _BOUND_FACTOR, _BOUND_FACTOR))
    return ModelParameter(key, value, low, high)


def _given_bounds(rig: Rig, key: str) -> tuple[float, float]:
    try:
        low, high = (quantity(bound, rig.unit(key) or "1") for bound in rig.compare.bounds[key])
        if low >= high:
            raise InputError("the bounds are not in rising order", cure="write [LOW, HIGH]")
        for bound in (low, high):
            rig.changed_si({key: bound})
    except InputError as error:
        place = f'compare.bounds."{key}"'
        raise InputError(error.cause, file=rig.file, place=place, cure=error.cure) from None
    return low, high


def _allowed(rig: Rig, key: str, value: float) -> bool:
    try:
        rig.changed_si({key: value})
    except InputError:
        return False
    return True


def _default_bound(rig: Rig, key: str, factor: float) -> float:
    """The key's value times this factor, or as near to that as the rig file's rules allow."""
    good: float = rig.value(key)
    bad = good * factor
    if _allowed(rig, key, bad):
        return bad
    for _ in range(12):
        middle = math.sqrt(good * bad)
        good, bad = (middle, bad) if _allowed(rig, key, middle) else (good, middle)
    return good
