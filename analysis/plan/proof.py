"""The proof of a test: the damage that it has delivered to each part, over the plan's target."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.plan.equivalent_damage import DamageMeasure, block_spectrum, damage_measures
from rigbench.analysis.plan.result import OVER_TESTED, PartRatio, gearbox_text
from rigbench.analysis.protocol import (
    AnalysisSetup,
    Analyzer,
    AnalyzerResult,
    DerivedAnalyzer,
)
from rigbench.analysis.signals.result import ChannelResults
from rigbench.core.errors import InputError
from rigbench.core.findings import Finding
from rigbench.core.formatting import duration_text
from rigbench.core.json_keys import Key
from rigbench.core.kinematics import Shaft
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PlanFile, read_plan
from rigbench.core.supervision import AnalysisAlarm


@dataclass(frozen=True)
class Proof(AnalyzerResult):
    """How far a test has come.

    Attributes:
        plan: What the rig file names.
        measured: The shaft at which its blocks are given.
        targets: Each part's measure of damage, and its target in that measure.
        other_gearbox: Whether the plan was made for other parts.
        stops: Whether a recording ends once the target is met.
        spectrum: The load that the input shaft has had.
        shafts: By key, Miner's sum so far of each channel with an S-N curve.
    """

    JSON_KEYS = (
        "met",
        "progress",
        "hours",
        "hours_left",
        Key("planned_hours", "plan.hours"),
        "parts",
    )
    plan: PlanFile
    measured: Shaft
    targets: Sequence[tuple[DamageMeasure, float]]
    other_gearbox: bool
    stops: bool
    spectrum: ShaftSpectrum
    shafts: Mapping[str, float]
    warnings: tuple[str, ...] = ()

    @classmethod
    def at_start(cls, rig: Rig) -> Self:
        """Before any load, for a `rig` with a `[plan]`."""
        assert rig.plan
        plan, measured = read_plan(rig.resolve(rig.plan.file)), rig.gearbox.measured
        measured = replace(measured, torque=math.copysign(measured.torque, plan.torque_sign))
        torque, turns = (
            np.array(plan.torque_nm) / measured.torque,
            np.array(plan.revolutions) / measured.speed,
        )
        target = ShaftSpectrum(torque, np.array(plan.driving), turns, plan.life_h * 3600)
        targets = [(each, damage) for each in damage_measures(rig) if (damage := each(target))]
        if not targets:
            cure = "add the [gear], [stages] or [bearings] that the plan was made for"
            raise InputError("the rig has no part to prove", file=rig.file, place="plan", cure=cure)
        for key in plan.shafts.keys() - {k for k, c in rig.channels.items() if c.fatigue}:
            cause = (
                f'the plan has a target for the channel "{key}", which has no fatigue table here'
            )
            raise InputError(cause, file=rig.file, place="plan.file", cure="add it, or plan again")
        return cls(
            plan,
            measured,
            targets,
            plan.gearbox != gearbox_text(rig),
            rig.plan.stop,
            ShaftSpectrum.steady(*np.empty((3, 0))),
            {},
        )

    @cached_property
    def parts(self) -> tuple[PartRatio, ...]:
        """With the delivered over the target damage, the least first."""
        parts = [
            PartRatio(m.name, m.mode, m.in_direction(self.spectrum, self._sign) / target)
            for m, target in self.targets
        ]
        for key, target in self.plan.shafts.items():
            ratio = self.shafts.get(key, 0.0) / target
            parts.append(PartRatio(key, "shaft", ratio, key not in self.plan.unplanned))
        return tuple(sorted(parts, key=lambda part: part.ratio))

    @property
    def _sign(self) -> float:
        """Of the input shaft's torque in the programme."""
        return math.copysign(1, self.plan.blocks[0].torque_nm * self.measured.torque)

    @property
    def last(self) -> PartRatio:
        """The planned part that is furthest from its target."""
        return next(part for part in self.parts if part.planned)

    @property
    def progress(self) -> float:
        """The ratio of that part."""
        return self.last.ratio

    @property
    def met(self) -> bool:
        """Whether every planned part has had its target damage."""
        return self.progress >= 1

    @property
    def hours(self) -> float:
        """The running time so far."""
        return self.spectrum.seconds / 3600

    @property
    def hours_left(self) -> float:
        """Until the target is met.

        While the test has kept to its programme, that is the rest of the programme, whose blocks
        do their damage at different rates. Otherwise the mean rate so far is taken to go on.
        """
        if self.met:
            return 0.0
        if self.hours < self.plan.hours and self._on_programme():
            return self.plan.hours - self.hours
        return self.hours * (1 / self.progress - 1) if self.progress else math.inf

    def _on_programme(self) -> bool:
        due = self.plan.first_hours(self.hours)
        if len(self.plan.blocks) < 2 or not due:
            return not due
        spectrum = block_spectrum(self.measured, due)
        return all(
            math.isclose(m(self.spectrum), m(spectrum), rel_tol=0.05) for m, _ in self.targets
        )

    @property
    def alarms(self) -> list[AnalysisAlarm]:
        text = "every part has had the target damage of the plan"
        met = AnalysisAlarm("plan", text, self.spectrum.seconds, completes=True)
        return [met] if self.stops and self.met else []

    def beside(self, results: Mapping[str, AnalyzerResult]) -> Self:
        gearbox, channels = results.get("stages"), results.get("channels")
        if not (isinstance(gearbox, GearboxResult) and gearbox.spectrum):
            return self
        counted = channels.channels if isinstance(channels, ChannelResults) else ()
        shafts = {c.key: c.rainflow.damage or 0.0 for c in counted if c.key and c.rainflow}
        return self._after(gearbox.spectrum, shafts)

    def _after(self, spectrum: ShaftSpectrum, shafts: Mapping[str, float]) -> Self:
        proof = replace(self, spectrum=spectrum, shafts=shafts)
        warnings = [
            f'Plan: the channel "{key}" was not analysed, so its shaft counts as untested.'
            for key in self.plan.shafts
            if key not in shafts
        ]
        if spectrum.revolutions.sum() > 1 and any(
            m(spectrum) > 2 * m.in_direction(spectrum, self._sign) for m, _ in self.targets
        ):
            warnings.append(
                "Plan: most of the damage is on the other flanks than the plan's, and does not "
                "count. If only the sensor's sign differs, reverse the sign of torque_ratio."
            )
        if self.other_gearbox:
            warnings.append(
                "Plan: it was made for other teeth or bearings than this rig's. The targets are "
                "those of its service load on this gearbox; plan again if that is not meant."
            )
        return replace(proof, warnings=tuple(warnings))

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        last, most = self.last, self.parts[-1]
        note = f"Delivered over target damage of {last.label}, which has had the least."
        note += f" {most.label} has had {most.ratio:.2f} times its own." * (
            most.ratio > OVER_TESTED
        )
        yield Finding(
            "Plan: target met" if self.met else "Plan: delivered",
            f"{math.floor(1000 * self.progress) / 10:g} %",
            note,
            "good" if self.met else "plain",
            {"Plan delivered [%]": 100 * self.progress, "Plan's time left [h]": self.hours_left},
            {} if self.met else {"the plan's target": self.hours_left},
        )
        if not self.met and math.isfinite(self.hours_left):
            shown = duration_text(math.ceil(self.hours_left * 3600))
            yield Finding(
                "Plan: time left", shown, f"The plan lasts {duration_text(self.plan.hours * 3600)}."
            )

    def totals(self) -> dict[str, Any]:
        return {"spectrum": self.spectrum, "shafts": dict(self.shafts)}

    def tables(self) -> Tables:
        rows = [(part.name, part.mode, part.ratio, part.verdict) for part in self.parts]
        return {
            "proof": data_frame(rows, ["part", "mode", "delivered over target damage", "verdict"])
        }


class ProofAnalyzer(Analyzer):
    """It reads no samples itself."""

    SUBJECT = "the plan"
    FOR_LIVES = False

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Analyzer | None:
        if not (setup.rig.plan and setup.count):
            return None
        return DerivedAnalyzer(cls.SUBJECT, Proof.at_start(setup.rig), setup.rig.plan.stop)

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> Proof:
        """The logs are the sessions of one test, so each counts once, whatever `[campaign]`
        says."""
        rigs = [log.rig or rig for log, _ in logs]
        proofs = [Proof.at_start(each) for each in rigs]
        if any(each.plan != proofs[0].plan for each in proofs):
            raise InputError("the runs have different plans", cure="give one rig file for all")
        spectrum = ShaftSpectrum.combined([(totals["spectrum"], 1.0) for _, totals in logs])
        shafts = {
            key: sum(t["shafts"].get(key, 0.0) for _, t in logs) for key in proofs[0].plan.shafts
        }
        return proofs[0]._after(spectrum, shafts)
