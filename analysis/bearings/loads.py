"""A bearing's radial and axial load: as stated, or from the mesh forces by statics."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.kinematics import StageKinematics
from rigbench.core.rig.bearings import Bearing
from rigbench.core.rig.model import Rig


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
    elif bearing.position is not None and (gears := list(_gears_on_shaft(rig, bearing))):
        return _between_two_bearings(rig, name, gears)
    if bearing.constant_radial or bearing.constant_axial:
        return BearingForces(
            bearing, shaft.speed, warnings=("it carries only its constant load, and no mesh force",)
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
    tilt = ("the tilting moment of its helical planet is left out, which is unsafe",) * bool(
        stage.table.helix_angle
    )
    return BearingForces(bearing, shafts["planet"].speed, (low, high), warnings=tilt)


def _shaft_number(rig: Rig, bearing: Bearing) -> int | None:
    """0 for the first stage's input, 1 for its output, which is the next one's input, and so on."""
    for index, stage in enumerate(rig.gearbox.stages):
        for side, member in enumerate(stage.ends):
            if bearing.shaft == f"{stage.name}.{member}":
                return index + side
    return None if bearing.shaft else 0


def _gears_on_shaft(rig: Rig, bearing: Bearing) -> Iterator[tuple[StageKinematics, int]]:
    """Each pair with a gear there, and 0 if that is its input. The forces of planets cancel."""
    number = _shaft_number(rig, bearing)
    for index, stage in enumerate(rig.gearbox.stages):
        if number in (index, index + 1) and not stage.table.planetary:
            yield stage, int(number != index)


def _between_two_bearings(
    rig: Rig, name: str, gears: list[tuple[StageKinematics, int]]
) -> BearingForces:
    """A rigid shaft on two supports.

    Of both senses of rotation and hands of helix, the worst counts.
    """
    bearing = rig.bearings[name]
    number = _shaft_number(rig, bearing)
    others = [
        other
        for key, other in rig.bearings.items()
        if key != name and other.position is not None and _shaft_number(rig, other) == number
    ]
    if len(others) != 1 or others[0].position == bearing.position:
        cause = "the mesh forces need two bearings at different positions on its shaft"
        cure = "list the other one with its position, or state this one's load"
        raise InputError(cause, file=rig.file, place=f"bearings.{name}.position", cure=cure)
    for stage, _ in gears:
        if stage.table.position is None:
            cure = f"the bearing {name} needs it, on the same scale as its own"
            cure += "; [gear] has none, so write it as [stages.NAME]" * (stage.name == "gear")
            raise InputError(
                "is missing", file=rig.file, place=f"{stage.place}.position", cure=cure
            )
    own, other = bearing.position or 0.0, others[0].position or 0.0
    aligned = len(gears) > 1 and any(stage.table.direction is None for stage, _ in gears)
    (low, axial_low), (high, axial_high) = (
        _reaction(gears, own, other, d, aligned) for d in (False, True)
    )
    texts = [
        "the forces of its shaft's two stages are added up, which is safe; give each a direction"
    ] * aligned
    if axial_high and not (bearing.locating or others[0].locating):
        texts.append(
            "no bearing of its shaft takes the teeth's axial force; set locating = true on one"
        )
    radial, taken = 1 / bearing.shared_by, bearing.locating / bearing.shared_by
    speed = rig.gearbox.shaft(bearing.shaft).speed
    return BearingForces(
        bearing,
        speed,
        (low * radial, high * radial),
        (axial_low * taken, axial_high * taken),
        tuple(texts),
    )


def _reaction(
    gears: list[tuple[StageKinematics, int]], own: float, other: float, driving: bool, aligned: bool
) -> tuple[float, float]:
    """The radial force at `own` and the shaft's axial force, in N for each N m of the input shaft.

    Forces in the plane across the shaft are complex numbers. F_t = 2 T / d, F_r = F_t tan(alpha_t)
    and F_a = F_t tan(beta), at the reference circle.
    """
    options, axial = [], 0.0
    for stage, side in gears:
        mesh, member = stage.meshes[0], int(stage.ends[side] == "wheel")
        pair = mesh.gear.pair
        tangential = 2 * abs(float(mesh.pinion.torque_at(1.0, driving))) / pair.diameters[0]
        to_mesh = cmath.exp(1j * (stage.table.direction or 0.0))
        if pair.is_internal:
            to_mesh *= 1 if stage.ends[0] == "wheel" else -1
        elif side:
            to_mesh = -to_mesh
        share = ((stage.table.position or 0.0) - other) / (own - other)
        apart = -math.copysign(math.tan(pair.transverse_pressure_angle), pair.teeth[member]) * share
        thrust = abs(math.tan(pair.helix_angle))
        tilt = thrust * abs(pair.diameters[member]) / 2 / (own - other)
        along = 1j * share * (1 if side else -1)
        options.append(
            [
                [tangential * to_mesh * (apart + hand * tilt + sense * along) for hand in (1, -1)]
                for sense in (1, -1)
            ]
        )
        axial += tangential * thrust
    if aligned:
        return sum(max(abs(force) for force in each[0]) for each in options), axial
    first, second = [*options, [[0j]] * 2][:2]
    return max(abs(a + b) for sense in (0, 1) for a in first[sense] for b in second[sense]), axial
