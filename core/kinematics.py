"""The speed and the torque of every shaft and mesh of a gearbox, worked out once for all analyses.

They are ratios to the input shaft: the first stage's input, after its `torque_ratio` and
`speed_ratio`. Planetary stages have a fixed ring, and follow Willis's equation.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError, suggest
from rigbench.core.planetary import LOAD_SHARING
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.mesh_tables import MeshGear, mesh_gears
from rigbench.core.rig.stages import Stage


@dataclass(frozen=True)
class Shaft:
    """A shaft, or a gear as its mesh sees it.

    Attributes:
        speed: Over the input shaft's.
        torque: Over the input shaft's, without losses.
        efficiency: Of all stages between the two.
    """

    speed: float = 1.0
    torque: float = 1.0
    efficiency: float = 1.0

    def geared(self, speed: float, torque: float, efficiency: float = 1.0) -> "Shaft":
        """The shaft after a further step with these ratios of `speed` and `torque`."""
        return Shaft(self.speed * speed, self.torque * torque, self.efficiency * efficiency)

    def torque_at(self, torque: ArrayLike, driving: ArrayLike = True) -> Floats:
        """Its torque in N m, from the input shaft's `torque`, and whether that shaft is
        `driving`."""
        losses = np.where(driving, self.efficiency, 1 / self.efficiency)
        return np.asarray(np.multiply(torque, self.torque) * losses, np.float64)


@dataclass(frozen=True)
class StageMesh:
    """One mesh of a stage, as a pair with fixed axes. A planetary one is seen from the carrier.

    Attributes:
        gear: The pair, with its own nominal load, limits and wear.
        members: What the stage calls its pinion and its wheel.
        pinion: The motion and the torque of that pinion in this one mesh, with K_gamma in it.
    """

    gear: MeshGear
    members: tuple[str, str]
    pinion: Shaft


@dataclass(frozen=True)
class StageKinematics:
    """One stage in its place in the gearbox.

    Attributes:
        name: Its key in the rig file, or "gear" for `[gear]`.
        table: Its table there.
        shafts: By member. A planet's speed is relative to the carrier, and its torque the
            carrier's.
        ends: The members on its input and its output shaft.
        nominal_torque: At its input in N m, if the rig file gives or implies one.
        nominal_speed: At its input in rad/s, likewise.
    """

    name: str
    table: Stage
    shafts: Mapping[str, Shaft]
    ends: tuple[str, str]
    nominal_torque: float | None
    nominal_speed: float | None

    @property
    def place(self) -> str:
        """Its dotted key in the rig file."""
        return "gear" if self.name == "gear" else f"stages.{self.name}"

    @property
    def planets(self) -> int:
        """1 for a pair."""
        return self.table.planets or 1

    @property
    def load_sharing(self) -> float:
        """K_gamma; 1 for a pair."""
        return self.table.load_sharing or LOAD_SHARING[self.planets]

    @cached_property
    def meshes(self) -> tuple[StageMesh, ...]:
        """The pair; or the sun's mesh with one planet, and that planet's with the ring."""
        table, shafts, source = self.table, self.shafts, self.shafts[self.ends[0]]
        names, pinions = [("pinion", "wheel")], [shafts.get("pinion", source)]
        if table.planetary:
            sun, ratio = shafts["sun"], table.counts[1] / table.counts[0]
            relative = sun.speed - shafts["carrier"].speed
            first = Shaft(relative, sun.torque * self.load_sharing / self.planets, sun.efficiency)
            names, pinions = (
                [("sun", "planet"), ("planet", "ring")],
                [first, first.geared(1 / ratio, ratio)],
            )
        pinions = [replace(each, efficiency=source.efficiency) for each in pinions]
        torques = [
            self.nominal_torque and self.nominal_torque * abs(p.torque / source.torque)
            for p in pinions
        ]
        speeds = [
            self.nominal_speed and self.nominal_speed * p.speed / source.speed for p in pinions
        ]
        return tuple(map(StageMesh, mesh_gears(table, torques, speeds), names, pinions))

    @cached_property
    def tooth_cycles(self) -> dict[str, float]:
        """By gear, how often one tooth's flank is loaded in a revolution of the input shaft."""
        cycles = {}
        for mesh in self.meshes:
            pair = mesh.gear.pair
            for name, teeth in zip(mesh.members[: 2 - pair.is_rack], pair.teeth, strict=False):
                meshes = 1 if name == "planet" else self.planets
                cycles[name] = meshes * mesh.pinion.speed * pair.teeth[0] / abs(teeth)
        return cycles


