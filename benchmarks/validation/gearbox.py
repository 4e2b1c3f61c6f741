"""The NREL 5 MW gearbox, as the template wind-gearbox has it, against KISSsoft's reports."""

import math
from functools import cache

from benchmarks.validation.table import comparison, section
from rigbench.analysis.gears import tooth_stress as stress
from rigbench.analysis.gears.life_curves import tooth_curve
from rigbench.analysis.gears.root_and_pitting_damage import nominal_stress
from rigbench.analysis.life.parts import RankedPart
from rigbench.core import Rig, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.workflows import life

Rows = list[tuple[str, float, float]]
RPM, HOURS, K_A = 12.1, 175_200, 1.25
TORQUE = 5e6 / (RPM * math.tau / 60)
RIG = parse_rig(templates()["wind-gearbox"])

MILLION_CYCLES = {"stage1": (1124.7, 419.0, 381.6), "stage2": (7782.3, 1297.1, 1506.3)}
RATED = {  # sigma_F, S_F, sigma_H and S_H; a planet's are those at the sun, which are the worse
    "stage1.sun": (175.90, 3.33, 996.13, 1.37),
    "stage1.planet": (168.90, 2.48, 1002.73, 1.41),
    "stage1.ring": (153.89, 2.79, 758.46, 0.96),
    "stage2.sun": (209.38, 2.82, 1071.17, 1.21),
    "stage2.planet": (210.14, 2.04, 994.13, 1.38),
    "stage2.ring": (114.61, 3.88, 404.76, 1.81),
    "stage3.pinion": (195.64, 3.26, 739.61, 1.81),
    "stage3.wheel": (211.85, 3.09, 739.61, 1.88),
}


def parts_under(rig: Rig, torque: float = K_A * TORQUE) -> dict[str, RankedPart]:
    """By label, the shortest life first, under a constant `torque` in N m at the rated speed."""
    duty = {"torque [N m]": [torque], "speed [rpm]": [RPM], "hours": [HOURS]}
    return {part.label: part for part in life(rig, duty=duty).lives.parts}


@cache
def rated_parts() -> dict[str, RankedPart]:
    """At the load of the reports."""
    return parts_under(RIG)


def kinematics() -> Rows:
    """Speeds, forces and cycles."""
    stages = RIG.gearbox.stages
    rows = [("Overall ratio", 96.354, stages[2].shafts["pinion"].speed)]
    for stage, rpm, force in zip(stages, (47.763, 294.54), (779_455, 285_900), strict=False):
        gear = stage.meshes[0].gear
        tangential = 2 * gear.rated_torque / gear.pair.diameters[0] / stage.load_sharing
        rows += [
            (f"{stage.name}.sun [rpm]", rpm, RPM * stage.shafts["sun"].speed),
            (f"{stage.name} F_t [N]", force, tangential),
        ]
        for member, cycles in zip(stage.tooth_cycles, MILLION_CYCLES[stage.name], strict=True):
            ours = stage.tooth_cycles[member] * RPM * 60 * HOURS / 1e6
            rows.append((f"{stage.name}.{member}, million cycles", cycles, ours))
    return rows


def ring_meshes() -> Rows:
    """The rings' meshes, without load factors and with computed form factors."""
    rows = []
    published = (779_455, 1.278, 588.62, 95.70, 95.32), (285_900, 1.618, 312.44, 61.98, 69.12)
    for stage, (force, *theirs) in zip(RIG.gearbox.stages, published, strict=False):
        pair = stage.meshes[1].gear.pair
        ours = {
            "ε_α": pair.contact_ratio,
            "σ_H0 [MPa]": stress.flank_stress(pair, force) / 1e6,
            "planet σ_F0 [MPa]": stress.iso_root_stress(pair, force, 0) / 1e6,
            "ring σ_F0 [MPa]": stress.iso_root_stress(pair, force, 1) / 1e6,
        }
        rows += [(f"{stage.name} {n}", t, ours[n]) for n, t in zip(ours, theirs, strict=True)]
    return rows


def stresses_and_safeties() -> Rows:
    """Stresses and safeties for 175,200 h, from `life`."""
    rows = []
    for name, theirs in RATED.items():
        root, flank = (rated_parts()[f"{name} {mode}"] for mode in ("root", "flank"))
        ours = root.peak_stress / 1e6, root.safety, flank.peak_stress / 1e6, flank.safety
        labels = (f"{name} {symbol}" for symbol in ("σ_F [MPa]", "S_F", "σ_H [MPa]", "S_H"))
        rows += zip(labels, theirs, ours, strict=True)
    return rows


