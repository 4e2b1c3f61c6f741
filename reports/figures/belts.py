"""Figures of a belt's life."""

import numpy as np

from rigbench.analysis.belts.result import BeltLife
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import MEASURED, MUTED, figure


def duty(life: BeltLife) -> Figure:
    """The share of the revolutions, and of each part's damage, above each torque."""
    plot = figure("Where the belt's damage comes from", "torque [N*m]", "share at or above [%]")
    shares = {"revolutions": life.duty.revolutions}
    shares |= {f"{key} damage": part.life.damage for key, part in life.parts.items()}
    for name, amounts in shares.items():
        if amounts.any():
            above = 100 * np.cumsum(amounts[::-1])[::-1] / amounts.sum()
            x, y = np.append(life.duty.torque, life.duty.torque[-1]), np.append(above, 0.0)
            plot.add_scatter(x=x, y=y, mode="lines", line={"shape": "vh"}, name=name)
    highest = life.duty.torque[-1] or 1.0
    return plot.update_layout(showlegend=True, xaxis_range=[0, 1.05 * highest])


def cords(life: BeltLife) -> Figure:
    """Each library cord's highest stress beside its endurance limit."""
    plot = figure("Stress and endurance limit of each cord", "cord", "stress [MPa]")
    names = [cord.name for cord in life.cords]
    for key, name, colour in (
        ("maximum", "maximum stress", MEASURED),
        ("endurance_limit", f"limit at {100 * life.reliability:g} % reliability", MUTED),
    ):
        stresses = [cord.loads[key] for cord in life.cords]
        plot.add_bar(x=names, y=stresses, name=name, marker_color=colour)
    return plot
