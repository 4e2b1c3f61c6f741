"""Root, flank and wear lives of each gear of a stage, from the loads of its one or two meshes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage, tooth_damages
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.tooth_life_warnings import sensor_warnings, share_under_knee
from rigbench.analysis.life.parts import RankedPart, hours_until_one
from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.formatting import LONGEST_SHOWN, hours_text
from rigbench.core.kinematics import StageKinematics

StageLogs = Sequence[tuple[Sequence[GearResult], float]]
"""For each log, the results of the stage's meshes, and how often it comes in a pass of the duty."""

Choice = Callable[[Floats, Floats], Bools]
"""From the damages of two neighbouring teeth, whether to take the second."""
_NOTABLE = 1.05


def stage_tooth_life(stage: StageKinematics, logs: StageLogs, running: float) -> ToothLife | None:
    """The Miner sums of a `stage` under `logs` that fill the share `running` of the time."""
    by_mesh = [_mesh_damages(stage, index, logs) for index in range(len(stage.meshes))]
    places = _all_meshes(by_mesh, stage.planets, np.less)
    cycles_by_log = [(c, n) for meshes, n in logs if (c := meshes[0].cycles or meshes[-1].cycles)]
    if not (places and any(loads.seconds * count for loads, count in cycles_by_log)):
        return None
    life = ToothLife(places, cycles_by_log, stage.nominal_torque or 0.0, running)
    if not stage.table.planetary:
        return life
    at_ring = [c for meshes, count in logs if count and (c := meshes[-1].cycles)]
    texts = list(sensor_warnings(at_ring, ("planet", "ring")) if at_ring else ())
    texts += _phase_warnings(life, _all_meshes(by_mesh, stage.planets, np.greater))[:1]
    return replace(life, notes=tuple(f"Miner: {text}." for text in texts))


def _mesh_damages(stage: StageKinematics, index: int, logs: StageLogs) -> list[ToothDamage]:
    """The roots and flanks of one mesh, with names such as "slow.sun root"."""
    mesh = stage.meshes[index]
    loads = [(cycles.members, n) for meshes, n in logs if (cycles := meshes[index].cycles)]
    if not (loads and mesh.gear.strength):
        return []
    names = dict(zip(("pinion", "wheel"), mesh.members, strict=True))
    return [
        replace(place, name=f"{stage.name}.{names[place.name.split()[0]]} {place.place}")
        for place in tooth_damages(mesh.gear, mesh.gear.strength, loads)
    ]


def _all_meshes(
    by_mesh: Sequence[Sequence[ToothDamage]], planets: int, choice: Choice
) -> tuple[ToothDamage, ...]:
    """Each root and flank with its cycles in every mesh that it takes part in."""
    places: dict[str, ToothDamage] = {}
    for place in (each for mesh in by_mesh for each in mesh):
        if place.name in places:
            place = _on_both_sides(places[place.name], place, choice)
        elif place.name.endswith((f".sun {place.place}", f".ring {place.place}")):
            teeth = place.shape[2]
            place = _joined([_moved(place, k * teeth / planets, choice) for k in range(planets)])
        places[place.name] = place
    return tuple(places.values())


def _moved(place: ToothDamage, pitches: float, choice: Choice) -> ToothDamage:
    """The same cycles, in a mesh that lies so many `pitches` further round the gear.

    Cycles are counted in one mesh only. If the other is out of step with it by part of a pitch, a
    tooth there shares its time with two teeth here, and takes the cycles of one, by `choice`.
    """
    teeth, whole = place.shape[2], math.floor(pitches)

    def onwards(steps: int) -> Ints:
        return place.owners - place.owners % teeth + (place.owners + steps) % teeth

    near, far = onwards(whole), onwards(whole + 1)
    if pitches == whole:
        return replace(place, owners=near)
    sums = place.by_tooth(place.ranges)
    takes_far = choice(np.roll(sums, whole, axis=2), np.roll(sums, whole + 1, axis=2)).reshape(-1)
    kept = ~takes_far[near], takes_far[far]
    cycles = np.vstack([place.cycles[each] for each in kept])
    return replace(place, cycles=cycles, owners=np.concatenate([near[kept[0]], far[kept[1]]]))


def _joined(places: Sequence[ToothDamage]) -> ToothDamage:
    cycles, owners = [each.cycles for each in places], [each.owners for each in places]
    return replace(places[0], cycles=np.vstack(cycles), owners=np.concatenate(owners))


def _on_both_sides(at_sun: ToothDamage, at_ring: ToothDamage, choice: Choice) -> ToothDamage:
    """A planet's cycles. The ring loads the other flank, half a turn later, with its own stress."""
    at_ring = _moved(at_ring, at_sun.shape[2] / 2, choice)
    log, flank, tooth = np.unravel_index(at_ring.owners, at_ring.shape)
    owners = np.ravel_multi_index((log, 1 - flank, tooth), at_sun.shape)
    scale = (at_ring.nominal_stress / at_sun.nominal_stress) ** (1 if at_sun.place == "root" else 2)
    cycles = at_ring.cycles * (scale, scale, 1)
    return _joined([at_sun, replace(at_ring, cycles=cycles, owners=owners)])


def _phase_warnings(life: ToothLife, mildest: Sequence[ToothDamage]) -> list[str]:
    """For each place that would last notably longer with the `mildest` choice of teeth."""
    pairs = sorted(zip(life.places, mildest, strict=True), key=lambda pair: -pair[0].damage)
    return [
        f"the meshes are out of step by part of a pitch, so a brief load may meet either of two "
        f"teeth. The worse is taken, which is the safe side; with the other, the {place.name} "
        f"lasts {hours_text(life.hours(mild.damage))}"
        for place, mild in pairs
        if place.damage > _NOTABLE * mild.damage and life.hours(place.damage) < LONGEST_SHOWN
    ]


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
