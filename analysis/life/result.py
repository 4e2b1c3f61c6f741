"""The result of `life`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.analysis.belts.result import BeltLife
from rigbench.analysis.cracks.tooth_crack_life import CrackLife
from rigbench.analysis.gearbox.member_lives import tooth_part
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.lifespan import Lifespan
from rigbench.analysis.life.load_factors import StressFactors
from rigbench.analysis.life.miner import MinerLife
from rigbench.analysis.life.parts import RankedPart, ranked
from rigbench.analysis.life.wear import WearLife
from rigbench.core.json_keys import JsonResult, Key, Merged, plain
from rigbench.core.result import data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.units import split_quantity

if TYPE_CHECKING:
    import pandas as pd

_SPANS = {"root": "miner", "flank": "miner"}
"""The life that a mode belongs to, where that is not its own name."""


@dataclass(frozen=True)
class Lives(JsonResult):
    """The lives of one rig. Each is None where the rig file does not ask for it.

    Attributes:
        duty: What they repeat. None for a rig with only a belt.
        stress: The load factors in the tooth stresses.
        crack: Of a crack at a tooth's root.
        miner: Of the teeth, and of the channels with an S-N curve.
        wear: Of the flanks.
        belt: Of its cords and teeth.
        pair: The name of the one pair that `crack`, `miner` and `wear` are about.
        other_parts: Those that the analyzers add, such as the gears of stages, and bearings.
        other_warnings: What their lives rest on.
    """

    JSON_KEYS = (
        "first",
        "parts",
        Key("duty", optional=True, keys=("origin", Key("duration_s", "seconds"), "lifts")),
        *(Key(name, optional=True) for name in ("crack", "miner", "wear")),
        Key(
            "belt",
            lambda self: self.belt and plain(self.belt) | plain(self.spans["belt"]),
            optional=True,
        ),
        Key("gear", "_gear_factors", optional=True),
    )
    duty: Duty | None
    stress: StressFactors | None
    crack: CrackLife | None
    miner: MinerLife | None
    wear: WearLife | None
    belt: BeltLife | None
    pair: str = "gear"
    other_parts: tuple[RankedPart, ...] = ()
    other_warnings: tuple[str, ...] = ()

    @property
    def spans(self) -> dict[str, Lifespan]:
        """Each life that the rig has, by its name."""
        parts = {"crack": self.crack, "miner": self.miner, "wear": self.wear}
        spans = {name: part.span for name, part in parts.items() if part}
        if self.belt:
            per_hour = 3600 / self.belt.duty.seconds if self.belt.measured else math.nan
            per_hour = self.duty.lifts * 3600 / self.duty.seconds if self.duty else per_hour
            spans["belt"] = Lifespan(self.belt.hours, self.belt.hours * per_hour)
        for part in ranked(self.other_parts)[::-1] if self.duty else ():
            name = _SPANS.get(part.mode, part.mode)
            if name not in spans or part.hours < spans[name].hours:
                spans[name] = self._span(part.hours)
        return spans

    def _span(self, hours: float) -> Lifespan:
        assert self.duty
        return Lifespan(hours, hours * 3600 / self.duty.seconds * self.duty.lifts)

    @cached_property
    def parts(self) -> tuple[RankedPart, ...]:
        """Every part and failure mode, the shortest life first."""
        return ranked([*self.other_parts, *self._own_parts()])

    def _own_parts(self) -> Iterator[RankedPart]:
        if self.crack:
            yield RankedPart(f"{self.pair}.pinion", "crack", self.crack.span.hours)
        if self.miner and self.duty:
            for place in self.miner.teeth:
                name, seconds = f"{self.pair}.{place.name.split()[0]}", self.duty.seconds
                yield tooth_part(name, place, seconds, self.miner.safeties[place.name])
            for key, span in self.miner.parts.items():
                if key.startswith("channel "):
                    yield RankedPart(key.removeprefix("channel "), "shaft", span.hours)
        for member, span in self.wear.parts.items() if self.wear and self.wear.limit else ():
            yield RankedPart(f"{self.pair}.{member}", "wear", span.hours)
        for mode, part in self.belt.parts.items() if self.belt else ():
            yield RankedPart("belt", mode, part.life.hours)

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
    def load_factors(self) -> dict[str, float | None]:
        """K_A and K_int; with a mesh model, also K_V and the ratio."""
        return self.gear.load_factors if self.gear else {}

    @property
    def warnings(self) -> list[str]:
        logs = self.duty.logs if self.duty else ()
        parts = (*logs, self.crack, self.miner, self.stress, self.wear, self.belt)
        return [*(text for part in parts if part for text in part.warnings), *self.other_warnings]

    @property
    def _gear_factors(self) -> dict[str, float | None] | None:
        if self.stress:
            return self.load_factors | {"stress_k_v": self.stress.k_v}
        return self.load_factors or None


@dataclass(frozen=True)
class SweepCase:
    """One case of a sweep.

    Attributes:
        settings: The swept keys, with their values as the user wrote them.
        rig: With those values.
        lives: Of that rig.
    """

    settings: dict[str, Any]
    rig: Rig
    lives: Lives


@dataclass(frozen=True)
class LifeResult(JsonResult):
    """The result of `life`.

    Attributes:
        rig: As it stands.
        lives: Of that rig.
        sweep: Its variants.
        sources: The files of the logs and curves.
        example_warnings: Where the rig still has a template's values.
    """

    kind: ClassVar[str] = "life"
    JSON_KEYS = (
        Key("rig", "rig.name"),
        Merged("lives"),
        "warnings",
        Key(
            "sweep",
            lambda self: self.sweep or None,
            optional=True,
            keys=("settings", Merged("lives")),
        ),
    )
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
                found.setdefault(warning, f"With {settings_text(case.settings)}: {warning}")
        return list(found.values())

    def axis(self, key: str) -> tuple[str, list[Any]]:
        """A swept key's label, and its value in each case: numbers where they share a unit."""
        values = [case.settings[key] for case in self.sweep]
        if all(isinstance(value, str) for value in values) and self.sweep[0].rig.unit(key):
            numbers, units = zip(*map(split_quantity, values), strict=True)
            if len(set(units)) == 1:
                return f"{key} [{units[0]}]", list(numbers)
        return key, [value if isinstance(value, int | float) else str(value) for value in values]

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        lives = self.lives
        spans = lives.spans | (lives.miner.parts if lives.miner else {})
        spans |= (
            {f"{name} wear": span for name, span in lives.wear.parts.items()} if lives.wear else {}
        )
        rows = [(name, span.hours, span.lifts) for name, span in spans.items()]
        tables = {"lives": pd.DataFrame(rows, columns=["life", "time [h]", "lifts"])}
        ranking = [(p.name, p.mode, p.hours, p.safety) for p in lives.parts]
        tables["parts"] = data_frame(ranking, ["part", "mode", "life [h]", "safety"])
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
            sweep_rows = pd.DataFrame([sweep_row(case.lives) for case in self.sweep])
            tables["sweep"] = pd.concat([pd.DataFrame(columns), sweep_rows], axis=1)
        mesh = lives.gear.mesh if lives.gear else None
        return (
            tables | (mesh.tables() if mesh else {}) | (lives.belt.tables() if lives.belt else {})
        )


def sweep_row(lives: Lives) -> dict[str, Any]:
    """A case's row in the table of a sweep."""
    row: dict[str, Any] = {}
    for name, span in lives.spans.items():
        row |= {f"{name} [h]": span.hours, f"{name} lifts": span.lifts}
    row |= {"crack cycles": lives.crack.cycles} if lives.crack else {}
    return row | lives.load_factors | {"first": lives.first}


def settings_text(settings: dict[str, Any]) -> str:
    """Settings as people read them."""
    return ", ".join(f"{key} = {value}" for key, value in settings.items())
