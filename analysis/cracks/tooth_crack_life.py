"""The life of a crack at the root of the worst tooth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rigbench.analysis.cracks import growth_rate
from rigbench.analysis.cracks.growth import CrackGrowth, grow_crack
from rigbench.analysis.cracks.growth_rate import MPA_ROOT_M, GrowthLaw, growth_per_pass
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.analysis.cracks.threshold import half_growth_load_factor, threshold_load_factor
from rigbench.analysis.gears.load_spectra import FLANKS
from rigbench.analysis.gears.root_and_pitting_damage import nominal_stress
from rigbench.analysis.gears.root_cycles import RootCycles
from rigbench.analysis.gears.tooth_stress import root_thickness
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.lifespan import Lifespan
from rigbench.analysis.life.load_factors import StressFactors
from rigbench.core.arrays import Floats, frozen
from rigbench.core.errors import InputError
from rigbench.core.formatting import two_digits
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Crack

THRESHOLDS = (0.0, 2.2e6, 4.4e6, 6.6e6)
"""The sensitivity study's, in Pa m^0.5: from none to that of a tough steel."""
_POOL_ABOVE = 20_000
_FEW_PASSES = 100
_NOISE = 0.05  # of the peak stress; smaller swings grow the crack, but are not listed as cycles
_MUCH_LONGER = 2.0
"""A threshold that multiplies the life by more than this is warned about."""


@dataclass(frozen=True)
class Root:
    """One side of one tooth's root.

    Attributes:
        flank: "forward" or "reverse".
        tooth: Numbered from 1.
        cycles: Rows of high and low stress in Pa, and count in a pass of the duty.
    """

    flank: str
    tooth: int
    cycles: Floats

    @property
    def peak_stress(self) -> float:
        return float(self.cycles[:, 0].max())


@dataclass(frozen=True)
class CrackLife(JsonResult):
    """The life of a crack at the root where it breaks first.

    Attributes:
        span: Until fracture.
        per_pass: One pass of the duty.
        crack: The `[crack]` table.
        root: Where it grows.
        growth: Its depth and length over the passes.
        start_intensity: The stress intensity at the start under the peak stress, in Pa m^0.5.
        by_threshold: The life in hours, by the threshold in Pa m^0.5.
        warnings: What the life rests on.
        hours_without_threshold: The life if every cycle grows the crack.
        threshold_load_factor: The factor on all loads at which it starts to grow.
    """

    JSON_KEYS = (
        Merged("span"),
        "cycles",
        Key("cycles_per_lift", lambda self: self.cycles_per_pass / self.per_pass.lifts),
        "hours_without_threshold",
        Key("load_factor_to_grow", "threshold_load_factor"),
        Key("end", "growth.end"),
        Key("shape", "crack.shape"),
        Merged("root", ("tooth", "flank", Key("peak_stress_mpa", "peak_stress", unit="MPa"))),
        Key("start_intensity_mpa_sqrt_m", "start_intensity", unit="MPa*m^0.5"),
        Key("final_depth_mm", lambda self: self.growth.depth[-1], unit="mm"),
        Key("unverified", lambda self: growth_rate.unverified_constants(self.crack)),
        Key("by_threshold", lambda self: [
            {"threshold_mpa_sqrt_m": threshold / MPA_ROOT_M, "hours": hours}
            for threshold, hours in self.by_threshold.items()
        ]),
    )  # fmt: skip
    span: Lifespan
    per_pass: Lifespan
    crack: Crack
    root: Root
    growth: CrackGrowth
    start_intensity: float
    by_threshold: dict[float, float]
    warnings: tuple[str, ...]
    hours_without_threshold: float = math.nan
    threshold_load_factor: float = math.nan

    @property
    def cycles_per_pass(self) -> float:
        """The cracked root's engagements in a pass, and its swings that are more than noise."""
        high, low, count = self.root.cycles.T
        return float(count[(low <= 0) | (high - low > _NOISE * high.max())].sum())

    @property
    def cycles(self) -> float:
        """The load cycles to fracture, also those under the threshold."""
        return self.growth.life * self.cycles_per_pass


