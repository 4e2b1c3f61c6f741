"""Simulates a network at a fixed step: chooses the step, and feeds the kernel in stepping.py.

It is written by hand for speed. At equal accuracy, one lift of the hoist takes scipy's `solve_ivp`
20 (LSODA) to 79 (BDF) times as long: see benchmarks/hoist.py and docs/performance.md.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from rigbench.core.arrays import Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.rig.machine import Solved
from rigbench.simulators.dynamics.modes import frequencies
from rigbench.simulators.dynamics.parts import Body, Link, Network, NetworkMotion, Schedule
from rigbench.simulators.dynamics.stepping import Bodies, Links, SolverState, Windings, advance

STEPS_PER_PERIOD = 40
MAX_SUBSTEPS = 100_000

_ALWAYS_RESOLVED_HZ = 500.0
_FRICTION_HZ = 100.0
"""Dry friction changes sign only between stages, so it counts as a vibration this fast."""
_STEPS_PER_PIECE = 1 << 15
_RUNAWAY_SPEED = 1e6
_IMPOSING_DRAG = 1e14
"""Per unit of mass: a drag that holds a body to the speed that it is to follow."""
_ZERO, _ONE = 0, 1
"""The first two columns of the table of inputs."""


def substeps(network: Network, settings: Solved) -> int:
    """How many solver steps to take for each sample.

    Our own rule: 40 steps in the shortest natural period, unless `settings` gives a step.
    Vibrations above both 500 Hz and half the sample rate are not resolved, and die away.
    """
    if settings.step is not None:
        needed = 1 / (settings.rate * settings.step)
    else:
        fastest = float(frequencies(network).max(initial=0.0))
        if motor := network.motor:
            # The rotor swings on the field as on a spring of 3 (p U/w)^2 / L.
            flux = motor.pole_pairs * motor.voltage / motor.supply_speed
            spring = 3 * flux**2 * motor.supply_speed / (motor.reactances[0] + motor.reactances[-1])
            swing = math.sqrt(spring / network.bodies[0].mass)
            # The windings' ringing is corrected for phase, so half the steps do for the supply.
            fastest = max(fastest, max(motor.supply_speed / 2, swing) / (2 * math.pi))
        if any(body.friction for body in network.bodies):
            fastest = max(fastest, _FRICTION_HZ)
        resolved = min(fastest, max(_ALWAYS_RESOLVED_HZ, settings.rate / 2))
        needed = STEPS_PER_PERIOD * resolved / settings.rate
    if needed > MAX_SUBSTEPS:
        cause = f"the step is under 1/{MAX_SUBSTEPS} of a sample"
        raise InputError(cause, cure="lengthen the step, or raise the rate")
    return max(1, math.ceil(needed - 1e-6))


def solve(
    network: Network, settings: Solved, samples: int | None, start: float = 0.0
) -> Iterator[NetworkMotion]:
    """Simulate a network from its initial state.

    Args:
        settings: The sample rate, and the step if that is given.
        samples: How many to compute. None for no end.
        start: The time of the first, in s.

    Yields:
        The motion, piece by piece.
    """
    per_sample = substeps(network, settings)
    step, done = 1 / (settings.rate * per_sample), 0
    schedules: list[Schedule] = []
    bodies = _bodies(network, schedules)
    links = _links(network, schedules)
    windings = _windings(network, schedules)
    state = _initial_state(network)
    while samples is None or done < samples:
        count = max(1, _STEPS_PER_PIECE // per_sample)
        count = count if samples is None else min(count, samples - done)
        first, last = done * per_sample, (done + count) * per_sample
        time = start + np.arange(first, last + 1, dtype=np.float64) * step
        inputs = np.empty((len(time), 2 + len(schedules)))
        inputs[:, _ZERO], inputs[:, _ONE] = 0.0, 1.0
        for column, schedule in enumerate(schedules, start=2):
            inputs[:, column] = schedule(time)
        out = np.empty((3 * len(network.bodies) + len(network.links) + 2, count))
        advance(bodies, links, windings, state, inputs, step, per_sample, out)
        _check_divergence(network, out, time[::per_sample])
        yield _motion(network, out)
        done += count


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def _columns(wanted: Iterable[Schedule | None], default: int, schedules: list[Schedule]) -> Ints:
    """Give each schedule a column in the table of inputs."""
    columns = []
    for schedule in wanted:
        if schedule is not None:
            schedules.append(schedule)
        columns.append(default if schedule is None else 1 + len(schedules))
    return np.array(columns, dtype=np.int64)


def _push(body: Body) -> Schedule | None:
    if imposed_speed := body.imposed_speed:
        return lambda time: _IMPOSING_DRAG * body.mass * imposed_speed(time)
    return body.varying_force


def _bodies(network: Network, schedules: list[Schedule]) -> Bodies:
    bodies = network.bodies
    return Bodies(
        _floats(body.mass for body in bodies),
        _floats(body.force for body in bodies),
        _floats(_IMPOSING_DRAG * body.mass if body.imposed_speed else body.drag for body in bodies),
        _floats(body.friction for body in bodies),
        _columns(map(_push, bodies), _ZERO, schedules),
        _columns((body.brake for body in bodies), _ZERO, schedules),
    )


def _links(network: Network, schedules: list[Schedule]) -> Links:
    links = network.links
    index = {body.name: i for i, body in enumerate(network.bodies)}
    ends, levers = np.zeros((len(links), 3), np.int64), np.zeros((len(links), 3))
    for k, link in enumerate(links):
        ends[k, : len(link.levers)] = [index[name] for name in link.levers]
        levers[k, : len(link.levers)] = list(link.levers.values())
    return Links(
        ends,
        levers,
        _floats(link.stiffness for link in links),
        _floats(link.damping for link in links),
        _floats(edge for link in links for edge in link.play).reshape(-1, 2),
        _columns((link.strength for link in links), _ONE, schedules),
    )


def _windings(network: Network, schedules: list[Schedule]) -> Windings:
    motor = network.motor
    if motor is None:
        return Windings(np.empty(0), np.empty(0), 1.0, 0.0, 0.0, 0.0, _ZERO)
    return Windings(
        motor.supply_speed / _floats(motor.reactances),
        _floats(motor.resistances),
        motor.magnetising_reactance / motor.supply_speed,
        math.sqrt(2) * motor.voltage,
        motor.supply_speed,
        float(motor.pole_pairs),
        int(_columns([network.supply], _ONE, schedules)[0]),
    )


def _initial_state(network: Network) -> SolverState:
    def stretch(link: Link) -> float:
        return link.play[link.preload > 0] + link.preload / link.stiffness if link.preload else 0.0

    def side(link: Link) -> float:
        return 1.0 if link.play[0] == link.play[1] else float(np.sign(link.preload))

    count, speed = len(network.bodies), network.bodies[0].speed
    flux, outputs = np.zeros(0, np.complex128), np.zeros(2)
    if (motor := network.motor) and speed:
        slip = np.array([1 - speed / motor.synchronous_speed])
        flux = motor.fluxes(speed)
        outputs[:] = motor.torque(slip)[0], abs(motor.currents(slip)[0, 0]) ** 2
    elif motor:
        flux = np.zeros(len(motor.resistances), np.complex128)
    return SolverState(
        position=np.zeros(count),
        speed=_floats(body.speed for body in network.bodies),
        acceleration=np.zeros(count),
        dry_force=np.zeros(count),
        stretch=_floats(map(stretch, network.links)),
        force=_floats(link.preload for link in network.links),
        side=_floats(map(side, network.links)),
        flux=flux,
        motor=outputs,
    )


def _check_divergence(network: Network, out: Floats, time: Floats) -> None:
    """Refuse a motion that has run away, naming the body and the time."""
    count = len(network.bodies)
    speeds = np.abs(out[count : 2 * count])
    if speeds.max() < _RUNAWAY_SPEED and np.isfinite(out).all():
        return
    sound = (speeds < _RUNAWAY_SPEED).all(axis=0) & np.isfinite(out).all(axis=0)
    sample = int(sound.argmin())
    body = network.bodies[int(speeds[:, sample].argmax())].name
    cause = f'the simulation diverges at {time[sample]:.4g} s, where "{body}" runs away'
    raise InputError(cause, cure="check its mass or inertia and the loads on it, with their units")


def _motion(network: Network, out: Floats) -> NetworkMotion:
    rows = iter(out)
    position, speed, acceleration = (
        {body.name: next(rows) for body in network.bodies} for _ in range(3)
    )
    force = {link.name: next(rows) for link in network.links}
    return NetworkMotion(position, speed, acceleration, force, next(rows), next(rows))
