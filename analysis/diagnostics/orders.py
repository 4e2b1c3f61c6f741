"""The orders at which a drive train's parts vibrate, in cycles per turn of the measured shaft."""

import math
from dataclasses import dataclass
from functools import cached_property

from rigbench.core.errors import InputError
from rigbench.core.rig.bearings import Bearing
from rigbench.core.rig.model import Rig

BEARING_PARTS = {
    "outer": "outer race",
    "inner": "inner race",
    "element": "rolling element",
    "cage": "cage",
}


@dataclass(frozen=True)
class Line:
    """A line of the order spectrum.

    Attributes:
        part: What makes it: a stage, a member such as "fast.wheel", a bearing, or "belt".
        kind: "shaft", "mesh", "belt", "tooth", or a key of `BEARING_PARTS`.
        order: In cycles per turn of the measured shaft.
    """

    part: str
    kind: str
    order: float

    @property
    def label(self) -> str:
        """Such as "fast mesh" or "idler outer race"."""
        words = BEARING_PARTS | {"belt": "pass", "tooth": "tooth pass"}
        return f"{self.part} {words.get(self.kind, self.kind)}"


@dataclass(frozen=True)
class GearShaft:
    """Gears that turn together. Those of a planetary stage are seen from the carrier.

    Attributes:
        order: Its turns in one of the measured shaft.
        gears: The number of teeth of each, by names such as "fast.wheel".
    """

    order: float
    gears: dict[str, int]

    @property
    def name(self) -> str:
        """Its gears' names. A damaged tooth on one of them looks like one on another."""
        return " or ".join(self.gears)


@dataclass(frozen=True)
class MachineOrders:
    """All lines of one rig.

    Attributes:
        lines: The first harmonic of each.
        shafts: Those with gears, the fastest first.
        trackable: The orders of the meshes that a fixed sensor sees at their own order.
        carriers: The order of each planet carrier, which modulates the impacts of its stage.
    """

    lines: tuple[Line, ...]
    shafts: tuple[GearShaft, ...]
    trackable: tuple[float, ...]
    carriers: tuple[float, ...] = ()

    @cached_property
    def meshes(self) -> list[Line]:
        """Of gears and of a toothed belt."""
        return [line for line in self.lines if line.kind == "mesh"]

    @cached_property
    def bearing_lines(self) -> list[Line]:
        """The four fault orders of each bearing that has a geometry."""
        return [line for line in self.lines if line.kind in BEARING_PARTS]

    @cached_property
    def shaft_orders(self) -> list[float]:
        """Of everything that turns, ascending."""
        turning = [line.order for line in self.lines if line.kind == "shaft"]
        return sorted({round(o, 12) for o in turning + [shaft.order for shaft in self.shafts]})

    @cached_property
    def comb_orders(self) -> list[float]:
        """Those at whose harmonics a damaged tooth or a rubbing shaft shows."""
        return self.shaft_orders + [o.order for o in self.lines if o.kind in ("tooth", "belt")]

    @cached_property
    def shifted_combs(self) -> list[tuple[float, float]]:
        """The spacing and the shift of each row of sidebands of a planetary gear's tooth."""
        shifts = [k * carrier for carrier in self.carriers for k in (-2, -1, 1, 2)]
        passes = {line.order for line in self.lines if line.kind == "tooth"}
        passes |= {2 * s.order for s in self.shafts if s.name.endswith(".planet")}
        return [(spacing, shift) for spacing in sorted(passes) for shift in shifts]

    @cached_property
    def cages(self) -> dict[float, float]:
        """By the order of a race or an element, that of the same bearing's cage."""
        cages = {line.part: line.order for line in self.lines if line.kind == "cage"}
        return {line.order: cages[line.part] for line in self.bearing_lines if line.kind != "cage"}

    @property
    def fastest(self) -> float:
        """The order of the fastest shaft."""
        return self.shaft_orders[-1]

    @cached_property
    def highest(self) -> float:
        """The highest order that is analysed, if the sample rate allows."""
        return max([400 * self.fastest, *(5.5 * mesh.order for mesh in self.meshes)])

    @cached_property
    def turns_wanted(self) -> float:
        """For a record: 16 of the fastest shaft, and over four of the slowest."""
        return max(16 / self.fastest, 4.6 / self.shaft_orders[0])

    @cached_property
    def lines_per_order(self) -> float:
        """Of the spectra. It is a multiple of 3 and 5, so that common ratios fall on a line."""
        wanted = max(1 / self.fastest, self.turns_wanted / 60)
        return 120 * 2.0 ** math.ceil(math.log2(min(wanted, 2048 / self.highest)))


