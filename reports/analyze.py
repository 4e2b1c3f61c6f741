"""The report of `inspect` and `analyze`."""

from rigbench.analysis.result import Analysis
from rigbench.core.checksum import checksums
from rigbench.reports.document import Report, Table
from rigbench.reports.subjects import subjects


def report(analysis: Analysis) -> Report:
    """The findings, tables and figures of every analyzer."""
    parts, how = subjects(analysis.results), analysis.how
    counted = any(channel.rainflow is not None for channel in analysis.channels)
    named = "name" in analysis.rig.model_fields_set
    summary = [] if counted else [Table("How it was read", ["Setting", "Value"], list(how.items()))]
    methods: dict[str, str] = {}
    settings = {key.replace("_", " ").capitalize(): value for key, value in how.items()}
    for subject, result in parts:
        summary += subject.summary(result, analysis)
        methods |= subject.methods(result)
        settings |= subject.settings(result)
    return Report(
        title="Load analysis" if counted else "Log",
        subject=f"{analysis.rig.name}, {analysis.name}" if named else analysis.name,
        findings=[*analysis.findings(), analysis.log_finding()],
        warnings=analysis.warnings,
        summary=summary,
        sections=lambda: [s for each, result in parts for s in each.sections(result, analysis)],
        methods=methods if counted else {},
        settings=settings if counted else {},
        inputs=lambda: checksums(analysis.sources),
        rig=analysis.rig.text,
    )
