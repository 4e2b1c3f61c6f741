"""The report of `plan`."""

from rigbench.analysis.plan.result import PlanResult
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table


def report(result: PlanResult) -> Report:
    return Report(
        title="Test plan",
        subject=result.rig.name,
        findings=[Finding("Length of the test", number(result.hours, "h", 3), "")],
        warnings=result.warnings,
        summary=[
            Table(name.capitalize(), list(frame.columns), list(frame.itertuples(index=False)))
            for name, frame in result.tables().items()
        ],
        inputs=lambda: checksums(result.sources),
        rig=result.rig.text,
    )
