"""What goes into the tooth stresses besides the load: the dynamic factor, and the assumptions."""

from dataclasses import dataclass

from rigbench.analysis.gears.miner import stress_warnings
from rigbench.analysis.gears.tooth_doubts import sensor_doubts
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Strength
from rigbench.workflows.lifetime.duty import Duty


@dataclass(frozen=True)
class Stressing:
    """The constant `k_v` that would do the same damage, and in words where it comes from."""

    strength: Strength
    k_v: float
    k_v_source: str
    warnings: tuple[str, ...]


def stressing(gear: Gear, duty: Duty) -> Stressing:
    """The load factors of this duty, with what they assume."""
    strength = gear.strength or Strength()
    warnings = stress_warnings(gear)
    if not (strength.root_limit or strength.flank_limit):  # else the Miner life says these
        doubts = sensor_doubts([loads for loads, times in duty.tooth_loads if times])
        warnings += tuple(f"Tooth stress: {doubt}." for doubt in doubts)
    return Stressing(strength, *duty.k_v, warnings)
