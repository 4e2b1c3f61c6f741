"""Figures of a test plan: its programme, its spectrum, and each part's share of its target."""

from collections.abc import Sequence

import numpy as np

from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.plan.result import PartRatio
from rigbench.core.formatting import number
from rigbench.core.kinematics import Shaft
from rigbench.core.rig.plan import PlanBlock
from rigbench.reports.document import Figure
from rigbench.reports.figures import style
from rigbench.reports.parts import shown_ratio

_VERDICTS = {
    "under-tested": (style.BAD, "x"),
    "on target": (style.MEASURED, ""),
    "over-tested": (style.MODEL, "/"),
}
"""The colour of a bar, and the hatching that tells it apart in print."""


def programme(blocks: Sequence[PlanBlock]) -> Figure:
    """The torque over the hours of the test. A block that swings has a whisker of its amplitude."""
    plot = style.figure("Programme", "time [h]", "torque [N·m]")
    hours = np.array([block.hours for block in blocks])
    swings = [block.amplitude_nm or None for block in blocks]
    plot.add_bar(
        x=np.cumsum(hours) - hours / 2,
        y=[block.torque_nm for block in blocks],
        width=hours,
        text=[number(block.speed_rpm, "rpm") for block in blocks],
        textfont={"color": "#1d2633"},
        marker={"color": style.MODEL, "opacity": 0.6, "line": {"color": "#1d2633", "width": 1}},
        error_y={"array": swings, "visible": any(swings)},
    )
    return style.half(plot.update_yaxes(exponentformat="SI", minexponent=3))


def spectra(service: ShaftSpectrum, test: ShaftSpectrum, measured: Shaft) -> Figure:
    """How many revolutions the `measured` shaft makes at or above each torque, of either sign."""
    plot = style.figure(
        "Service and test", "revolutions at or above the torque", "torque [N·m]", log_x=True
    )
    lines = []
    for spectrum in (service, test):
        turning = spectrum.revolutions > 0
        torque = np.abs(spectrum.torque[turning] * measured.torque)
        order = np.argsort(-torque)
        lines.append(
            (np.cumsum(spectrum.revolutions[turning][order]) * measured.speed, torque[order])
        )
    start = min(turns[0] for turns, _ in lines) / 10
    looks = (("service life", style.MEASURED, "solid"), ("test", style.MODEL, "dash"))
    for (turns, torque), (name, colour, dash) in zip(lines, looks, strict=True):
        x, y = [start, *turns, turns[-1]], [torque[0], *torque, 0]
        style.add_line(plot, name, x, y, line={"color": colour, "dash": dash, "shape": "vh"})
    plot.update_xaxes(range=np.log10([start, 2 * max(turns[-1] for turns, _ in lines)]))
    plot.update_xaxes(tickformat="", exponentformat="power", minexponent=0, dtick=1)
    return style.half(plot.update_yaxes(exponentformat="SI", minexponent=3, rangemode="tozero"))


def ratios(title: str, parts: Sequence[PartRatio]) -> Figure:
    """A bar for each of the `parts`, the least tested at the top, and a line at the target."""
    ordered = sorted(parts, key=lambda part: round(part.ratio, 6))
    plot = style.figure(title, "damage over the target", "")
    for verdict, (colour, hatching) in _VERDICTS.items():
        if own := [(row, p) for row, p in enumerate(ordered) if p.verdict == verdict]:
            plot.add_bar(
                x=[part.ratio for _, part in own],
                y=[row for row, _ in own],
                orientation="h",
                width=0.72,
                name=verdict,
                hoverinfo="x+name",
                marker={"color": colour, "pattern": {"shape": hatching, "fillmode": "overlay"}},
            )
    line = {"color": "#1d2633", "dash": "dash", "width": 1.5}
    plot.add_vline(1, line=line, annotation={"text": "target"}, annotation_position="top")
    plot.update_xaxes(range=[0, 1.05 * max(1.0, ordered[-1].ratio)])
    plot.update_yaxes(
        tickvals=list(range(len(ordered))),
        ticktext=[_tick(part) for part in ordered],
        range=[len(ordered) - 0.4, -0.6],
        showgrid=False,
        zeroline=False,
    )
    return plot.update_layout(
        height=170 + 19 * len(ordered), margin={"t": 56}, barmode="overlay", showlegend=True
    )


def _tick(part: PartRatio) -> str:
    """The ratio stands here, since beside its bar the target's line would cross it."""
    name = style.text(part.label) + " (not planned)" * (not part.planned)
    return f"{name}  <b>{number(shown_ratio(part))}</b>"
