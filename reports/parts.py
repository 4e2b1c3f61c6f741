"""The tables that rank a rig's parts by their lives, and the headline of the lowest safety."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rigbench.analysis.bearings.analyzer import BearingResults
from rigbench.analysis.gears.life_curves import required_safety
from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.plan.result import PartRatio
from rigbench.core.findings import Finding
from rigbench.core.formatting import hours_text, number, two_digits
from rigbench.core.rig.model import Rig
from rigbench.reports.document import Table


@dataclass(frozen=True)
class Requirement:
    """What the rig file asks of a part: this `safety` for a life of so many `hours`."""

    safety: float
    hours: float


def requirement(rig: Rig, part: RankedPart) -> Requirement | None:
    """That of a `part` of this `rig`. None for one without a safety, such as a worn flank."""
    if part.safety is None:
        return None
    if part.mode == "bearing" and (bearings := BearingResults.of(rig)):
        seconds = rig.bearings[part.name].required_life or bearings.required_life
        return Requirement(1.0, seconds / 3600)
    for stage in rig.gearbox.stages:
        if stage.name == part.name.rpartition(".")[0] and (strength := stage.table.strength):
            safety = required_safety(strength, "root" if part.mode == "root" else "flank")
            return Requirement(safety, strength.required_life / 3600)
    return None


def ranking_of_parts(parts: Sequence[RankedPart], rig: Rig, *, damage: bool = False) -> Table:
    """One row for each of the ranked `parts`. Columns that no part fills are left out.

    Args:
        parts: The shortest life first.
        rig: With the required lives and safeties.
        damage: Whether to add the damage that one log did.
    """
    needs = [requirement(rig, part) for part in parts]
    lives = {need.hours for need in needs if need}
    columns: dict[str, Sequence[object]] = {
        "Part": [part.name for part in parts],
        "Mode": [part.mode for part in parts],
        "Damage": [_damage(part) for part in parts] if damage else [],
        "Life": [life_text(part.hours) for part in parts],
        "Safety": [part.safety and _rounded_down(part.safety) for part in parts],
        "Required safety": [need and need.safety for need in needs],
        "Required life [h]": [need and need.hours for need in needs] if len(lives) > 1 else [],
        "Peak stress [MPa]": [p.peak_stress and round(p.peak_stress / 1e6, 1) for p in parts],
        "Remarks": [", ".join(_remarks(p, need)) for p, need in zip(parts, needs, strict=True)],
    }
    used = {
        name: cells
        for name, cells in columns.items()
        if any(cell not in (None, "") for cell in cells)
    }
    title = "Parts, the shortest life first"
    if len(lives) == 1:
        title += f"; safety for a required life of {number(lives.pop(), 'h')}"
    return Table(title, list(used), list(zip(*used.values(), strict=True)), early=True)


def life_used_table(parts: Sequence[RankedPart]) -> Table:
    """How much of each part's life a running test has used, and how long the rest will last."""
    rows = [(p.name, p.mode, life_used_text(p), life_text(p.hours_left)) for p in parts]
    title = "Life used and left, if the duty so far goes on"
    return Table(title, ["Part", "Mode", "Life used", "Life left"], rows)


def life_text(hours: float) -> str:
    """A life in `hours`, short and with spaces at which no line breaks."""
    return hours_text(hours).replace("over", ">").replace(" ", "\u202f")


def life_used_text(part: RankedPart) -> str:
    """The `part`'s damage as a percentage, such as "0.12 %"."""
    percent = 100 * (part.damage or 0.0)
    if math.isinf(percent):
        return "breaks"
    if 0 < percent < 1e-6:
        return "under 1e-6 %"
    return number(math.floor(percent) if percent >= 10 else two_digits(percent), "%")


def shown_ratio(part: PartRatio) -> float:
    """A `part`'s damage over its target, to three digits. Too little is never rounded up to 1."""
    return float(f"{min(part.ratio, 0.999) if part.verdict == 'under-tested' else part.ratio:.3g}")


def safety_findings(parts: Sequence[RankedPart], rig: Rig) -> Iterator[Finding]:
    """The part whose safety is lowest against its required one, if any part has a safety."""
    rated = [(p, p.safety or 0.0, need) for p in parts if (need := requirement(rig, p))]
    if not rated:
        return
    part, safety, need = min(rated, key=lambda each: each[1] / each[2].safety)
    short = sum(own < required.safety for _, own, required in rated)
    note = f"Of {part.label}, which needs {need.safety:g} for {number(need.hours, 'h')}."
    note += f" Too low in {short} of {len(rated)} checks." if short else ""
    shown = f"{_rounded_down(safety):.2f}" if math.isfinite(safety) else "unlimited"
    yield Finding("Critical safety factor", shown, note, "bad" if short else "plain")


def _rounded_down(safety: float) -> float:
    """To two decimals, so that 0.999 does not pass for 1."""
    return math.floor(100 * safety) / 100 if math.isfinite(safety) else safety


def _damage(part: RankedPart) -> float | None:
    """None for a part that breaks, since a table would show its infinite sum as "unlimited"."""
    return None if part.damage is None or math.isinf(part.damage) else two_digits(part.damage)


def _remarks(part: RankedPart, need: Requirement | None) -> Iterator[str]:
    if part.damage == math.inf:
        yield "BREAKS at the peak load"
    if need and (part.safety or 0.0) < need.safety:
        yield "LOW SAFETY"
    if part.extrapolated and math.isfinite(part.hours):
        yield "extrapolated"
