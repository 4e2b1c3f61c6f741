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
"""A quantity as a function of time."""

ONE_WAY = (-math.inf, 0.0)
"""The play of a link that only pulls, as a rope does."""


@dataclass(frozen=True)
class Body:
    """A mass or an inertia with one coordinate, which starts at zero.

    `force` and `push` drive it forward. `drag` is viscous. `friction` and `brake` are dry, and
    stick. A body with `follows` keeps to that speed whatever it takes.
    """

    name: str
    mass: float
    force: float = 0.0
    drag: float = 0.0
    friction: float = 0.0
    push: Schedule | None = None
    brake: Schedule | None = None
    follows: Schedule | None = None
    speed: float = 0.0


@dataclass(frozen=True)
class Link:
    """A spring with its damper, stretched by the sum of lever x coordinate over up to 3 bodies.

    It is slack while its stretch lies within `play`, and a link with play never sticks to its
    edge. `preload` is its force at the start; `strength` scales it in time. One that is not
    `modal`, such as an end stop, is left out of the modes.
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
    """Bodies and links.

    `motor` drives the first body while `supply` is 1 (default: always), and backwards at -1.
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
    """A stretch of samples, by the names of bodies and links. The current is RMS."""

    position: Mapping[str, Floats]
    speed: Mapping[str, Floats]
    acceleration: Mapping[str, Floats]
    force: Mapping[str, Floats]
    motor_torque: Floats
    motor_current: Floats


@dataclass(frozen=True)
class ModelSignal:
    """Something that a sensor on the machine could measure."""

    unit: str
    of: Callable[[NetworkMotion], Floats]


@dataclass(frozen=True)
class Machine:
    """A network with its signals.

    Attributes:
        duration: Of one duty, in seconds.
        pace: The speed signal that tells start, steady running and braking apart.
        restarts: Whether a duty ends at rest, so that the next one starts afresh.
        facts: Figures that follow from the parameters, by a name that ends in the unit.
    """

    network: Network
    signals: Mapping[str, ModelSignal]
    settings: Solved
    duration: float
    pace: str | None = None
    restarts: bool = False
    facts: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


MOTOR_SIGNALS = {
    "motor_torque": ModelSignal("N*m", lambda motion: motion.motor_torque),
    "motor_current": ModelSignal("A", lambda motion: motion.motor_current),
}


def damper(ratio: float, stiffness: float, *masses: float) -> float:
    """The damping that gives this damping ratio to a spring on one mass, or between two."""
    return 2 * ratio * math.sqrt(stiffness / sum(1 / mass for mass in masses))


def ramps(times: ArrayLike, values: ArrayLike) -> Schedule:
    """Straight lines through values at rising times, and level beyond them."""
    xp, fp = np.asarray(times, np.float64), np.asarray(values, np.float64)
    return lambda time: np.interp(time, xp, fp)


def half_sine(since: Floats, length: float) -> Floats:
    """A pulse of height 1, as a function of the time since it began."""
    return np.where((since > 0) & (since < length), np.sin(np.pi * since / length), 0.0)
