"""What the analysis of a gearbox finds, stage by stage and gear by gear."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from rigbench.analysis.campaign.parts import PartTotals, damage_by_flank
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.member_lives import (
    stage_parts,
    stage_tooth_life,
    wear_depths,
)
from rigbench.analysis.gearbox.stage_warnings import (
    merged_warnings,
    miner_warnings,
    stress_assumptions,
)
from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.life.parts import RankedPart, part_findings, ranked
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.findings import HEADLINES, Finding
from rigbench.core.formatting import number
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.kinematics import Gearbox, StageKinematics
from rigbench.core.result import Tables, data_frame


@dataclass(frozen=True)
class MemberResult(JsonResult):
    """One gear of a stage, in one log.

    Attributes:
        revolutions: In either direction. A planet's are relative to its carrier.
        tooth_cycles: How often one tooth meshed on a flank. A planet's has so many on each flank.
        k_a: The application factor of its stage. None without a nominal load.
        k_int_quasi_static: The mean of its teeth's equivalent loads, over the nominal one. A
            planet's are those at the sun.
        k_int: The same with mesh dynamics, for the pinion of an external pair with a mesh model.
        wear: Of its flank that wears more, in m.
        lives: By failure mode, where the rig file gives the limit.
    """

    JSON_KEYS = (
        "revolutions",
        "tooth_cycles",
        "k_a",
        "k_int_quasi_static",
        "k_int",
        Key("wear_um", "wear", unit="um"),
        "lives",
    )
    revolutions: float
    tooth_cycles: float
    k_a: float | None
    k_int_quasi_static: float | None
    k_int: float | None
    wear: float | None
    lives: dict[str, RankedPart]


@dataclass(frozen=True)
class StageResult(JsonResult):
    """One stage, in one log.

    Attributes:
        stage: Its kinematics.
        meshes: The loads of each mesh. Empty without a nominal load.
        input_revolutions: Of the gearbox's input shaft.
        life: The Miner sums of its teeth, if it has endurance limits.
    """

    JSON_KEYS = (
        Merged("stage", ("name", Key("nominal_torque_nm", "nominal_torque"), "load_sharing")),
        "ratio",
        Key("carrier_revolutions", optional=True),
        "members",
    )
    stage: StageKinematics
    meshes: tuple[GearResult, ...]
    input_revolutions: float
    life: ToothLife | None

    @property
    def ratio(self) -> float | None:
        """The speed of its input over that of its output. None for a rack."""
        source, output = (self.stage.shafts[end].speed for end in self.stage.ends)
        return source / output if output else None

    @property
    def carrier_revolutions(self) -> float | None:
        """None for a pair."""
        carrier = self.stage.shafts.get("carrier")
        return carrier.speed * self.input_revolutions if carrier else None

    @cached_property
    def parts(self) -> tuple[RankedPart, ...]:
        """Each that has a life, if this log repeats."""
        seconds = self.life.seconds if self.life else self.meshes[0].seconds if self.meshes else 0.0
        return (
            tuple(stage_parts(self.stage, [(self.meshes, 1.0)], self.life, seconds))
            if seconds
            else ()
        )

    @cached_property
    def members(self) -> dict[str, MemberResult]:
        """By name: pinion and wheel, or sun, planet and ring."""
        stage, turns = self.stage, self.input_revolutions
        depths, first = wear_depths(stage, [(self.meshes, 1.0)]), next(iter(self.meshes), None)
        return {
            name: MemberResult(
                revolutions=turns * stage.shafts[name].speed,
                tooth_cycles=turns * cycles,
                k_a=first.k_a if first else None,
                k_int_quasi_static=self._k_int(name),
                k_int=first.mesh.k_int if first and first.mesh and name == "pinion" else None,
                wear=float(depths[name].max()) if name in depths else None,
                lives={p.mode: p for p in self.parts if p.name == f"{stage.name}.{name}"},
            )
            for name, cycles in stage.tooth_cycles.items()
        }

    def _k_int(self, member: str) -> float | None:
        if not self.meshes:
            return None
        mesh = self.meshes[-1 if member == "ring" else 0]
        teeth: ToothResult | None = mesh.teeth if member in ("pinion", "sun") else mesh.wheel_teeth
        if teeth is None or (flank := teeth.governing) is None:
            return None
        planets, count = self.stage.planets if member in ("sun", "ring") else 1, len(flank.cycles)
        powers, cycles = (
            sum(np.roll(each, round(k * count / planets)) for k in range(planets))
            for each in (flank.equivalent_cycles, flank.cycles)
        )
        return float(np.nanmean(equivalent_load(powers, cycles, mesh.slope)))


@dataclass(frozen=True)
class GearboxResult(AnalyzerResult):
    """All stages, in one log.

    Attributes:
        gearbox: Their kinematics.
        stages: In order from the measured shaft.
        spectrum: The revolutions of the input shaft at each torque.
        of_gear: Whether this only restates the analysis of the one pair that `[gear]` describes.
        with_bearings: Whether the bearings' headlines rank its parts among theirs.
    """

    gearbox: Gearbox
    stages: tuple[StageResult, ...]
    spectrum: ShaftSpectrum | None
    warnings: tuple[str, ...] = ()
    of_gear: bool = False
    with_bearings: bool = False

    @cached_property
    def parts(self) -> tuple[RankedPart, ...]:
        """Each that has a life if this log repeats, the shortest first."""
        return ranked(part for stage in self.stages for part in stage.parts)

    @property
    def json_value(self) -> tuple[StageResult, ...]:
        return self.stages

    @property
    def life_warnings(self) -> list[str]:
        return [] if self.of_gear else miner_warnings((s.stage, s.life) for s in self.stages)

    @property
    def life_assumptions(self) -> list[str] | None:
        if self.of_gear or not self.parts:
            return None
        rated = (each for each in self.stages if each.life)
        return merged_warnings((each.stage, stress_assumptions(each.meshes)) for each in rated)

    def beside(self, results: Mapping[str, AnalyzerResult]) -> Self:
        gear = results.get("gear")
        if not (self.of_gear and isinstance(gear, GearResult)):
            return replace(self, with_bearings="bearings" in results)
        stage = StageResult(self.gearbox.stages[0], (gear,), gear.revolutions, gear.life)
        return replace(self, stages=(stage,), spectrum=gear.spectrum)

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        if self.of_gear or not self.stages:
            return
        yield from () if self.with_bearings else part_findings(self.parts, warnings, HEADLINES)
        first = self.stages[0]
        turns = number(first.input_revolutions)
        numbers: dict[str, float | None] = {"Revolutions": first.input_revolutions}
        if first.meshes and (k_a := first.meshes[0].k_a) is not None:
            nominal = number(first.stage.nominal_torque, "N·m")
            note = f"Over {turns} revolutions of the input; nominal is {nominal}."
            yield Finding(
                "Application factor K_A", f"{k_a:.3f}", note, numbers=numbers | {"K_A": k_a}
            )
        else:
            yield Finding("Revolutions", turns, "Of the input shaft.", numbers=numbers)

    def totals(self) -> PartTotals | None:
        if self.of_gear or not self.stages or self.spectrum is None:
            return None
        counts = {
            f"{stage.stage.name}.{name}": {
                "revolutions": m.revolutions,
                "tooth_cycles": m.tooth_cycles,
            }
            for stage in self.stages
            for name, m in stage.members.items()
        }
        return PartTotals(
            self.spectrum.seconds, damage_by_flank(self.parts), counts, self.life_warnings
        )

    def tables(self) -> Tables:
        rows: list[dict[str, Any]] = [
            {"stage": stage.stage.name, "member": name, "revolutions": each.revolutions}
            | {"tooth cycles": each.tooth_cycles, "K_A": each.k_a}
            | {"quasi-static K_int": each.k_int_quasi_static, "K_int": each.k_int}
            | {"wear [um]": each.wear and each.wear * 1e6}
            | {f"{mode} life [h]": part.hours for mode, part in each.lives.items()}
            | {f"{mode} safety": part.safety for mode, part in each.lives.items() if part.safety}
            for stage in self.stages
            for name, each in stage.members.items()
        ]
        return {"stages": data_frame(rows)} if rows else {}


def stage_result(stage: StageKinematics, meshes: Sequence[GearResult], turns: float) -> StageResult:
    """A `stage` with the results of its `meshes`, in a log of so many `turns` of the input
    shaft."""
    life = stage_tooth_life(stage, [(meshes, 1.0)], 1.0) if meshes else None
    return StageResult(stage, tuple(meshes), turns, life)
