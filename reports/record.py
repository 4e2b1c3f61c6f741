"""The report of `record`: how it ended, then the analysis of every sample."""

from collections.abc import Iterator
from dataclasses import replace

from rigbench.acquisition.runs import open_run
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports import analyze
from rigbench.reports.document import Report, ReportSection, Table
from rigbench.workflows.recording.result import RecordResult
from rigbench.workflows.watching import latest_loop

_OUTCOMES = {
    "completed": "Completed",
    "stopped": "Stopped",
    "failure": "Specimen failed",
    "runout": "Run-out",
    "tripped": "Tripped",
}
_EVENTS_LISTED = 200
_CYCLES = (
    "A cycle runs from one valley of the load to the next. Stiffness is the range of the load "
    "over that of the displacement, and loop energy the area that they enclose."
)


def report(result: RecordResult) -> Report:
    """The analysis's report, led by the outcome, the cycles and the events."""
    analysed = analyze.report(result.analysis)
    return replace(
        analysed,
        title="Simulated recording" if result.simulated else "Recording",
        findings=[*_findings(result), *analysed.findings],
        warnings=result.warnings,
        sections=lambda: [*_sections(result), *analysed.sections()],
        methods={**({"Cycles": _CYCLES} if result.cycles else {}), **analysed.methods},
    )


def _findings(result: RecordResult) -> Iterator[Finding]:
    why = f"{result.reason[:1].upper()}{result.reason[1:]}."
    tripped = result.outcome == "tripped"
    yield Finding("Outcome", _OUTCOMES[result.outcome], why, "bad" if tripped else "plain")
    if specimen := result.specimen:
        note = f"At {number(specimen['load'], specimen['unit'])}."
        note += f" Added to {result.table}." if result.table else ""
        yield Finding("Specimen", number(specimen["cycles"], "cycles"), note)
    elif result.cycles is not None:
        yield Finding("Cycles", number(result.cycles))
    for key, offset in result.tare.items():
        unit = result.analysis.channel(key).unit
        yield Finding(f"Tare, {key}", number(offset, unit), "Subtracted from its readings.")


def _sections(result: RecordResult) -> Iterator[ReportSection]:
    from rigbench.reports.figures import cycles, style

    test = result.analysis.rig.endurance
    if test and result.cycles:
        columns = open_run(result.folder).trend()
        figures = [cycles.trend(columns, ["peak", "valley"], "Load")]
        if test.displacement and (loop := latest_loop(result.folder)):
            x, y = (result.analysis.channel(key).label for key in (test.displacement, test.load))
            figures += [
                cycles.trend(columns, ["stiffness"], "Stiffness"),
                cycles.trend(columns, ["energy"], "Loop energy"),
                cycles.loop(*loop, x, y),
            ]
        yield ReportSection("Cycle by cycle", "", [style.half(figure) for figure in figures])
    shown = result.events[-_EVENTS_LISTED:]
    rows = [(f"{event.time:.2f}", event.kind, event.message) for event in shown]
    title = f"The last {len(shown)}" if len(shown) < len(result.events) else "All events"
    yield ReportSection("Events", tables=[Table(title, ["Time [s]", "Kind", "Message"], rows)])
