"""The one list of analyzers, for files, live runs, campaigns, clusters, `life` and `compare`."""

from rigbench.analysis.bearings.analyzer import BearingAnalyzer
from rigbench.analysis.belts.analyzer import BeltAnalyzer
from rigbench.analysis.diagnostics.analyzer import DiagnosticAnalyzer
from rigbench.analysis.efficiency.analyzer import EfficiencyAnalyzer
from rigbench.analysis.gearbox.analyzer import GearboxAnalyzer
from rigbench.analysis.gears.analyzer import GearAnalyzer
from rigbench.analysis.plan.proof import ProofAnalyzer
from rigbench.analysis.protocol import Analyzer
from rigbench.analysis.signals.analyzer import ChannelAnalyzer
from rigbench.analysis.signals.gaps import GapAnalyzer
from rigbench.analysis.trends.analyzer import TrendAnalyzer

ANALYZERS: dict[str, type[Analyzer]] = {
    "diagnostics": DiagnosticAnalyzer,
    "plan": ProofAnalyzer,
    "efficiency": EfficiencyAnalyzer,
    "belt": BeltAnalyzer,
    "bearings": BearingAnalyzer,
    "stages": GearboxAnalyzer,
    "gear": GearAnalyzer,
    "channels": ChannelAnalyzer,
    "trends": TrendAnalyzer,
    "gaps": GapAnalyzer,
}
"""By the name that each has in the JSON and in a run's saved state, which therefore never changes.

Findings and sections are shown in this order. Warnings go the other way, faults of the data first.
"""
