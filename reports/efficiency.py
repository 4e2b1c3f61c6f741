"""The report of efficiency and loss, for a log, a live run or a campaign."""

from collections.abc import Iterator

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.efficiency.points import DIRECTIONS
from rigbench.analysis.efficiency.result import EfficiencyResult
from rigbench.analysis.result import Analysis
from rigbench.reports.document import Figure, ReportSection, Table
from rigbench.reports.subject import SubjectReport

_ROWS = 50
_FLOWS = {"forward": "The input drives the output.", "reverse": "The output drives the input."}
_METHOD = (
    "Torques and speeds are averaged over each steady stretch, after it has settled, and then "
    "multiplied, as in 40 CFR 1037.565; in a table, each row is a point. Efficiency is the power "
    "that leaves over that which enters. The uncertainty (JCGM 100, k = 2, about 95 %) takes the "
    "stated accuracies as independent, rectangular limits. It leaves out scatter, drift of the "
    "zeros and the oil's temperature."
)


class EfficiencyReport(SubjectReport):
    """Maps for each direction of power, and the table of points."""

    def sections(
        self, result: EfficiencyResult, analysis: Analysis | CampaignResult
    ) -> Iterator[ReportSection]:
        from rigbench.reports.figures.efficiency import maps

        for direction in DIRECTIONS:
            if figures := maps(result, direction):
                text = "The points do not cover an area of torque and speed, so there is no map."
                if direction in result.maps:
                    text = "Dots are measured. A map is linear between neighbours, and else blank."
                yield ReportSection(
                    f"Efficiency, {direction}", f"{_FLOWS[direction]} {text}", figures
                )
        if len(result.points):
            frame = result.tables()["efficiency_points"].dropna(axis=1, how="all")
            frame.insert(0, "Status", frame.pop("Status"))  # a narrow page hides the last column
            text = f"The first {_ROWS}; efficiency_points.csv has all." * (len(frame) > _ROWS)
            table = Table("", list(frame.columns), list(frame.head(_ROWS).itertuples(index=False)))
            yield ReportSection("Efficiency points", text, tables=[table])

    def methods(self, result: EfficiencyResult) -> dict[str, str]:
        return {"Efficiency": _METHOD}

    def live_figures(self, result: EfficiencyResult) -> Iterator[Figure]:
        from rigbench.reports.figures.efficiency import maps

        for direction in DIRECTIONS:
            yield from maps(result, direction)[:1]

    def campaign_sections(
        self, result: EfficiencyResult, campaign: CampaignResult
    ) -> Iterator[ReportSection]:
        return self.sections(result, campaign)
