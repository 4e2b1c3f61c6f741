"""Kharchenko and Nosov's hoist: its motion, root stress, life table and module study."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.validation.hoist_paper import (
    CYCLES,
    FITTED_THRESHOLD,
    HEIGHTS,
    HOURS,
    LIFTS,
    MASSES,
    fitted_table,
)
from benchmarks.validation.table import comparison, section, table
from rigbench.analysis.gears import tooth_stress as stress
from rigbench.analysis.gears.root_and_pitting_damage import nominal_stress
from rigbench.core.rig.loading import load_rig
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import simulate
from rigbench.simulators.dynamics.modes import modes
from rigbench.workflows.commands.init import init
from rigbench.workflows.commands.life import life

Rows = list[tuple[str, float, float]]

PER_NEWTON, THRESHOLDS = 8208.323, (0, 2.2, 4.4, 6.6)
MIX = [{"height": f"{h} m", "count": n} for h, n in zip(HEIGHTS, (1, 2, 3, 4, 4, 5), strict=True)]
MODULE_GAINS = {"through": 9, "corner": 12, "surface": 12}
RIGID = {"hoist.drive_stiffness": None, "hoist.start_from": "equilibrium"}
ASSUMPTIONS = {
    "None": {},
    "Start from equilibrium": {"hoist.start_from": "equilibrium"},
    "Start from equilibrium, rigid drive": RIGID,
    "The same, with 1.1 and 0.1 kg m²": RIGID
    | {"hoist.motor_inertia": "1.1 kg*m^2", "hoist.gearbox_inertia": "0.1 kg*m^2"},
    "Drive of 1e7 N/m": {"hoist.drive_stiffness": "1e7 N/m"},
    "Drive of 8e8 N/m, the teeth alone": {"hoist.drive_stiffness": "8e8 N/m", "hoist.rate": "4kHz"},
    "Damping ratio 0.05": {"hoist.drive_damping_ratio": 0.05},
    "Damping ratio 0.17": {"hoist.drive_damping_ratio": 0.17},
    "Inertias of 1.1 and 0.1 kg m²": {
        "hoist.motor_inertia": "1.1 kg*m^2", "hoist.gearbox_inertia": "0.1 kg*m^2",
    },
    "Starting torque 2.0, breakdown torque 3.0": {
        "motor.starting_torque": 2.0, "motor.breakdown_torque": 3.0,
    },
    "Stress falling linearly over the root": {"crack.loading": "bending"},
}  # fmt: skip


def template(name: str) -> Rig:
    """A rig file as `rigbench init` writes it."""
    with tempfile.TemporaryDirectory() as folder:
        return load_rig(init(name, Path(folder) / "rig.toml"))


def root_stress(rig: Rig) -> Rows:
    gear = rig.gear
    force = 2 * gear.rated_torque / gear.pair.diameters[0]
    per_newton = nominal_stress(gear, gear.strength, "root", 0, gear.strength.k_v) / force
    return [
        ("Contact ratio", 1.83676, stress.gost_contact_ratio(gear.pair)),
        ("K_Fα", 0.772, stress.gost_load_sharing(gear.pair, 7)),
        ("Root stress [Pa/N]", PER_NEWTON, per_newton),
        ("Root thickness [mm]", 24.807, stress.root_thickness(0.01, gear.pressure_angle) * 1e3),
    ]


def motion(rig: Rig) -> tuple[Rows, Rows]:
    """Against the paper's text, and against closed forms from its parameters."""
    log = simulate(rig)
    blocks = list(log.read())
    time = np.concatenate([block.time for block in blocks])
    speed, force = (np.concatenate([b.values[n] for b in blocks]) for n in ("speed", "mesh_force"))
    steady = (time > 5) & (time < 7)
    rope = next(mode for mode in modes(log.machine.network) if mode.braked)
    radius, weight = 0.74 / (2 * 86), 1500 * GRAVITY
    slip = 40 / 1500 * weight * radius / (22e3 / (1460 * math.pi / 30))
    return [
        ("Run-up to 99 % [s]", 1.0, time[np.argmax(speed > 0.99 * speed[steady].mean())]),
        ("Standstill [s]", 8.0, time[np.flatnonzero(speed > 1e-4)[-1]]),
    ], [
        ("Steady speed [m/s]", 50 * math.pi * (1 - slip) * radius, speed[steady].mean()),
        ("Steady force [N]", weight, force[steady].mean()),
        ("Rope mode, brake on [Hz]", math.sqrt(2.1e5 / 500) / math.tau, rope.frequency_hz),
        ("Its damping ratio", 700 / (2 * math.sqrt(2.1e5 * 500)), rope.damping_ratio),
    ]


