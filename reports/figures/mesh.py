"""Figures of the gear mesh."""

import math

import numpy as np

from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import MEASURED, MODEL, MUTED, figure

_RPM = 60 / math.tau


def dynamic_loads(result: MeshResult) -> Figure:
    """Each tooth's equivalent load, against the product that ISO 6336 would use."""
    plot = figure("Equivalent load of each tooth, with mesh dynamics", "tooth", "load [nominal]")
    for flank in result.teeth.flanks:
        teeth = np.arange(len(flank.loads)) + 1
        plot.add_scatter(x=teeth, y=flank.loads, mode="markers", name=f"{flank.name} flank")
    ends, product = [1, result.iso.pair.teeth[0]], [result.k_a * result.k_v] * 2
    line = {"color": MUTED, "dash": "dash"}
    plot.add_scatter(x=ends, y=product, mode="lines", name="K_A K_V", line=line)
    return plot


def resonance(result: MeshResult) -> Figure:
    """K_V over speed, by the model and after ISO 6336."""
    speeds, model, iso = result.speed_curve()
    plot = figure("Dynamic factor at a constant load of K_A", "pinion speed [rpm]", "K_V")
    plot.add_scatter(x=speeds * _RPM, y=model, name="Mesh model", line={"color": MODEL})
    line = {"color": MUTED, "dash": "dash"}
    plot.add_scatter(x=speeds * _RPM, y=iso, name="After ISO 6336", line=line)
    here = {"x": [result.speed * _RPM], "y": [result.k_v], "name": "This load history"}
    plot.add_scatter(**here, mode="markers", marker={"color": MEASURED, "size": 10})
    return plot
