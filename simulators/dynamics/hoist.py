"""The rack-and-pinion mast hoist of Kharchenko and Nosov."""

import math
from dataclasses import replace

from rigbench.core.arrays import Floats
from rigbench.core.rig.hoists import Hoist
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import parts
from rigbench.simulators.dynamics.lifting import LiftingMachine, lifting_machine
from rigbench.simulators.dynamics.parts import Body, Link, Machine, ModelSignal, Network

LOADING_TIME = 1e-3
"""Seconds in which the weights come onto unstrained springs."""
_SAMPLES_PER_PERIOD = 10
"""With this many, the highest sample is within 5 % of an oscillation's amplitude."""


def hoist_machine(rig: Rig, hoist: Hoist) -> Machine:
    """Build the hoist, after Kharchenko and Nosov (2012), with an elastic drive added.

    The carriage's coordinate points up, and the counterweight's down. The signals `speed` and
    `position` are the gearbox's, as travel along the rack.
    """
    radius = hoist.pinion_diameter / (2 * hoist.ratio)
    carriage, counterweight = hoist.carriage_mass, hoist.counterweight_mass

    def mesh_force(motion: parts.NetworkMotion) -> Floats:
        if hoist.drive_stiffness:
            return motion.force["drive"]
        inertial = carriage * (GRAVITY + radius * motion.acceleration["gearbox"])
        return inertial - motion.force["rope"] if counterweight else inertial

    signals = {
        "speed": ModelSignal("m/s", lambda motion: radius * motion.speed["gearbox"]),
        "position": ModelSignal("m", lambda motion: radius * motion.position["gearbox"]),
        "mesh_force": ModelSignal("N", mesh_force),
        "rope_force": ModelSignal("N", lambda motion: motion.force["rope"]),
        "coupling_torque": ModelSignal("N*m", lambda motion: motion.force["coupling"]),
        "motor_speed": ModelSignal("rad/s", lambda motion: motion.speed["motor"]),
        **parts.MOTOR_SIGNALS,
    }
    if not counterweight:
        del signals["rope_force"]
    steady_force = (carriage - counterweight) * GRAVITY
    inertia = hoist.motor_inertia + hoist.gearbox_inertia + (carriage + counterweight) * radius**2
    network, load = _network(hoist, radius), steady_force * radius
    if hoist.start_from == "unstrained":
        network = _unstrained(network, hoist.start_at)
    duty = LiftingMachine("hoist", hoist, network, "gearbox", load, inertia, radius, hoist.lowering)
    machine = lifting_machine(rig, duty, signals)
    facts = {**machine.facts, "steady_mesh_force_n": steady_force}
    return replace(machine, facts=facts, warnings=(*machine.warnings, *_sampling_warnings(hoist)))


def _sampling_warnings(hoist: Hoist) -> list[str]:
    bounce = math.sqrt((hoist.drive_stiffness or 0) / hoist.carriage_mass) / math.tau
    if hoist.rate >= _SAMPLES_PER_PERIOD * bounce:
        return []
    return [
        f"The carriage bounces on its drive at {bounce:.3g} Hz, so the samples miss the peaks of "
        "the mesh force, and lives come out too long; raise hoist.rate to "
        f"{math.ceil(_SAMPLES_PER_PERIOD * bounce)} Hz or more."
    ]


def _network(hoist: Hoist, radius: float) -> Network:
    """The hoist in equilibrium. A rigid drive makes the carriage a part of the gearbox."""
    carriage, counterweight = hoist.carriage_mass, hoist.counterweight_mass
    weight, pull = carriage * GRAVITY, counterweight * GRAVITY
    bodies = [Body("motor", hoist.motor_inertia)]
    twist = {"motor": 1.0, "gearbox": -1.0}
    links = [Link("coupling", twist, hoist.coupling_stiffness, hoist.coupling_damping)]
    if stiffness := hoist.drive_stiffness:
        bodies += [Body("gearbox", hoist.gearbox_inertia), Body("carriage", carriage, -weight)]
        damping = parts.damper(hoist.drive_damping_ratio, stiffness, carriage)
        levers = {"gearbox": radius, "carriage": -1.0}
        links.append(Link("drive", levers, stiffness, damping, preload=weight - pull))
        stretch = {"counterweight": 1.0, "carriage": -1.0}
    else:
        inertia = hoist.gearbox_inertia + carriage * radius**2
        bodies.append(Body("gearbox", inertia, -weight * radius))
        stretch = {"counterweight": 1.0, "gearbox": -radius}
    if counterweight:
        bodies.append(Body("counterweight", counterweight, pull))
        links.append(
            Link("rope", stretch, hoist.rope_stiffness, hoist.rope_damping, parts.ONE_WAY, pull)
        )
    return Network(tuple(bodies), tuple(links))


def _unstrained(network: Network, start: float) -> Network:
    """The network with no force in its springs, and no weights until the time `start`."""
    times = start, start + LOADING_TIME
    bodies = (
        replace(b, force=0.0, varying_force=parts.ramps(times, (0, b.force))) if b.force else b
        for b in network.bodies
    )
    return Network(tuple(bodies), tuple(replace(link, preload=0.0) for link in network.links))
