"""Two public measurements of real drives, with the rig files in examples/."""

import os
from pathlib import Path

from benchmarks.validation.table import comparison, section
from rigbench.core.rig.loading import load_rig
from rigbench.workflows import analyze
from rigbench.workflows.commands.compare import compare

EXAMPLES = Path(__file__).parents[2] / "examples"
_EMPS = {
    "mass": ("Mass [kg]", 95.109),
    "viscous_friction": ("Viscous friction [N s/m]", 203.50),
    "dry_friction": ("Dry friction [N]", 20.394),
    "load": ("Offset [N]", -3.165),
}


def thruster(log: Path) -> str:
    rig = load_rig(EXAMPLES / "thruster.toml")
    analysis, result = analyze(log, rig), compare(log, rig)
    counted = analysis.channel("lower_shaft_torque").rainflow
    lower = next(channel for channel in result.channels if channel.name == "lower_shaft_torque")
    modes = zip((22.82, 39.56, 65.40), result.modes, strict=False)
    rows = [
        ("Cycles of the lower torque", 2050.5, counted.cycles),
        ("Its largest range [N m]", 20.820923, counted.max_range),
        ("Revolutions of the propeller", 58.83, analysis.gear.revolutions / rig.gear.speed_ratio),
        ("K_A against 8 N m, at slope 6.6", 1.573, analysis.gear.k_a),
        *((f"Mode {i} [Hz]", hz, mode.frequency_hz) for i, (hz, mode) in enumerate(modes, 1)),
        ("The model's RMS error [N m]", 1.83, lower.errors.rms_error),
        ("Measured peak [N m]", 23.53, lower.errors.measured_peak),
        ("The model's peak [N m]", 19.17, lower.errors.model_peak),
    ]
    return section(
        "Thruster bench",
        "Measured at Aalto University, with the 22-mass model of Manngård et al., Mechanical "
        "Systems and Signal Processing 172 (2022). The references are separate calculations on "
        "their data (the cycles by the package rainflow), not figures from their paper. The tooth "
        "counts are assumed.",
        comparison(rows),
        f"The verdict is `{result.verdict}`: the model gives {100 * lower.damage_ratio:.0f} % of "
        "the measured pseudo-damage.",
        level=3,
    )


def emps(log: Path) -> str:
    published = {f"drivetrain.bodies.carriage.{key}": row for key, row in _EMPS.items()}
    start = {key: 1.3 * value for key, (_, value) in published.items()}
    rig = load_rig(EXAMPLES / "emps.toml").changed_si(start)
    estimates = compare(log, rig, calibrate=list(published)).calibration.estimates
    return section(
        "EMPS ball-screw drive",
        'Measured by Janot, Gautier and Brunot, "Data set and reference models of EMPS". '
        "`compare --calibrate` starts 30 % above their published values, and fits the simulated "
        "position to the measured one.",
        comparison((*published[estimate.key], estimate.value) for estimate in estimates),
        level=3,
    )


def markdown() -> str:
    samples = os.environ.get("RIGBENCH_SAMPLES")
    if not samples:
        return section("Real measurements", "Left out, as `RIGBENCH_SAMPLES` was not set.")
    folder = Path(samples) / "drivetrain"
    parts = thruster(folder / "thruster_merged.csv"), emps(folder / "emps.csv")
    return section("Real measurements", *parts)
