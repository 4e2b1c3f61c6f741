"""The gears on one shaft, and the forces that they put on its two bearings.

Forces are in N for each N m of the gearbox's input shaft. Those across the shaft are complex.
"""

import cmath
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from rigbench.core.kinematics import Gearbox, StageKinematics


@dataclass(frozen=True)
class ShaftGear:
    """A gear on a shaft: its `stage`, and its `side` there, 0 for input and 1 for output."""

    stage: StageKinematics
    side: int

    @property
    def helical(self) -> bool:
        """Whether it pushes along its shaft."""
        return bool(self.stage.table.helix_angle) and self.stage.ends[self.side] != "carrier"

    def tangential_force(self, driving: bool) -> float:
        """F_t = 2 T / d at the reference circle; for a sun, that of all its planets."""
        stage, mesh = self.stage, self.stage.meshes[0]
        torque = abs(float(mesh.pinion.torque_at(1.0, driving)))
        return 2 * torque / mesh.gear.pair.diameters[0] * stage.planets / stage.load_sharing


def shaft_number(gearbox: Gearbox, shaft: str | None) -> int | None:
    """A number that all names of one `shaft` share. None for a planet.

    A stage's input is the shaft before it, unless a `speed_ratio` lies between them.
    """
    number = 0
    for stage in gearbox.stages:
        number += stage.table.speed_ratio != 1
        for side, member in enumerate(stage.ends):
            if shaft == f"{stage.name}.{member}":
                return number + side
        number += 1
    return None if shaft else 0


def gears_on_shaft(gearbox: Gearbox, shaft: str | None) -> list[ShaftGear]:
    """The gears that load a `shaft`. The forces of planets cancel, but for a sun's thrust."""
    number = shaft_number(gearbox, shaft)
    gears = [
        ShaftGear(stage, side)
        for stage in gearbox.stages
        for side, member in enumerate(stage.ends)
        if shaft_number(gearbox, f"{stage.name}.{member}") == number
    ]
    return [gear for gear in gears if gear.stage.planets == 1 or gear.helical]


def thrust(gears: Sequence[ShaftGear], driving: bool) -> float:
    """The sum of F_a = F_t tan(beta) of `gears`, with the input shaft `driving` or not."""
    return sum(
        gear.tangential_force(driving) * abs(math.tan(gear.stage.table.helix_angle))
        for gear in gears
        if gear.helical
    )


def radial_reactions(
    gears: Sequence[ShaftGear], own: float, other: float, driving: bool, added: bool
) -> tuple[float, float]:
    """The least and the greatest radial force, of both senses of rotation and hands of helix.

    Args:
        gears: Those of pairs on the shaft.
        own: The position of the bearing, in m.
        other: That of the shaft's other bearing.
        driving: Whether power flows into the gearbox at its input.
        added: Whether to take the forces of all gears as acting in one direction.
    """
    total = (lambda forces: sum(map(abs, forces))) if added else (lambda forces: abs(sum(forces)))
    sizes = [
        total([
            _reaction(gear, own, other, sense, hand) * gear.tangential_force(driving)
            for gear, hand in zip(gears, hands, strict=True)
        ])
        for sense in (1, -1)
        for hands in itertools.product((1, -1), repeat=len(gears))
    ]  # fmt: skip
    return float(min(sizes)), float(max(sizes))


def _reaction(gear: ShaftGear, own: float, other: float, sense: int, hand: int) -> complex:
    """The force at `own` over F_t. The teeth push at the pitch point, along the line of action."""
    stage, pair = gear.stage, gear.stage.meshes[0].gear.pair
    member = int(stage.ends[gear.side] == "wheel")
    to_mesh = cmath.exp(1j * (stage.table.direction or 0.0))
    if pair.is_internal:
        to_mesh *= 1 if stage.ends[0] == "wheel" else -1
    elif gear.side:
        to_mesh = -to_mesh
    angle = pair.working_pressure_angle
    widening = math.cos(pair.transverse_pressure_angle) / math.cos(angle)  # of the pitch circle
    share = ((stage.table.position or 0.0) - other) / (own - other) / widening
    apart = -math.copysign(math.tan(angle), pair.teeth[member]) * share
    along = 1j * share * (1 if gear.side else -1)
    arm = abs(pair.diameters[member]) / 2 * widening
    tilt = math.tan(pair.helix_angle) * arm / (own - other)
    return to_mesh * (apart + hand * tilt + sense * along)