def ring_hours_with_static_hardening() -> float:
    """Stage 1's ring flank, by hand, with ISO 6336-2's static Z_W for 240 HB on our curve."""
    gear = RIG.gearbox.stages[0].meshes[1].gear
    curve, static = tooth_curve(gear.strength, "flank", 1)
    rise = static * (1.05 - (240 - 130) / 6800) / (curve.knee_amplitude * 1.25)
    load = nominal_stress(gear, gear.strength, "flank", 1, K_A * 1.05) / curve.knee_amplitude
    return 5e7 / load ** (math.log(5e7 / 1e5) / math.log(rise)) / (3 * RPM * 60)


def lives() -> Rows:
    """Lives at the required safety of 1.25."""
    return [
        ("stage1.ring flank [h]", 1005, rated_parts()["stage1.ring flank"].hours),
        ("The same by hand, with the static Z_W [h]", 1005, ring_hours_with_static_hardening()),
        ("stage2.sun flank [h]", 59_646, rated_parts()["stage2.sun flank"].hours),
    ]


def bearing_hours(kind: str, rating_kn: float, blocks: list[tuple[float, float, float]]) -> float:
    """L10h of one bearing under `blocks` of load in kN, speed in rpm and hours."""
    bearing = {"kind": kind, "rating": f"{rating_kn} kN"}
    bearing["load"] = {"torque": "1 N*m", "radial": "1 kN"}
    columns = zip(("torque [N m]", "speed [rpm]", "hours"), zip(*blocks, strict=True), strict=True)
    return (
        life(parse_rig("").changed({"bearings.b": bearing}), duty=dict(columns))
        .lives.parts[0]
        .hours
    )


def bearings() -> Rows:
    """Bearing lives after ISO 281."""
    spectrum = [(200, 50, 5), (125, 300, 40), (75, 400, 45), (50, 200, 10)]
    rated = parts_under(RIG, TORQUE)
    return [
        ("SKF, example 1 [h]", 940, bearing_hours("ball", 55.3, [(10, 3000, 1)])),
        ("Rollers under four loads [h]", 13_206, bearing_hours("roller", 540, spectrum)),
        ("Stage 1's planets at the rated load [h]", 221_094, rated["planet1 bearing"].hours),
        ("Stage 2's planets at the rated load [h]", 115_764, rated["planet2 bearing"].hours),
    ]


INTRO = (
    "The gearbox of Nejad, Guo, Gao and Moan (2016), as `init wind-gearbox` writes it, against the "
    "KISSsoft reports in the repository gfsReboucas/Drivetrain. The load is 5 MW at 12.1 rpm, "
    "times their K_A of 1.25. The load factors, the factors on the limits and the rings' form "
    "factors are inputs from those reports, so this does not check them. Stage 3's factors on the "
    "limits are its permissible stresses over its life factors. Both find stage 1's ring flank the "
    "weakest gear, and then stage 2's sun flank."
)
NOTES = {
    ring_meshes: "The rings were cut with a tip radius of 0.30 modules, which ISO 6336-3 turns "
    "into 0.38 and 0.40 for their cutters. rigbench takes the stage's `root_radius`, here 0.38. "
    "The fillet's formula takes the number of teeth without its sign; that was found with these "
    "reports in view.",
    stresses_and_safeties: "Stage 3's pinion makes 1.2e10 cycles. KISSsoft's curves are level past "
    "1e10 and rigbench's fall on, so its safeties are a little lower.",
    lives: "**The ring's life is a miss, on the safe side.** Its hard planets work-harden it. ISO "
    "6336-2 credits that with 1.135 at the knee and 1.034 at the static limit; rigbench gives no "
    "credit at the static limit. The sun's life goes with the 33rd power of its stress, so the "
    "reports' rounded factors explain its difference.",
    bearings: "Only the first is published, in SKF's *Rolling Bearings*. The others are separate "
    "calculations. Loads from positions along a shaft have no published reference.",
}


def markdown() -> str:
    parts = [
        section(
            each.__doc__.rstrip("."),
            comparison(each()),
            *filter(None, [NOTES.get(each)]),
            level=3,
        )
        for each in (kinematics, ring_meshes, stresses_and_safeties, lives, bearings)
    ]
    return section("A whole gearbox", INTRO, *parts)
