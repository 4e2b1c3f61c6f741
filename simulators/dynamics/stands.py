"""The belt pulsator, the belt stand and the conveyor."""

import math
from functools import lru_cache

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.rig.stands import BeltStand, Conveyor, Pulsator
from rigbench.simulators.dynamics import parts
from rigbench.simulators.dynamics.parts import Body, Link, Machine, ModelSignal, Network, Schedule

_INDENTER_HZ = 2000.0
"""The indenter is light: it would ring on the tooth at this frequency."""
_STROKE = 3.0
"""The end stop, over the deflection of the softened tooth."""


def tooth_life(pulsator: Pulsator, seed: int) -> float:
    """Draw a belt tooth's life from the kinetic fatigue curve of Bakhanovich and Skoibeda.

    Args:
        seed: Of the random draw of its endurance limit.

    Returns:
        The cycles until it tears off; infinite for a run-out.
    """
    if pulsator.cycles_to_failure is not None:
        return pulsator.cycles_to_failure
    # Pochtenny's formula is written out, so that specimens share no code with the fit they check.
    stress = pulsator.force / pulsator.area
    excess = stress - np.random.default_rng(seed).normal(pulsator.endurance_limit, pulsator.scatter)
    if excess <= 0:
        return math.inf
    return max(1.0, -pulsator.q / stress * math.log(-math.expm1(-excess / pulsator.v0)))


def pulsator_machine(pulsator: Pulsator, seed: int) -> Machine:
    """Build the pulsator: a sine of force on a Kelvin-Voigt tooth that softens and tears off.

    After that, the indenter lies on its end stop.

    Args:
        seed: Of the random draw of the tooth's life.
    """
    life = tooth_life(pulsator, seed)
    omega, stiffness = 2 * math.pi * pulsator.frequency, pulsator.stiffness
    trough = pulsator.force * pulsator.force_ratio

    def load(time: Floats) -> Floats:
        return np.asarray(trough + (pulsator.force - trough) * (1 - np.cos(omega * time)) / 2)

    def strength(time: Floats) -> Floats:
        """Half of the softening is steady, half comes late; tearing off takes a cycle."""
        cycles = time * pulsator.frequency
        used = np.clip(cycles / life, 0.0, 1.0)
        return (1 - pulsator.softening * (used + used**10) / 2) * np.clip(life + 1 - cycles, 0, 1)

    damping = pulsator.loss_factor * stiffness / omega
    stroke = _STROKE * pulsator.force / (stiffness * (1 - pulsator.softening))
    press = {"indenter": 1.0}
    indenter = Body("indenter", stiffness / (2 * math.pi * _INDENTER_HZ) ** 2, varying_force=load)
    tooth = Link("tooth", press, stiffness, damping, preload=trough, strength=strength, modal=False)
    stop = Link("stop", press, 100 * stiffness, play=(-math.inf, stroke), modal=False)
    network = Network((indenter,), (tooth, stop))
    signals = {
        "force": ModelSignal("N", lambda motion: motion.force["tooth"]),
        "displacement": ModelSignal("m", lambda m: trough / stiffness + m.position["indenter"]),
    }
    # Only the load's own frequency matters here, not the indenter's ringing.
    step = pulsator.step or 1 / (80 * pulsator.frequency)
    settings = pulsator.model_copy(update={"step": step})
    return Machine(network, signals, settings, pulsator.duration, facts={"cycles_to_failure": life})


def _two_inertias(
    stand: BeltStand | Conveyor, stiffness: float, load: Schedule
) -> tuple[Network, dict[str, ModelSignal]]:
    """Two inertias at steady speed, driven on the straight part of a motor's torque curve."""
    idle_speed = stand.speed / (1 - stand.slip)
    slope = stand.torque / (idle_speed - stand.speed)
    damping = parts.damper(stand.damping_ratio, stiffness, stand.drive_inertia, stand.load_inertia)
    bodies = (
        Body("drive", stand.drive_inertia, slope * idle_speed, drag=slope, speed=stand.speed),
        Body("load", stand.load_inertia, varying_force=lambda time: -load(time), speed=stand.speed),
    )
    shaft = Link("shaft", {"drive": 1.0, "load": -1.0}, stiffness, damping, preload=stand.torque)
    signals = {
        "torque": ModelSignal("N*m", lambda motion: motion.force["shaft"]),
        "speed": ModelSignal("rad/s", lambda motion: motion.speed["drive"]),
        "angle": ModelSignal("rad", lambda motion: motion.position["drive"]),
        "power": ModelSignal("W", lambda motion: motion.force["shaft"] * motion.speed["drive"]),
    }
    return Network(bodies, (shaft,)), signals


def belt_stand_machine(stand: BeltStand) -> Machine:
    """Build the belt stand. Its dial shows the torque that the brake's cradle takes."""

    def load(time: Floats) -> Floats:
        return stand.torque * (1 + stand.ripple * np.sin(stand.speed * time))

    network, signals = _two_inertias(stand, stand.belts * stand.stiffness, load)
    signals["dial"] = ModelSignal("m", lambda motion: motion.force["shaft"] / stand.dial_stiffness)
    return Machine(network, signals, stand, stand.duration, speed_signal="speed")


@lru_cache(maxsize=4)
def _impacts(seed: int, batch: int) -> Floats:
    """For 1024 intervals: when in each its impact comes (0 to 1), and its size (mean 1)."""
    random = np.random.default_rng([seed, batch % 2**32])
    return np.array([random.random(1024), random.gamma(4.0, 0.25, 1024)])


def conveyor_machine(conveyor: Conveyor, seed: int) -> Machine:
    """Build the conveyor, with one impact in every `impact_interval`.

    Args:
        seed: Of the impacts' random moments and sizes.
    """
    interval = conveyor.impact_interval
    length = min(conveyor.impact_time, interval)

    def load(time: Floats) -> Floats:
        batches, places = np.divmod(np.floor(time / interval).astype(np.int64), 1024)
        moment, size = np.empty((2, len(time)))
        for batch in range(batches[0], batches[-1] + 1):
            chosen = batches == batch
            moment[chosen], size[chosen] = _impacts(seed, batch)[:, places[chosen]]
        impact = size * parts.half_sine(time % interval - moment * (interval - length), length)
        swing = conveyor.ripple * np.sin(2 * math.pi * conveyor.ripple_frequency * time)
        return np.asarray(conveyor.torque * (1 + swing) + conveyor.impact * impact)

    network, signals = _two_inertias(conveyor, conveyor.stiffness, load)
    return Machine(network, signals, conveyor, conveyor.duration, speed_signal="speed")
