"""The report of `export`."""

from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table
from rigbench.workflows.commands.export import Export


def report(result: Export) -> Report:
    """The file that was written, its channels, and how the log was read."""
    findings = [Finding("Written", str(result.file))]
    if result.gaps:
        findings.append(Finding("Gaps", number(result.gaps), "Kept, with their reasons."))
    if result.notes_file:
        note = "The start and the gaps' reasons. Keep it beside the CSV file."
        findings.append(Finding("Notes", str(result.notes_file), note))
    rows = [tuple(row.values()) for row in result.channel_rows]
    channels = Table("Channels", ("Channel", "Unit", "Samples", "Rate [Hz]"), rows)
    how = Table("How the log was read", ("What", "How"), list(result.how.items()))
    return Report("Export", result.log, findings, result.warnings, (channels, how))
