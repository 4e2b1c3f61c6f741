"""Figures of S-N fits: curves, residuals, the staircase, and batches against a factor."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rigbench.analysis.sn.confidence_bands import ConfidenceBand
from rigbench.analysis.sn.evaluation import Evaluation
from rigbench.analysis.sn.residuals import probability_plot
from rigbench.analysis.sn.result import Batch
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.arrays import Floats
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import COLOURS, MEASURED, MODEL, MUTED, figure, text

_RESIDUAL = "residual [standard deviations]"


def curves(fit: Evaluation, load: str) -> Figure:
    """The specimens, and the curve at each survival with its confidence bounds.

    Args:
        load: The title of the load axis.
    """
    specimens = fit.estimate.specimens
    plot = _sn_axes("S-N curves (dotted where extrapolated)", load, [specimens])
    for index, band in enumerate(fit.bands):
        colour = COLOURS[1:][index % (len(COLOURS) - 1)]
        _add_band(plot, band, f"{100 * band.survival:g} % survival", colour)
    _add_specimens(plot, specimens.cycles, specimens.load, specimens, "triangle-right-open")
    return plot


def batches(compared: Sequence[Batch], load: str) -> Figure:
    """Each batch's specimens and its first curve.

    Args:
        compared: The batches.
        load: The title of the load axis.
    """
    plot = _sn_axes("S-N curves of the batches", load, [batch.specimens for batch in compared])
    for index, batch in enumerate(compared):
        colour, name, points = COLOURS[index % len(COLOURS)], text(batch.name), batch.specimens
        if isinstance(batch.fit, Evaluation) and batch.fit.bands:
            _add_band(plot, batch.fit.bands[0], name, colour)
            plot.data[-1].showlegend = False
        symbols = np.where(points.runout, "triangle-right-open", "circle")
        look = {"mode": "markers", "marker": {"color": colour, "symbol": symbols}}
        plot.add_scatter(x=points.cycles, y=points.load, name=name, legendgroup=name, **look)
    return plot


def median_curves(fit: Evaluation, load: str) -> Figure:
    """The median curve of every model that could be fitted.

    Args:
        load: The title of the load axis.
    """
    specimens = fit.estimate.specimens
    plot = _sn_axes("Median curves of the models", load, [specimens])
    cycles = np.geomspace(specimens.cycles.min() / 2, specimens.cycles.max() * 3, 80)
    for index, ranked in enumerate(fit.ranking.fits):
        line = {"color": COLOURS[1:][index % (len(COLOURS) - 1)]}
        strength = ranked.model.strength(cycles)
        plot.add_scatter(x=cycles, y=strength, mode="lines", line=line, name=ranked.model.name)
    _add_specimens(plot, specimens.cycles, specimens.load, specimens, "triangle-right-open")
    return plot


def residuals(fit: Evaluation, load: str) -> Figure:
    """Residuals against load. A run-out's true residual is higher than its mark.

    Args:
        load: The title of the load axis.
    """
    specimens = fit.estimate.specimens
    plot = figure("Residuals against load", load, _RESIDUAL)
    scores = fit.model.score(specimens.load, specimens.cycles)
    _add_specimens(plot, specimens.load, scores, specimens, "triangle-up-open")
    return plot


def normal_plot(fit: Evaluation) -> Figure:
    """The failures' residuals against those that a normal distribution would give."""
    normal, actual = probability_plot(fit.model, fit.estimate.specimens)
    plot = figure("Normal probability plot", "expected [standard deviations]", _RESIDUAL)
    ends = [normal.min() - 0.3, normal.max() + 0.3]
    plot.add_scatter(x=ends, y=ends, mode="lines", line={"color": MODEL}, name="model")
    plot.add_scatter(x=normal, y=actual, mode="markers", marker={"color": MEASURED}, name="broken")
    return plot


