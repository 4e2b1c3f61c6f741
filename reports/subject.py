"""What one analyzer adds to a report besides its findings. The default shows its tables."""

from collections.abc import Iterable, Iterator
from typing import Any

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.campaign.weights import duty_of
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.result import Analysis
from rigbench.reports.document import Figure, ReportSection, Table

_ROWS = 50
_RANKED = 15


class SubjectReport:
    """Each method gets the analyzer's own `result`, and some the whole that it is part of."""

    def summary(self, result: Any, analysis: Analysis) -> Iterable[Table]:
        """Tables that the terminal shows too."""
        return ()

    def sections(self, result: Any, analysis: Analysis) -> Iterable[ReportSection]:
        """Figures and tables, for the HTML report and the dashboard."""
        return _table_sections(result)

    def methods(self, result: Any) -> dict[str, str]:
        """A paragraph on each method, by its name."""
        return {}

    def settings(self, result: Any) -> dict[str, str]:
        """What is needed to repeat the work, beyond the rig file."""
        return {}

    def live_figures(self, result: Any) -> Iterable[Figure]:
        """The few figures of the Live page."""
        return ()

    def campaign_summary(self, result: Any, campaign: CampaignResult) -> Iterable[Table]:
        """As `summary`, for what `Analyzer.combine` gave."""
        return ()

    def campaign_sections(self, result: Any, campaign: CampaignResult) -> Iterable[ReportSection]:
        """As `sections`, for what `Analyzer.combine` gave."""
        return _table_sections(result)


def ranking_table(campaign: CampaignResult, shares: dict[str, float], part: str) -> Table:
    """The logs with the largest `shares` of the damage, for the `part` named in its title."""
    logs = {str(each.log): each for each in campaign.logs}
    rows = [
        (path, duty_of(logs[path].log, campaign.rig), logs[path].seconds, 100 * share)
        for path, share in list(shares.items())[:_RANKED]
    ]
    columns = ["Log", "Duty", "Duration [s]", "Share of the damage [%]"]
    return Table(f"The most damaging logs, for {part}", columns, rows)


def _table_sections(result: AnalyzerResult) -> Iterator[ReportSection]:
    for name, frame in result.tables().items():
        text = f"The first {_ROWS} rows; {name}.csv has all." if len(frame) > _ROWS else ""
        table = Table("", list(frame.columns), list(frame.head(_ROWS).itertuples(index=False)))
        yield ReportSection(name.replace("_", " ").capitalize(), text, tables=[table])