@dataclass(frozen=True)
class Gearbox:
    """The `stages` in order, which may be none, and the `measured` shaft."""

    stages: tuple[StageKinematics, ...]
    measured: Shaft

    def shaft(self, name: str | None) -> Shaft:
        """The shaft with a `name` such as "fast.wheel". None is the measured one."""
        shafts = {
            f"{stage.name}.{member}": shaft
            for stage in self.stages
            for member, shaft in stage.shafts.items()
            if shaft.speed
        }
        if name is not None and name not in shafts:
            cure = suggest(name, shafts) if shafts else "add its stage, or leave shaft out"
            raise InputError(f'the gearbox has no turning shaft "{name}"', cure=cure)
        return self.measured if name is None else shafts[name]

    @property
    def input(self) -> Gear:
        """The input shaft as a pinion, with the keys that say how a log's channels drive it."""
        if not self.stages:
            return Gear.model_construct(
                teeth=(20, 20), module=1e-3, face_width=1.0, nominal_torque=1.0
            )
        first = self.stages[0]
        keys = (
            "speed",
            "torque_channel",
            "speed_channel",
            "torque_ratio",
            "speed_ratio",
            "helix_angle",
        )
        teeth = abs(first.table.counts[first.ends[0] == "wheel"])
        return Gear.model_construct(
            teeth=(teeth, teeth),
            module=first.table.pair.module,
            face_width=1.0,
            nominal_torque=first.nominal_torque or 1.0,
            nominal_speed=first.nominal_speed,
            **{key: getattr(first.table, key) for key in keys},
        )


def gearbox_of(tables: Mapping[str, Stage], roles: Mapping[str, str]) -> Gearbox:
    """The kinematics of a gearbox.

    Args:
        tables: Its stages, in order from the measured shaft.
        roles: Of the rig's channels, by key. A measured power is not geared by `torque_ratio`.
    """
    stages: list[StageKinematics] = []
    measured = Shaft()
    for name, table in tables.items():
        torque, speed = _stated_nominal(table)
        if stages:
            before = stages[-1]
            source, output = (before.shafts[end] for end in before.ends)
            shaft = output.geared(table.speed_ratio, table.torque_ratio)
            step = abs(float(shaft.torque_at(1.0) / source.torque_at(1.0)))
            torque = torque or (before.nominal_torque and before.nominal_torque * step)
            speed = speed or (
                before.nominal_speed and before.nominal_speed * shaft.speed / source.speed
            )
        else:
            loads = [role for key, role in roles.items() if table.torque_channel in (None, key)]
            geared = table.speed_ratio if "power" in loads and "torque" not in loads else 1.0
            shaft, measured = Shaft(), Shaft(1 / table.speed_ratio, geared / table.torque_ratio)
        stages.append(_stage(name, table, shaft, torque, speed))
    return Gearbox(tuple(stages), measured)


def _stated_nominal(table: Stage) -> tuple[float | None, float | None]:
    """The torque and the speed at the stage's input, as far as its own table gives them."""
    if not (table.nominal_torque or table.nominal_power or table.unit_load):
        return None, table.nominal_speed
    torque = table.rated_torque
    if table.unit_load:  # that gives the torque of one mesh at the pinion or the sun
        torque *= (table.planets or 1) * (
            _reduction(table) if table.input in ("wheel", "carrier") else 1
        )
    return torque, table.nominal_speed


def _reduction(table: Stage) -> float:
    """The speed of the pinion or the sun, over that of the wheel or the carrier."""
    return abs(table.counts[-1]) / table.counts[0] + table.planetary


def _stage(
    name: str, table: Stage, source: Shaft, torque: float | None, speed: float | None
) -> StageKinematics:
    fast, slow = table.shaft_members
    ends = (slow, fast) if table.input == slow else (fast, slow)
    ratio = math.pow(_reduction(table), 1 if ends[0] == fast else -1)
    shafts = {ends[0]: source, ends[1]: source.geared(1 / ratio, ratio, table.efficiency)}
    if table.planetary:
        carrier, (_, planet, ring) = shafts["carrier"], table.counts
        shafts["planet"] = carrier.geared(-ring / planet, 1.0)
        shafts["ring"] = replace(carrier, speed=0.0)
    elif table.pair.is_rack:
        shafts["wheel"] = replace(shafts["wheel"], speed=0.0)
    return StageKinematics(name, table, shafts, ends, torque, speed)
