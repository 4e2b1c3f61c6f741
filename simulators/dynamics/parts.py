"""The parts that every machine is built from. All is in SI, whether it turns or slides."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rigbench.core.arrays import Floats
from rigbench.core.rig.machine import Solved
from rigbench.simulators.dynamics.motor import InductionMotor

Schedule = Callable[[Floats], Floats]
"""A quantity in SI, as a function of the time in s."""

ONE_WAY = (-math.inf, 0.0)
"""The play of a link that only pulls, as a rope does."""


@dataclass(frozen=True)
class Body:
    """A mass or an inertia with one coordinate, which starts at zero.

    For a body that turns, read kg m^2 for kg, N m for N, and rad for m.

    Attributes:
        name: Unique in its network.
        mass: In kg.
        force: A constant forward force, in N.
        drag: Viscous friction, in N s/m.
        friction: The limit of dry friction, which sticks, in N.
        varying_force: A further forward force, in N.
        brake: A further limit of dry friction, in N.
        imposed_speed: A speed in m/s that it keeps to, whatever force that takes.
        speed: At the start, in m/s.
    """

    name: str
    mass: float
    force: float = 0.0
    drag: float = 0.0
    friction: float = 0.0
    varying_force: Schedule | None = None
    brake: Schedule | None = None
    imposed_speed: Schedule | None = None
    speed: float = 0.0


@dataclass(frozen=True)
class Link:
    """A spring with a parallel damper, between up to three bodies.

    For a torsional spring, read N m for N, and rad for m.

    Attributes:
        name: Unique in its network.
        levers: By body, the factor on its coordinate. The stretch is the sum of these products.
        stiffness: In N/m.
        damping: In N s/m.
        play: The range of stretch, in m, in which it is slack. It never sticks to an edge.
        preload: Its force at the start, in N.
        strength: A factor on its stiffness and damping, as for a tooth that softens.
        modal: False for one that is left out of the modes, such as an end stop.
    """

    name: str
    levers: Mapping[str, float]
    stiffness: float
    damping: float = 0.0
    play: tuple[float, float] = (0.0, 0.0)
    preload: float = 0.0
    strength: Schedule | None = None
    modal: bool = True


@dataclass(frozen=True)
class Network:
    """A lumped-parameter model.

    Attributes:
        bodies, links: Its masses and springs.
        motor: Drives the first body.
        supply: 1 runs the motor forwards, -1 backwards, and 0 switches it off. Default: always 1.
    """

    bodies: tuple[Body, ...]
    links: tuple[Link, ...] = ()
    motor: InductionMotor | None = None
    supply: Schedule | None = None

    def levers(self) -> Floats:
        """B, with a row for each link: the stretches are B x."""
        rows = [[link.levers.get(body.name, 0.0) for body in self.bodies] for link in self.links]
        return np.array(rows, dtype=np.float64).reshape(len(self.links), len(self.bodies))


@dataclass(frozen=True)
class NetworkMotion:
    """A stretch of the solver's samples, in SI.

    Attributes:
        position, speed, acceleration: By the name of the body.
        force: By the name of the link.
        motor_torque: In the air gap, in N m.
        motor_current: The stator's RMS current, in A.
    """

    position: Mapping[str, Floats]
    speed: Mapping[str, Floats]
    acceleration: Mapping[str, Floats]
    force: Mapping[str, Floats]
    motor_torque: Floats
    motor_current: Floats


@dataclass(frozen=True)
class ModelSignal:
    """Something that a sensor on the machine could measure.

    Attributes:
        unit: Its SI unit.
        of: Computes its samples from the motion.
    """

    unit: str
    of: Callable[[NetworkMotion], Floats]


@dataclass(frozen=True)
class Machine:
    """A network with its signals.

    Attributes:
        network: Its bodies, links and motor.
        signals: By name.
        settings: The sample rate and the solver's step.
        duration: Of one duty, in s.
        speed_signal: The name of the signal that tells start, steady running and braking apart.
        restarts: Whether a duty ends at rest, so that the next one starts afresh.
        facts: Key figures that follow from the parameters, by a name that ends in the unit.
        warnings: Where the model may not hold.
    """

    network: Network
    signals: Mapping[str, ModelSignal]
    settings: Solved
    duration: float
    speed_signal: str | None = None
    restarts: bool = False
    facts: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


MOTOR_SIGNALS = {
    "motor_torque": ModelSignal("N*m", lambda motion: motion.motor_torque),
    "motor_current": ModelSignal("A", lambda motion: motion.motor_current),
}


def damper(ratio: float, stiffness: float, *masses: float) -> float:
    """The viscous damping 2 ratio sqrt(k m) of a spring, with m the reduced mass.

    Args:
        ratio: The share of critical damping.
        stiffness: In N/m, or N m/rad.
        masses: The one that it carries, or the two at its ends, in kg or kg m^2.

    Returns:
        In N s/m, or N m s/rad.
    """
    return 2 * ratio * math.sqrt(stiffness / sum(1 / mass for mass in masses))


def ramps(times: ArrayLike, values: ArrayLike) -> Schedule:
    """A piecewise linear schedule, which is constant beyond its ends.

    Args:
        times: Rising, in s.
        values: One for each time.
    """
    xp, fp = np.asarray(times, np.float64), np.asarray(values, np.float64)
    return lambda time: np.interp(time, xp, fp)


def half_sine(since: Floats, length: float) -> Floats:
    """A half-sine pulse of height 1.

    Args:
        since: The time since it began, in s.
        length: Its duration, in s.
    """
    return np.where((since > 0) & (since < length), np.sin(np.pi * since / length), 0.0)
