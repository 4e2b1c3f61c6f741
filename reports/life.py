"""The report of `life`."""

import math
from collections.abc import Iterator, Sequence

from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.gears.findings import mesh_findings
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage
from rigbench.analysis.life.duty import Duty, shaft_spectrum
from rigbench.analysis.life.lifespan import Lifespan
from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.life.result import LifeResult, Lives
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding, caveats
from rigbench.core.formatting import duration_text, hours_text, number, two_digits
from rigbench.core.rig.strength import Strength
from rigbench.reports import belt, crack, gear, gearbox_methods, mesh, sweep
from rigbench.reports import gearbox_overview as overview
from rigbench.reports.document import Report, ReportSection, Table
from rigbench.reports.parts import life_text, ranking_of_parts, safety_findings

_ROOT_METHODS = {"iso": "After ISO 6336-3", "gost": "After GOST, as Kharchenko and Nosov use it"}


def report(result: LifeResult) -> Report:
    lives = result.lives
    settings = {}
    if duty := lives.duty:
        settings["Duty"] = f"{duty.origin}, {duration_text(duty.seconds)}, repeated without a break"
    if stress := lives.stress:
        strength = stress.strength
        settings["Root stress"] = _ROOT_METHODS[strength.method]
        settings["Load factors on tooth stress"] = (
            f"K_V {number(stress.k_v)}, {stress.k_v_source}; "
            f"K_β {number(strength.k_beta)}; K_α {number(strength.k_alpha)}"
        )
    return Report(
        title="Life",
        subject=result.rig.name,
        findings=list(_findings(result)),
        warnings=result.warnings,
        summary=[*_ranking(result), *sweep.tables(result)],
        sections=lambda: list(_sections(result)),
        methods=_methods(result),
        settings=settings,
        inputs=lambda: checksums(result.sources),
        rig=result.rig.text,
    )


def _hours(span: Lifespan) -> str:
    return hours_text(span.hours)


def _methods(result: LifeResult) -> dict[str, str]:
    lives, modes = result.lives, {part.mode for part in result.lives.parts}
    methods = {"Crack growth": crack.METHOD} if lives.crack else {}
    methods |= {"Miner life": gearbox_methods.MINER} if modes & {"root", "flank"} else {}
    methods |= gearbox_methods.of_stages(result.rig.gearbox) if lives.duty else {}
    methods |= gearbox_methods.BEARINGS if "bearing" in modes else {}
    methods |= gear.METHODS if lives.gear else {}
    methods |= {"Wear": gear.WEAR_METHOD} if lives.wear or "wear" in modes else {}
    methods |= mesh.METHODS if lives.gear and lives.gear.mesh else {}
    return methods | (belt.METHODS if lives.belt else {})


def _findings(result: LifeResult) -> Iterator[Finding]:
    lives, duty = result.lives, result.lives.duty
    under = f"Repeating {duty.origin} ({duration_text(duty.seconds)})." if duty else ""
    if first := next((part for part in lives.parts if part.hours < math.inf), None):
        note = under + caveats(result.warnings, _name_in_warnings(lives, first))
        hours = hours_text(first.hours).replace(" h", "\u202fh")  # the unit stays with its number
        yield Finding("Ends first", f"{first.label}, {hours}", note)
    elif any(math.isinf(span.hours) for span in lives.spans.values()):
        yield Finding("Ends first", "None ends", under, "good")
    yield from safety_findings(lives.parts, result.rig)
    if lives.crack:
        yield crack.finding(lives.crack, "lifts" if result.rig.hoist else "passes")
    if miner := lives.miner:
        ends = math.isfinite(miner.span.hours)
        note = f"From new; the {miner.first} ends first." if ends else "No load does damage."
        note += (
            " Extrapolated: most of its damage is done under the limit."
            if miner.extrapolated
            else ""
        )
        yield Finding("Miner life", _hours(miner.span), note)
    if wear := lives.wear:
        limit = f"From new to {number(wear.limit * 1e3, 'mm')}" if wear.limit else "No limit is set"
        rate = number(two_digits(wear.rate * 1e9), "µm")
        yield Finding(
            "Wear life", _hours(wear.span), f"{limit}; the {wear.first} wears {rate} in 1000 h."
        )
    if lives.belt:
        yield from belt.findings(lives.belt)
    if lives.gear and lives.gear.mesh:
        yield from mesh_findings(lives.gear.mesh)


def _name_in_warnings(lives: Lives, part: RankedPart) -> str:
    """What the warnings call this `part`."""
    if part.mode == "bearing":
        return f"Bearing {part.name}:"
    if part.mode == "shaft" and lives.duty:
        return f"{lives.duty.logs[0].analysis.channel(part.name).name}:"
    if part.mode in ("root", "flank"):
        return (
            part.label if part in lives.other_parts else part.label.removeprefix(f"{lives.pair}.")
        )
    return f"{part.mode.capitalize()}:" if part.mode in ("crack", "wear") else "Belt:"


def _ranking(result: LifeResult) -> list[Table]:
    """Nothing for a single part without a safety, of which the headline says all."""
    parts = result.lives.parts
    worthwhile = len(parts) > 1 or any(part.safety for part in parts)
    return [ranking_of_parts(parts, result.rig)] if worthwhile else []


def _sections(result: LifeResult) -> Iterator[ReportSection]:
    lives = result.lives
    if lives.duty and (result.rig.gearbox.stages or result.rig.bearings):
        yield _diagram_section(result, lives.duty)
    if result.sweep:
        yield sweep.section(result)
    if lives.crack:
        yield crack.section(lives.crack)
    if lives.duty and lives.stress and lives.miner and lives.miner.teeth:
        strength, seconds = lives.stress.strength, lives.duty.seconds
        yield _stress_section("Tooth stress", lives.miner.teeth, strength, seconds)
    if lives.duty:
        yield from _stage_sections(lives.duty)
    if lives.gear:
        yield from gear.sections(lives.gear)
    if lives.belt:
        yield from belt.sections(lives.belt)


def _diagram_section(result: LifeResult, duty: Duty) -> ReportSection:
    rig, parts = result.rig, result.lives.parts
    logs = [(each, log.count) for log in duty.logs if (each := shaft_spectrum(log.analysis))]
    spectrum = ShaftSpectrum.combined(logs) if logs else None
    figure = overview.diagram("Lives", rig, parts, lambda part: life_text(part.hours), spectrum)
    return overview.diagram_section(figure, parts)


def _stage_sections(duty: Duty) -> Iterator[ReportSection]:
    """Each stage's stresses. Those of several logs are not kept, and so are not drawn."""
    gearbox = duty.logs[0].analysis.results.get("stages")
    if len(duty.logs) == 1 and isinstance(gearbox, GearboxResult) and not gearbox.of_gear:
        for each in gearbox.stages:
            if each.life and (strength := each.stage.table.strength):
                title, seconds = (
                    f"Tooth stress in {each.stage.name}",
                    duty.seconds / duty.logs[0].count,
                )
                yield _stress_section(title, each.life.places, strength, seconds)


def _stress_section(
    title: str, places: Sequence[ToothDamage], strength: Strength, seconds: float
) -> ReportSection:
    """The spectra of the `places`, which have their cycles in so many `seconds`."""
    from rigbench.reports.figures.life import spectra

    plots = []
    for place, name in (("root", "Root stress"), ("flank", "Flank stress")):
        if found := [part for part in places if part.place == place]:
            plots.append(spectra(name, found, strength.required_life / seconds))
    required = number(strength.required_life / 3600, "h")
    return ReportSection(title, f"The spectra are for a required life of {required}.", plots)
