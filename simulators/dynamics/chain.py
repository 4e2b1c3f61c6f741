"""The drive train that a rig file lists body by body."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig import drivetrain
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics import parts
from rigbench.simulators.dynamics.motor import induction_motor
from rigbench.simulators.dynamics.parts import Body, Link, Machine, ModelSignal, Network, Schedule

Inputs = Mapping[str, Schedule]
"""Measured channels in SI, by the name that the rig file gives them."""


def input_units(rig: Rig) -> dict[str, str]:
    """The measured channels that drive the rig's model, each with its SI unit."""
    units: dict[str, str] = {}
    for body in rig.drivetrain.bodies.values() if rig.drivetrain else ():
        load, speed = ("N*m", "rad/s") if body.mass is None else ("N", "m/s")
        named = ((body.drive_channel, load), (body.load_channel, load), (body.speed_channel, speed))
        units |= {channel: unit for channel, unit in named if channel is not None}
    return units


def chain_machine(rig: Rig, chain: drivetrain.Drivetrain, inputs: Inputs, start: float) -> Machine:
    """Build the drive train, at rest or running with its springs wound up.

    Args:
        chain: The rig's `[drivetrain]`.
        inputs: The measured channels that drive it.
        start: The time, in s, at which it has that initial state.
    """
    bodies = tuple(_body(name, body, inputs) for name, body in chain.bodies.items())
    names = list(chain.bodies)
    links = tuple(_link(names[i - 1], name, chain) for i, name in enumerate(names) if i)
    motor = induction_motor(rig.motor) if rig.motor else None
    network = Network(bodies, links, motor)
    # Each body's speed over the first one's, while no spring is being stretched.
    levers = [next(iter(link.levers.values())) for link in links]
    rigid = np.cumprod([1.0, *levers], dtype=np.float64)
    for body, table, share in zip(bodies, chain.bodies.values(), rigid, strict=True):
        speed = _at(body.imposed_speed, start) if body.imposed_speed else table.initial_speed
        if speed:
            network = _in_steady_running(network, rigid, speed / share, start)

    signals: dict[str, ModelSignal] = {}
    for name, table in chain.bodies.items():
        signals |= _signals(name, table)
    if motor and "motor_torque" in signals:
        cause, cure = "[motor] drives the first body", "rename it, or put it first"
        raise InputError(cause, place="drivetrain.bodies.motor", cure=cure)
    signals |= parts.MOTOR_SIGNALS if motor else {}
    speed_signal, warnings = f"{names[0]}_speed", _stall_warning(network, rigid)
    return Machine(network, signals, chain, chain.duration, speed_signal, warnings=warnings)


def _at(schedule: Schedule | None, time: float) -> float:
    return float(schedule(np.array([time]))[0]) if schedule else 0.0


def _body(name: str, body: drivetrain.BodyTable, inputs: Inputs) -> Body:
    def varying_force(time: Floats) -> Floats:
        total = np.zeros(len(time))
        if body.drive_channel is not None:
            total += inputs[body.drive_channel](time)
        if body.load_channel is not None:
            total -= inputs[body.load_channel](time)
        if body.ripple:
            total -= body.ripple * np.sin(2 * math.pi * body.ripple_frequency * time)
        if body.impact:
            since = time % body.impact_interval - (body.impact_interval - body.impact_time)
            total -= body.impact * parts.half_sine(since, body.impact_time)
        return total

    varies = body.drive_channel or body.load_channel or body.ripple or body.impact
    return Body(
        name,
        body.inertia or body.mass or 0.0,
        force=-body.load,
        drag=body.viscous_friction,
        friction=body.dry_friction,
        varying_force=varying_force if varies else None,
        imposed_speed=None if body.speed_channel is None else inputs[body.speed_channel],
    )


def _link(before: str, name: str, chain: drivetrain.Drivetrain) -> Link:
    body = chain.bodies[name]
    assert body.stiffness is not None
    radius = body.radius or 1.0
    lever = (1 / radius if body.mass is None else radius) / body.ratio
    play = (-body.backlash / 2, body.backlash / 2)
    return Link(name, {before: lever, name: -1.0}, body.stiffness, body.damping, play)


def _in_steady_running(network: Network, rigid: Floats, speed: float, start: float) -> Network:
    """Give the bodies their speeds, and the springs the forces with which none vibrates."""
    speeds = (speed * rigid).tolist()
    bodies = [replace(b, speed=each) for b, each in zip(network.bodies, speeds, strict=True)]
    forces = np.array([b.force + _at(b.varying_force, start) - b.drag * b.speed for b in bodies])
    forces -= [math.copysign(body.friction, speed) for body in bodies]
    if motor := network.motor:
        forces[0] += motor.torque(np.array([1 - speed / motor.synchronous_speed]))[0]
    # What the forces leave over goes into a body whose speed is imposed, or else accelerates all.
    imposed = np.array([body.imposed_speed is not None for body in bodies], dtype=np.float64)
    taken = imposed if imposed.any() else rigid * [body.mass for body in bodies]
    preloads = np.linalg.solve(np.column_stack([network.levers().T, taken]), forces)
    links = (replace(k, preload=float(f)) for k, f in zip(network.links, preloads, strict=False))
    return replace(network, bodies=tuple(bodies), links=tuple(links))


def _signals(name: str, body: drivetrain.BodyTable) -> dict[str, ModelSignal]:
    turns = body.mass is None
    place, place_unit = ("angle", "rad") if turns else ("position", "m")
    signals = {
        f"{name}_speed": ModelSignal(f"{place_unit}/s", lambda motion: motion.speed[name]),
        f"{name}_{place}": ModelSignal(place_unit, lambda motion: motion.position[name]),
    }
    if body.stiffness is not None:
        load, load_unit = ("torque", "N*m") if turns else ("force", "N")
        signals[f"{name}_{load}"] = ModelSignal(load_unit, lambda motion: motion.force[name])
    return signals


def _stall_warning(network: Network, rigid: Floats) -> tuple[str, ...]:
    load = float(rigid @ [body.friction - body.force for body in network.bodies])
    if network.motor is None or network.bodies[0].speed or load < network.motor.starting_torque:
        return ()
    return (
        f"The motor starts with {network.motor.starting_torque:.4g} N*m, less than the steady "
        f"load of {load:.4g} N*m at its shaft, so the chain does not run up.",
    )
