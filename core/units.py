"""Conversion between the units that people write and the SI floats that we compute with."""

import math
import re
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeVar

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError, errors_at
from rigbench.core.spellings import standard_spelling

GRAVITY = 9.80665
"""Standard gravity, in m/s^2."""

_KINDS = {
    "N*m": ("a torque", "N*m"), "N": ("a force", "N"), "W": ("a power", "kW"),
    "rad/s": ("a speed of rotation", "rpm"), "m/s": ("a speed", "m/s"), "rad": ("an angle", "deg"),
    "m": ("a length", "mm"), "Pa": ("a stress", "MPa"), "s": ("a time", "s"),
    "Hz": ("a frequency", "Hz"), "kg": ("a mass", "kg"), "K": ("a temperature", "°C"),
    "m/s^2": ("an acceleration", "m/s^2"), "V": ("a voltage", "V"), "A": ("a current", "A"),
    "1": ("a plain number", "%"),
}  # fmt: skip
_FORCES = ("N", "N*m", "Pa", "N/m", "N*m/rad")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d_]*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_PINT_LOCK = threading.Lock()

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class Conversion:
    """A linear change of unit: `si = scale * value + offset`.

    Attributes:
        scale: The size of the source unit, in the target unit.
        offset: The source's zero, in the target unit. Only temperatures have one.
    """

    scale: float = 1.0
    offset: float = 0.0

    def to_si(self, value: Number) -> Number:
        """Convert to the target unit. An array that needs no conversion is not copied.

        Args:
            value: In the source unit.
        """
        scaled = value if self.scale == 1.0 else value * self.scale
        return scaled + self.offset if self.offset else scaled

    def from_si(self, value: Number) -> Number:
        """Convert back to the source unit.

        Args:
            value: In the target unit.
        """
        return (value - self.offset) / self.scale


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _base_units(expression: str | None) -> tuple[Conversion, dict[str, float], bool] | None:
    """A unit's conversion to base units, their exponents, and whether it names a mass."""
    if expression is None:
        return None
    with _PINT_LOCK:
        registry = _registry()
        try:
            unit = registry.parse_units("" if expression == "1" else expression)
            zero = registry.Quantity(0.0, unit).to_base_units()
            scale = float(registry.get_base_units(unit)[0])
        except Exception:  # pint's parser raises errors of many types on text that is no unit
            return None
        names = [name for name, _ in registry.Quantity(1, unit).unit_items()]
        has_mass = any(registry.get_dimensionality(name) == {"[mass]": 1} for name in names)
        return Conversion(scale, float(zero.magnitude)), dict(zero.unit_items()), has_mass


@lru_cache(maxsize=1024)
def _convert(unit: str, si_unit: str) -> Conversion | None:
    spelling = standard_spelling(unit, si_unit)
    if spelling == si_unit:
        return Conversion()
    source, target = _base_units(spelling), _base_units(standard_spelling(si_unit))
    if source is None or target is None:
        return None
    (change, base, has_mass), wanted = source, target[1]
    angle, wanted_angle = base.pop("radian", 0), wanted.pop("radian", 0)
    if has_mass and si_unit in _FORCES and base != wanted:  # kg and lb stand for their weight
        change = Conversion(change.scale * GRAVITY)
        base = {**base, "meter": base.get("meter", 0) + 1, "second": base.get("second", 0) - 2}
    if {name: power for name, power in base.items() if power} != wanted:
        return None
    change = Conversion(change.scale / target[0].scale, change.offset)
    if angle == wanted_angle or (angle, wanted_angle) == (0, -1):  # N*m*s for N*m*s/rad
        return change
    if si_unit == "rad/s" and str(spelling).endswith(("Hz", "hertz")):
        return Conversion(change.scale * 2 * math.pi)
    if si_unit == "Hz" and angle == 1:
        return Conversion(change.scale / (2 * math.pi))
    return None


def converts(unit: str | None, si_unit: str) -> bool:
    """Whether two units measure the same kind of quantity.

    Args:
        unit: As a log or a user writes it. None converts to nothing.
        si_unit: The target, such as "N*m".
    """
    return unit is not None and _convert(unit, si_unit) is not None


def is_unit(text: str) -> bool:
    """Whether text is a unit that we know.

    Args:
        text: As a log or a user writes it.
    """
    return _base_units(standard_spelling(text)) is not None


def usual_unit(si_unit: str) -> str:
    """The unit that engineers write for a kind of quantity: "MPa" for "Pa".

    Args:
        si_unit: Its SI unit, which is returned if there is no other.
    """
    return _KINDS.get(si_unit, ("", si_unit))[1]


