"""Gears and bearings seen together: their one ranking, and the diagram of the gearbox."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rigbench.analysis.bearings.analyzer import BearingResults
from rigbench.analysis.campaign.parts import CombinedParts
from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.life.duty import shaft_spectrum
from rigbench.analysis.life.lives import name_of_pair
from rigbench.analysis.life.parts import RankedPart, ranked
from rigbench.analysis.result import Analysis
from rigbench.core.rig.model import Rig
from rigbench.reports.document import Figure, ReportSection
from rigbench.reports.parts import life_used_text


def parts_in_log(analysis: Analysis) -> tuple[RankedPart, ...]:
    """The gears and bearings of one log, the shortest life first."""
    results = analysis.results.values()
    found = [each for each in results if isinstance(each, GearboxResult | BearingResults)]
    return ranked(part for each in found for part in each.parts)


def parts_in_campaign(campaign: CampaignResult) -> tuple[RankedPart, ...]:
    """The gears and bearings over the service life, the shortest life first."""
    pair = name_of_pair(rig_of(campaign))
    labelled = [
        (f"{pair}.{part.name}", part) for part in campaign.gear_parts if " " in part.name
    ]  # the wear of `[gear]` is not kept by member, and stays in its own section
    for result in campaign.results.values():
        if isinstance(result, CombinedParts):
            labelled += [(part.name, part) for part in result.parts]
    parts = []
    for label, part in labelled:
        name, _, mode = label.rpartition(" ")
        hours = math.inf if part.life_hours is None else part.life_hours
        parts.append(RankedPart(name, mode, hours, damage=part.damage))
    return ranked(parts)


def rig_of(campaign: CampaignResult) -> Rig:
    """Runs bring their own rig where the campaign is given none."""
    return next((log.rig for log in campaign.logs if log.rig), campaign.rig)


def leads(result: object, results: Mapping[str, Any]) -> bool:
    """Whether this is the one of all `results` whose report holds the overview.

    That is the bearings', which comes first, or without any the stages'. `[gear]` alone has none.
    """
    first = results.get("bearings") or results.get("stages")
    return result is first and not (isinstance(first, GearboxResult) and first.of_gear)


def diagram(
    title: str,
    rig: Rig,
    parts: Sequence[RankedPart],
    value: Callable[[RankedPart], str],
    spectrum: ShaftSpectrum | None,
) -> Figure:
    """The gearbox at its nominal speed, or without one at the mean speed of the `spectrum`.

    See `gearbox_diagram` for the other arguments.
    """
    from rigbench.reports.figures.gearbox import gearbox_diagram

    speed = rig.gearbox.input.nominal_speed or rig.gearbox.input.speed
    if speed:
        title += "; nominal speeds"
    elif spectrum and spectrum.seconds:
        speed = math.tau * float(spectrum.revolutions.sum()) / spectrum.seconds
        title += "; mean speeds"
    return gearbox_diagram(title, rig, parts, value, speed)


def life_used_diagram(analysis: Analysis) -> Figure:
    """With the share of each part's life that the log has used."""
    parts = parts_in_log(analysis)
    title = "Life used" if parts else "Stages"
    return diagram(title, analysis.rig, parts, life_used_text, shaft_spectrum(analysis))


def diagram_section(figure: Figure, parts: Sequence[RankedPart]) -> ReportSection:
    """The section around the diagram of these `parts`."""
    text = "From the measured shaft down. Gears that touch are in mesh; a crossed square marks "
    text += "bearings."
    if parts:
        text += " The darker a strip, the shorter that life against the others; #1 ends first."
    return ReportSection("Where the damage goes" if parts else "Gearbox", text, [figure])