def bearing_orders(bearing: Bearing) -> dict[str, float]:
    """Fault frequencies over the speed of one ring against the other (Randall and Antoni 2011).

    A fault on a rolling element strikes both races, so its order is twice that of the spin.
    """
    if not (bearing.elements and bearing.element_diameter and bearing.pitch_diameter):
        return {}
    size = bearing.element_diameter / bearing.pitch_diameter
    g = size * math.cos(bearing.contact_angle)
    return {
        "outer": bearing.elements * (1 - g) / 2,
        "inner": bearing.elements * (1 + g) / 2,
        "element": (1 - g**2) / size,
        "cage": (1 - g) / 2,
    }


def machine_orders(rig: Rig) -> MachineOrders:
    """The lines of the rig's shafts, meshes, bearings and belt."""
    gearbox, lines = rig.gearbox, [Line("measured", "shaft", 1.0)]
    scale = 1 / gearbox.measured.speed
    shafts: dict[float, GearShaft] = {}
    trackable = []
    for stage in gearbox.stages:
        counts = [abs(count) for count in stage.table.counts]
        mesh = abs(stage.meshes[0].pinion.speed) * counts[0] * scale
        lines.append(Line(stage.name, "mesh", mesh))
        if counts[-1] % stage.planets == 0:  # McFadden and Smith 1985
            trackable.append(mesh)
        for member, shaft in stage.shafts.items():
            order = abs(shaft.speed) * scale
            if order and not any(math.isclose(order, line.order) for line in lines):
                lines.append(Line(f"{stage.name}.{member}", "shaft", order))
        members = ("sun", "planet", "ring") if stage.table.planetary else ("pinion", "wheel")
        for member, teeth in zip(members[: 3 - 2 * stage.table.pair.is_rack], counts, strict=False):
            name, order = f"{stage.name}.{member}", mesh / teeth
            shafts.setdefault(round(order, 12), GearShaft(order, {})).gears[name] = teeth
            if member in ("sun", "ring"):
                lines.append(Line(name, "tooth", stage.planets * order))
    for name, bearing in rig.bearings.items():
        speed = abs(gearbox.shaft(bearing.shaft).speed) * scale
        lines += [Line(name, kind, speed * o) for kind, o in bearing_orders(bearing).items()]
    if rig.belt:
        driving, driven = rig.belt.pulley_teeth
        lines += [Line("belt", "mesh", driving), Line("belt", "belt", driving / rig.belt.teeth)]
        lines += [Line("second pulley", "shaft", driving / driven)] * (driving != driven)
        trackable.append(driving)
    ordered = tuple(shafts[order] for order in sorted(shafts, reverse=True))
    carriers = (abs(s.shafts["carrier"].speed) * scale for s in gearbox.stages if s.table.planetary)
    return MachineOrders(tuple(lines), ordered, tuple(trackable), tuple(carriers))


def natural_frequencies(rig: Rig) -> list[float]:
    """Those of the rig's model while it runs, in Hz. None without a model that can be built."""
    from rigbench.simulators.dynamics.models import has_model, undriven
    from rigbench.simulators.dynamics.modes import modes

    try:
        found = modes(undriven(rig).network) if has_model(rig) else []
    except InputError:
        return []
    return [mode.frequency_hz for mode in found if mode.frequency_hz > 0 and not mode.braked]
