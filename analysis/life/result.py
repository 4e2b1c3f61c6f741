"""The result of `life`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.analysis.belts.result import BeltLife
from rigbench.analysis.cracks.tooth_crack_life import CrackLife
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.load_factors import StressFactors
from rigbench.analysis.life.miner_and_wear import Lifespan, MinerLife, WearLife
from rigbench.core.json_keys import plain
from rigbench.core.rig.model import Rig
from rigbench.core.units import split_quantity

if TYPE_CHECKING:
    import pandas as pd

_LOAD_FACTORS = ("k_a", "k_int_quasi_static", "k_int", "k_int_std", "k_v", "k_int_ratio")


@dataclass(frozen=True)
class Lives:
    """The lives of one rig."""

    duty: Duty | None
    stress: StressFactors | None
    crack: CrackLife | None
    miner: MinerLife | None
    wear: WearLife | None
    belt: BeltLife | None

    @property
    def spans(self) -> dict[str, Lifespan]:
        """Each life that the rig has, by its name."""
        parts = {"crack": self.crack, "miner": self.miner, "wear": self.wear}
        spans = {name: part.span for name, part in parts.items() if part}
        if self.belt:
            per_hour = 3600 / self.belt.duty.seconds if self.belt.measured else math.nan
            per_hour = self.duty.lifts * 3600 / self.duty.seconds if self.duty else per_hour
            spans["belt"] = Lifespan(self.belt.hours, self.belt.hours * per_hour)
        return spans

    @property
    def first(self) -> str | None:
        """The life that ends first. None if none ends."""
        hours = {name: span.hours for name, span in self.spans.items() if span.hours < math.inf}
        return min(hours, key=hours.__getitem__, default=None)

    @property
    def gear(self) -> GearResult | None:
        """The gear's analysis, unless the duty is a mix of several."""
        return self.duty.gears[0][0] if self.duty and len(self.duty.gears) == 1 else None

    @property
    def load_factors(self) -> dict[str, float]:
        """K_A and K_int; with a mesh model, also K_V and the ratio."""
        found = self.gear.to_json() if self.gear else {}
        return {key: found[key] for key in _LOAD_FACTORS if key in found}

    @property
    def warnings(self) -> list[str]:
        stretches = self.duty.stretches if self.duty else ()
        parts = (*stretches, self.crack, self.miner, self.stress, self.wear, self.belt)
        return [warning for part in parts if part for warning in part.warnings]

    def to_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {"first": self.first}
        if duty := self.duty:
            found["duty"] = {"origin": duty.origin, "duration_s": duty.seconds, "lifts": duty.lifts}
        parts = {"crack": self.crack, "miner": self.miner, "wear": self.wear, "belt": self.belt}
        for name, part in parts.items():
            if part:
                found[name] = part.to_json() | self.spans[name].to_json()
        if self.stress:
            found["gear"] = self.load_factors | {"stress_k_v": self.stress.k_v}
        elif self.gear:
            found["gear"] = self.load_factors
        return found


@dataclass(frozen=True)
class SweepCase:
    """One case of a sweep, with the swept keys' values as they were spelled."""

    settings: dict[str, Any]
    rig: Rig
    lives: Lives


@dataclass(frozen=True)
class LifeResult:
    """`lives` are those of the rig as it stands, and `sweep` those of its variants."""

    kind: ClassVar[str] = "life"

    rig: Rig
    lives: Lives
    sweep: tuple[SweepCase, ...] = ()
    sources: tuple[Path, ...] = ()
    example_warnings: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """The rig's own, then those that only cases of the sweep have, each with its first case."""
        found = {warning: warning for warning in (*self.lives.warnings, *self.example_warnings)}
        for case in self.sweep:
            for warning in case.lives.warnings:
                found.setdefault(warning, f"With {spelled(case.settings)}: {warning}")
        return list(found.values())

    def axis(self, key: str) -> tuple[str, list[Any]]:
        """A swept key's label, and its value in each case: numbers where they share a unit."""
        values = [case.settings[key] for case in self.sweep]
        if all(isinstance(value, str) for value in values) and self.sweep[0].rig.unit(key):
            numbers, units = zip(*map(split_quantity, values), strict=True)
            if len(set(units)) == 1:
                return f"{key} [{units[0]}]", list(numbers)
        return key, [value if isinstance(value, int | float) else str(value) for value in values]

    def to_json(self) -> dict[str, Any]:
        found = {"rig": self.rig.name, **self.lives.to_json(), "warnings": self.warnings}
        if self.sweep:
            found["sweep"] = [{"settings": c.settings, **c.lives.to_json()} for c in self.sweep]
        return dict(plain(found))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        lives = self.lives
        spans = lives.spans | (lives.miner.parts if lives.miner else {})
        spans |= (
            {f"{name} wear": span for name, span in lives.wear.parts.items()} if lives.wear else {}
        )
        rows = [(name, span.hours, span.lifts) for name, span in spans.items()]
        tables = {"lives": pd.DataFrame(rows, columns=["life", "time [h]", "lifts"])}
        if crack := lives.crack:
            growth, span = crack.growth, crack.per_pass
            tables["crack_growth"] = pd.DataFrame(
                {
                    "time [h]": growth.passes * span.hours,
                    "lifts": growth.passes * span.lifts,
                    "cycles": growth.passes * crack.cycles_per_pass,
                    "depth [mm]": growth.depth * 1e3,
                    "length [mm]": growth.length * 1e3,
                }
            )
        if self.sweep:
            columns = dict(map(self.axis, self.sweep[0].settings))
            outcomes = pd.DataFrame([outcome(case.lives) for case in self.sweep])
            tables["sweep"] = pd.concat([pd.DataFrame(columns), outcomes], axis=1)
        mesh = lives.gear.mesh if lives.gear else None
        return (
            tables | (mesh.tables() if mesh else {}) | (lives.belt.tables() if lives.belt else {})
        )


def outcome(lives: Lives) -> dict[str, Any]:
    """A case's row in the table of a sweep."""
    row: dict[str, Any] = {}
    for name, span in lives.spans.items():
        row |= {f"{name} [h]": span.hours, f"{name} lifts": span.lifts}
    row |= {"crack cycles": lives.crack.cycles} if lives.crack else {}
    return row | lives.load_factors | {"first": lives.first}


def spelled(settings: dict[str, Any]) -> str:
    """Settings as people read them."""
    return ", ".join(f"{key} = {value}" for key, value in settings.items())
