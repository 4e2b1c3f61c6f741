"""The proof's part of a report: the damage that a test has delivered, over its plan's target."""

from collections.abc import Iterator

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.plan.proof import Proof
from rigbench.analysis.result import Analysis
from rigbench.core.formatting import duration_text
from rigbench.reports.document import Figure, ReportSection, Table
from rigbench.reports.plan import DAMAGE_METHOD, ratio_table
from rigbench.reports.subject import SubjectReport


class ProofReport(SubjectReport):
    """The same for one log, for a live run, and for the sessions of a test as a campaign."""

    def summary(self, result: Proof, analysis: Analysis | CampaignResult) -> Iterator[Table]:
        yield ratio_table("Delivered", result.parts)

    def sections(
        self, result: Proof, analysis: Analysis | CampaignResult
    ) -> Iterator[ReportSection]:
        run, planned = (duration_text(3600 * hours) for hours in (result.hours, result.plan.hours))
        text = f"After {run} of a test that was planned to last {planned}. The target is the "
        text += f"damage of {duration_text(3600 * result.plan.life_h)} in service."
        yield ReportSection("Proof of the test", text, list(self.live_figures(result)))

    def methods(self, result: Proof) -> dict[str, str]:
        return DAMAGE_METHOD

    def live_figures(self, result: Proof) -> Iterator[Figure]:
        from rigbench.reports.figures import plan

        yield plan.ratios("Delivered over target damage", result.parts)

    def campaign_summary(self, result: Proof, campaign: CampaignResult) -> Iterator[Table]:
        return self.summary(result, campaign)

    def campaign_sections(self, result: Proof, campaign: CampaignResult) -> Iterator[ReportSection]:
        return self.sections(result, campaign)
