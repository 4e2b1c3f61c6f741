"""The report of a campaign."""

import math
from collections.abc import Iterator

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.core.findings import HEADLINES, Finding
from rigbench.core.formatting import duration_text, number
from rigbench.reports.document import Report
from rigbench.reports.subjects import subjects

_METHODS = {
    "Counting": "The logs of a duty follow each other, so a cycle may span several. A life or a "
    "service life repeats them, which closes the last open cycles. Cycles from one duty to another "
    "are not counted.",
    "Weights": "A duty's logs are repeated until they fill its share of the service life. Totals "
    "come from exact ranges; only the plots use bins.",
    "Extrapolation": "Counts are scaled, and no load larger than those logged is added. If the "
    "logs are short, service will bring larger ones.",
}


def report(campaign: CampaignResult) -> Report:
    """Totals, the most damaging logs, and each channel's combined spectrum."""
    parts = subjects(campaign.results)
    return Report(
        title="Campaign",
        subject=f"{len(campaign.logs)} logs",
        findings=list(_findings(campaign)),
        warnings=campaign.warnings,
        summary=[t for each, result in parts for t in each.campaign_summary(result, campaign)],
        sections=lambda: [s for each, r in parts for s in each.campaign_sections(r, campaign)],
        methods=_METHODS,
        settings={"Inputs": "The table of logs names each one, with its SHA-256."},
        rig=campaign.rig.text,
    )


def _findings(campaign: CampaignResult) -> Iterator[Finding]:
    """The logs, the parts with the shortest lives, and the analyzers' other findings."""
    logged = sum(each.seconds or 0.0 for each in campaign.logs)
    note = f"{duration_text(logged)} logged. " if logged else ""
    note += f"Unchanged since the last time: {sum(each.reused for each in campaign.logs)}."
    yield Finding("Logs analysed", number(len(campaign.logs)), note)
    if campaign.failed:
        yield Finding("Logs left out", number(len(campaign.failed)), "See the warnings.", "bad")
    found = [f for result in campaign.results.values() for f in result.findings(campaign.warnings)]
    yield from sorted((each for each in found if each.hours_left), key=_shortest)[:HEADLINES]
    yield from (each for each in found if not each.hours_left)


def _shortest(finding: Finding) -> float:
    return min(math.inf if hours is None else hours for hours in finding.hours_left.values())
