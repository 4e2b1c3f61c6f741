"""The hoist of a bridge crane, with the rope drum of Fidrovska, Suponiev and Karavan."""

import math
from dataclasses import replace

from rigbench.core.rig.hoists import Crane, Drum, Rope
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import parts
from rigbench.simulators.dynamics.lifting import LiftingMachine, lifting_machine
from rigbench.simulators.dynamics.parts import Body, Link, Machine, ModelSignal, Network

THIN_SHELL = 10
"""The least radius over wall for which thin-shell theory holds."""
NEGLIGIBLE_DRUM = 100
"""The least stiffness of the drum over the rope's at which the drum may be left out."""
_GROUND_HZ, _GROUND_DAMPING = 30.0, 0.3
"""How the standing load bounces on the ground. The rope force hardly depends on these."""


def drum_stiffness(drum: Drum) -> float:
    """The stiffness of the drum's shell under one turn of rope, in N/m.

    C_d = 2 E delta / (R gamma), after Fidrovska, Suponiev and Karavan, "Dynamic efforts during the
    operation of the lifting mechanism".
    """
    gamma = math.pow(3 * (1 - drum.poisson_ratio**2) / (drum.radius * drum.wall) ** 2, 0.25)
    return 2 * drum.youngs_modulus * drum.wall / (drum.radius * gamma)


def rope_area(rope: Rope) -> float:
    """The metal section of all falls, in m^2."""
    return rope.falls * rope.fill * math.pi * rope.diameter**2 / 4


def crane_machine(rig: Rig, crane: Crane, *, rigid_drum: bool = False) -> Machine:
    """Build the crane from three bodies: drive, bridge and load.

    Coordinates point up. The rope is stretched by the drum, and by the bridge as it rises.

    Args:
        crane: The rig's `[crane]`.
        rigid_drum: Whether to leave out the drum's elasticity.
    """
    radius = crane.drum.radius / (crane.ratio * crane.reeving)
    weight = crane.load_mass * GRAVITY
    c_rope = crane.rope.youngs_modulus * rope_area(crane.rope) / crane.rope.length
    c_drum = drum_stiffness(crane.drum)
    c_series = c_drum * c_rope / (c_drum + c_rope)
    stiffness = c_rope if rigid_drum else c_series
    hanging = weight if crane.lift_from == "suspension" else 0.0
    bodies = (
        Body("drive", crane.drive_inertia),
        Body("bridge", crane.bridge_mass),
        Body("load", crane.load_mass, -weight),
    )
    levers, play = {"drive": radius, "bridge": 1.0, "load": -1.0}, (-math.inf, crane.slack)
    damping = parts.damper(crane.rope.damping_ratio, stiffness, crane.load_mass)
    rope = Link("rope", levers, stiffness, damping, play, preload=hanging)
    damping = parts.damper(crane.bridge_damping_ratio, crane.bridge_stiffness, crane.bridge_mass)
    bridge = Link("bridge", {"bridge": -1.0}, crane.bridge_stiffness, damping, preload=hanging)
    links = [rope, bridge]
    if not hanging:
        ground = crane.load_mass * (2 * math.pi * _GROUND_HZ) ** 2
        damping = parts.damper(_GROUND_DAMPING, ground, crane.load_mass)
        links.append(
            Link("ground", {"load": -1.0}, ground, damping, parts.ONE_WAY, weight, modal=False)
        )

    wall_area = crane.rope.falls * crane.drum.wall * crane.drum.pitch
    sag = hanging / crane.bridge_stiffness
    signals = {
        "speed": ModelSignal("m/s", lambda motion: motion.speed["load"]),
        "position": ModelSignal("m", lambda motion: motion.position["load"]),
        "rope_force": ModelSignal("N", lambda motion: motion.force["rope"]),
        "drum_stress": ModelSignal("Pa", lambda motion: motion.force["rope"] / wall_area),
        "bridge_deflection": ModelSignal("m", lambda motion: sag - motion.position["bridge"]),
        "motor_speed": ModelSignal("rad/s", lambda motion: motion.speed["drive"]),
        **parts.MOTOR_SIGNALS,
    }
    inertia = crane.drive_inertia + crane.load_mass * radius**2
    network = Network(bodies, tuple(links))
    duty = LiftingMachine("crane", crane, network, "drive", weight * radius, inertia, radius)
    machine = lifting_machine(rig, duty, signals)
    facts = {
        **machine.facts,
        "drum_stiffness_n_per_m": c_drum,
        "rope_stiffness_n_per_m": c_rope,
        "series_stiffness_n_per_m": c_series,
        "drum_over_rope_stiffness": c_drum / c_rope,
    }
    warnings = (*machine.warnings, *_drum_warnings(crane.drum, c_drum / c_rope))
    return replace(machine, speed_signal="motor_speed", facts=facts, warnings=warnings)


def _drum_warnings(drum: Drum, stiffness_ratio: float) -> list[str]:
    warnings = []
    if drum.radius / drum.wall < THIN_SHELL:
        warnings.append(
            f"The drum's radius is only {drum.radius / drum.wall:.2g} times its wall. Its "
            f"stiffness and stress come from thin-shell theory, which needs {THIN_SHELL} or more."
        )
    if stiffness_ratio < NEGLIGIBLE_DRUM:
        warnings.append(
            f"The drum is only {stiffness_ratio:.2g} times as stiff as the rope, so a model that "
            "leaves it out is too stiff. This one includes it."
        )
    return warnings
