"""All that follows from the torque and motion of one pair: K_A, K_int, wear and tooth cycles."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.application_factor_k_a import FlankDuty, RevolutionsAtLoad
from rigbench.analysis.gears.dynamic_k_int import DynamicToothLoads, MeshResult
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.quasi_static_k_int import Engagements
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import has_limits, stress_warnings
from rigbench.analysis.gears.tooth_cycles import ToothCycles, ToothLoads, steady_tooth_loads
from rigbench.analysis.gears.tooth_life import tooth_life
from rigbench.analysis.gears.wear import FlankWear
from rigbench.core.arrays import Floats
from rigbench.core.rig.gear import Gear
from rigbench.core.state import SavedState, Stateful

RATIO_ON_POWER = (
    "torque_ratio multiplies the measured power, as an efficiency would; "
    "a gear ratio belongs in speed_ratio alone"
)


class PairLoads(Stateful):
    """Feeds the pinion's drive to each analysis that the pair's table asks for.

    Args:
        gear: The `[gear]` table, or one mesh of a stage.
        motion: Whether it is from a measured "angle" or "speed", or is "stated".
        crack: Whether a crack needs the pinion's cycles, and in their order.
        dynamic: Whether to run the mesh model, if the table has one.
        gearing: The pinion's speed over that of the gearbox's input shaft.
        phases: How many meshes like it there are whose teeth engage at different moments, evenly
            spread over a pitch, as those of planets may be.
    """

    STATE = ("duty", "teeth", "wear", "mesh", "cycles", "pieces", "out_of_step")
    VERSION = 3

    def __init__(
        self,
        gear: Gear,
        motion: str,
        crack: bool = False,
        dynamic: bool = True,
        gearing: float = 1.0,
        phases: int = 1,
    ) -> None:
        self.gear, pair, self.gearing = gear, gear.pair, gearing
        self.duty = RevolutionsAtLoad(gear.rated_torque, gear.slope)
        wheel = None if pair.is_rack else abs(pair.teeth[1])
        self.teeth = Engagements(gear.teeth[0], gear.rated_torque, gear.slope, wheel)
        self.wear = FlankWear(gear, gear.wear, gearing) if gear.wear else None
        self.mesh = DynamicToothLoads(gear) if gear.mesh and dynamic else None
        self.cycles = (
            ToothCycles(gear, motion, crack, gearing) if crack or has_limits(gear) else None
        )
        others = range(phases - 1 if self.cycles else 0)
        self.out_of_step = [ToothCycles(gear, motion, gearing=gearing) for _ in others]
        self.pieces = 0

    def migrate(self, saved: SavedState) -> None:
        """Version 1 kept no cycles of the teeth, and the result says so. Version 2 kept those of
        one mesh, which the meshes that are out of step begin with."""
        self.out_of_step = [(self.cycles or each).copy() for each in self.out_of_step]

    def feed(self, drive: DriveSamples, absolute: bool) -> None:
        """Take the next piece of `drive`. `absolute` is whether the angle is known after a gap."""
        self.pieces += not drive.joined
        for analyzer in (self.duty, self.teeth, self.wear, self.mesh):
            if analyzer is not None:
                analyzer.feed(drive)
        if self.cycles:
            self.cycles.feed(drive, absolute)
        step = math.tau / self.gear.teeth[0] / (len(self.out_of_step) + 1)
        for phase, counter in enumerate(self.out_of_step, 1):
            counter.feed(replace(drive, angle=drive.angle + phase * step), absolute)

    def result(self, reader: DriveReader, own: bool = True) -> GearResult:
        """The loads so far.

        Args:
            reader: What fed it, finished.
            own: Whether the reader serves this pair alone, so that its warnings belong here.
        """
        duties, teeth = self.duty.result(), self.teeth.result()
        mesh = self.mesh.result(duties[0].k_a) if self.mesh and duties else None
        cycles = self._tooth_loads(self.cycles, reader, teeth, mesh) if self.cycles else None
        revolutions = sum(duty.revolutions for duty in duties)
        texts = [
            *self._motion_warnings(revolutions),
            *(reader.warnings(revolutions) if own else ()),
        ]
        texts += self._numbering_warnings(reader)
        texts += self._load_warnings(duties, bool(reader.cutter.power))
        others = tuple(counter.result().members for counter in self.out_of_step)
        return replace(self._result(mesh, cycles, texts), out_of_step=others)

    def steady(self, torque: Floats, speed: Floats, seconds: Floats) -> GearResult:
        """The loads of blocks of constant load, in which all teeth take an equal share.

        Args:
            torque: The pinion's in each block, in N m.
            speed: Its speed, in rad/s.
            seconds: How long the block lasts.
        """
        start = 0.0
        for load, turning, length in zip(torque, speed, seconds, strict=True):
            time = np.array([start, start := start + length])
            drive = DriveSamples(
                time, np.full(2, load), np.full(2, turning), (time - time[0]) * turning
            )
            self.duty.feed(drive)
            if self.wear:
                self.wear.feed_steady(drive)
        turns = np.abs(speed) * seconds / math.tau
        self.teeth.feed_steady(torque, turns)
        cycles = steady_tooth_loads(self.gear, torque, speed, seconds) if self.cycles else None
        texts = list(self._load_warnings(self.duty.result(), False))
        texts += ["a table gives no time history to run the mesh model on"] * bool(self.gear.mesh)
        return self._result(None, cycles, texts)

    def _result(
        self, mesh: MeshResult | None, cycles: ToothLoads | None, texts: list[str]
    ) -> GearResult:
        wear = self.wear.result() if self.wear else None
        warnings = [f"Gear: {text}." for text in texts]
        warnings += [text for part in (wear, mesh) if part for text in part.warnings]
        return GearResult(
            nominal_torque=self.gear.rated_torque,
            slope=self.gear.slope,
            seconds=self.duty.seconds,
            duties=self.duty.result(),
            revolutions_for_k_a=self.duty.revolutions_for_k_a,
            teeth=self.teeth.result(),
            wear=wear,
            mesh=mesh,
            cycles=cycles,
            life=tooth_life(self.gear, [(cycles, 1.0)]) if cycles else None,
            warnings=tuple(warnings),
            stress_warnings=stress_warnings(self.gear),
            wheel_teeth=self.teeth.wheel_result(),
        )

    def _tooth_loads(
        self, counter: ToothCycles, reader: DriveReader, teeth: ToothResult, mesh: MeshResult | None
    ) -> ToothLoads:
        """With what the sensors leave unknown, and the mesh model's K_V if that is above ISO's."""
        cutter = reader.cutter
        loads = replace(
            counter.result(),
            noise=cutter.noise / reader.nominal_torque,
            from_power=cutter.power is not None,
            unseen_seconds=cutter.power.standing if cutter.power else 0.0,
        )
        if mesh and not (counter.stated_k_v or mesh.mesh.settings.unit_load):
            dynamic, static = mesh.teeth.governing, teeth.governing
            if dynamic and static and static.worst_load:
                k_v = dynamic.worst_load / static.worst_load
                return loads.with_k_v(k_v, "from the mesh model's worst tooth")
        return loads

    def _motion_warnings(self, revolutions: float) -> Iterator[str]:
        if not revolutions:
            yield (
                "the pinion never turns in this log, so K_A and K_int are not defined. If the "
                "speed sensor is at fault, every life of the gear is far too long"
            )
        elif revolutions < 1:
            yield "the pinion makes less than one revolution, so not every tooth was loaded"
        if revolutions * self.gear.teeth[0] > self.duty.steps:
            per_tooth = self.duty.steps / (revolutions * self.gear.teeth[0])
            yield (
                f"there are only {per_tooth:.2g} samples to an engagement, so peaks between "
                "samples are missed and the teeth look more alike than they are"
            )

    def _numbering_warnings(self, reader: DriveReader) -> Iterator[str]:
        if self.pieces > 1 and reader.motion.measured == "speed":
            yield "the angle was lost in a gap, so teeth keep their numbers only between gaps"
        error = reader.motion.speed.least_error * self.gearing * self.gear.teeth[0] / math.tau
        if 0.25 < error < math.inf:
            yield (
                f"the angle is known only to ±{error:.1f} teeth, so a load that comes "
                "back to one tooth may be shared with its neighbours; use a finer encoder"
            )
        if self.cycles and self.cycles.seconds < 0.999 * self.duty.seconds:
            covered = f"{self.cycles.seconds:.4g} of {self.duty.seconds:.4g} s"
            yield f"the teeth's damage covers only the last {covered}; an earlier release kept none"

    def _load_warnings(self, duties: tuple[FlankDuty, ...], from_power: bool) -> Iterator[str]:
        for other in duties[1:]:
            close = other.equivalent_revolutions > duties[0].equivalent_revolutions / 2
            if close and other.k_a > 1.1 * duties[0].k_a:
                k_a = f"{other.k_a:.3g}"
                yield f"the {other.name} flank takes nearly as much damage, at a K_A of {k_a}"
        if from_power and abs(self.gear.torque_ratio) != 1:
            yield RATIO_ON_POWER
        if duties and not 0.02 < duties[0].k_a < 10:
            yield f"K_A is {duties[0].k_a:.3g}; check the nominal load, the ratios and the units"
