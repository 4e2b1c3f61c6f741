"""What the torque did to the teeth."""

from collections.abc import Sequence

import numpy as np

from rigbench.analysis.gears.application_factor_k_a import FlankDuty
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.wear import WearResult
from rigbench.reports.document import Figure
from rigbench.reports.figures import style


def revolutions_at_load(duties: Sequence[FlankDuty], nominal_torque: float) -> Figure:
    """How many revolutions were made at each torque, with the nominal and equivalent torques."""
    figure = style.figure("Revolutions at load", "pinion torque [N·m]", "revolutions", log_y=True)
    for duty in duties:
        used = np.flatnonzero(duty.counts)
        sign = -1 if duty.name == "reverse" else 1
        figure.add_bar(
            x=sign * nominal_torque * (duty.edges[used] + duty.edges[used + 1]) / 2,
            y=duty.counts[used],
            width=nominal_torque * duty.edges[1],
            name=f"{duty.name} flank",
        )
    torque = nominal_torque * (-1 if duties[0].name == "reverse" else 1)
    for x, name, side, colour in (
        (torque, "nominal", "top left", style.MUTED),
        (torque * duties[0].k_a, "equivalent", "top right", style.BAD),
    ):
        line = {"color": colour, "dash": "dash", "width": 1.5}
        figure.add_vline(x, line=line, annotation={"text": name}, annotation_position=side)
    return figure.update_layout(barmode="overlay", showlegend=len(duties) > 1)


def tooth_loads(teeth: ToothResult) -> Figure:
    """Each tooth's equivalent and peak load, with K_int."""
    figure = style.figure("Load per tooth", "tooth", "load over nominal load")
    for flank, colour in zip(teeth.flanks, style.COLOURS, strict=False):
        numbers = np.arange(len(flank.loads)) + 1
        name = f", {flank.name} flank" if len(teeth.flanks) > 1 else ""
        figure.add_bar(x=numbers, y=flank.loads, name=f"equivalent{name}", marker_color=colour)
        marker = {"color": colour, "symbol": "triangle-down"}
        figure.add_scatter(
            x=numbers, y=flank.peaks, name=f"peak{name}", mode="markers", marker=marker
        )
    if governing := teeth.governing:
        figure.add_scatter(
            x=[0.5, len(governing.loads) + 0.5],
            y=[governing.k_int] * 2,
            name=f"K_int = {governing.k_int:.3f}",
            mode="lines",
            line={"color": style.BAD, "dash": "dash", "width": 1.5},
        )
    return figure


def wear(result: WearResult) -> Figure:
    """Wear over the log, its impact part stacked on its steady part."""
    figure = style.figure("Wear", "time [s]", "wear depth [µm]")
    time, steady, impact = result.history
    for name, depth in (("steady", steady), ("added by impacts", impact)):
        figure.add_scatter(x=time, y=depth * 1e6, name=name, mode="lines", stackgroup="wear")
    return figure
