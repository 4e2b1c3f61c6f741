"""How fast a crack grows: the NASGRO equation, Paris's law, and retardation after overloads."""

import math
from typing import NamedTuple

from rigbench.core.arrays import Floats
from rigbench.core.jit import kernel
from rigbench.core.rig.strength import Crack

MPA_ROOT_M = 1e6
_INTRINSIC_SIZE = 38.1e-6

MATERIALS = {
    "aisi-4340": {
        "coefficient": 2.56e-11, "exponent": 2.7, "p": 0.25, "q": 0.25,
        "toughness": 121e6, "yield_strength": 1207e6,
    },
}  # fmt: skip
"""AISI 4340 at 180 to 200 ksi. None of these values was checked against its source."""


class GrowthLaw(NamedTuple):
    """A material's crack growth constants.

    Attributes:
        coefficient: C, in metres a cycle for Delta K in MPa m^0.5.
        exponent: n.
        toughness: K_c, in Pa m^0.5.
        nasgro: Whether the law is the NASGRO equation, or else Paris's.
        threshold: Delta K_0, the threshold range at R = 0, in Pa m^0.5.
        threshold_spread: C_th, by which the threshold depends on R.
        p: The NASGRO exponent near the threshold.
        q: The NASGRO exponent near fracture.
        constraint: Newman's constraint factor alpha.
        flow_ratio: The maximum stress over the flow stress.
        zone_per_k2: The plastic zone's size over K^2, in 1/Pa^2. 0 turns retardation off.
        wheeler_exponent: Wheeler's m. 0 turns his model off.
        shut_off_ratio: Willenborg's shut-off overload ratio. 0 turns his model off.
    """

    coefficient: float
    exponent: float
    toughness: float
    nasgro: bool = True
    threshold: float = 0.0
    threshold_spread: float = 0.0
    p: float = 0.0
    q: float = 0.0
    constraint: float = 2.5
    flow_ratio: float = 0.3
    zone_per_k2: float = 0.0  # the plastic zone's size over K^2
    wheeler_exponent: float = 0.0
    shut_off_ratio: float = 0.0

    def without_retardation(self) -> "GrowthLaw":
        """The same law, with no slowing after overloads."""
        return self._replace(zone_per_k2=0.0)


def unverified_constants(crack: Crack) -> list[str]:
    """The keys whose values come from the built-in material and bear on the result."""
    unused = {"p", "q"} if crack.law == "paris" else set()
    unused |= {"yield_strength"} if crack.retardation == "none" else set()
    built_in = MATERIALS.get(crack.material or "", {})
    return [key for key in built_in if getattr(crack, key) is None and key not in unused]


def growth_law(crack: Crack) -> GrowthLaw:
    """The constants of a `[crack]` table."""

    def constant(key: str) -> float:
        given, built_in = getattr(crack, key), MATERIALS.get(crack.material or "", {})
        return float(built_in.get(key, 0) if given is None else given)

    k = 6 if crack.plastic_zone == "plane-strain" else 2
    retarded = crack.retardation != "none"
    return GrowthLaw(
        coefficient=constant("coefficient"),
        exponent=constant("exponent"),
        toughness=constant("toughness"),
        nasgro=crack.law == "nasgro",
        threshold=crack.threshold,
        threshold_spread=crack.threshold_spread,
        p=constant("p"),
        q=constant("q"),
        constraint=crack.constraint,
        flow_ratio=crack.flow_ratio,
        zone_per_k2=1 / (k * math.pi * constant("yield_strength") ** 2) if retarded else 0.0,
        wheeler_exponent=constant("wheeler_exponent") * (crack.retardation == "wheeler"),
        shut_off_ratio=constant("shut_off_ratio") * (crack.retardation == "willenborg"),
    )


@kernel
def opening(r: float, alpha: float, s: float) -> float:
    """Newman's crack opening function f: the share of K_max at which the crack opens.

    Args:
        r: The stress ratio, minimum over maximum.
        alpha: The constraint factor.
        s: The maximum stress over the flow stress.
    """
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.pow(math.cos(math.pi * s / 2), 1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * s
    a3 = 2 * a0 + a1 - 1
    a2 = 1 - a0 - a1 - a3
    return max(r, a0 + a1 * r + a2 * r**2 + a3 * r**3) if r >= 0 else a0 + a1 * max(r, -2.0)


@kernel
def threshold_range(law: GrowthLaw, r: float, size: float) -> float:
    """The threshold Delta K_th in Pa m^0.5, as the NASGRO equation or Paris's law has it.

    Paris's law takes only the tensile part of a range, so compression raises its threshold.

    Args:
        r: The stress ratio, minimum over maximum.
        size: The crack's size, in metres.
    """
    if not law.nasgro:
        return law.threshold * (1 - min(r, 0.0))
    u = (1 - opening(r, law.constraint, law.flow_ratio)) / (1 - r)
    closure = u / (1 - opening(0.0, law.constraint, law.flow_ratio))
    threshold = law.threshold * math.sqrt(size / (size + _INTRINSIC_SIZE))
    return threshold * math.pow(closure, -1 - law.threshold_spread * max(r, 0.0))


@kernel
def rate(law: GrowthLaw, k_max: float, k_min: float, size: float) -> float:
    """The growth rate da/dN in metres a cycle, by the NASGRO equation or Paris's law.

    Args:
        k_max: The cycle's highest stress intensity, in Pa m^0.5. It must be under the toughness.
        k_min: Its lowest, in Pa m^0.5.
        size: The crack's size, in metres.
    """
    if k_max <= 0:
        return 0.0
    if not law.nasgro:
        dk = k_max - max(k_min, 0.0)
        return law.coefficient * math.pow(dk / MPA_ROOT_M, law.exponent) * (dk > law.threshold)
    dk, r = k_max - k_min, k_min / k_max
    u = (1 - opening(r, law.constraint, law.flow_ratio)) / (1 - r)
    threshold = threshold_range(law, r, size) if law.threshold else 0.0
    if not dk > threshold:
        return 0.0
    ends = math.pow(1 - threshold / dk, law.p) / math.pow(1 - k_max / law.toughness, law.q)
    return law.coefficient * math.pow(u * dk / MPA_ROOT_M, law.exponent) * ends


@kernel
def growth_per_pass(law: GrowthLaw, cycles: Floats, intensity: float, size: float) -> float:
    """One crack tip's growth in metres in one pass, retarded by Wheeler's or Willenborg's model.

    Args:
        cycles: Rows of (high stress in Pa, low stress in Pa, count). For retardation the highest
            must come first: it wipes out earlier plastic zones, so one pass is like every other.
        intensity: K per unit stress, in m^0.5.
        size: The crack's size, in metres.
    """
    total = reach = 0.0  # reach: from the tip to the far end of the last overload's zone
    for i in range(len(cycles)):
        k_max, k_min = cycles[i, 0] * intensity, cycles[i, 1] * intensity
        zone, slowed, lowered = law.zone_per_k2 * k_max**2, 1.0, 0.0
        if zone >= reach:
            reach = zone
        elif law.shut_off_ratio:
            needed = math.sqrt(reach / law.zone_per_k2)
            phi = max(0.0, 1 - law.threshold / k_max) / (law.shut_off_ratio - 1)
            lowered = phi * (needed - k_max)
        else:
            slowed = math.pow(zone / reach, law.wheeler_exponent)
        k_min = max(k_min - lowered, min(k_min, 0.0))  # lowering adds no compression
        step = cycles[i, 2] * slowed * rate(law, k_max - lowered, k_min, size)
        total += step
        reach -= step
    return total
