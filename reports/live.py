"""What is shown of a run while it is being recorded."""

import math

from rigbench.acquisition.runs import Run
from rigbench.analysis.plan.proof import Proof
from rigbench.analysis.result import Analysis
from rigbench.core.findings import Finding, caveats
from rigbench.core.formatting import duration_text, hours_text, number, two_digits
from rigbench.reports import gearbox_overview as overview
from rigbench.reports.document import Figure, Table
from rigbench.reports.figures import cycles
from rigbench.reports.parts import life_used_table
from rigbench.reports.subjects import subjects
from rigbench.workflows import watching

_EVENTS = 12


def findings(now: watching.Status, analysis: Analysis) -> list[Finding]:
    """The time left, and then the analysis's own findings."""
    found = list(analysis.findings())
    left, proof = _hours_left(now, analysis, found), analysis.results.get("plan")
    planned = proof.hours_left if isinstance(proof, Proof) and not proof.met else None
    if left and min(left.values()) != planned:  # the plan's time left has a finding of its own
        end, hours = min(left.items(), key=lambda item: item[1])
        part = end.removeprefix("the damage of ").removesuffix(" is 1")
        note = f"Until {end}, if the duty so far goes on."
        shown = hours_text(hours) if hours >= 2 else duration_text(two_digits(hours * 3600))
        found.insert(
            0, Finding("Time left", shown, note + caveats(analysis.ungrouped_warnings, part))
        )
    if now.cycles is not None:
        found.insert(0, Finding("Load cycles", number(now.cycles)))
    return found


def figures(run: Run, now: watching.Status, analysis: Analysis) -> list[Figure]:
    """A pulsator's loop and stiffness, the main load's rainflow and damage, teeth and proof.

    A rig with stages or bearings gets its diagram first.
    """
    plots, test = [], now.rig.endurance
    if any(overview.leads(each, analysis.results) for each in analysis.results.values()):
        plots.append(overview.life_used_diagram(analysis))
    if test and test.displacement and (loop := watching.latest_loop(run.folder)):
        x, y = (analysis.channel(key).label for key in (test.displacement, test.load))
        plots += [cycles.loop(*loop, x, y), cycles.trend(run.trend(), ["stiffness"], "Stiffness")]
    parts = subjects(analysis.results)
    return plots + [plot for each, result in parts for plot in each.live_figures(result)]


def tables(analysis: Analysis) -> list[Table]:
    """The life used and left of each gear and bearing that has one."""
    parts = overview.parts_in_log(analysis)
    return [life_used_table(parts)] if parts else []


def events(run: Run) -> Table:
    """The latest events, the newest first."""
    rows = [(f"{e.time:.2f}", e.kind, e.message) for e in reversed(run.events(_EVENTS))]
    return Table("Latest events", ["Time [s]", "Kind", "What happened"], rows)


def _hours_left(now: watching.Status, analysis: Analysis, found: list[Finding]) -> dict[str, float]:
    """Until each end that the rig file gives, by the words for it, if the duty so far goes on."""
    left = {end: hours for finding in found for end, hours in finding.hours_left.items()}
    if now.cycles and now.rig.endurance and (target := now.rig.endurance.target_cycles):
        left["the run-out"] = (analysis.seconds or 0.0) / 3600 * max(target / now.cycles - 1, 0.0)
    return {end: hours for end, hours in left.items() if hours is not None and hours < math.inf}
