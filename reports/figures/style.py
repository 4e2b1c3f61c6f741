"""The look that all figures share."""

import html

import plotly.graph_objects as go

from rigbench.reports.document import Figure

MEASURED = "#1f5fa8"
MODEL = "#d9730d"
MUTED = "#7a8494"
BAD = "#c0392b"
COLOURS = (MEASURED, MODEL, "#2e8b57", "#8e44ad", BAD, "#0e9aa7", "#8c6d31", MUTED)

_AXIS = {
    "gridcolor": "#e6e9ee",
    "linecolor": "#9aa3b0",
    "zerolinecolor": "#c5cbd4",
    "showline": True,
    "ticks": "outside",
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 5,
}


def text(words: object) -> str:
    """Users' text for a trace name, tick or annotation, where plotly would read HTML."""
    return html.escape(str(words), quote=False).replace("%{", "%&#123;")


def figure(title: str, x: str, y: str, *, log_x: bool = False, log_y: bool = False) -> Figure:
    """An empty figure. All titles are plain text.

    Args:
        title: The figure's.
        x, y: The titles of the axes, as `name [unit]`.
        log_x, log_y: Whether that axis is logarithmic.
    """

    def axis(label: str, log: bool) -> dict[str, object]:
        scale = {"type": "log", "minorloglabels": "complete", "tickformat": ".6~g"} if log else {}
        return {**_AXIS, **scale, "title": {"text": text(label), "standoff": 8}}

    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    return go.Figure(
        layout={
            "template": "none",
            "title": {"text": text(title), "x": 0.01, "y": 0.97, "font": {"size": 15}},
            "font": {"family": "system-ui, Segoe UI, sans-serif", "size": 12, "color": "#1d2633"},
            "colorway": COLOURS,
            "height": 340,
            "margin": {"l": 64, "r": 16, "t": 40, "b": 48},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "legend": legend,
            "xaxis": axis(x, log_x),
            "yaxis": axis(y, log_y),
        }
    )


def add_line(plot: Figure, name: str, x: object, y: object, **options: object) -> None:
    """Draw a line through the points `x`, `y`. Its `name` is plain text, its `options` plotly's."""
    plot.add_scatter(x=x, y=y, name=text(name), **{"mode": "lines", **options})


def shade(start: float, end: float, colour: str, opacity: float) -> dict[str, object]:
    """A band of `colour` from `start` to `end` of the x axis, with an `opacity` from 0 to 1."""
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "opacity": opacity, "line_width": 0}
    return {**band, "x0": start, "x1": end, "fillcolor": colour}


def half(small: Figure) -> Figure:
    """Mark a figure as one that shares its row with the next."""
    return small.update_layout(meta="half")


def wide(large: Figure) -> Figure:
    """Mark a figure as one that needs a row of its own, also on the dashboard."""
    return large.update_layout(meta="wide")
