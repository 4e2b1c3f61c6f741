"""The S-N curves of tooth roots and flanks, from the life factors of ISO 6336-2 and -3."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rigbench.analysis.damage import SNCurve
from rigbench.core.arrays import Floats
from rigbench.core.rig.strength import Strength

Place = Literal["root", "flank"]
_Y_ST = 2.0  # the notch of the test gears behind sigma_Flim
_END_CYCLES, _END_FACTOR = 1e10, 0.85


@dataclass(frozen=True)
class IsoLifeCurve(SNCurve):
    """Past its knee it falls to 0.85 at 1e10 cycles, as for normal quality, and on at that
    slope."""

    def cycles(self, amplitude: ArrayLike, /) -> Floats:
        """Cycles to failure at each stress `amplitude`, in Pa."""
        ratio = np.abs(np.asarray(amplitude, np.float64)) / self.knee_amplitude
        lower = math.log(_END_CYCLES / self.knee_cycles) / -math.log(_END_FACTOR)
        with np.errstate(all="ignore"):
            return np.asarray(self.knee_cycles / ratio ** np.where(ratio < 1, lower, self.slope))


def lowest_tested(curve: SNCurve) -> float:
    """The stress in Pa under which a life from this `curve` is extrapolated."""
    return curve.knee_amplitude * (_END_FACTOR if isinstance(curve, IsoLifeCurve) else 1.0)


def required_safety(strength: Strength, place: Place) -> float:
    """S_Fmin or S_Hmin."""
    return (place == "root" and strength.required_root_safety) or strength.required_safety


def finite_life_range(strength: Strength, place: Place) -> tuple[float, float, float]:
    """The cycles at the static limit and at the knee, and the life factor at the former."""
    if place == "flank":
        return 1e5, 5e7, 1.6
    return 1e3 if strength.treatment == "case-hardened" else 1e4, 3e6, 2.5


def stress_slope(strength: Strength, place: Place) -> float:
    """The exponent on stress above the knee: 13.2 for flanks, and 8.74 for case-hardened roots."""
    static_cycles, knee, rise = finite_life_range(strength, place)
    return math.log(knee / static_cycles) / math.log(rise)


def tooth_curve(strength: Strength, place: Place, member: int) -> tuple[SNCurve, float] | None:
    """The S-N curve of a root or a flank, lowered by the required safety.

    Args:
        strength: The endurance limits and the heat treatment.
        place: Root or flank.
        member: 0 for the pinion, 1 for the wheel.

    Returns:
        The curve and the static limit, in Pa. None where no endurance limit is given.
    """
    own = strength.of_member(member)
    limit, factor = (
        (own.root_limit, own.root_factor)
        if place == "root"
        else (own.flank_limit, own.flank_factor)
    )
    if limit is None:
        return None
    static_cycles, knee, rise = finite_life_range(own, place)
    endurance = limit * ((_Y_ST if place == "root" else 1.0) * factor)
    lowered = endurance / required_safety(own, place)
    if own.miner != "iso":
        return SNCurve(lowered, knee, stress_slope(own, place), own.miner), endurance * rise
    # ISO's film and hardness factors fall to 1 at the static limit, so no gain counts there.
    rise = max(rise / max(factor, 1.0), 1.1)
    return IsoLifeCurve(
        lowered, knee, math.log(knee / static_cycles) / math.log(rise)
    ), endurance * rise