def staircase(fit: Staircase, specimens: Specimens, load: str) -> Figure:
    """A staircase in the order of testing, with its mean.

    Args:
        load: The title of the load axis.
    """
    plot = figure("Staircase", "specimen", load)
    order, mean = np.arange(1.0, len(specimens) + 1), fit.values["endurance_limit"]
    path = {"color": MUTED, "width": 1}
    plot.add_scatter(x=order, y=specimens.load, mode="lines", line=path, showlegend=False)
    _add_specimens(plot, order, specimens.load, specimens, "circle-open")
    line = {"color": MODEL}
    plot.add_scatter(x=order[[0, -1]], y=[mean, mean], mode="lines", line=line, name="mean")
    return plot.update_traces(marker_size=10)


def against_factor(compared: Sequence[Batch], factor: str | None, name: str, label: str) -> Figure:
    """One parameter of each batch with its interval, against the factor or else by name.

    Args:
        compared: The batches.
        factor: The heading of the factor column, if there is one.
        name: The parameter's key.
        label: The title of its axis.
    """
    fitted = [(batch, batch.fit) for batch in compared if batch.fit]
    title = f"{label.partition(' [')[0]} against {factor.partition(' [')[0] if factor else 'batch'}"
    plot = figure(title, factor or "batch", label, log_y=name == "q")
    values = np.array([fit.values[name] for _, fit in fitted])
    lower, upper = np.array([fit.intervals[name] for _, fit in fitted], dtype=float).T
    plot.add_scatter(
        x=[batch.factor if factor else text(batch.name) for batch, _ in fitted],
        y=values,
        mode="lines+markers" if factor else "markers",
        marker={"size": 9},
        error_y={"array": upper - values, "arrayminus": values - lower, "thickness": 1},
    )
    return plot if factor else plot.update_xaxes(type="category")


def _sn_axes(title: str, load: str, campaigns: Sequence[Specimens]) -> Figure:
    plot = figure(title, "cycles", load, log_x=True, log_y=True)
    loads = np.concatenate([specimens.load for specimens in campaigns])
    low, high = math.log10(loads.min()), math.log10(loads.max())
    margin = 0.25 * (high - low) + 0.01
    minor = {"dtick": "D1", "showgrid": True}
    plot.update_xaxes(dtick=1, tickformat="", minexponent=1, minor=minor)
    return plot.update_layout(height=460, yaxis_range=[low - 1.4 * margin, high + margin])


def _add_band(plot: Figure, band: ConfidenceBand, name: str, colour: str) -> None:
    points = band.strengths
    shared: dict[str, Any] = {"name": name, "legendgroup": name, "mode": "lines"}
    lower = np.maximum(points.lower, points.load / 1e3)
    upper = np.minimum(points.upper, points.load * 1e3)
    x, y = np.append(points.cycles, points.cycles[::-1]), np.append(lower, upper[::-1])
    area = {"fill": "toself", "fillcolor": colour, "opacity": 0.15, "line": {"width": 0}}
    plot.add_scatter(x=x, y=y, hoverinfo="skip", showlegend=False, **area, **shared)
    dotted = {"color": colour, "dash": "dot", "width": 1.5}
    plot.add_scatter(x=points.cycles, y=points.load, line=dotted, showlegend=False, **shared)
    inside = np.where(points.extrapolated, np.nan, points.load)
    plot.add_scatter(x=points.cycles, y=inside, line={"color": colour}, **shared)


def _add_specimens(plot: Figure, x: Floats, y: Floats, specimens: Specimens, runout: str) -> None:
    for name, chosen, symbol, size in (
        ("broken", ~specimens.runout, "circle", 6),
        ("run-out", specimens.runout, runout, 10),
    ):
        if chosen.any():
            marker = {"color": MEASURED, "symbol": symbol, "size": size}
            (at_x, at_y), counts = np.unique([x[chosen], y[chosen]], axis=1, return_counts=True)
            repeats = [f"×{count}" if count > 1 else "" for count in counts]
            look = {"mode": "markers+text", "marker": marker, "textposition": "middle right"}
            plot.add_scatter(x=at_x, y=at_y, text=repeats, name=f"{name} ({chosen.sum()})", **look)
