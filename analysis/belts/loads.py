"""The cycles that one pass of the belt puts on a cord and on a tooth, in SI."""

import math

import numpy as np
from scipy.optimize import brentq

from rigbench.analysis.belts.library import CordSection
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.belt import Belt

MOST_TEETH_SHARING = 6.0

Cycle = tuple[Floats, Floats]
"""The lowest and the highest load of a cycle, at each torque."""


def wrap_angle(belt: Belt) -> float:
    """The angle over which the belt wraps the smaller pulley, in radians."""
    small, large = sorted(belt.pitch_radii)
    length = math.pi * belt.module * belt.teeth

    def surplus(distance: float) -> float:
        lean = math.asin((large - small) / distance)
        arcs = math.pi * (large + small) + 2 * lean * (large - small)
        return length - arcs - 2 * distance * math.cos(lean)

    if surplus(small + large) < 0:
        cause = "the belt is too short for its pulleys"
        raise InputError(cause, place="belt.teeth", cure="check the counts")
    return 2 * math.acos((large - small) / brentq(surplus, small + large, length))


def teeth_in_mesh(belt: Belt) -> float:
    """How many teeth share the force: as given, or by our own rule those in mesh, from 1 to 6."""
    engaged = math.floor(min(belt.pulley_teeth) * wrap_angle(belt) / math.tau + 1e-9)
    return belt.teeth_in_mesh or min(max(engaged, 1.0), MOST_TEETH_SHARING)


def pull(belt: Belt, torque: Floats) -> Floats:
    """The effective pull F_t in N: the difference between the two spans' tensions.

    Args:
        torque: At the first pulley, in N m.
    """
    return np.abs(torque) / belt.pitch_radii[0]


def span_tensions(belt: Belt, torque: Floats) -> Cycle:
    """The tensions F0 -+ F_t/2 by statics, or 0 and F_t once the slack span hangs loose.

    Args:
        torque: At the first pulley, in N m.

    Returns:
        The slack and the tight span's tension, in N.
    """
    slack = np.maximum(belt.pretension - pull(belt, torque) / 2, 0.0)
    return slack, slack + pull(belt, torque)


def bending_stress(cord: CordSection, radius: float) -> float:
    """A cord's bending stress on a pulley in Pa: E d/(2 rho), by Bakhanovich and Skoibeda.

    Args:
        radius: The pulley's pitch radius rho, in metres.
    """
    return cord.modulus * cord.diameter / (2 * radius)


def cord_cycles(belt: Belt, cord: CordSection, torque: Floats) -> list[Cycle]:
    """A cord's stress cycles in Pa: one on each pulley (our own rule), slack to tight and bent.

    Args:
        torque: At the first pulley, in N m.
    """
    area = (belt.cords or 1) * cord.area
    slack, tight = span_tensions(belt, torque)
    return [(slack / area, tight / area + bending_stress(cord, r)) for r in belt.pitch_radii]


def tooth_cycles(belt: Belt, torque: Floats, per_newton: float) -> list[Cycle]:
    """A tooth's load cycles in its curve's unit: by our own rule one from zero on each pulley.

    Args:
        torque: At the first pulley, in N m.
        per_newton: The curve's load for 1 N on the tooth.
    """
    load = pull(belt, torque) / teeth_in_mesh(belt) * per_newton
    return [(np.zeros_like(load), load)] * 2