def cracks(rig: Rig, sweep: dict[str, list[str]]) -> np.ndarray:
    """The crack's hours, cycles and peak stress in Pa, each with an axis for each swept key."""
    found = [case.lives.crack for case in life(rig, sweep=sweep).sweep]
    rows = [(crack.span.hours, crack.cycles, crack.root.peak_stress) for crack in found]
    return np.reshape(np.transpose(rows), [3, *(len(values) for values in sweep.values())])


def grid(masses: Sequence[int] = MASSES, heights: Sequence[int] = HEIGHTS) -> dict[str, list[str]]:
    """The sweep of the paper's table."""
    return {
        "hoist.carriage_mass": [f"{mass} kg" for mass in masses],
        "hoist.lift_height": [f"{height} m" for height in heights],
    }


def module_study(rig: Rig, thresholds: list[str]) -> np.ndarray:
    """Hours by threshold, crack shape and module."""
    study = {"hoist.carriage_mass": "2500 kg", "crack.size": "0.7 mm", "crack.lifts": MIX}
    sweep = {"crack.threshold": thresholds, "crack.shape": list(MODULE_GAINS)}
    return cracks(rig.changed(study), sweep | {"gear.module": ["7.4 mm", "14.8 mm"]})[0]


def _beside(ours: np.ndarray, theirs: np.ndarray) -> str:
    """A table of mass by height, of rigbench / paper = ratio."""
    masses, heights = grid().values()
    rows = [
        [mass, *(f"{a:.0f} / {b:.0f} = {a / b:.2f}" for a, b in zip(*row, strict=True))]
        for mass, *row in zip(masses, ours, theirs, strict=True)
    ]
    return table(["Carriage", *heights], rows)


def _spread(ratios: np.ndarray) -> str:
    return f"{ratios.min():.2f} to {ratios.max():.2f}".replace("inf", "unlimited")


def _life_tables(rig: Rig) -> list[str]:
    thresholds = [f"{k:g} MPa*m^0.5" for k in THRESHOLDS]
    hours, cycles, stresses = cracks(rig, grid() | {"crack.threshold": thresholds})
    used = THRESHOLDS.index(round(rig.crack.threshold / 1e6, 1))
    ratios = hours / HOURS[..., None]
    within = ((ratios > 0.5) & (ratios < 2)).sum(axis=(0, 1)).tolist()
    by_threshold = [
        [f"{k:g}", _spread(ratios[..., i]), within[i]] for i, k in enumerate(THRESHOLDS)
    ]
    corners, tried = grid(MASSES[::4], HEIGHTS[::5]), []
    for name, change in ASSUMPTIONS.items():
        found, _, peak = cracks(rig.changed(change), corners | {"crack.threshold": thresholds[::2]})
        found /= HOURS[::4, ::5, None]
        peaks = " and ".join(f"{stress / PER_NEWTON / 1e3:.0f}" for stress in peak[:, 0, 0])
        tried.append([name, peaks, _spread(found[..., 1]), _spread(found[..., 0])])
    in_hours = section(
        "Hours to fracture",
        "Each cell is rigbench / paper = ratio.",
        _beside(hours[..., used], HOURS),
        f"{within[used]} of 30 cells are within a factor of 2, and the ratios run from "
        f"{_spread(ratios[..., used])}. The start does most of the damage: the weights come onto "
        "unstrained springs, and the tooth that is in mesh takes nearly twice the carriage's "
        "weight. The rope then swings through the lift, as the paper describes.",
        "**The paper prints neither its equations nor its initial conditions, and lists no "
        "stiffness for the drive.** This start is our inference from its table, so the agreement "
        "does not show that a real hoist is loaded so. One whose carriage already hangs on its "
        "brake starts from equilibrium, and lasts longer. Nor does our model have the large swings "
        "that the paper describes at the stop.",
        "What each assumption does, in the table's four corners:",
        table(["Change", "Peak at 1500 and 3500 kg [kN]", "Ratios", "With no threshold"], tried),
        "The paper has a threshold, since its crack stops at a large module, but gives no value. "
        "The template's is the lower end of the 4.4 to 6.6 MPa √m that we consider likely for this "
        "steel, and was chosen with this table in view. `life` warns wherever a threshold stops a "
        "crack or doubles its life.",
        table(["ΔK₀ [MPa √m]", "Ratios", "Cells within a factor of 2"], by_threshold),
        level=3,
    )
    in_cycles = section(
        "Cycles to fracture",
        "In thousands. A cycle is an engagement of the cracked tooth, or a ripple within one.",
        _beside(cycles[..., used] / 1e3, CYCLES / 1e3),
        "The paper's counts divide exactly into lifts of 9 to 24 cycles, and of 21 to 34 at 3500 "
        "kg. Most ripples do no damage, and we leave out those under 1 % of their peak, so hours "
        "are the better measure.",
        level=3,
    )
    return [in_hours, in_cycles, _fitted(stresses[:, 0, used] / PER_NEWTON)]


