"""What goes into the tooth stresses besides the load: the dynamic factor, and the assumptions."""

from dataclasses import dataclass

from rigbench.analysis.gears.root_and_pitting_damage import stress_warnings
from rigbench.analysis.gears.tooth_life_warnings import sensor_warnings
from rigbench.analysis.life.duty import Duty
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Strength


@dataclass(frozen=True)
class StressFactors:
    """What turns a tooth's load into its stress.

    Attributes:
        strength: The `[gear.strength]` table, with K_beta and K_alpha.
        k_v: The constant dynamic factor that would do the same damage.
        k_v_source: Where that comes from, in words.
        warnings: What the stresses assume.
    """

    strength: Strength
    k_v: float
    k_v_source: str
    warnings: tuple[str, ...]


def stress_factors(gear: Gear, duty: Duty) -> StressFactors:
    """The load factors of this duty, with what they assume."""
    strength = gear.strength or Strength()
    warnings = stress_warnings(gear)
    if not (strength.root_limit or strength.flank_limit):  # else the Miner life says these
        doubts = sensor_warnings([loads for loads, times in duty.tooth_loads if times])
        warnings += tuple(f"Tooth stress: {doubt}." for doubt in doubts)
    return StressFactors(strength, *duty.k_v, warnings)