def crack_life(
    gear: Gear, crack: Crack, duty: Duty, stress: StressFactors, sensitivity: bool
) -> CrackLife:
    """Grow the crack in the tooth where it breaks first.

    Args:
        gear: The `[gear]` table.
        crack: The `[crack]` table.
        duty: What the life repeats.
        stress: The load factors.
        sensitivity: Whether to grow it at each of `THRESHOLDS` too.
    """
    thickness = crack.thickness or root_thickness(gear.module, gear.pressure_angle)
    plate = Plate(crack.shape, thickness, gear.face_width, crack.loading == "bending")
    start = crack.size, crack.size / crack.aspect
    if not (crack.size >= 1e-6 and plate.holds(*start)):
        cause = f"{crack.size * 1e3:.3g} mm does not fit a root {thickness * 1e3:.3g} mm thick"
        cure = "give 1 um to 0.8 of that (through: 0.95); one half the face long is a through crack"
        raise InputError(cause, place="crack.size", cure=cure)
    law, flanks = growth_rate.growth_law(crack), duty.flanks
    if not all(flank.ordered for flank in flanks):
        law = law.without_retardation()
    nominal = nominal_stress(gear, stress.strength, "root", 0, 1.0)
    roots = list(_roots(flanks, gear.teeth[0], nominal, keep_order=bool(law.zone_per_k2)))
    root, growth = _weakest(roots, plate, law, start)
    per_pass = Lifespan(duty.seconds / 3600, duty.lifts)
    span = per_pass.times(growth.life)
    hours = {law.threshold: span.hours}
    for threshold in set(THRESHOLDS if sensitivity else [0.0]) - {law.threshold}:
        _, other = _weakest(roots, plate, law._replace(threshold=threshold), start)
        hours[threshold] = other.life * per_pass.hours
    to_grow = min(threshold_load_factor(plate, law, each.cycles, *start) for each in roots)
    warnings = list(_warnings(crack, law, growth))
    if span.hours > _MUCH_LONGER * hours[0.0]:
        freely = half_growth_load_factor(plate, law, root.cycles, *start)
        warnings.append(_threshold_warning(law, growth, span.hours, hours[0.0], to_grow, freely))
    return CrackLife(
        span,
        per_pass,
        crack,
        root,
        growth,
        start_intensity=max(plate.intensities(*start)) * root.peak_stress,
        by_threshold=dict(sorted(hours.items())) if sensitivity else {},
        warnings=tuple(f"Crack: {warning}." for warning in warnings),
        hours_without_threshold=hours[0.0],
        threshold_load_factor=to_grow,
    )


def _roots(
    flanks: Sequence[RootCycles], teeth: int, stress: float, keep_order: bool
) -> Iterator[Root]:
    for name, flank in zip(FLANKS, flanks, strict=True):
        counted = flank if keep_order or len(flank.rows) <= _POOL_ABOVE else flank.pooled()
        for tooth in range(teeth):
            if len(cycles := counted.of_tooth(tooth)):
                yield Root(name, tooth + 1, frozen(cycles * (stress, stress, 1)))


def _weakest(
    roots: Sequence[Root], plate: Plate, law: GrowthLaw, start: tuple[float, float]
) -> tuple[Root, CrackGrowth]:
    """The first to break of the roots that lead in their peak, a rough life, or at the start."""
    intensity = max(plate.intensities(*start))
    tough = law._replace(toughness=math.inf)
    rankings = (
        [root.peak_stress for root in roots],
        [-_rough_life(tough, root.cycles, intensity, start[0], plate.thickness) for root in roots],
        [growth_per_pass(tough, root.cycles, intensity, start[0]) for root in roots],
    )
    leaders = dict.fromkeys(scores.index(max(scores)) for scores in rankings)
    grown = [(roots[i], grow_crack(plate, law, roots[i].cycles, *start)) for i in leaders]
    return min(grown, key=lambda pair: pair[1].life)


def _rough_life(
    law: GrowthLaw, cycles: Floats, intensity: float, size: float, thickness: float
) -> float:
    """Passes to grow through half the root, in steps of a half, with K as in a wide plate."""
    passes, depth = 0.0, size
    while depth < max(thickness / 2, 1.5 * size) and depth < 1000 * size:
        growth = growth_per_pass(law, cycles, intensity * math.sqrt(depth / size), depth)
        passes, depth = passes + (depth / 2 / growth if growth else math.inf), 1.5 * depth
    return passes


def _warnings(crack: Crack, law: GrowthLaw, growth: CrackGrowth) -> Iterator[str]:
    if keys := growth_rate.unverified_constants(crack):
        yield (
            f"the constants of {crack.material} ({', '.join(keys)}) are unverified, "
            "so this life is illustrative; give your own in [crack]"
        )
    if crack.retardation != "none" and not law.zone_per_k2:
        yield "the duty has too many cycles to keep their order, so retardation was left out"
    if growth.life == 0:
        yield "the largest load breaks the cracked tooth at once"
    elif growth.life < _FEW_PASSES:
        yield f"it lasts {growth.life:.3g} passes of the duty, and may be off by one pass"


def _threshold_warning(
    law: GrowthLaw,
    growth: CrackGrowth,
    hours: float,
    without: float,
    to_grow: float,
    to_grow_freely: float,
) -> str:
    """What the life owes to the threshold. The last two are factors on the load."""
    name = f"the threshold of {law.threshold / MPA_ROOT_M:g} MPa √m"
    otherwise = f"without it the tooth breaks in {_two_digits(without)} h"
    if growth.end == "no growth":
        more = _two_digits(100 * max(to_grow - 1, 0))
        return f"only {name} keeps it from growing; {otherwise}, and {more} % more load starts it"
    if growth.end == "arrest":
        depth = _two_digits(growth.depth[-1] * 1e3)
        return f"only {name} stops it at {depth} mm; {otherwise}, and any more load moves it on"
    warning = f"{name} makes its life {_two_digits(hours / without)} times as long; {otherwise}"
    if to_grow_freely > 1:
        more = _two_digits(100 * (to_grow_freely - 1))
        warning += f", and with {more} % more load the cycles that matter most pass the threshold"
    return warning


def _two_digits(value: float) -> str:
    return f"{two_digits(value):.10g}"
