"""Figures of lives: crack growth, tooth spectra against their S-N curves, and sweeps."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rigbench.analysis.cracks.tooth_crack_life import CrackLife
from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import COLOURS, figure, text


def crack_growth(life: CrackLife) -> Figure:
    """The crack's size over the running time."""
    growth, hours = life.growth, life.growth.passes * life.per_pass.hours
    plot = figure("Crack size over time", "running time [h]", "size [mm]")
    plot.add_scatter(x=hours, y=growth.depth * 1e3, mode="lines", name="Depth")
    if life.crack.shape != "through":
        name = "Half length" if life.crack.shape == "surface" else "Length"
        plot.add_scatter(
            x=hours, y=growth.length * 1e3, mode="lines", name=f"{name} along the face"
        )
    return plot.update_yaxes(rangemode="tozero")


def spectra(title: str, places: Sequence[ToothDamage], repeats: float) -> Figure:
    """How often each stress is reached in `repeats` passes of the duty, and the S-N curves."""
    plot = figure(title, "cycles of the worst tooth", "stress range [MPa]", log_x=True)
    for place, colour in zip(places, COLOURS, strict=False):
        order = np.argsort(-place.stresses)
        stress, reached = place.stresses[order] / 1e6, np.cumsum(place.counts[order]) * repeats
        shown = np.unique(np.geomspace(1, len(order), 400).round().astype(int)) - 1
        x, y = [min(1e3, reached[0]), *reached[shown], reached[-1]], [stress[0], *stress[shown], 0]
        line = {"color": colour, "shape": "vh"}
        plot.add_scatter(x=x, y=y, mode="lines", name=text(f"{place.name}: load"), line=line)
        levels = place.curve.knee_amplitude * np.geomspace(0.4, 1.6, 80)
        cycles = np.minimum(place.curve.cycles(levels), 1e12)
        line = {"color": colour, "dash": "dash"}
        plot.add_scatter(x=cycles, y=levels / 1e6, name=text(f"{place.name}: S-N curve"), line=line)
    return plot.update_xaxes(range=[3, 11])


def sweep(
    title: str, x: str, y: str, curves: Mapping[str, Sequence[tuple[Any, float]]], log: bool
) -> Figure:
    """One line for each named list of points. An unlimited life leaves a gap."""
    plot = figure(title, x, y, log_y=log)
    for name, points in curves.items():
        plot.add_scatter(
            x=[text(at) if isinstance(at, str) else at for at, _ in points],
            y=[value if math.isfinite(value) else None for _, value in points],
            mode="lines+markers",
            name=text(name),
        )
    ends = [value for points in curves.values() for _, value in points if 0 < value < math.inf]
    if log and max(ends) < 1000 * min(ends):
        plot.update_yaxes(dtick="D2")
    return plot.update_layout(showlegend=any(curves))
