"""The report of a campaign."""

import math
from collections.abc import Iterator

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.gears.campaign import GearPart
from rigbench.analysis.rainflow.campaign import CombinedChannel, duty_of
from rigbench.core.channel import Channel
from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import duration_text, hours_text, number
from rigbench.reports.caveats import caveats
from rigbench.reports.document import Report, ReportSection, Table

_HEADLINES = 3
_PLOTTED = 12
_RANKED = 15
_METHODS = {
    "Counting": "The logs of a duty follow each other, so a cycle may span several. A life or a "
    "service life repeats them, which closes the last open cycles. Cycles from one duty to another "
    "are not counted.",
    "Weights": "A duty's logs are repeated until they fill its share of the service life. Totals "
    "come from exact ranges; only the plots use bins.",
    "Extrapolation": "Counts are scaled, and no load larger than those logged is added. If the "
    "logs are short, service will bring larger ones.",
}


def report(result: CampaignResult) -> Report:
    """Totals, the most damaging logs, and each channel's combined spectrum."""
    return Report(
        title="Campaign",
        subject=f"{len(result.logs)} logs",
        findings=list(_findings(result)),
        warnings=result.warnings,
        summary=[_totals(result), *_rankings(result)],
        sections=lambda: list(_sections(result)),
        methods=_METHODS,
        settings={"Inputs": "The table of logs names each one, with its SHA-256."},
        rig=result.rig.text,
    )


def _findings(result: CampaignResult) -> Iterator[Finding]:
    logged = sum(entry.seconds or 0.0 for entry in result.logs)
    note = f"{duration_text(logged)} logged. " if logged else ""
    note += f"Unchanged since the last time: {sum(entry.reused for entry in result.logs)}."
    yield Finding("Logs analysed", number(len(result.logs)), note)
    if result.failed:
        yield Finding("Logs left out", number(len(result.failed)), "See the warnings.", "bad")
    life = result.rig.campaign.service_life
    over = f"Over {duration_text(life)} of service" if life else "Over the time logged"
    rated = [(part, part.damage) for part in _parts(result) if part.damage is not None]
    for part, damage in sorted(rated, key=lambda pair: -pair[1])[:_HEADLINES]:
        tone: Tone = "bad" if damage >= 1 else "plain"
        value = "Breaks" if math.isinf(damage) else number(damage, None, 2)
        note = f"{over}{_life(part.life_hours)}.{caveats(result.warnings, part.name)}"
        yield Finding(f"Damage, {part.name}", value, note, tone)
    for channel in result.channels[:_HEADLINES]:
        equivalent = number(channel.equivalent_range, channel.unit)
        note = f"{over}: {number(channel.cycles)} cycles, at slope {channel.slope:g}."
        yield Finding(f"Equivalent range, {channel.name}", equivalent, note)
    if gear := result.gear:
        note = f"{over}: {number(gear['revolutions_for_k_a'])} revolutions of the worse flank."
        yield Finding("Application factor K_A", number(gear["k_a"]), note)
        if gear["wear_um"] is not None:
            yield Finding("Wear", number(gear["wear_um"], "µm", 3), f"{over}.")


def _life(hours: float | None) -> str:
    if hours is None or math.isinf(hours):
        return ""
    if not hours:
        return "; the part would break at once"
    return f"; if the logs repeat, it reaches 1 after {hours_text(hours)}"


def _totals(result: CampaignResult) -> Table:
    columns = ["Channel", "Cycles", "Largest range", "Equivalent range", "Pseudo-damage", "Damage"]
    rows = [
        (label, c.cycles, c.max_range, c.equivalent_range, c.pseudo_damage, c.damage)
        for c in result.channels
        for label in [Channel(c.name, c.unit).label]
    ]
    return Table("All logs combined", columns, rows)


def _parts(result: CampaignResult) -> list[GearPart | CombinedChannel]:
    return [*result.gear_parts, *result.channels]


def _rankings(result: CampaignResult) -> Iterator[Table]:
    """Each part has its own, since a steady overload harms teeth, and a rough load the shaft."""
    teeth = [part for part in result.gear_parts if part.name != "wear"][:1]
    wear = [part for part in result.gear_parts if part.name == "wear"]
    for part in (*teeth, *wear):
        yield _ranking(result, part, f"the {part.name} on the {part.flank} side")
    for channel in result.channels[:1]:
        yield _ranking(result, channel, f"the load cycles of {channel.name}")


def _ranking(result: CampaignResult, part: GearPart | CombinedChannel, name: str) -> Table:
    entries = {str(entry.log): entry for entry in result.logs}
    rows = [
        (log, duty_of(entries[log].log, result.rig), entries[log].seconds, 100 * share)
        for log, share in list(part.shares.items())[:_RANKED]
    ]
    columns = ["Log", "Duty", "Duration [s]", "Share of the damage [%]"]
    return Table(f"The most damaging logs, for {name}", columns, rows)


def _sections(result: CampaignResult) -> Iterator[ReportSection]:
    from rigbench.reports.figures import rainflow, style

    for index, channel in enumerate(result.channels[:_PLOTTED]):
        figures = [
            rainflow.exceedance({channel.name: channel.matrix}, channel.unit),
            rainflow.matrix(channel.matrix, channel.name, channel.unit),
        ]
        tables = [_ranking(result, channel, f"the load cycles of {channel.name}")] if index else []
        yield ReportSection(
            Channel(channel.name, channel.unit).label, "", [*map(style.half, figures)], tables
        )
