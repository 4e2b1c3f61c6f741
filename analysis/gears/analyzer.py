"""Everything that follows from the pinion's torque and motion: K_A, K_int, wear and damage."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.application_factor_k_a import FlankDuty, RevolutionsAtLoad
from rigbench.analysis.gears.campaign import CombinedGear, combine_gear
from rigbench.analysis.gears.comparison import GearComparison
from rigbench.analysis.gears.dynamic_k_int import DynamicToothLoads, MeshResult
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.quasi_static_k_int import Engagements
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import stress_warnings
from rigbench.analysis.gears.tooth_cycles import ToothCycles, ToothLoads
from rigbench.analysis.gears.tooth_life import tooth_life
from rigbench.analysis.gears.wear import FlankWear
from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.model import Rig
from rigbench.core.state import SavedState


def stresses_teeth(rig: Rig) -> bool:
    """Whether a life follows from tooth stress: that of a crack, or a Miner life of the teeth."""
    strength = rig.gear and rig.gear.strength
    return bool(rig.crack or (strength and (strength.root_limit or strength.flank_limit)))


class GearAnalyzer(Analyzer):
    """Feeds the pinion's drive to each analysis that the `[gear]` table asks for."""

    SUBJECT = "the gear"
    COMPARES = True
    STATE = ("reader", "duty", "teeth", "wear", "mesh", "cycles", "pieces")
    VERSION = 2

    def __init__(self, bound: Mapping[str, BoundChannel], rig: Rig, gear: Gear) -> None:
        self.gear = gear
        self.reader = DriveReader(bound, rig, gear)
        self.duty = RevolutionsAtLoad(gear.rated_torque, gear.slope)
        self.teeth = Engagements(gear.teeth[0], gear.rated_torque, gear.slope)
        self.wear = FlankWear(gear, gear.wear) if gear.wear else None
        self.mesh = DynamicToothLoads(rig) if gear.mesh else None
        motion = self.reader.motion.measured if self.reader.turn else "stated"
        self.cycles = ToothCycles(gear, motion, bool(rig.crack)) if stresses_teeth(rig) else None
        self.pieces = 0

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        gear = setup.rig.gear
        return cls(setup.bound, setup.rig, gear) if gear and setup.count else None

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> CombinedGear:
        return combine_gear(logs, rig)

    @classmethod
    def compare(cls, measured: GearResult, model: GearResult) -> GearComparison:
        if not (measured.k_int_quasi_static and model.k_int_quasi_static):
            raise InputError("it does not turn under load on both sides")
        warnings = tuple(text for text in measured.warnings if text.startswith("Gear:"))
        return GearComparison(measured, model, warnings)

    @property
    def names(self) -> list[str]:
        return self.reader.names

    def migrate(self, saved: SavedState) -> None:
        """The teeth's cycles are counted from here on, and the result says so."""

    def feed(self, item: Block | Gap) -> None:
        self._analyse(self.reader.feed(item))

    def _analyse(self, drives: list[DriveSamples]) -> None:
        for drive in drives:
            self.pieces += not drive.joined
            for analyzer in (self.duty, self.teeth, self.wear, self.mesh):
                if analyzer is not None:
                    analyzer.feed(drive)
            if self.cycles:
                self.cycles.feed(drive, self.reader.motion.unwrapper.absolute)

    def result(self) -> GearResult:
        ended = self.copy()
        ended._analyse(ended.reader.finish())
        return ended._result()

    def _result(self) -> GearResult:
        duties, teeth = self.duty.result(), self.teeth.result()
        mesh = self.mesh.result(duties[0].k_a) if self.mesh and duties else None
        wear = self.wear.result() if self.wear else None
        cycles = self._tooth_loads(self.cycles, teeth, mesh) if self.cycles else None
        warnings = [f"Gear: {warning}." for warning in self._warnings(duties)]
        return GearResult(
            nominal_torque=self.gear.rated_torque,
            slope=self.gear.slope,
            seconds=self.duty.seconds,
            duties=duties,
            revolutions_for_k_a=self.duty.revolutions_for_k_a,
            teeth=teeth,
            wear=wear,
            mesh=mesh,
            cycles=cycles,
            life=tooth_life(self.gear, [(cycles, 1.0)]) if cycles else None,
            warnings=(
                *warnings,
                *(text for part in (wear, mesh) if part for text in part.warnings),
            ),
            stress_warnings=stress_warnings(self.gear),
        )

    def _tooth_loads(
        self, counter: ToothCycles, teeth: ToothResult, mesh: MeshResult | None
    ) -> ToothLoads:
        """With what the sensors leave unknown, and the mesh model's K_V if that is above ISO's."""
        cutter = self.reader.cutter
        loads = replace(
            counter.result(),
            noise=cutter.noise / self.gear.rated_torque,
            from_power=cutter.power is not None,
            unseen_seconds=cutter.power.standing if cutter.power else 0.0,
        )
        if mesh and not (counter.stated_k_v or mesh.mesh.settings.unit_load):
            dynamic, static = mesh.teeth.governing, teeth.governing
            if dynamic and static and static.worst_load:
                k_v = dynamic.worst_load / static.worst_load
                return loads.with_k_v(k_v, "from the mesh model's worst tooth")
        return loads

    def _warnings(self, duties: tuple[FlankDuty, ...]) -> Iterator[str]:
        revolutions = sum(duty.revolutions for duty in duties)
        if not duties:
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
        yield from self.reader.warnings(revolutions)
        yield from self._numbering_warnings()
        yield from self._load_warnings(duties)

    def _numbering_warnings(self) -> Iterator[str]:
        if self.pieces > 1 and self.reader.motion.measured == "speed":
            yield "the angle was lost in a gap, so teeth keep their numbers only between gaps"
        error = self.reader.motion.speed.least_error * self.gear.teeth[0] / math.tau
        if 0.25 < error < math.inf:
            yield (
                f"the angle is known only to ±{error:.1f} teeth, so a load that comes "
                "back to one tooth may be shared with its neighbours; use a finer encoder"
            )
        if self.cycles and self.cycles.seconds < 0.999 * self.duty.seconds:
            covered = f"{self.cycles.seconds:.4g} of {self.duty.seconds:.4g} s"
            yield f"the teeth's damage covers only the last {covered}; an earlier release kept none"

    def _load_warnings(self, duties: tuple[FlankDuty, ...]) -> Iterator[str]:
        for other in duties[1:]:
            close = other.equivalent_revolutions > duties[0].equivalent_revolutions / 2
            if close and other.k_a > 1.1 * duties[0].k_a:
                k_a = f"{other.k_a:.3g}"
                yield f"the {other.name} flank takes nearly as much damage, at a K_A of {k_a}"
        if self.reader.cutter.power and abs(self.gear.torque_ratio) != 1:
            yield (
                "torque_ratio multiplies the measured power, as an efficiency would; "
                "a gear ratio belongs in speed_ratio alone"
            )
        if duties and not 0.02 < duties[0].k_a < 10:
            yield f"K_A is {duties[0].k_a:.3g}; check the nominal load, the ratios and the units"
