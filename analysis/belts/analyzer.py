"""A belt's measured load: its revolutions at each torque, and its load cycles at standstill."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rigbench.analysis.belts.miner_sum import RevolutionsAtTorque, TorqueSpectrum
from rigbench.analysis.belts.standstill_cycles import CyclesAtRest
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.rig.belt import Belt


@dataclass(frozen=True)
class BeltLoad(AnalyzerResult):
    """The `spectrum` of one log. A cycle at standstill counts in it as one pass of the belt."""

    JSON_KEYS = ("spectrum",)
    spectrum: TorqueSpectrum
    warnings: tuple[str, ...]


class BeltAnalyzer(Analyzer):
    """Reads the first pulley's torque and motion, for `life`."""

    SUBJECT = "the belt"
    ON_REQUEST = True
    STATE = ("reader", "running", "at_rest")

    def __init__(self, setup: AnalysisSetup, belt: Belt) -> None:
        self.belt, self.file = belt, setup.file
        self.reader = DriveReader(setup.bound, setup.rig, belt)
        self.running, self.at_rest = RevolutionsAtTorque(), CyclesAtRest(belt)

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self | None:
        return cls(setup, setup.rig.belt) if setup.rig.belt else None

    @property
    def names(self) -> list[str]:
        return self.reader.names

    def feed(self, item: Block | Gap) -> None:
        self._count(self.reader.feed(item))

    def _count(self, drives: list[DriveSamples]) -> None:
        for drive in drives:
            self.running.feed(drive.time, drive.torque, drive.angle)
            self.at_rest.feed(drive)

    def result(self) -> BeltLoad:
        ended = self.copy()
        ended._count(ended.reader.finish())
        running, (peaks, cycles) = ended.running.result(), ended.at_rest.result()
        if not running.seconds:
            raise InputError("there are no samples to use", file=self.file, cure="check the log")
        warnings = list(ended.reader.warnings(float(running.revolutions.sum())))
        turns = bool(running.revolutions.any())
        if not turns and cycles.sum() <= 1:  # a torque that is only held
            peaks, cycles = peaks[:0], cycles[:0]
        if len(peaks):
            many = f"{cycles.sum():.0f} cycle{'s' * bool(cycles.sum() > 1)}"
            warnings.append(
                f"the torque goes through {many} of up to {peaks.max():.4g} N m while the belt "
                "stands. Each counts as a pass at its peak, which is the safe side"
            )
        if not turns:
            risk = "if the speed sensor is at fault, the life is far too long"
            warnings.append(f"it never turns; {risk}")
        per_pass = self.belt.teeth / self.belt.pulley_teeth[0]
        revolutions = np.append(running.revolutions, cycles * per_pass)
        spectrum = TorqueSpectrum(np.append(running.torque, peaks), revolutions, running.seconds)
        return BeltLoad(spectrum, tuple(f"Belt: {text}." for text in warnings))
