"""The Weibull probability plot."""

import numpy as np
from numpy.typing import ArrayLike

from rigbench.analysis.weibull.estimate import plotting_positions
from rigbench.analysis.weibull.result import WeibullResult
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import MEASURED, MODEL, MUTED, add_line, figure, wide

_PERCENTS = (0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99)


def _height(failed: ArrayLike) -> Floats:
    """Where a share that has failed stands on Weibull paper."""
    heights: Floats = np.log(-np.log1p(-np.asarray(failed, float)))
    return heights


def probability_plot(result: WeibullResult) -> Figure:
    """The failures at their median ranks, the fitted line and its bounds."""
    plot = figure("Weibull probability", with_unit("life", result.unit), "failed [%]", log_x=True)

    def draw(name: str, lives: ArrayLike, failed: ArrayLike, **options: object) -> None:
        x, shares = np.asarray(lives, float), np.asarray(failed, float)
        if (known := np.isfinite(x) & (x > 0)).any():
            hover = {"customdata": shares[known], "hovertemplate": "%{x:.4g}: %{customdata:.2%}"}
            add_line(plot, name, x[known], _height(shares[known]), **hover, **options)

    lives, ranks = plotting_positions(result.table.lives, result.table.suspended)
    failed, level = [1 - b.survival for b in result.line], f"{100 * result.lower_confidence:g} %"
    lower, upper = [b.lower for b in result.line], [b.upper for b in result.line]
    draw("fit", [b.life for b in result.line], failed, line={"color": MODEL})
    draw(f"lower bound, {level}", lower, failed, line={"color": MODEL, "dash": "dash"})
    draw(f"upper bound, {level}", upper, failed, line={"color": MUTED, "dash": "dot"})
    draw("failures", lives, ranks, mode="markers", marker={"color": MEASURED, "size": 8})
    b10, diamond = result.intervals["b10"][0], {"color": MODEL, "size": 10, "symbol": "diamond"}
    draw("B10, lower bound", [b10], [0.1], mode="markers", marker=diamond)
    shortest, longest = result.table.lives.min(), result.table.lives.max()
    left = max(min(b10, shortest), shortest / 1e3) / 3
    ends = np.log10([left, 5 * max(longest, b10)])
    plot.update_xaxes(range=ends.tolist(), dtick="D2" if np.ptp(ends) < 4 else 1)
    ticks = {"tickvals": _height(np.array(_PERCENTS) / 100), "ticktext": list(map(str, _PERCENTS))}
    plot.update_yaxes(zeroline=False, **ticks)
    return wide(plot.update_layout(height=460))
