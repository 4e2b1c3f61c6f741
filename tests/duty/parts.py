"""The data of a gear pair and its shaft, and the rig file that says the same to rigbench.

Lengths are in mm, torques in N m and stresses in MPa. Names are those of the rig file.
"""

from dataclasses import dataclass, field

from tests.duty.iso_stress import Pair


@dataclass(frozen=True)
class Shaft:
    stress_per_torque: float = 0.19
    knee_amplitude: float = 120.0
    knee_cycles: float = 2e6
    slope: float = 5.0
    miner: str = "elementary"
    mean_stress: str = "none"  # or "goodman" or "swt"
    ultimate_strength: float | None = None


@dataclass(frozen=True)
class Strength:
    root_limit: float | None = None
    flank_limit: float | None = None
    treatment: str = "case-hardened"
    miner: str = "haibach"
    k_v: float | None = 1.0  # None for ISO's, at each instant's speed and load
    k_beta: float = 1.0


@dataclass(frozen=True)
class Wear:
    intensity: float = 2e-10
    limit: float = 0.2
    pressure_exponent: float = 0.0
    impact_share: float = 0.0
    friction_ratio: float = 2.34


@dataclass(frozen=True)
class Gearbox:
    pair: Pair = field(default_factory=Pair)
    strength: Strength = field(default_factory=Strength)
    wear: Wear = field(default_factory=Wear)
    shaft: Shaft = field(default_factory=Shaft)
    nominal_torque: float = 800.0
    nominal_rpm: float | None = None
    slope: float = 6.6  # for K_A


def rig_text(gearbox, load="torque", motion="speed"):
    """The rig file for a log whose two channels are named after their roles.

    Only a torque channel loads the shaft.
    """
    pair, strength, wear, shaft = gearbox.pair, gearbox.strength, gearbox.wear, gearbox.shaft
    tables = {f"channels.{role}": {"role": role} for role in (load, motion)}
    if load == "torque":
        tables["channels.torque.fatigue"] = {
            "load": "1 N*m",
            "stress": quantity(shaft.stress_per_torque, "MPa"),
            "knee_amplitude": quantity(shaft.knee_amplitude, "MPa"),
            "knee_cycles": shaft.knee_cycles,
            "slope": shaft.slope,
            "miner": shaft.miner,
            "mean_stress": shaft.mean_stress,
            "ultimate_strength": quantity(shaft.ultimate_strength, "MPa"),
        }
    tables["gear"] = {
        "teeth": list(pair.teeth),
        "module": quantity(pair.module, "mm"),
        "face_width": quantity(pair.face_width, "mm"),
        "profile_shift": list(pair.profile_shift),
        "root_radius": pair.root_radius,
        "nominal_torque": quantity(gearbox.nominal_torque, "N*m"),
        "nominal_speed": quantity(gearbox.nominal_rpm, "rpm"),
        "slope": gearbox.slope,
    }
    tables["gear.strength"] = vars(strength) | {
        "root_limit": quantity(strength.root_limit, "MPa"),
        "flank_limit": quantity(strength.flank_limit, "MPa"),
    }
    tables["gear.wear"] = vars(wear) | {"limit": quantity(wear.limit, "mm")}
    return "\n".join(toml_table(name, keys) for name, keys in tables.items())


def quantity(value, unit):
    return None if value is None else f"{value} {unit}"


def toml_table(name, keys):
    lines = [f"[{name}]\n"]
    for key, value in keys.items():
        if value is not None:
            lines.append(f'{key} = "{value}"\n' if isinstance(value, str) else f"{key} = {value}\n")
    return "".join(lines)
