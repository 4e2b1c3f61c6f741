"""What a gearbox excites, in orders: cycles in a turn of the measured shaft.

The formulas are those of Randall, "Vibration-based Condition Monitoring" (2011), chapter 2. They
are worked out here from the teeth alone, so that the simulation is a check on the diagnostics.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.bearings import Bearing
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import SimulatedDamage
from rigbench.core.rig.stages import Stage

_MESH_HARMONICS = (1.0, 0.5, 0.25)
_SHAFT_HARMONICS = (0.15, 0.08)
"""Amplitudes, over that of a mesh's fundamental."""


@dataclass(frozen=True)
class Line:
    """A sine that is locked to the shafts.

    Attributes:
        order: Of the sine.
        amplitude: Over that of a mesh's fundamental.
        modulations: The orders of the gears whose run-out modulates it.
    """

    order: float
    amplitude: float
    modulations: tuple[float, ...] = ()


@dataclass(frozen=True)
class ImpactPattern:
    """How a local fault strikes.

    Attributes:
        order: Impacts in a turn of the measured shaft.
        modulations: The orders at which the fault passes the load zone or the sensor.
        alternates: Whether it strikes two partners in turn, one of which is heard less.
        slips: Whether rolling elements, which slip, set its pace.
    """

    order: float
    modulations: tuple[float, ...] = ()
    alternates: bool = False
    slips: bool = False


@dataclass(frozen=True)
class StageOrders:
    """One stage.

    Attributes:
        table: Its table in the rig file.
        shafts: The order of each member. A planet's is relative to the carrier.
        mesh: The order at which teeth engage.
    """

    table: Stage
    shafts: dict[str, float]
    mesh: float


def stage_orders(rig: Rig) -> dict[str, StageOrders]:
    """The stages of the `rig` by name. `[gear]` is the stage "gear"."""
    stages, speed = {}, 1.0
    for name, table in ((stage.name, stage.table) for stage in rig.gearbox.stages):
        speed *= table.speed_ratio
        teeth = [abs(count) for count in table.counts]
        reduction = 1 + teeth[2] / teeth[0] if table.planetary else teeth[1] / teeth[0]
        speeds_up = table.input in ("wheel", "carrier")
        fast, slow = (speed * reduction, speed) if speeds_up else (speed, speed / reduction)
        mesh = slow * teeth[-1]
        if table.planetary:
            shafts = {"sun": fast, "planet": mesh / teeth[1], "carrier": slow}
        else:
            shafts = {"pinion": fast} if "rack" in table.teeth else {"pinion": fast, "wheel": slow}
        stages[name] = StageOrders(table, shafts, mesh)
        speed = fast if speeds_up else slow
    return stages


def healthy_lines(rig: Rig) -> list[Line]:
    """The unbalance and misalignment of each shaft of the `rig`, and the harmonics of each mesh."""
    stages = stage_orders(rig).values()
    shafts = [v for stage in stages for name, v in stage.shafts.items() if name != "planet"]
    lines = [
        Line(harmonic * shaft, amplitude)
        for shaft in {round(order, 9): order for order in (1.0, *shafts)}.values()
        for harmonic, amplitude in enumerate(_SHAFT_HARMONICS, 1)
    ]
    return lines + [line for stage in stages for line in _mesh_lines(stage)]


def _mesh_lines(stage: StageOrders) -> Iterator[Line]:
    """Of N equally spaced planets, a fixed sensor sees only multiples of N times the carrier's
    order, around each mesh harmonic (McFadden and Smith 1985)."""
    table = stage.table
    for harmonic, amplitude in enumerate(_MESH_HARMONICS, 1):
        if not table.planetary:
            yield Line(harmonic * stage.mesh, amplitude, tuple(stage.shafts.values()))
            continue
        centre = harmonic * abs(table.counts[2])
        spacing = (table.planets or 1) if table.equally_spaced else 1
        for side in range(-spacing, spacing + 1):
            if (centre + side) % spacing == 0:
                share = 0.25 ** ((side / spacing) ** 2)
                yield Line((centre + side) * stage.shafts["carrier"], amplitude * share)


def impact_pattern(rig: Rig, damage: SimulatedDamage) -> ImpactPattern:
    """How the part that `damage` names strikes. Refuses a part that the `rig` lacks."""
    stages = stage_orders(rig)
    teeth = {
        f"{name}.{gear}": pattern
        for name, stage in stages.items()
        for gear, pattern in _tooth_patterns(stage).items()
    }

    def error(place: str, cause: str, cure: str | None) -> InputError:
        return InputError(cause, file=rig.file, place=place, cure=cure)

    part, kind = damage.part, "simulation.damage.fault"
    if part in teeth:
        if damage.fault != "tooth":
            raise error(kind, f'"{part}" is a gear, not a bearing', 'write fault = "tooth"')
        return teeth[part]
    if part not in rig.bearings:
        parts = [*teeth, *rig.bearings]
        cure = suggest(part, parts) if parts else "add [gear], [stages] or [bearings]"
        raise error("simulation.damage.part", f'there is no gear or bearing "{part}"', cure)
    if damage.fault == "tooth":
        cure = 'write fault = "inner", "outer", "element" or "cage"'
        raise error(kind, f'"{part}" is a bearing, which has no teeth', cure)
    if rig.bearings[part].elements is None:
        cure = "give elements, element_diameter and pitch_diameter"
        raise error(f"bearings.{part}.elements", "a simulated fault needs the geometry", cure)
    return _bearing_patterns(rig.bearings[part], stages)[damage.fault]


def _tooth_patterns(stage: StageOrders) -> dict[str, ImpactPattern]:
    """A tooth of the sun or the ring meets every planet; one of a planet meets sun and ring."""
    shafts, planets = stage.shafts, stage.table.planets or 1
    if not stage.table.planetary:
        return {gear: ImpactPattern(order) for gear, order in shafts.items()}
    return {
        "sun": ImpactPattern(planets * (shafts["sun"] - shafts["carrier"]), (shafts["sun"],)),
        "planet": ImpactPattern(2 * shafts["planet"], (shafts["carrier"],), alternates=True),
        "ring": ImpactPattern(planets * shafts["carrier"]),
    }


def _bearing_patterns(bearing: Bearing, stages: dict[str, StageOrders]) -> dict[str, ImpactPattern]:
    """The load is fixed to the outer ring; in a planet, to the inner ring on its pin."""
    assert bearing.elements and bearing.element_diameter and bearing.pitch_diameter
    stage, _, member = (bearing.shaft or "").partition(".")
    shaft = stages[stage].shafts[member] if bearing.shaft else 1.0
    ratio = bearing.element_diameter / bearing.pitch_diameter
    g = ratio * math.cos(bearing.contact_angle)
    cage = shaft * (1 - g) / 2  # relative to the outer ring
    spin = shaft * (1 - g**2) / (2 * ratio)
    in_planet = member == "planet"
    orbit = (stages[stage].shafts["carrier"],) if in_planet else ()
    inner, outer = ((), (shaft,)) if in_planet else ((shaft,), ())
    element = shaft - cage if in_planet else cage
    return {
        "inner": ImpactPattern(bearing.elements * (shaft - cage), (*inner, *orbit), slips=True),
        "outer": ImpactPattern(bearing.elements * cage, (*outer, *orbit), slips=True),
        "element": ImpactPattern(2 * spin, (element, *orbit), alternates=True, slips=True),
        "cage": ImpactPattern(cage, orbit, slips=True),
    }
