"""Root, flank and wear lives of each gear of a stage, from the loads of its one or two meshes."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage, tooth_damages
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.tooth_life_warnings import share_under_knee
from rigbench.analysis.life.parts import RankedPart, hours_until_one
from rigbench.core.arrays import Floats
from rigbench.core.kinematics import StageKinematics

StageLogs = Sequence[tuple[Sequence[GearResult], float]]
"""For each log, the results of the stage's meshes, and how often it comes in a pass of the duty."""


def stage_tooth_life(stage: StageKinematics, logs: StageLogs, running: float) -> ToothLife | None:
    """The Miner sums of a `stage` under `logs` that fill the share `running` of the time."""
    places: dict[str, ToothDamage] = {}
    for index, mesh in enumerate(stage.meshes):
        loads = [(cycles.members, n) for meshes, n in logs if (cycles := meshes[index].cycles)]
        names = dict(zip(("pinion", "wheel"), mesh.members, strict=True))
        for place in (
            tooth_damages(mesh.gear, mesh.gear.strength, loads)
            if loads and mesh.gear.strength
            else ()
        ):
            member = names[place.name.split()[0]]
            place = replace(place, name=f"{stage.name}.{member} {place.place}")
            if member in ("sun", "ring"):
                place = _at_every_planet(place, stage.planets)
            places[place.name] = (
                _on_both_sides(places[place.name], place) if place.name in places else place
            )
    cycles_by_log = [(c, n) for meshes, n in logs if (c := meshes[0].cycles or meshes[-1].cycles)]
    if not (places and any(loads.seconds * count for loads, count in cycles_by_log)):
        return None
    return ToothLife(tuple(places.values()), cycles_by_log, stage.nominal_torque or 0.0, running)


def _at_every_planet(place: ToothDamage, planets: int) -> ToothDamage:
    """The cycles of sun or ring at one planet, again for each other at the teeth that it meets."""
    teeth = place.shape[2]
    tooth = place.owners % teeth
    moved = [
        place.owners - tooth + (tooth + round(k * teeth / planets)) % teeth for k in range(planets)
    ]
    return replace(place, cycles=np.tile(place.cycles, (planets, 1)), owners=np.concatenate(moved))


def _on_both_sides(at_sun: ToothDamage, at_ring: ToothDamage) -> ToothDamage:
    """A planet's cycles. The ring loads the other flank, half a turn later, with its own stress."""
    teeth = at_sun.shape[2]
    log, flank, tooth = np.unravel_index(at_ring.owners, at_ring.shape)
    owners = np.ravel_multi_index((log, 1 - flank, (tooth + teeth // 2) % teeth), at_sun.shape)
    scale = (at_ring.nominal_stress / at_sun.nominal_stress) ** (1 if at_sun.place == "root" else 2)
    cycles = np.vstack([at_sun.cycles, at_ring.cycles * (scale, scale, 1)])
    return replace(at_sun, cycles=cycles, owners=np.concatenate([at_sun.owners, owners]))


def tooth_part(name: str, place: ToothDamage, seconds: float, safety: float) -> RankedPart:
    """A root or a flank as a part.

    Args:
        name: `STAGE.MEMBER`.
        place: Its damage in one pass of the duty.
        seconds: The length of that pass.
        safety: For the required life.
    """
    forward, reverse = (math.inf, math.inf) if place.broken else place.by_flank(place.ranges)
    return RankedPart(
        name,
        place.place,
        hours_until_one(seconds, place.damage),
        safety,
        place.damage,
        (float(forward), float(reverse)),
        place.peak_stress,
        share_under_knee(place) > 0.5,
    )


def wear_depths(stage: StageKinematics, logs: StageLogs) -> dict[str, Floats]:
    """By gear of the `stage`, the wear of its two flanks in a pass of the `logs`, in m."""
    depths: dict[str, Floats] = {}
    for meshes, count in logs:
        for index, (mesh, result) in enumerate(zip(stage.meshes, meshes, strict=False)):
            if result.wear is None:
                continue
            (pinion, wheel), depth = mesh.members, count * np.array(result.wear.by_flank)
            worn = {
                pinion: depth[::-1] if index else depth
            }  # the ring meets a planet's other flank
            if result.wear.wheel_ratio is not None:
                worn[wheel] = depth * result.wear.wheel_ratio * (stage.planets if index else 1)
            depths |= {name: depths.get(name, 0.0) + each for name, each in worn.items()}
    return depths


def stage_parts(
    stage: StageKinematics, logs: StageLogs, life: ToothLife | None, seconds: float
) -> Iterator[RankedPart]:
    """Every part of a stage that has a life.

    Args:
        stage: Its kinematics.
        logs: Its loads.
        life: Its Miner sums under them, if it has endurance limits.
        seconds: The length of a pass, rests included.
    """
    table = stage.table
    for place in life.places if life and table.strength else ():
        member = place.name.rpartition(" ")[0].rpartition(".")[2]
        required = table.strength.required_life if table.strength else 0.0
        yield tooth_part(f"{stage.name}.{member}", place, seconds, place.safety(required / seconds))
    if table.wear and table.wear.limit:
        for member, depths in wear_depths(stage, logs).items():
            forward, reverse = (depths / table.wear.limit).tolist()
            used = max(forward, reverse)
            hours = hours_until_one(seconds, used)
            yield RankedPart(
                f"{stage.name}.{member}", "wear", hours, None, used, (forward, reverse)
            )


def about_stage(stage: StageKinematics, text: str) -> str:
    """A pair's warning or error `text`, in the words and with the keys of this `stage`."""
    text = re.sub(r"\bgear\.(?=strength|mesh|wear)", f"{stage.place}.", text)
    if stage.table.planetary:
        text = re.sub(r"\bwheel\b(?!_)", "planet", re.sub(r"\bpinion\b", "sun", text))
    return text