def _fitted(modelled_peaks: np.ndarray) -> str:
    peaks, lifts = fitted_table()
    rows = [
        [f"{mass} kg", peak / 1e3, peak / (mass * GRAVITY), modelled / 1e3]
        for mass, peak, modelled in zip(MASSES, peaks, modelled_peaks, strict=True)
    ]
    others = (f"{_spread((fitted_table(k)[1] / LIFTS)[:, 1:])} at {k:g}" for k in (0, 4.4))
    return section(
        "The crack code alone, with fitted peaks",
        "Here there is no model of the hoist. The tooth meets one peak in each lift, and the "
        "steady force once in each whole turn of the pinion. **The five peaks are fitted to the "
        "5 m column**, and the other 25 cells are predictions. Lifts to fracture, where the "
        "paper's are its cycles over its cycles in a lift:",
        _beside(lifts, LIFTS),
        f"The 25 ratios run from {_spread((lifts / LIFTS)[:, 1:])}. The threshold is "
        f"{FITTED_THRESHOLD:g} MPa √m, **the best of four that were tried on the whole table**; "
        f"the ratios are {' and '.join(others)}. The fitted peak stands for the whole start, so it "
        "is higher than the template's, which is followed by smaller swings.",
        table(["Carriage", "Fitted peak [kN]", "Peak / weight", "Template's peak [kN]"], rows, 3),
        level=3,
    )


def _module_table(rig: Rig) -> str:
    used, plain = module_study(rig, [f"{rig.crack.threshold} Pa*m^0.5", "0 MPa*m^0.5"])
    rows = [
        [shape, *hours, hours[1] / hours[0], gain, other[1] / other[0]]
        for (shape, gain), hours, other in zip(MODULE_GAINS.items(), used, plain, strict=True)
    ]
    columns = ["Crack", "7.4 mm [h]", "14.8 mm [h]", "Gain", "Paper", "Gain with no threshold"]
    return section(
        "Module study",
        "2500 kg, a 0.7 mm crack, and lifts of 5 to 30 m in the ratio 1:2:3:4:4:5. The pinion "
        "keeps its diameter and its form factor.",
        table(columns, rows, 3),
        "Half the stress alone gives 2^2.7 = 6.5. The paper's conclusion says over 20 times in "
        "some cases, which its text does not show.",
        level=3,
    )


def markdown() -> str:
    rig = template("hoist")
    hoist, (in_text, closed) = rig.hoist, motion(rig)
    return section(
        "Hoist dynamics and crack life",
        "Kharchenko and Nosov (2012), on non-stationary loads and the life of a building hoist's "
        "open gear. `rigbench init hoist` keeps every parameter that they state, and assumes:",
        f"- Inertias of {hoist.motor_inertia:g} and {hoist.gearbox_inertia:g} kg m², and a "
        "catalogue motor with a double cage.\n"
        f"- A drive of {hoist.drive_stiffness / 1e6:g} MN/m from the brake to the rack, with a "
        f"damping ratio of {hoist.drive_damping_ratio:g}, and a start from unstrained springs "
        "([dynamics](methods/dynamics.md#rack-and-pinion-hoist)).\n"
        "- An edge crack in uniform tension, in the worst tooth, with no retardation.\n"
        "- NASGRO constants for AISI 4340 that are **unverified**, and a threshold of "
        f"{rig.crack.threshold / 1e6:g} MPa √m.\n"
        f"- A lift lasts until {hoist.pause:g} s after the brake is applied, as the paper's hours "
        "and cycles imply.",
        'The paper\'s text gives these times as "about". The inertias were chosen to match them, '
        "so they do not test the model:",
        comparison(in_text, 3),
        "Closed forms from its parameters, not figures of the paper. The speed takes the slip in "
        "proportion to the load, and the rope mode assumes a fixed carriage:",
        comparison(closed),
        "Its formulas for the root. It prints K_Fα and the stress, and rounds the first before it "
        "works out the second:",
        comparison(root_stress(rig)),
        *_life_tables(rig),
        _module_table(rig),
    )
