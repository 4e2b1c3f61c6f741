"""Each mesh of a stage as a `[gear]` table of its own, so that a pair's analyses serve it."""

from collections.abc import Sequence
from typing import Any

from pydantic import PrivateAttr

from rigbench.core.gear_geometry import GearPair
from rigbench.core.rig.gear import Gear, Wear
from rigbench.core.rig.stages import Stage
from rigbench.core.rig.strength import REVERSED_BENDING, MemberStrength, StageStrength, Strength


class MeshGear(Gear):
    """A mesh whose geometry was checked with its stage. Its wheel may be internal."""

    _pair: GearPair = PrivateAttr()

    @property
    def pair(self) -> GearPair:
        """The geometry."""
        return self._pair


def mesh_gears(
    stage: Stage, torques: Sequence[float | None], speeds: Sequence[float | None]
) -> list[MeshGear]:
    """The stage's meshes.

    Args:
        stage: Its table.
        torques: The nominal one of each mesh's pinion, in N m, if it is known.
        speeds: Likewise in rad/s, relative to a carrier.
    """
    own: list[dict[str, Any]] = [{}]
    if stage.planetary:
        strengths = _planetary_strengths(stage.strength) if stage.strength else (None, None)
        wears = _planetary_wears(stage.wear, stage.planets or 1) if stage.wear else (None, None)
        own = [{"strength": s, "wear": w} for s, w in zip(strengths, wears, strict=True)]
    gears = []
    for pair, torque, speed, keys in zip(stage.pairs, torques, speeds, own, strict=True):
        fields = {key: getattr(stage, key) for key in ("slope", "wear", "mesh", "strength")}
        fields |= {"teeth": pair.teeth, "module": pair.module, "face_width": pair.face_width}
        fields |= {"helix_angle": pair.helix_angle, "pressure_angle": pair.pressure_angle}
        gears.append(
            MeshGear.model_construct(nominal_torque=torque, nominal_speed=speed, **fields | keys)
        )
        gears[-1]._pair = pair
    return gears


def _planetary_strengths(stage: StageStrength) -> tuple[Strength, Strength]:
    """Of the sun's mesh and of the ring's. A planet's teeth are bent both ways."""
    planet = stage.overridden(stage.planet)
    bent = {"root_factor": planet.root_factor * REVERSED_BENDING}
    at_sun = (stage.planet or MemberStrength()).model_copy(update=bent)
    ring = stage.overridden(stage.ring)
    limits = {key: getattr(ring, key) for key in MemberStrength.model_fields}
    of_planet = {key: getattr(planet, key) for key in MemberStrength.model_fields}
    of_planet |= bent | {"form_factor": None, "wheel": MemberStrength.model_construct(**limits)}
    return stage.model_copy(update={"wheel": at_sun}), ring.model_copy(update=of_planet)


def _planetary_wears(wear: Wear, planets: int) -> tuple[Wear, Wear]:
    """`intensity` is the sun's, and `wheel_intensity` that of the planets and the ring."""
    other = {"intensity": wear.wheel_intensity or wear.intensity, "meshes": 1}
    return wear.model_copy(update={"meshes": planets}), wear.model_copy(update=other)
