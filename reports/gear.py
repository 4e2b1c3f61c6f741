"""The gear's part of an analysis report."""

from collections.abc import Iterator

from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.gears.campaign import CombinedGear
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.result import Analysis
from rigbench.core.formatting import number
from rigbench.reports import mesh
from rigbench.reports.document import Figure, ReportSection, Table
from rigbench.reports.subject import SubjectReport, ranking_table

METHODS = {
    "K_A": "After ISO 6336-6: (Σ n T^p / Σ n)^(1/p) over the nominal torque, with n the "
    "revolutions at torque T. Each flank is summed apart; the one with more damage is reported. "
    "Idling counts for both.",
    "Quasi-static K_int": 'After Grzesica and Skoć, "An influence of external and internal load of '
    'a gear on deterioration of teeth fatigue life resources". Each tooth takes the peak torque '
    "while the pinion turns through its pitch; K_int is the mean of the teeth's equivalent loads "
    "over the nominal one. It holds no mesh dynamics.",
}
WEAR_METHOD = (
    "h = 2 a λ n z_s I_h t (1 + K_imp (K_f − 1)), integrated over the revolutions, for the flank "
    "that wears more. Running counts as under impacts during an overload, and just after a start, "
    "a stop or a reversal. The hours assume that the log's duty goes on."
)


class GearReport(SubjectReport):
    """Revolutions at load, each tooth's load, wear, and the mesh model."""

    def sections(self, result: GearResult, analysis: Analysis) -> Iterator[ReportSection]:
        return sections(result)

    def methods(self, result: GearResult) -> dict[str, str]:
        wear = {"Wear": WEAR_METHOD} if result.wear else {}
        return METHODS | wear | (mesh.METHODS if result.mesh else {})

    def live_figures(self, result: GearResult) -> Iterator[Figure]:
        from rigbench.reports.figures import gears

        if result.duties:
            yield gears.tooth_loads((result.mesh or result).teeth)
            yield from [gears.wear(result.wear)] if result.wear else ()

    def campaign_summary(self, result: CombinedGear, campaign: CampaignResult) -> Iterator[Table]:
        """Teeth and wear each have a ranking, since other logs may harm them most."""
        teeth = [part for part in result.parts if part.name != "wear"][:1]
        for part in (*teeth, *(part for part in result.parts if part.name == "wear")):
            yield ranking_table(campaign, part.shares, f"the {part.name} on the {part.flank} side")


def sections(gear: GearResult) -> Iterator[ReportSection]:
    """Revolutions at load, load per tooth, and wear."""
    from rigbench.reports.figures import gears

    if not gear.duties:
        return
    teeth = {flank.name: flank for flank in gear.teeth.flanks}
    rows = [
        [duty.name, duty.revolutions, duty.peak * gear.nominal_torque, duty.k_a]
        + ([t.k_int, t.std, t.worst_tooth] if (t := teeth.get(duty.name)) else [None] * 3)
        for duty in gear.duties
    ]
    columns = ["Flank", "Revolutions", "Peak [N·m]", "K_A"]
    columns += ["Quasi-static K_int", "Std. dev.", "Worst tooth"]
    yield ReportSection(
        "Gear loads",
        f"At slope {gear.slope:g}, without mesh dynamics. Tooth 1 is in mesh as the log starts.",
        [
            gears.revolutions_at_load(gear.duties, gear.nominal_torque),
            gears.tooth_loads(gear.teeth),
        ],
        [Table("Flanks", columns, rows), *_equivalent_cycles(gear)],
    )
    if wear := gear.wear:
        seen = ", ".join(f"{kind} {count}" for kind, count in wear.impacts.items())
        text = (
            f"Impacts seen: {seen}. Half-width of the contact at nominal load "
            f"{number(wear.half_width * 1e3, 'mm', 3)}; sliding coefficient {wear.sliding:.3g}."
        )
        yield ReportSection("Wear", text, [gears.wear(wear)])
    yield from [mesh.section(gear.mesh)] if gear.mesh else ()


def _equivalent_cycles(gear: GearResult) -> Iterator[Table]:
    """The teeth with the most and the fewest equivalent cycles. tooth_loads.csv has them all."""
    if flank := gear.teeth.governing:
        ends = {
            "Most": flank.equivalent_cycles.argmax(),
            "Fewest": flank.equivalent_cycles.argmin(),
        }
        rows = [
            (name, int(i) + 1, flank.cycles[i], flank.equivalent_cycles[i], flank.cycle_ratios[i])
            for name, i in ends.items()
        ]
        columns = [
            "Equivalent cycles",
            "Tooth",
            "Real count N",
            "N_eq, at nominal load",
            "N_eq / N",
        ]
        yield Table(f"Cycles of a tooth, on the {flank.name} flank", columns, rows)
