"""Each part's damage as a sum of revolutions x load^m, by which a test stands for a service life.

The slopes m are those above the knee, at every load. A knee would let a slightly higher torque
shorten the test without bound, which no test could bear out.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rigbench.analysis.bearings.loads import bearing_forces
from rigbench.analysis.bearings.rating_life import damage_by_level
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gears.life_curves import stress_slope
from rigbench.core.arrays import Floats
from rigbench.core.kinematics import Shaft, StageKinematics
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PlanBlock, block_levels
from rigbench.core.rig.strength import Strength


@dataclass(frozen=True)
class DamageMeasure:
    """How one part's damage in one mode follows from the load of the input shaft.

    Attributes:
        name: `STAGE.MEMBER`, or a bearing's key.
        mode: "root", "flank", "wear" or "bearing".
        by_level: The damage at each level of a spectrum, on a scale of its own.
        one_flank: Whether each sign of the torque loads a flank of its own. The worse one counts.
    """

    name: str
    mode: str
    by_level: Callable[[ShaftSpectrum], Floats]
    one_flank: bool

    def __call__(self, spectrum: ShaftSpectrum) -> float:
        """The damage of a whole `spectrum`."""
        damage, reverse = self.by_level(spectrum), spectrum.torque < 0
        flanks = float(damage[~reverse].sum()), float(damage[reverse].sum())
        return max(flanks) if self.one_flank else sum(flanks)

    def in_direction(self, spectrum: ShaftSpectrum, sign: float) -> float:
        """The same, but of a single flank only that which torque of this `sign` loads."""
        damage = self.by_level(spectrum)
        return float(damage[spectrum.torque * sign > 0].sum() if self.one_flank else damage.sum())


def damage_measures(rig: Rig) -> list[DamageMeasure]:
    """Those of every gear, with or without endurance limits, and of every bearing with a rating."""
    measures = [measure for stage in rig.gearbox.stages for measure in _of_stage(stage)]
    for name, bearing in rig.bearings.items():
        if bearing.rating:
            by_level = partial(damage_by_level, bearing_forces(rig, name))
            measures.append(DamageMeasure(name, "bearing", by_level, False))
    return measures


def _of_stage(stage: StageKinematics) -> Iterator[DamageMeasure]:
    """A flank's stress goes with the root of the torque, so its slope on torque is half."""
    wear = stage.table.wear
    for member in stage.tooth_cycles:
        mesh = stage.meshes[-1 if member == "ring" else 0]
        strength = (mesh.gear.strength or Strength()).of_member(mesh.members.index(member))
        slopes = {
            "root": stress_slope(strength, "root"),
            "flank": stress_slope(strength, "flank") / 2,
        }
        slopes |= {"wear": wear.load_exponent} if wear else {}
        for mode, slope in slopes.items():
            by_level = partial(_power_sum, mesh.pinion, slope)
            yield DamageMeasure(f"{stage.name}.{member}", mode, by_level, member != "planet")


def _power_sum(pinion: Shaft, slope: float, spectrum: ShaftSpectrum) -> Floats:
    load = np.abs(pinion.torque_at(spectrum.torque, spectrum.driving))
    return spectrum.revolutions * load**slope


def block_spectrum(measured: Shaft, blocks: Sequence[PlanBlock]) -> ShaftSpectrum:
    """The load that these `blocks` at the `measured` shaft put on the input shaft."""
    torque, speed, seconds = block_levels(blocks)
    return ShaftSpectrum.steady(torque / measured.torque, speed / measured.speed, seconds)