def conversion(unit: str, si_unit: str) -> Conversion:
    """The conversion from a written unit to SI. A unit of the wrong kind raises `InputError`.

    For a speed of rotation, Hz and 1/min count revolutions; `1/s` could be either and is refused.
    For a force, kg and lb mean their weight. For an acceleration, g is gravity.

    Args:
        unit: As a log or a user writes it.
        si_unit: The target, such as "N*m".
    """
    if change := _convert(unit, si_unit):
        return change
    kind = _KINDS.get(si_unit, (f"a quantity in {si_unit}",))[0]
    cause = f"is not the unit of {kind}" if is_unit(unit) else "is not a known unit"
    raise InputError(f'"{unit}" {cause}', cure=f'use a unit such as "{usual_unit(si_unit)}"')


def conversion_between(unit: str, other: str) -> Conversion:
    """The conversion between two written units.

    Args:
        unit: The source.
        other: The target, in which the result's `to_si` gives its values.
    """
    if unit == other:
        return Conversion()
    root = _base_units(standard_spelling(other))
    base = "*".join(f"{name}^{power:g}" for name, power in root[1].items()) if root else ""
    for si_unit in (*_KINDS, base or "1"):
        there, back = _convert(unit, si_unit), _convert(other, si_unit)
        if there and back:
            return Conversion(there.scale / back.scale, (there.offset - back.offset) / back.scale)
    raise InputError(f'"{unit}" cannot be converted to "{other}"', cure="correct one of the units")


def split_quantity(text: str) -> tuple[float, str]:
    """Split a quantity into its number and its unit, which is empty if there is none.

    Args:
        text: Such as `"5 mm"`, with a decimal point or comma.
    """
    joined = re.sub(r"(?<=\d)[ \u00a0\u2009\u202f](?=\d{3}(?!\d))", "", text)  # as in "20 000 h"
    match = _QUANTITY.fullmatch(joined.replace("−", "-"))
    if match is None:
        raise InputError(f'"{text}" does not start with a number', cure='write it like "5 mm"')
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[1]):
        cure = "write a decimal point, and no thousands separator"
        raise InputError(f'the comma in "{text}" can be read in two ways', cure=cure)
    number = float(match[1].replace(",", ".").replace("_", ""))
    if not math.isfinite(number):
        raise InputError(f'"{text}" is too large', cure="check its exponent")
    return number, match[2]


def quantity(value: str | float, si_unit: str) -> float:
    """A written quantity as a number in SI.

    Args:
        value: Such as `"5 mm"`. Only zero and plain numbers may go without a unit.
        si_unit: The unit of the result. "1" for a plain number or a percentage.
    """
    number, unit = split_quantity(str(value))
    if unit:
        return conversion(unit, si_unit).to_si(number)
    if si_unit == "1" or (number == 0 and si_unit != "K"):
        return number
    raise InputError(f'"{value}" has no unit', cure=f'write "{value} {usual_unit(si_unit)}"')


def in_unit(
    value: str | float, unit: str | None, *, difference: bool = False, bare: bool = False
) -> float:
    """A quantity from a rig file or a flag, in the unit of a channel.

    Args:
        value: Such as `"1.5 kN*m"`. Zero needs no unit.
        unit: The channel's, as its log spells it. None if it has none.
        difference: Whether it is a range or a step, to which no zero point applies, as in °C.
        bare: Whether a plain number is allowed, and taken to be in `unit`.
    """
    number, written = split_quantity(str(value))
    if written == (unit or "") or (number == 0 and difference):
        return number
    if not written:
        if bare or unit == "1" or number == 0:
            return number
        raise InputError(f'"{value}" has no unit', cure=f'write "{value} {unit}"')
    if not unit and not converts(written, "1"):
        cure = "write a plain number, or give the channel's unit in the rig file"
        raise InputError(f'"{value}" has a unit, but the channel has none', cure=cure)
    change = conversion_between(written, unit or "1")
    return change.scale * number if difference else change.to_si(number)


def seconds_of(duration: str | float | None) -> float | None:
    """A command's `--duration` in seconds, which must be above zero, or None if there is none.

    Args:
        duration: Seconds, or text such as `"10 min"`.
    """
    with errors_at(place="--duration"):
        seconds = quantity(duration, "s") if isinstance(duration, str) else duration
        if seconds is not None and not seconds > 0:
            raise InputError("it must be more than zero", cure='write it like "10 s" or "48 h"')
    return seconds
