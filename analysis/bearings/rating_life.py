"""The rating life L10 = (C / P)^p million revolutions of ISO 281, summed over revolutions."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.bearings.loads import BearingForces
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.life.parts import RankedPart, hours_until_one
from rigbench.core.arrays import Floats
from rigbench.core.json_keys import JsonResult, Key, Merged

EXPONENTS = {"ball": 3.0, "roller": 10 / 3}


@dataclass(frozen=True)
class BearingLife(JsonResult):
    """One bearing in one pass of a duty.

    Attributes:
        part: Its life, which 90 % of such bearings reach unless it has a `life_factor`.
        revolutions: Of one ring against the other.
        equivalent_load: The constant P in N that does the same damage in as many revolutions.
        peak_load: The highest P under which it turned, in N.
        warnings: What the life rests on.
    """

    JSON_KEYS = (
        Merged("part"),
        "revolutions",
        Key("equivalent_load_n", "equivalent_load"),
        Key("peak_load_n", "peak_load"),
    )
    part: RankedPart
    revolutions: float
    equivalent_load: float
    peak_load: float
    warnings: tuple[str, ...]


def damage_by_level(forces: BearingForces, spectrum: ShaftSpectrum) -> Floats:
    """The share of a bearing's life that each level of the input shaft's `spectrum` uses."""
    bearing, load = forces.bearing, forces.equivalent_load(spectrum.torque, spectrum.driving)
    assert bearing.kind and bearing.rating
    per_revolution = (load / bearing.rating) ** EXPONENTS[bearing.kind] / 1e6 / bearing.life_factor
    return np.asarray(spectrum.revolutions * forces.speed * per_revolution)


def bearing_life(
    name: str, forces: BearingForces, spectrum: ShaftSpectrum, seconds: float, required_life: float
) -> BearingLife:
    """The life of a bearing.

    Args:
        name: Its key in the rig file.
        forces: Its table and its loads.
        spectrum: Of the input shaft, in one pass of the duty.
        seconds: The length of that pass, rests included.
        required_life: In s, for its safety, unless it has one of its own.
    """
    bearing = forces.bearing
    assert bearing.kind and bearing.rating
    exponent, damage = EXPONENTS[bearing.kind], float(damage_by_level(forces, spectrum).sum())
    hours, turns = (
        hours_until_one(seconds, damage),
        float(spectrum.revolutions.sum()) * forces.speed,
    )
    safety = math.pow(hours * 3600 / (bearing.required_life or required_life), 1 / exponent)
    mean = (
        math.pow(damage * bearing.life_factor * 1e6 / (turns or 1.0), 1 / exponent) * bearing.rating
    )
    loads = forces.equivalent_load(spectrum.torque, spectrum.driving)
    peak, texts = float(loads[spectrum.revolutions > 0].max(initial=0)), list(forces.warnings)
    # At rest, friction may act either way.
    held = forces.equivalent_load(np.full(2, spectrum.held), np.array([False, True])).max()
    if (static := max(peak, held)) > (bearing.static_rating or math.inf):
        texts.append(
            f"its load reaches {static / 1e3:.3g} kN, above its static rating, which dents it"
        )
    elif peak > bearing.rating / 2:
        texts.append(
            f"its load reaches {peak / 1e3:.3g} kN, over half its rating; ISO 281 may not hold"
        )
    warnings = tuple(f"Bearing {name}: {text}." for text in texts)
    return BearingLife(
        RankedPart(name, "bearing", hours, safety, damage), turns, mean, peak, warnings
    )
