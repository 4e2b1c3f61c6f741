"""The stages' and the bearings' parts of an analysis report and of a campaign's."""

from collections.abc import Iterator, Sequence
from typing import Any

from rigbench.analysis.bearings.analyzer import BearingResults
from rigbench.analysis.campaign.findings import service_words
from rigbench.analysis.campaign.parts import CombinedParts
from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.result import Analysis
from rigbench.reports import gear, gearbox_methods
from rigbench.reports import gearbox_overview as overview
from rigbench.reports.document import ReportSection, Table
from rigbench.reports.parts import life_used_text, ranking_of_parts
from rigbench.reports.subject import SubjectReport, ranking_table

_COUNTS = "A planet's revolutions are against its carrier, and its cycles are those of each flank."


class _PartsReport(SubjectReport):
    """The ranking and the diagram of gears and bearings, which only one of their reports shows."""

    def summary(self, result: Any, analysis: Analysis) -> Iterator[Table]:
        if overview.leads(result, analysis.results) and (parts := overview.parts_in_log(analysis)):
            yield ranking_of_parts(parts, analysis.rig, damage=True)

    def sections(self, result: Any, analysis: Analysis) -> Iterator[ReportSection]:
        if overview.leads(result, analysis.results):
            figure = overview.life_used_diagram(analysis)
            yield overview.diagram_section(figure, overview.parts_in_log(analysis))

    def campaign_summary(self, result: CombinedParts, campaign: CampaignResult) -> Iterator[Table]:
        if overview.leads(result, campaign.results) and (
            parts := overview.parts_in_campaign(campaign)
        ):
            yield ranking_of_parts(parts, overview.rig_of(campaign), damage=True)
        for part in result.parts[:1]:
            yield ranking_table(campaign, part.shares, part.name)

    def campaign_sections(
        self, result: CombinedParts, campaign: CampaignResult
    ) -> Iterator[ReportSection]:
        over = service_words(result.service_life)
        if overview.leads(result, campaign.results):
            rig, parts = overview.rig_of(campaign), overview.parts_in_campaign(campaign)
            title = f"Life used o{over[1:]}" if parts else "Stages"
            figure = overview.diagram(title, rig, parts, life_used_text, None)
            yield overview.diagram_section(figure, parts)
        if result.members:
            rows = [
                (name, m["revolutions"], m["tooth_cycles"]) for name, m in result.members.items()
            ]
            table = Table("", ["Gear", "Revolutions", "Tooth cycles"], rows)
            yield ReportSection("Gears", f"{over}. {_COUNTS}", tables=[table])


class StagesReport(_PartsReport):
    """Each gear's revolutions, cycles, load factors and wear. `[gear]` has a report of its own."""

    def summary(self, result: GearboxResult, analysis: Analysis) -> Iterator[Table]:
        yield from super().summary(result, analysis)
        if result.stages and not result.of_gear:
            yield _members_table(result)

    def sections(self, result: GearboxResult, analysis: Analysis) -> Iterator[ReportSection]:
        from rigbench.reports.figures import gears

        yield from super().sections(result, analysis)
        if result.stages and not result.of_gear:
            first = result.stages[0]
            plots = [
                gears.revolutions_at_load(mesh.duties, mesh.nominal_torque).update_xaxes(
                    title_text=f"torque of the first stage's {first.stage.meshes[0].members[0]} "
                    "in one mesh [N·m]"
                )
                for mesh in first.meshes[:1]
                if mesh.duties
            ]
            yield ReportSection("Stages", _COUNTS, plots, [_stages_table(result)])

    def methods(self, result: GearboxResult) -> dict[str, str]:
        found = gearbox_methods.of_stages(result.gearbox)
        if result.of_gear:
            return found
        meshes = [mesh for stage in result.stages for mesh in stage.meshes]
        own = dict(gear.METHODS) if meshes else {}
        own |= {"Miner life": gearbox_methods.MINER} if any(s.life for s in result.stages) else {}
        own |= {"Wear": gear.WEAR_METHOD} if any(mesh.wear for mesh in meshes) else {}
        return own | found


class BearingsReport(_PartsReport):
    """Each bearing's revolutions and loads."""

    def sections(self, result: BearingResults, analysis: Analysis) -> Iterator[ReportSection]:
        yield from super().sections(result, analysis)
        rows = []
        for life in result.lives:
            bearing = result.forces[life.part.name].bearing
            forces = bearing.rating or 0.0, life.equivalent_load, life.peak_load
            shaft = bearing.shaft or "measured"
            rows.append((life.part.name, shaft, life.revolutions, *(f / 1e3 for f in forces)))
        columns = ["Bearing", "Shaft", "Revolutions"]
        columns += ["Rating C [kN]", "Equivalent load P [kN]", "Peak load [kN]"]
        text = "The equivalent load is the constant one that would do the same damage."
        yield from [ReportSection("Bearings", text, tables=[Table("", columns, rows)])] * bool(rows)

    def methods(self, result: BearingResults) -> dict[str, str]:
        return gearbox_methods.BEARINGS


def _members_table(result: GearboxResult) -> Table:
    """A row for each gear. Columns that no gear fills are left out."""
    members = {
        f"{stage.stage.name}.{name}": member
        for stage in result.stages
        for name, member in stage.members.items()
    }
    gears = members.values()
    columns: dict[str, Sequence[float | None]] = {
        "Revolutions": [each.revolutions for each in gears],
        "Tooth cycles": [each.tooth_cycles for each in gears],
        "K_A": [each.k_a for each in gears],
        "Quasi-static K_int": [each.k_int_quasi_static for each in gears],
        "K_int": [each.k_int for each in gears],
        "Wear [µm]": [each.wear and each.wear * 1e6 for each in gears],
    }
    used = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    return Table("Gears", ["Gear", *used], list(zip(members, *used.values(), strict=True)))


def _stages_table(result: GearboxResult) -> Table:
    rows = [
        (
            each.stage.name,
            each.stage.ends[0],
            each.ratio,
            each.stage.nominal_torque,
            each.stage.table.efficiency,
            each.stage.load_sharing if each.stage.table.planetary else None,
            each.carrier_revolutions,
        )
        for each in result.stages
    ]
    columns = ["Stage", "Input", "Input over output speed", "Nominal input torque [N·m]"]
    return Table("", [*columns, "Efficiency", "K_γ", "Carrier's revolutions"], rows)
