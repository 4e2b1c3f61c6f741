"""The report of `backup`."""

from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table
from rigbench.workflows.commands.backup import Backup


def report(result: Backup) -> Report:
    """Where the copy is, how far it reaches, and its samples."""
    findings = [
        Finding("Copy", str(result.folder), "Read back and verified."),
        Finding("Up to", number(result.time, "s"), "The run is closed." if result.closed else ""),
        Finding("Size", number(result.size_bytes / 1e6, "MB", 3)),
    ]
    samples = Table("Copied", ("Clock", "Samples"), list(result.samples.items()))
    title = "Backup of a simulated run" if result.simulated else "Backup"
    return Report(title, str(result.run), findings, result.warnings, (samples,))
