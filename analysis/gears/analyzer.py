"""Everything that follows from the pinion's torque and motion: K_A, K_int, wear and damage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrumCounter
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.campaign import CombinedGear, combine_gear
from rigbench.analysis.gears.comparison import GearComparison
from rigbench.analysis.gears.pair_loads import PairLoads
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import has_limits
from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.model import Rig
from rigbench.core.state import SavedState


def stresses_teeth(rig: Rig) -> bool:
    """Whether a life follows from the stress in one pair's teeth: a crack's, or a Miner life."""
    return bool(rig.crack or (rig.gear and has_limits(rig.gear)))


class GearAnalyzer(Analyzer):
    """Reads the pinion's torque and motion, for the one pair of a `[gear]` table."""

    SUBJECT = "the gear"
    COMPARES = True
    STATE = ("reader", "pair", "shaft")
    VERSION = 3

    def __init__(self, bound: Mapping[str, BoundChannel], rig: Rig, gear: Gear) -> None:
        self.file = rig.file
        self.reader = DriveReader(bound, rig, gear, rig.gearbox.stages[0].place)
        try:
            self.pair = PairLoads(gear, self.reader.motion_source, bool(rig.crack))
        except InputError as error:
            raise error.at(rig.file) from None
        self.shaft = ShaftSpectrumCounter()

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        gear = setup.rig.gear
        return cls(setup.bound, setup.rig, gear) if gear and setup.count and setup.teeth else None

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
        """The pair's parts were our own. The shaft's spectrum is counted from here on."""
        self.pair.load_state(saved)

    def feed(self, item: Block | Gap) -> None:
        self._analyse(self.reader.feed(item))

    def _analyse(self, drives: list[DriveSamples]) -> None:
        for drive in drives:
            self.shaft.feed(drive)
            try:
                self.pair.feed(drive, self.reader.motion.unwrapper.absolute)
            except InputError as error:
                raise error.at(self.file) from None

    def result(self) -> GearResult:
        ended = self.copy()
        ended._analyse(ended.reader.finish())
        return replace(ended.pair.result(ended.reader), spectrum=ended.shaft.result())
