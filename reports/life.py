"""The report of `life`."""

import math
from collections.abc import Iterator

from rigbench.analysis.gears.findings import mesh_findings
from rigbench.analysis.life.lifespan import Lifespan
from rigbench.analysis.life.result import LifeResult, Lives
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding, caveats
from rigbench.core.formatting import hours_text, number, two_digits
from rigbench.core.rig.strength import Strength
from rigbench.reports import belt, crack, gear, mesh, sweep
from rigbench.reports.document import Report, ReportSection, Table

_MINER_METHOD = (
    "After ISO 6336-6: each tooth of both gears takes one cycle an engagement, and every swing "
    "of the load while it is in mesh. Each flank is summed apart, with failure at a sum of 1. "
    "Safety is the factor on stress that would use up the required life, or reach the static limit."
)
_ROOT_METHODS = {"iso": "After ISO 6336-3", "gost": "After GOST, as Kharchenko and Nosov use it"}


def report(result: LifeResult) -> Report:
    lives = result.lives
    methods = {"Crack growth": crack.METHOD} if lives.crack else {}
    methods |= {"Miner life": _MINER_METHOD} if lives.miner and lives.miner.teeth else {}
    methods |= gear.METHODS if lives.gear else {}
    methods |= {"Wear": gear.WEAR_METHOD} if lives.wear else {}
    methods |= mesh.METHODS if lives.gear and lives.gear.mesh else {}
    methods |= belt.METHODS if lives.belt else {}
    settings = {}
    if duty := lives.duty:
        settings["Duty"] = f"{duty.origin}, {number(duty.seconds, 's')}, repeated without a break"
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
        summary=[*_miner_table(lives), *sweep.tables(result)],
        sections=lambda: list(_sections(result)),
        methods=methods,
        settings=settings,
        inputs=lambda: checksums(result.sources),
        rig=result.rig.text,
    )


def _hours(span: Lifespan) -> str:
    return hours_text(span.hours)


def _rounded_down(safety: float) -> float:
    """To two decimals, so that 0.999 does not pass for 1."""
    return math.floor(100 * safety) / 100


def _findings(result: LifeResult) -> Iterator[Finding]:
    lives = result.lives
    under = (
        f"Repeating {lives.duty.origin} ({number(lives.duty.seconds, 's')})." if lives.duty else ""
    )
    if lives.first:
        value = f"{sweep.LIVES[lives.first]}, {_hours(lives.spans[lives.first])}"
        yield Finding("Ends first", value, under + caveats(result.warnings, _first_part(result)))
    elif any(math.isinf(span.hours) for span in lives.spans.values()):
        yield Finding("Ends first", "None ends", under, "good")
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


def _first_part(result: LifeResult) -> str:
    """What the warnings call the part that ends first."""
    lives = result.lives
    if not (lives.first == "miner" and lives.miner and lives.duty):
        return f"{lives.first}:".capitalize()
    channels = lives.duty.logs[0].analysis.channels
    names = {f"channel {channel.key}": f"{channel.name}:" for channel in channels}
    return names.get(lives.miner.first, lives.miner.first)


def _miner_table(lives: Lives) -> list[Table]:
    miner = lives.miner
    if miner is None or (len(miner.parts) == 1 and not miner.teeth):
        return []
    stresses = {
        place.name: (
            place.peak_stress / 1e6,
            place.endurance_limit / 1e6,
            _rounded_down(miner.safeties[place.name]),
        )
        for place in miner.teeth
    }
    rows = [
        (name, two_digits(span.hours), *stresses.get(name, (None,) * 3))
        for name, span in miner.parts.items()
    ]
    columns = ("Part", "Life [h]", "Peak stress [MPa]", "Endurance limit [MPa]", "Safety")
    title = "Miner lives"
    if lives.stress and miner.teeth:
        title += f", and safety for {number(lives.stress.strength.required_life / 3600, 'h')}"
    return [Table(title, columns, rows)]


def _sections(result: LifeResult) -> Iterator[ReportSection]:
    lives = result.lives
    if result.sweep:
        yield sweep.section(result)
    if lives.crack:
        yield crack.section(lives.crack)
    if lives.stress and lives.miner and lives.miner.teeth:
        yield _miner_section(lives, lives.stress.strength)
    if lives.gear:
        yield from gear.sections(lives.gear)
    if lives.belt:
        yield from belt.sections(lives.belt)


def _miner_section(lives: Lives, strength: Strength) -> ReportSection:
    from rigbench.reports.figures.life import spectra

    assert lives.miner and lives.duty
    plots = []
    for place, title in (("root", "Root stress"), ("flank", "Flank stress")):
        if found := [part for part in lives.miner.teeth if part.name.endswith(place)]:
            plots.append(spectra(title, found, strength.required_life / lives.duty.seconds))
    required = number(strength.required_life / 3600, "h")
    text = f"The spectra and safety factors are for a required life of {required}."
    return ReportSection("Tooth stress", text, plots)
