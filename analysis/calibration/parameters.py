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

_SETTINGS = ("rate", "step", "duration")
_REACH = 5.0


@dataclass(frozen=True)
class ModelParameter:
    """A key with its value and bounds in SI. The fit moves it along a scale from 0 to 1."""

    key: str
    value: float
    low: float
    high: float

    def at(self, place: float) -> float:
        """The value at a place on the scale, which is logarithmic between positive bounds."""
        if self.low > 0:
            return self.low * math.pow(self.high / self.low, place)
        return self.low + place * (self.high - self.low)

    @property
    def place(self) -> float:
        """Where its value lies on the scale."""
        value = min(max(self.value, self.low), self.high)
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def calibratable(rig: RigSource) -> list[str]:
    """The numbers that the rig file gives for its machine and motor, as dotted keys."""
    loaded = load_rig(rig)
    keys = _numbers(loaded, given_only=True)
    return [key for key in keys if loaded.value(key) or key in loaded.compare.bounds]


def _numbers(rig: Rig, given_only: bool) -> list[str]:
    def walk(node: object, key: str) -> Iterator[str]:
        if isinstance(node, float):
            yield key
        elif isinstance(node, dict):
            for name, child in node.items():
                yield from walk(child, f"{key}.{name}")
        elif isinstance(node, BaseModel):
            for name, child in node:
                if name not in _SETTINGS and (name in node.model_fields_set or not given_only):
                    yield from walk(child, f"{key}.{name}")

    section = section_of(rig)
    return [*walk(getattr(rig, section), section), *walk(rig.motor, "motor")]


def parameter(rig: Rig, key: str) -> ModelParameter:
    """A key to calibrate, with the bounds from `[compare.bounds]` or else around its value."""
    known = _numbers(rig, given_only=False)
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
        return ModelParameter(key, value, -_REACH * abs(value), _REACH * abs(value))
    return ModelParameter(key, value, _furthest(rig, key, 1 / _REACH), _furthest(rig, key, _REACH))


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


def _furthest(rig: Rig, key: str, factor: float) -> float:
    """The key's value times this factor, or as near to that as the rig file's rules allow."""
    good: float = rig.value(key)
    bad = good * factor
    if _allowed(rig, key, bad):
        return bad
    for _ in range(12):
        middle = math.sqrt(good * bad)
        good, bad = (middle, bad) if _allowed(rig, key, middle) else (good, middle)
    return good
