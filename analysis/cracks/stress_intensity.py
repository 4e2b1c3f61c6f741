"""Stress intensity of cracks in a plate: Tada's edge crack, Newman and Raju's elliptical ones.

a is the depth into the thickness t, and c the (half) length along the width. Lengths in metres.
"""

import math
from dataclasses import dataclass
from typing import Literal

Shape = Literal["through", "corner", "surface"]


def edge_factor(depth_ratio: float, bending: bool) -> float:
    """Tada's geometry factor F in K = F s sqrt(pi a), for an edge crack across the whole width.

    Args:
        depth_ratio: a/t.
        bending: Whether s is a bending stress, or else uniform tension.
    """
    b = math.pi * depth_ratio / 2
    g = math.sqrt(math.tan(b) / b) / math.cos(b)
    if bending:
        return g * (0.923 + 0.199 * (1 - math.sin(b)) ** 4)
    return g * (0.752 + 2.02 * depth_ratio + 0.37 * (1 - math.sin(b)) ** 3)


def shape_factor(aspect: float) -> float:
    """Newman and Raju's shape factor Q of an elliptical crack, in K = F s sqrt(pi a/Q).

    Args:
        aspect: a/c.
    """
    return 1 + 1.464 * math.pow(min(aspect, 1 / aspect), 1.65)


def surface_factor(aspect: float, v: float, reach: float, phi: float) -> float:
    """Newman and Raju's geometry factor F of a half-elliptical surface crack in tension.

    Args:
        aspect: a/c.
        v: a/t.
        reach: c over half the width.
        phi: The place on the crack front in radians: 0 at the c tip, pi/2 at the a tip.
    """
    r = min(aspect, 1 / aspect)
    if aspect <= 1:
        m1, m2 = 1.13 - 0.09 * r, -0.54 + 0.89 / (0.2 + r)
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
    else:
        m1, m2, m3 = math.sqrt(r) * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
    g = 1 + (0.1 + 0.35 * v**2 / max(aspect, 1)) * (1 - math.sin(phi)) ** 2
    f_w = 1 / math.sqrt(math.cos(math.pi * reach * math.sqrt(v) / 2))
    return (m1 + m2 * v**2 + m3 * v**4) * g * _angular(aspect, phi) * f_w


def corner_factor(aspect: float, v: float, reach: float, phi: float) -> float:
    """Newman and Raju's geometry factor F of a quarter-elliptical corner crack in tension.

    Args:
        aspect: a/c.
        v: a/t.
        reach: c over the whole width.
        phi: The place on the crack front in radians: 0 at the c tip, pi/2 at the a tip.
    """
    r = min(aspect, 1 / aspect)
    if aspect <= 1:
        m1, m2 = 1.08 - 0.03 * r, -0.44 + 1.06 / (0.3 + r)
        m3 = -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
    else:
        m1, m2, m3 = math.sqrt(r) * (1.08 - 0.03 * r), 0.375 * r**2, -0.25 * r**2
    w, span = v / max(aspect, 1), reach * math.sqrt(v)
    g1 = 1 + (0.08 + 0.4 * w**2) * (1 - math.sin(phi)) ** 3
    g2 = 1 + (0.08 + 0.15 * w**2) * (1 - math.cos(phi)) ** 3
    f_w = 1 - 0.2 * span + 9.4 * span**2 - 19.4 * span**3 + 27.1 * span**4
    return (m1 + m2 * v**2 + m3 * v**4) * g1 * g2 * _angular(aspect, phi) * f_w


def _angular(aspect: float, phi: float) -> float:
    if aspect <= 1:
        return math.sqrt(math.hypot(aspect * math.cos(phi), math.sin(phi)))
    return math.sqrt(math.hypot(math.sin(phi) / aspect, math.cos(phi)))


def bending_factors(shape: Shape, aspect: float, v: float) -> tuple[float, float]:
    """Newman and Raju's ratios of K in bending to K in tension.

    Args:
        shape: "surface" or "corner".
        aspect: a/c.
        v: a/t.

    Returns:
        H1 at the c tip, and H2 at the a tip.
    """
    r, k0 = min(aspect, 1 / aspect), 0.55 if shape == "surface" else 0.64
    if aspect <= 1:
        h1 = 1 - 0.34 * v - 0.11 * r * v
        h2 = 1 - (1.22 + 0.12 * r) * v + (k0 - 1.05 * r**0.75 + 0.47 * r**1.5) * v**2
    else:
        h1 = 1 - (0.04 + 0.41 * r) * v + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * v**2
        h2 = 1 - (2.11 - 0.77 * r) * v + (k0 - 0.72 * r**0.75 + 0.14 * r**1.5) * v**2
    return h1, h2


@dataclass(frozen=True)
class Plate:
    """A cracked section.

    Attributes:
        shape: The crack's shape.
        thickness: t, along the crack's depth, in metres.
        width: Along the crack's length, in metres.
        bending: Whether the stress falls linearly through the thickness, or else is uniform.
    """

    shape: Shape
    thickness: float
    width: float
    bending: bool = False

    @property
    def room(self) -> float:
        """The width that c can grow into, in metres: half the plate's for a surface crack."""
        return self.width / 2 if self.shape == "surface" else self.width

    def holds(self, a: float, c: float) -> bool:
        """Whether a crack is within the range in which the formulas are valid.

        Args:
            a: Its depth, in metres.
            c: Its (half) length, in metres.
        """
        if self.shape == "through":
            return a <= 0.95 * self.thickness
        return a <= 0.8 * self.thickness and c < 0.5 * self.room and a / c > 0.2 - 1e-9

    def intensities(self, a: float, c: float) -> tuple[float, float]:
        """The stress intensity K per unit stress.

        Args:
            a: The crack's depth, in metres.
            c: Its (half) length, in metres.

        Returns:
            In m^0.5, at the a tip and at the c tip. The second is 0 for a through crack.
        """
        v = a / self.thickness
        if self.shape == "through":
            return edge_factor(v, self.bending) * math.sqrt(math.pi * a), 0.0
        factor = surface_factor if self.shape == "surface" else corner_factor
        h1, h2 = bending_factors(self.shape, a / c, v) if self.bending else (1.0, 1.0)
        root = math.sqrt(math.pi * a / shape_factor(a / c))
        deep, side = (factor(a / c, v, c / self.room, phi) for phi in (math.pi / 2, 0.0))
        return max(h2, 0.0) * deep * root, h1 * side * root
