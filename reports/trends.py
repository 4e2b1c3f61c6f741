"""The report of a log's trends against its cycle counter."""

from collections.abc import Iterator

from rigbench.analysis.result import Analysis
from rigbench.analysis.trends.result import ASSUMPTION, Trends
from rigbench.core.formatting import number
from rigbench.reports.document import ReportSection, Table
from rigbench.reports.subject import SubjectReport


class TrendReport(SubjectReport):
    """Peaks, stiffness and damage by cycle."""

    def sections(self, result: Trends, analysis: Analysis) -> Iterator[ReportSection]:
        from rigbench.reports.figures import trends as plots

        if not result.stored:
            return
        figures = [plots.extremes(result, trend) for trend in result.channels[:4]]
        figures += [] if result.stiffness is None else [plots.stiffness(result, result.stiffness)]
        columns = ["Channel", f"Pseudo-damage at slope {result.slope:g}", "Damage"]
        rows = [
            (c.name, c.pseudo_damage[-1], None if c.damage is None else c.damage[-1])
            for c in result.channels
        ]
        table = Table(f"Scaled to {number(result.cycles)} cycles", columns, rows)
        figures.append(plots.damage(result))
        yield ReportSection("Trends by cycle", ASSUMPTION, figures, [table])
