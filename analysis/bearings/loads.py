"""A bearing's radial and axial load: as stated, or from the mesh forces by statics."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.bearings.shaft_statics import (
    ShaftGear,
    gears_on_shaft,
    radial_reactions,
    shaft_number,
    thrust,
)
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.kinematics import StageKinematics
from rigbench.core.rig.bearings import Bearing
from rigbench.core.rig.model import Rig

_NOTABLE = 1.005  # a load that may be lower by this factor gets a warning


@dataclass(frozen=True)
class BearingForces:
    """How the torque of the gearbox's input shaft loads one bearing.

    Attributes:
        bearing: Its table.
        speed: Its revolutions in one of the input shaft.
        radial: F_r in N for each N m there, while that shaft is driven and while it drives.
        axial: F_a, likewise.
        warnings: What these forces assume.
    """

    bearing: Bearing
    speed: float
    radial: tuple[float, float] = (0.0, 0.0)
    axial: tuple[float, float] = (0.0, 0.0)
    warnings: tuple[str, ...] = ()

    def equivalent_load(self, torque: Floats, driving: Bools) -> Floats:
        """P = X F_r + Y F_a of ISO 281 in N, at each `torque` (N m) with the input `driving` or
        not."""
        bearing = self.bearing
        stated = bearing.load if bearing.load and not bearing.load.torque else None
        radial = np.abs(torque) * np.where(driving, *self.radial[::-1]) + bearing.constant_radial
        axial = np.abs(torque) * np.where(driving, *self.axial[::-1]) + bearing.constant_axial
        if stated:
            radial, axial = radial + stated.radial, axial + stated.axial
        combined = (1.0 if bearing.x is None else bearing.x) * radial + (bearing.y or 0.0) * axial
        if bearing.e is None:
            return np.asarray(np.maximum(radial, combined))
        return np.asarray(np.where(axial <= bearing.e * radial, radial, combined))


def bearing_forces(rig: Rig, name: str) -> BearingForces:
    """The forces on the bearing with this `name`. One that nothing loads is refused."""
    bearing, gearbox = rig.bearings[name], rig.gearbox
    shaft = gearbox.shaft(bearing.shaft)
    stage_name, _, member = (bearing.shaft or "").rpartition(".")
    if (load := bearing.load) is not None:
        low, high = (
            abs(float(shaft.torque_at(1.0, d))) / (load.torque or math.inf) for d in (False, True)
        )
        radial, axial = ((low * force, high * force) for force in (load.radial, load.axial))
        return BearingForces(bearing, shaft.speed, radial, axial)
    if member == "planet":
        stage = next(each for each in gearbox.stages if each.name == stage_name)
        if stage.table.sized:
            return _on_a_planet(bearing, stage)
    elif bearing.position is not None and (gears := gears_on_shaft(rig.gearbox, bearing.shaft)):
        return _between_two_bearings(rig, name, gears)
    if bearing.constant_radial or bearing.constant_axial:
        return BearingForces(
            bearing, shaft.speed, warnings=("only the constant load counts, and no mesh force",)
        )
    cure = (
        'give load = { torque = "300 N*m", radial = "3 kN" }; or, for the mesh forces, module and '
        "face_width to its stage, and on the shaft of a pair a position to stage and bearings"
    )
    raise InputError(
        "nothing loads this bearing", file=rig.file, place=f"bearings.{name}", cure=cure
    )


def _on_a_planet(bearing: Bearing, stage: StageKinematics) -> BearingForces:
    """The pin carries K_gamma T_carrier / (planets x centre distance)."""
    sun, shafts = stage.meshes[0], stage.shafts
    at_carrier = shafts["carrier"].torque / shafts["sun"].torque
    per_torque = at_carrier / sun.gear.pair.centre_distance / bearing.shared_by
    low, high = (abs(float(sun.pinion.torque_at(per_torque, d))) for d in (False, True))
    tilt = ("the tilting moment of the helical planet is left out, which is unsafe",) * bool(
        stage.table.helix_angle
    )
    return BearingForces(bearing, shafts["planet"].speed, (low, high), warnings=tilt)


def _between_two_bearings(rig: Rig, name: str, gears: list[ShaftGear]) -> BearingForces:
    """One of the two supports of a rigid shaft."""
    bearing, other = rig.bearings[name], _other_bearing(rig, name)
    for gear in gears:
        _check_gear(gear, name, rig.file)
    pairs = [gear for gear in gears if not gear.stage.table.planetary]
    added = len(pairs) > 1 and any(gear.stage.table.direction is None for gear in pairs)
    ends = bearing.position or 0.0, other.position or 0.0
    (_, braking), (least, driven) = (
        radial_reactions(pairs, *ends, d, added) for d in (False, True)
    )
    axial = [thrust(gears, driving) for driving in (False, True)]
    texts = []
    if added:
        texts.append("the forces of two stages are added up, which is safe; give each a direction")
    elif driven > _NOTABLE * least or (bearing.locating and sum(g.helical for g in gears) > 1):
        texts.append(
            "the load depends on the sense of rotation or the hand of a helix, which are not "
            "known. The worst is taken at every moment, which is safe"
        )
    if axial[1] and not (bearing.locating or other.locating):
        texts.append("nothing takes the teeth's axial force; set locating = true on one bearing")
    radial, taken = 1 / bearing.shared_by, bearing.locating / bearing.shared_by
    return BearingForces(
        bearing,
        rig.gearbox.shaft(bearing.shaft).speed,
        (braking * radial, driven * radial),
        (axial[0] * taken, axial[1] * taken),
        tuple(texts),
    )


def _other_bearing(rig: Rig, name: str) -> Bearing:
    """The second support of the shaft that carries the bearing with this `name`."""
    bearing = rig.bearings[name]
    number = shaft_number(rig.gearbox, bearing.shaft)
    others = [
        other
        for key, other in rig.bearings.items()
        if key != name and other.position is not None
        if shaft_number(rig.gearbox, other.shaft) == number
    ]
    if len(others) != 1 or others[0].position == bearing.position:
        cause = "the mesh forces need two bearings at different positions on its shaft"
        cure = "list the other one with its position, or state this one's load"
        raise InputError(cause, file=rig.file, place=f"bearings.{name}.position", cure=cure)
    return others[0]


def _check_gear(gear: ShaftGear, name: str, file: str) -> None:
    """Refuse a `gear` whose force on the bearing with this `name` cannot be worked out."""
    stage = gear.stage
    if stage.table.planetary and stage.planets == 1:
        cause = f"the force of the single planet of {stage.name} is not covered"
        raise InputError(cause, file=file, place=f"bearings.{name}", cure="state its load")
    if not stage.table.sized:
        cure = f"the bearing {name} needs module and face_width, for the force of these teeth"
        raise InputError("is missing", file=file, place=f"{stage.place}.module", cure=cure)
    if stage.table.position is None and not stage.table.planetary:
        cure = f"the bearing {name} needs it, on the same scale as its own"
        cure += "; [gear] has none, so write it as [stages.NAME]" * (stage.name == "gear")
        raise InputError("is missing", file=file, place=f"{stage.place}.position", cure=cure)
