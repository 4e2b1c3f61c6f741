"""A sheet for diagrams of labelled boxes and lines, which becomes a figure without axes."""

from collections.abc import Sequence
from dataclasses import dataclass

from rigbench.reports.document import Figure
from rigbench.reports.figures import style

INK = "#1d2633"
_MARGIN = {"l": 4, "r": 4, "t": 40, "b": 56}

Point = tuple[float, float]
"""Across and down. Down is in pixels; across is in pixels at the width of the HTML report."""


@dataclass(frozen=True)
class Fill:
    """The `colour` of a box, the `ink` that is readable on it, and its `legend` entry, if any."""

    colour: str
    ink: str = INK
    legend: str = ""


class Drawing:
    """Collects shapes of one look into one trace, so that a large diagram is still made quickly.

    Args:
        fills: All that boxes may have, in the order of the legend.
    """

    def __init__(self, fills: Sequence[Fill]) -> None:
        self._boxes: dict[Fill, list[Sequence[Point]]] = {fill: [] for fill in fills}
        self._lines: dict[float, list[Sequence[Point]]] = {}
        self._labels: list[tuple[float, float, str, str, str, str]] = []

    def line(self, *points: Point, width: float = 1.0) -> None:
        """Join the `points` with a line of this `width`, in pixels."""
        self._lines.setdefault(width, []).append(points)

    def box(self, corner: Point, width: float, height: float, fill: Fill) -> None:
        """A rectangle with its top left `corner`."""
        self._boxes[fill].append(outline(corner, width, height))

    def label(
        self,
        at: Point,
        words: str,
        *,
        side: str = "center",
        ink: str = INK,
        bold: bool = False,
        longest: int = 25,
    ) -> None:
        """Write plain text.

        Args:
            at: Where.
            words: What. Pointing at them shows them in full.
            side: "left", "center" or "right" of that point.
            ink: Their colour.
            bold: Whether they are.
            longest: Of more characters, those in the middle are left out.
        """
        kept = (longest - 1) // 2
        shown = style.text(words if len(words) <= longest else f"{words[:kept]}…{words[-kept:]}")
        shown = f"<b>{shown}</b>" if bold else shown
        self._labels.append((*at, shown, style.text(words), f"middle {side}", ink))

    def figure(self, title: str, width: float, height: float, legend: str) -> Figure:
        """The sheet from (0, 0) to (`width`, `height`), with a `title` and `legend` title."""
        plot = style.figure(title, "", "")
        for fill, boxes in self._boxes.items():
            if boxes:
                look = {"fill": "toself", "fillcolor": fill.colour, "name": style.text(fill.legend)}
                plot.add_scatter(**_paths(boxes, 0.8), **look, showlegend=bool(fill.legend))
        for thickness, lines in self._lines.items():
            plot.add_scatter(**_paths(lines, thickness), showlegend=False)
        x, y, shown, full, sides, inks = zip(*self._labels, strict=True)
        plot.add_scatter(
            x=x,
            y=y,
            mode="text",
            text=shown,
            hovertext=full,
            hoverinfo="text",
            textposition=sides,
            textfont={"color": inks, "size": 11},
            showlegend=False,
        )
        fixed = {"visible": False, "fixedrange": True}
        plot.update_layout(
            xaxis={**fixed, "range": [0, width]},
            yaxis={**fixed, "range": [height, 0]},
            height=height + _MARGIN["t"] + _MARGIN["b"],
            margin=_MARGIN,
            title={"y": 1, "yanchor": "top", "pad": {"t": 10}},
            showlegend=True,
            legend={
                "title": {"text": style.text(legend)},
                "traceorder": "normal",
                "itemclick": False,
                "itemdoubleclick": False,
            },
        )
        return style.wide(plot)


def outline(corner: Point, width: float, height: float) -> list[Point]:
    """The closed path around a rectangle with this top left `corner`."""
    x, y = corner
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]


def _paths(paths: Sequence[Sequence[Point]], width: float) -> dict[str, object]:
    points = [point for path in paths for point in (*path, (None, None))]
    x, y = zip(*points, strict=True)
    line = {"color": INK, "width": width}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}
