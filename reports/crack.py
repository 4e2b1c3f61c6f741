"""The crack's part of the report of `life`."""

import math

from rigbench.analysis.cracks.growth_rate import MPA_ROOT_M, unverified_constants
from rigbench.analysis.cracks.tooth_crack_life import CrackLife
from rigbench.core.findings import Finding
from rigbench.core.formatting import hours_text, number, two_digits
from rigbench.reports.document import ReportSection, Table

METHOD = (
    "After Kharchenko and Nosov, a tooth carries the whole load while the pinion turns through its "
    "pitch. Its root stress is counted by rainflow, and the crack grows by the NASGRO equation or "
    "Paris's law until K reaches the toughness. The root is a plate: K is after Tada for a through "
    "crack, and after Newman and Raju for the others. The worst tooth meets the same loads in each "
    "pass of the duty. Its load cycles are its engagements and the ripples within them."
)


def finding(life: CrackLife, passes: str) -> Finding:
    """The headline of a crack's `life`. `passes` is the word for its lifts, or passes of a duty."""
    crack, final = life.crack, number(life.growth.depth[-1] * 1e3, "mm", 3)
    marked = " Illustrative: the constants are unverified." if unverified_constants(crack) else ""
    without = f"Without the threshold it lasts {hours_text(life.hours_without_threshold)}."
    if life.growth.end == "no growth":
        more = number(100 * max(life.threshold_load_factor - 1, 0), "%", 2)
        note = f"No cycle passes the threshold, but with {more} more load one does. {without}"
        return Finding("Crack life", "Does not grow", note + marked)
    if life.growth.end == "arrest":
        return Finding("Crack life", "Stops growing", f"At a depth of {final}. {without}{marked}")
    if life.span.hours == 0:
        note = f"The largest load takes K past the toughness.{marked}"
        return Finding("Crack life", "Breaks at once", note, "bad")
    note = (
        f"{number(two_digits(life.span.lifts))} {passes} or {number(two_digits(life.cycles))} load "
        f"cycles, for a {crack.shape} crack in tooth {life.root.tooth} to go from "
        f"{number(crack.size * 1e3, 'mm')} to {final}.{marked}"
    )
    return Finding("Crack life", hours_text(life.span.hours), note)


def section(life: CrackLife) -> ReportSection:
    """The worst tooth, the crack's growth, and its life at other thresholds."""
    from rigbench.reports.figures.life import crack_growth

    text = (
        f"Tooth {life.root.tooth} is the worst, on its {life.root.flank} flank, given both its "
        "loads and how often it meshes. Its root stress peaks at "
        f"{number(life.root.peak_stress / 1e6, 'MPa')}, which gives K = "
        f"{number(life.start_intensity / MPA_ROOT_M, 'MPa √m', 3)} at the start. With a threshold "
        "near that figure, a small change of load makes a large change of life."
    )
    rows = []
    for threshold, hours in life.by_threshold.items():
        used = " (used)" if threshold == life.crack.threshold else ""
        lasts = number(two_digits(hours)) if math.isfinite(hours) else "does not grow"
        rows.append((number(threshold / MPA_ROOT_M) + used, lasts))
    table = Table("Sensitivity to the threshold", ("ΔK₀ [MPa √m]", "Life [h]"), rows)
    plots = [crack_growth(life)] if len(life.growth.passes) > 1 else []
    return ReportSection("Crack growth", text, plots, [table])
