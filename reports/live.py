"""What is shown of a run while it is being recorded."""

from rigbench.acquisition.runs import Run
from rigbench.analysis.result import Analysis
from rigbench.core.findings import Finding
from rigbench.core.formatting import duration_text, hours_text, number, two_digits
from rigbench.reports import analyze
from rigbench.reports.caveats import caveats
from rigbench.reports.document import Figure, Table
from rigbench.reports.figures import cycles, gears, rainflow
from rigbench.workflows import watching
from rigbench.workflows.outlook import hours_left

_EVENTS = 12


def findings(now: watching.Status, analysis: Analysis) -> list[Finding]:
    """The time left, and then the analysis's own findings."""
    found = [f for f in analyze.report(analysis).findings if f.label != "Log"]
    if left := hours_left(now, analysis):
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
    """A pulsator's loop and stiffness, the main load's rainflow and damage, and the teeth."""
    plots, test = [], now.rig.endurance
    if test and test.displacement and (loop := watching.latest_loop(run.folder)):
        x, y = (analysis.channel(key).label for key in (test.displacement, test.load))
        plots += [cycles.loop(*loop, x, y), cycles.trend(run.trend(), ["stiffness"], "Stiffness")]
    loads = [(c, c.rainflow) for c in analysis.channels if c.is_load and c.rainflow]
    for channel, counted in sorted(loads, key=lambda load: load[1].damage is None)[:1]:
        if counted.cycles:
            plots.append(rainflow.matrix(counted, channel.name, channel.unit))
            plots.append(rainflow.damage_history(counted, channel.history.time_of, channel.name))
    if (gear := analysis.gear) and gear.duties:
        plots.append(gears.tooth_loads((gear.mesh or gear).teeth))
        plots += [gears.wear(gear.wear)] if gear.wear else []
    return plots


def events(run: Run) -> Table:
    """The latest events, the newest first."""
    rows = [(f"{e.time:.2f}", e.kind, e.message) for e in reversed(run.events(_EVENTS))]
    return Table("Latest events", ["Time [s]", "Kind", "What happened"], rows)
