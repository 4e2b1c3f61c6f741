"""Natural frequencies and mode shapes of a network, with its play closed and no dry friction."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.simulators.dynamics.parts import Network


@dataclass(frozen=True)
class Mode:
    """An undamped natural mode.

    Attributes:
        frequency_hz: Its natural frequency.
        damping_ratio: What the dampers give its shape, as a share of critical damping.
        shape: Each body's own coordinate, scaled so that the largest is 1.
        energy: Each body's share of the kinetic energy, which does not depend on ratios or units.
        braked: Whether the brake is on.
    """

    frequency_hz: float
    damping_ratio: float
    shape: dict[str, float]
    energy: dict[str, float]
    braked: bool = False


def modes(network: Network) -> list[Mode]:
    """The modes while running, and then, where there is a brake, those with the brake on."""
    driven = [body.name for body in network.bodies if body.imposed_speed]
    brakes = [body.name for body in network.bodies if body.brake]
    return _modes(network, driven, False) + (_modes(network, brakes, True) if brakes else [])


def frequencies(network: Network) -> Floats:
    """The natural frequencies in Hz with every link in contact; zero for a rigid motion."""
    stiffness = np.array([link.stiffness for link in network.links])
    mass = np.array([body.mass for body in network.bodies])
    return _solve(network.levers(), stiffness, mass)[0] / (2 * math.pi)


def _solve(levers: Floats, stiffness: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """Angular frequencies, and unit vectors sqrt(M) x as rows.

    The singular values of sqrt(k) B / sqrt(M) keep their accuracy in a stiff chain, where the
    eigenvalues of K and M would span twice as many decades.
    """
    with np.errstate(all="ignore"):
        scaled = np.sqrt(stiffness)[:, None] * levers / np.sqrt(mass)
    if not np.isfinite(scaled).all():
        raise InputError("a stiffness or a mass is out of range", cure="check their exponents")
    _, omegas, vectors = np.linalg.svd(scaled, full_matrices=False)
    return omegas[::-1], vectors[::-1]


def _modes(network: Network, held: Collection[str], braked: bool) -> list[Mode]:
    names = [body.name for body in network.bodies]
    mass = np.array([body.mass for body in network.bodies])
    drag = np.array([body.drag for body in network.bodies])
    stiffness = np.array([link.stiffness * link.modal for link in network.links])
    damping = np.array([link.damping * link.modal for link in network.links])
    levers = network.levers() * [name not in held for name in names]
    omegas, vectors = _solve(levers, stiffness, mass)
    result = []
    for omega, vector in zip(omegas, vectors, strict=True):
        if omega > 1e-12 * omegas[-1]:
            shape = vector / np.sqrt(mass)
            ratio = (damping @ (levers @ shape) ** 2 + drag @ shape**2) / (2 * omega)
            shape /= shape[np.abs(shape).argmax()]
            by_body = [dict(zip(names, each.tolist(), strict=True)) for each in (shape, vector**2)]
            frequency = float(omega) / (2 * math.pi)
            result.append(Mode(frequency, float(ratio), by_body[0], by_body[1], braked))
    return result
