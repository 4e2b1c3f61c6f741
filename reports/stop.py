"""The report of `stop`."""

from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import number
from rigbench.reports.document import Report
from rigbench.workflows.commands.stop import StopResult


def report(result: StopResult) -> Report:
    """The recorder's answer, and the relay's state."""
    now = result.now
    tone: Tone = "plain" if result.ok else "bad"
    findings = [
        Finding("Result", result.answer.replace("_", " "), result.message, tone),
        Finding("Relay", result.relay, tone=tone),
        Finding("Recorded", number(now.time, "s")),
    ]
    if now.cycles is not None:
        findings.append(Finding("Cycles", number(now.cycles)))
    title = "Stop of a simulated run" if now.simulated else "Stop"
    return Report(title, str(now.folder), findings, result.warnings)
