"""Peaks, stiffness and damage against the cycle counter."""

from rigbench.analysis.trends.result import Trend, Trends
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import figure, text


def extremes(trends: Trends, trend: Trend) -> Figure:
    """The peak and the valley of each stored cycle."""
    title, label = f"{trend.name}: peaks and valleys", with_unit(trend.name, trend.unit)
    return _along_counter(trends, title, label, {"peak": trend.high, "valley": trend.low})


def stiffness(trends: Trends, values: Floats) -> Figure:
    """The secant stiffness of each stored cycle. The `values` are in `trends.stiffness_unit`."""
    label = with_unit("stiffness", trends.stiffness_unit)
    return _along_counter(trends, "Secant stiffness", label, {"stiffness": values})


def damage(trends: Trends) -> Figure:
    """How each channel's damage builds up, as a share of its total."""
    sums = {c.name: c.pseudo_damage if c.damage is None else c.damage for c in trends.channels}
    shares = {name: 100 * values / values[-1] for name, values in sums.items() if values[-1] > 0}
    title = "Damage, scaled by the counter"
    return _along_counter(trends, title, "share of the total [%]", shares, log=False)


def _along_counter(
    trends: Trends, title: str, label: str, lines: dict[str, Floats], log: bool = True
) -> Figure:
    log = log and trends.cycle[0] > 0 and trends.cycle[-1] > 1000 * trends.cycle[0]
    result = figure(title, "cycle", label, log_x=bool(log))
    mode = "lines+markers" if len(trends.cycle) <= 300 else "lines"
    for name, values in lines.items():
        result.add_scatter(x=trends.cycle, y=values, name=text(name), mode=mode, marker_size=4)
    return result
