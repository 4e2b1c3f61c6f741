"""Root, flank and wear lives of each gear of a stage, from the loads of its one or two meshes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage, tooth_damages
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.tooth_life_warnings import sensor_warnings, share_under_knee
from rigbench.analysis.life.parts import RankedPart, hours_until_one
from rigbench.core.arrays import Floats
from rigbench.core.kinematics import StageKinematics

StageLogs = Sequence[tuple[Sequence[GearResult], float]]
"""For each log, the results of the stage's meshes, and how often it comes in a pass of the duty."""


def mesh_phases(stage: StageKinematics) -> int:
    """At how many different moments within a pitch the planets' teeth engage. 1 for a pair."""
    return stage.planets // math.gcd(stage.planets, stage.table.counts[0])


def stage_tooth_life(stage: StageKinematics, logs: StageLogs, running: float) -> ToothLife | None:
    """The Miner sums of a `stage` under `logs` that fill the share `running` of the time."""
    planetary = stage.table.planetary
    places = _planetary_damages(stage, logs) if planetary else _mesh_damages(stage, logs, 0, 0)
    cycles_by_log = [(c, n) for meshes, n in logs if (c := meshes[0].cycles or meshes[-1].cycles)]
    if not (places and any(loads.seconds * count for loads, count in cycles_by_log)):
        return None
    at_ring = [c for meshes, n in logs if planetary and n and (c := meshes[-1].cycles)]
    texts = sensor_warnings(at_ring, ("planet", "ring")) if at_ring else ()
    notes = tuple(f"Miner: {text}." for text in texts)
    nominal = stage.nominal_torque or 0.0
    return ToothLife(tuple(places.values()), cycles_by_log, nominal, running, notes)


def _mesh_damages(
    stage: StageKinematics, logs: StageLogs, index: int, phase: int
) -> dict[tuple[str, str], ToothDamage]:
    """By gear and place, the damage in the mesh with this `index`, at one `phase` of a pitch."""
    mesh, loads = stage.meshes[index], []
    for meshes, count in logs:
        if cycles := meshes[index].cycles:
            by_phase = cycles.members, *meshes[index].out_of_step  # a table's blocks have only one
            loads.append((by_phase[phase % len(by_phase)], count))
    if not (loads and mesh.gear.strength):
        return {}
    names = dict(zip(("pinion", "wheel"), mesh.members, strict=True))
    places: dict[tuple[str, str], ToothDamage] = {}
    for each in tooth_damages(mesh.gear, mesh.gear.strength, loads):
        member = names[each.name.split()[0]]
        places[member, each.place] = replace(each, name=f"{stage.name}.{member} {each.place}")
    return places


def _planetary_damages(
    stage: StageKinematics, logs: StageLogs
) -> dict[tuple[str, str], ToothDamage]:
    """By gear and place, the damage from all meshes of a planetary stage."""
    phases, planets, (sun, _, ring) = mesh_phases(stage), stage.planets, stage.table.counts
    at_sun, at_ring = (
        [_mesh_damages(stage, logs, index, phase) for phase in range(phases)] for index in (0, 1)
    )
    places = {}
    for key in at_sun[0] | at_ring[0]:
        if key[0] == "planet":
            sides = zip(at_sun, at_ring, strict=True)
            places[key] = _side_by_side([_on_both_sides(a[key], b[key]) for a, b in sides])
            continue
        by_phase, teeth = (at_sun, sun) if key[0] == "sun" else (at_ring, ring)
        moved = []
        for planet in range(planets):
            phase = planet * sun % planets * phases // planets
            pitches = round(planet * teeth / planets - phase / phases)
            moved.append(_moved(by_phase[phase][key], pitches))
        places[key] = replace(_joined(moved), meshes=planets)
    return places


def _moved(place: ToothDamage, pitches: int) -> ToothDamage:
    """The same cycles, in a mesh that lies so many `pitches` further round the gear."""
    owners, teeth = place.owners, place.shape[2]
    return replace(place, owners=owners - owners % teeth + (owners + pitches) % teeth)


def _joined(places: Sequence[ToothDamage]) -> ToothDamage:
    cycles, owners = [each.cycles for each in places], [each.owners for each in places]
    return replace(places[0], cycles=np.vstack(cycles), owners=np.concatenate(owners))


def _on_both_sides(at_sun: ToothDamage, at_ring: ToothDamage) -> ToothDamage:
    """A planet's cycles. The ring loads the other flank, half a turn later, with its own stress."""
    at_ring = _moved(at_ring, at_sun.shape[2] // 2)
    log, flank, tooth = np.unravel_index(at_ring.owners, at_ring.shape)
    owners = np.ravel_multi_index((log, 1 - flank, tooth), at_sun.shape)
    scale = (at_ring.nominal_stress / at_sun.nominal_stress) ** (1 if at_sun.place == "root" else 2)
    cycles = at_ring.cycles * (scale, scale, 1)
    return _joined([at_sun, replace(at_ring, cycles=cycles, owners=owners)])


def _side_by_side(planets: Sequence[ToothDamage]) -> ToothDamage:
    """The teeth of several `planets` as those of one gear, so that the worst of all counts."""
    count, (logs, flanks, teeth) = len(planets), planets[0].shape
    renumbered = [
        replace(each, owners=(each.owners // teeth * count + k) * teeth + each.owners % teeth)
        for k, each in enumerate(planets)
    ]
    return replace(_joined(renumbered), shape=(logs, flanks, count * teeth), meshes=count)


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
