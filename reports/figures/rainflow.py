"""Figures of a rainflow count: matrix, exceedance, level crossings and damage over time."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from rigbench.core.arrays import Floats, Ints
from rigbench.core.channel import with_unit
from rigbench.reports.document import Figure
from rigbench.reports.figures import style

if TYPE_CHECKING:
    from rigbench.analysis.rainflow import Matrix, RainflowSummary

_SHADES = [[0, "#8fbce6"], [0.5, "#2f74b8"], [1, "#0b2550"]]


def matrix(summary: "RainflowSummary | Matrix", name: str, unit: str | None) -> Figure:
    """Cycles by mean and range. Shades are logarithmic, since the rare cycles matter most.

    Args:
        summary: The count, or its matrix.
        name, unit: The channel's.
    """
    cells = _matrix_of(summary)
    title = f"Rainflow matrix of {name}"
    figure = style.figure(title, with_unit("mean", unit), with_unit("range", unit))
    if not cells.counts.size:
        return _empty(figure)
    while max(cells.counts.shape) > 48:  # or a single cycle is too small to see
        cells = cells.coarsened()
    counts = np.where(cells.counts > 0, cells.counts, np.nan)
    shades = np.log10(counts)
    least, most = min(0.0, np.nanmin(shades)), max(1.0, np.nanmax(shades))
    decades = list(range(math.ceil(least), math.floor(most) + 1))
    labels = [f"{10.0**k:g}" if abs(k) < 4 else f"10<sup>{k}</sup>" for k in decades]
    figure.add_heatmap(
        x=cells.mean_edges,
        y=cells.range_edges,
        z=shades.astype(np.float32),
        zmin=least,
        zmax=most,
        customdata=counts,
        colorscale=_SHADES,
        colorbar={"title": "cycles", "tickvals": decades, "ticktext": labels, "thickness": 12},
        hoverongaps=False,
        hovertemplate="mean %{x:.4g}, range %{y:.4g}: %{customdata:,} cycles<extra></extra>",
    )
    margin = cells.width  # keeps the largest cycle off the frame
    figure.update_xaxes(range=[cells.mean_edges[0] - margin, cells.mean_edges[-1] + margin])
    figure.update_yaxes(range=[0, cells.range_edges[-1] + margin])
    return figure


def exceedance(summaries: Mapping[str, "RainflowSummary | Matrix"], unit: str | None) -> Figure:
    """Load spectra: the cycles that reach each range.

    Args:
        summaries: Counts or their matrices, by the name of each line.
        unit: That of all their ranges.
    """
    title = "Exceedance" + (f" of {next(iter(summaries))}" if len(summaries) == 1 else "")
    x_label, y_label = "cycles of this range or more", with_unit("range", unit)
    figure = style.figure(title, x_label, y_label, log_x=True)
    for name, summary in summaries.items():
        cells = _matrix_of(summary)
        if cells.counts.size:
            ranges, cycles = cells.exceedance
            largest = getattr(summary, "max_range", cells.range_edges[-1])
            x = np.append(cycles, [cycles[-1], min(0.5, cycles[-1] / 2)])
            style.add_line(figure, name, x, np.append(ranges, [largest, largest]), line_shape="vh")
    figure.update_xaxes(dtick=1, tickformat="", minexponent=1)
    figure.update_yaxes(rangemode="tozero")
    return figure if figure.data else _empty(figure)


def crossings(summary: "RainflowSummary", name: str, unit: str | None) -> Figure:
    """How often the signal crosses each level in one direction.

    Args:
        summary: The count.
        name, unit: The channel's.
    """
    title, y = f"Level crossings of {name}", with_unit("level", unit)
    figure = style.figure(title, "crossings in one direction", y, log_x=True)
    levels, counts = summary.crossings
    if not len(levels):
        return _empty(figure)
    style.add_line(figure, name, counts, levels, mode="lines+markers", marker_size=3)
    return figure.update_xaxes(dtick=1)


def damage_history(
    summary: "RainflowSummary",
    time_of_index: Callable[[Ints], Floats],
    name: str,
    time_label: str = "time [s]",
) -> Figure:
    """Damage as it grew, or, without an S-N curve, the share of the final pseudo-damage.

    Args:
        summary: The count.
        time_of_index: Turns sample numbers into values on the x axis.
        name: The channel's.
        time_label: The title of that axis.
    """
    index, pseudo_damage, damage = summary.history
    if damage is not None:
        figure = style.figure(f"Damage from {name}", time_label, "Miner's sum")
    else:
        title = f"Pseudo-damage of {name}, slope {summary.slope:g}"
        figure = style.figure(title, time_label, "share of the total [%]")
        if not 0 < summary.pseudo_damage < math.inf:
            return _empty(figure)
        damage = 100 * (pseudo_damage / summary.pseudo_damage)
    times = time_of_index(np.append(0, index)) if len(index) else np.zeros(1)
    style.add_line(figure, name, times, np.append(0.0, damage))
    return figure.update_yaxes(rangemode="tozero")


def _matrix_of(summary: "RainflowSummary | Matrix") -> "Matrix":
    return summary.matrix if hasattr(summary, "matrix") else summary


def _empty(figure: Figure) -> Figure:
    figure.update_xaxes(visible=False).update_yaxes(visible=False)
    return figure.add_annotation(text="No cycles", showarrow=False, xref="paper", yref="paper")
