"""What a test may not exceed: the rig's limits, and the static strength of the parts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.bearings.loads import bearing_forces
from rigbench.analysis.gears.dynamic_factor_k_v import dynamic_factors
from rigbench.analysis.gears.life_curves import Place, required_safety, tooth_curve
from rigbench.analysis.gears.root_and_pitting_damage import largest_factor, nominal_stress
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig

_PLACES: tuple[Place, ...] = ("root", "flank")
_MARGIN = 0.98
"""A plan stays this far under a static limit, since no rig holds its torque exactly."""


@dataclass(frozen=True)
class PlanLimits:
    """What the user allows. Torque, speed and power are magnitudes at the measured shaft.

    Attributes:
        max_torque: In N m.
        max_speed: In rad/s.
        max_power: In W.
        min_torque: The lowest that a block may have, in N m.
        max_ratio: The most planned over target damage that any part may get.
        max_frequency: How fast the rig can swing its torque, in Hz. None for constant blocks only.
        omit_below: Loads of the duty under this torque, in N m, are left out of the target.
    """

    max_torque: float
    max_speed: float
    max_power: float = math.inf
    min_torque: float = 0.0
    max_ratio: float = math.inf
    max_frequency: float | None = None
    omit_below: float = 0.0

    def __post_init__(self) -> None:
        for name in ("max_torque", "max_speed", "max_power", "max_frequency"):
            if (value := getattr(self, name)) is not None and not value > 0:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(
                    "a limit of zero or less allows no plan", place=flag, cure="raise it"
                )
        if not self.max_ratio >= 1:
            cause = "every part needs a ratio of 1, so a lower one allows no plan"
            raise InputError(cause, place="--max-ratio", cure="give 1.05 or more")
        if not 0 <= self.min_torque <= self.max_torque:
            cure = "give one from zero to --max-torque"
            raise InputError("this torque allows no plan", place="--min-torque", cure=cure)

    def speed_at(self, torque: float) -> float:
        """The highest speed in rad/s at this `torque`, in N m."""
        return min(self.max_speed, self.max_power / torque)


def highest_torque(rig: Rig, limits: PlanLimits, driving: bool) -> tuple[float, str | None]:
    """The most that a block may have, with the measured shaft `driving` the gearbox or not.

    Returns:
        The torque at that shaft in N m, and the part whose static limit sets it, if one does.
    """

    def overloaded(torque: float) -> str | None:
        return next(_overloaded(rig, torque / _MARGIN, limits.speed_at(torque), driving), None)

    if overloaded(limits.max_torque) is None:
        return limits.max_torque, None
    torque = (
        limits.max_torque
        * 1e-6
        * largest_factor(lambda f: not overloaded(limits.max_torque * 1e-6 * f))
    )
    part = overloaded(1.001 * torque)
    if torque < limits.min_torque or overloaded(torque):
        cause = f"the static limit of {part} allows only {torque:.4g} N m, and so no plan"
        raise InputError(
            cause, cure="lower --min-torque or --max-speed, or check that part's values"
        )
    return torque, part


def _overloaded(rig: Rig, torque: float, speed: float, driving: bool) -> Iterator[str]:
    """The parts that this load at the measured shaft takes past their static limit."""
    gearbox = rig.gearbox
    at_input, turning = (
        np.array([abs(torque / gearbox.measured.torque)]),
        speed / gearbox.measured.speed,
    )
    for stage in gearbox.stages:
        for mesh in stage.meshes:
            if (strength := mesh.gear.strength) is None:
                continue
            gear, load = mesh.gear, np.abs(mesh.pinion.torque_at(at_input, driving))
            k_v = strength.k_v or max(
                dynamic_factors(gear, load, np.array([turning * mesh.pinion.speed]))[0][0], 1.0
            )
            for member in range(2 - gear.pair.is_rack):
                for place in _PLACES:
                    if curve := tooth_curve(strength, place, member):
                        stress = nominal_stress(
                            gear, strength, place, member, k_v * load[0] / gear.rated_torque
                        )
                        if stress * required_safety(strength, place) > curve[1]:
                            yield f"{stage.name}.{mesh.members[member]} {place}"
    for name, bearing in rig.bearings.items():
        if bearing.rating and bearing.static_rating:
            load = bearing_forces(rig, name).equivalent_load(at_input, np.array([driving]))
            yield from [f"the bearing {name}"] if load[0] > bearing.static_rating else ()
