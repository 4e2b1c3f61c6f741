"""The lives of a rig's bearings, from the spectrum that the gearbox's analysis gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from rigbench.analysis.bearings.loads import BearingForces, bearing_forces
from rigbench.analysis.bearings.rating_life import BearingLife, bearing_life
from rigbench.analysis.campaign.parts import (
    CombinedParts,
    PartTotals,
    combine_parts,
    damage_by_flank,
)
from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.gears.tooth_life_warnings import listed
from rigbench.analysis.life.parts import RankedPart, part_findings, ranked
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult, DerivedAnalyzer
from rigbench.core.findings import HEADLINES, Finding
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.rig.strength import Strength


@dataclass(frozen=True)
class BearingResults(AnalyzerResult):
    """The bearings that have a rating, in one log.

    Attributes:
        forces: By name, how the input shaft's torque loads each.
        required_life: In s, for their safety.
        spectrum: Of the input shaft.
        gears: The parts of the stages, among which the headlines rank the bearings.
    """

    forces: Mapping[str, BearingForces]
    required_life: float
    spectrum: ShaftSpectrum | None = None
    gears: tuple[RankedPart, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, rig: Rig) -> Self | None:
        """The bearings of a `rig`, not yet loaded. None if none has a rating."""
        forces = {name: bearing_forces(rig, name) for name, b in rig.bearings.items() if b.rating}
        strengths = (stage.table.strength for stage in rig.gearbox.stages)
        required = next(filter(None, strengths), Strength()).required_life
        return cls(forces, required) if forces else None

    def under(self, spectrum: ShaftSpectrum, seconds: float) -> list[BearingLife]:
        """Their lives, if that `spectrum` repeats every so many `seconds`."""
        return [
            bearing_life(n, f, spectrum, seconds, self.required_life)
            for n, f in self.forces.items()
        ]

    @cached_property
    def lives(self) -> list[BearingLife]:
        """If this log repeats."""
        spectrum = self.spectrum
        return self.under(spectrum, spectrum.seconds) if spectrum and spectrum.seconds else []

    @property
    def parts(self) -> tuple[RankedPart, ...]:
        """The shortest life first."""
        return ranked(life.part for life in self.lives)

    @property
    def json_value(self) -> list[BearingLife]:
        return self.lives

    @property
    def life_assumptions(self) -> list[str]:
        return _merged_warnings(self.lives)

    def beside(self, results: Mapping[str, AnalyzerResult]) -> Self:
        gearbox = results.get("stages")
        if not isinstance(gearbox, GearboxResult):
            return self
        gears = () if gearbox.of_gear else gearbox.parts
        return replace(self, spectrum=gearbox.spectrum, gears=gears)

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        return part_findings(
            ranked([*self.parts, *self.gears]), warnings, HEADLINES if self.gears else 1
        )

    def totals(self) -> PartTotals:
        return PartTotals(
            self.spectrum.seconds if self.spectrum else 0.0, damage_by_flank(self.parts), {}
        )

    def tables(self) -> Tables:
        columns = ["bearing", "revolutions", "equivalent load [N]", "peak load [N]", "damage"]
        rows = [
            (
                b.part.name,
                b.revolutions,
                b.equivalent_load,
                b.peak_load,
                b.part.damage,
                b.part.hours,
                b.part.safety,
            )
            for b in self.lives
        ]
        return {"bearings": data_frame(rows, [*columns, "life [h]", "safety"])}


def _merged_warnings(lives: Sequence[BearingLife]) -> list[str]:
    """Each warning once, with the names of all bearings that it holds for."""
    names: dict[str, list[str]] = {}
    for life in lives:
        for text in life.warnings:
            own = text.removeprefix(f"Bearing {life.part.name}: ")
            names.setdefault(own, []).append(life.part.name)
    return [f"Bearing{'s' * (len(own) > 1)} {listed(own)}: {text}" for text, own in names.items()]


class BearingAnalyzer(Analyzer):
    """It reads no samples itself."""

    SUBJECT = "the bearings"

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Analyzer | None:
        bearings = BearingResults.of(setup.rig) if setup.count else None
        return DerivedAnalyzer(cls.SUBJECT, bearings) if bearings else None

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> CombinedParts:
        return combine_parts(logs, rig)

    @classmethod
    def lives(
        cls, logs: Sequence[tuple[BearingResults, float]], seconds: float, rig: Rig
    ) -> tuple[list[RankedPart], list[str]]:
        spectrum = ShaftSpectrum.combined([(each.spectrum, n) for each, n in logs if each.spectrum])
        lives = logs[0][0].under(spectrum, seconds)
        return [life.part for life in lives], _merged_warnings(lives)
