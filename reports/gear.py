"""The gear's part of an analysis report."""

from collections.abc import Iterator, Sequence

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.wear import WearResult
from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import hours_text, number
from rigbench.reports.caveats import caveats
from rigbench.reports.document import ReportSection, Table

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


def findings(gear: GearResult, warnings: Sequence[str]) -> Iterator[Finding]:
    """The teeth's damage, K_A, K_int and wear."""
    if life := gear.life:
        first = life.first
        hours = hours_text(life.hours(first.damage))
        note = f"Of the worst tooth. At this duty its life is {hours}."
        note += caveats(warnings, first.name)
        if first.broken:
            yield Finding(
                f"Damage, {first.name}", "Breaks", "A load exceeds the static limit.", "bad"
            )
        else:
            tone: Tone = "bad" if first.damage >= 1 else "plain"
            yield Finding(f"Damage, {first.name}", number(first.damage, None, 2), note, tone)
    if gear.k_a is None:
        return
    equivalent = number(gear.k_a * gear.nominal_torque, "N·m")
    revolutions = number(gear.revolutions_for_k_a[gear.duties[0].name])
    yield Finding(
        "Application factor K_A",
        f"{gear.k_a:.3f}",
        f"{revolutions} revolutions did the damage of a constant {equivalent}; "
        f"nominal is {number(gear.nominal_torque, 'N·m')}.",
    )
    if flank := gear.teeth.governing:
        worst = f"Tooth {flank.worst_tooth} is the worst, at {flank.worst_load:.3f}"
        note = f"Scatter {flank.std:.3f}. {worst}."
        yield Finding("Quasi-static K_int", f"{flank.k_int:.3f}", note)
    if gear.wear:
        yield from _wear_findings(gear.wear, warnings)


def _wear_findings(wear: WearResult, warnings: Sequence[str]) -> Iterator[Finding]:
    wheel = f" The wheel: {number(wear.wheel_depth * 1e6, 'µm', 3)}." if wear.wheel_depth else ""
    source = "measured" if wear.share_measured else "as stated"
    yield Finding(
        "Wear in this log",
        number(wear.depth * 1e6, "µm", 3),
        f"On the pinion. Impacts add {number(wear.impact * 1e6, 'µm', 3)}, "
        f"in {number(wear.impact_share * 100, '%', 3)} of the running ({source}).{wheel}",
    )
    if wear.limit is not None:
        note = f"From new to {number(wear.limit * 1e3, 'mm')}, at this log's duty."
        note += caveats(warnings, "Wear:")
        yield Finding("Hours to the wear limit", hours_text(wear.hours_to_limit), note)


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
    columns += ["Quasi-static K_int", "Scatter", "Worst tooth"]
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
