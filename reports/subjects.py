"""The list of the analyzers' own reports. An analyzer that is not in it gets the default."""

from collections.abc import Mapping
from typing import Any

from rigbench.reports.channels import ChannelReport
from rigbench.reports.diagnose import ConditionReport
from rigbench.reports.efficiency import EfficiencyReport
from rigbench.reports.gear import GearReport
from rigbench.reports.gearbox import BearingsReport, StagesReport
from rigbench.reports.proof import ProofReport
from rigbench.reports.subject import SubjectReport
from rigbench.reports.trends import TrendReport

SUBJECT_REPORTS: dict[str, SubjectReport] = {
    "diagnostics": ConditionReport(),
    "plan": ProofReport(),
    "efficiency": EfficiencyReport(),
    "bearings": BearingsReport(),
    "stages": StagesReport(),
    "gear": GearReport(),
    "channels": ChannelReport(),
    "trends": TrendReport(),
}


def subjects(results: Mapping[str, Any]) -> list[tuple[SubjectReport, Any]]:
    """Each of the analyzers' `results`, with what reports it."""
    return [(SUBJECT_REPORTS.get(name, SubjectReport()), each) for name, each in results.items()]
