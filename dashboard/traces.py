"""Traces on one time axis, drawn in the browser. Dragging asks the page for that stretch."""

import base64
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import streamlit as st

from rigbench.acquisition.runs import Trace
from rigbench.dashboard import markup
from rigbench.reports.figures.style import COLOURS

Span = tuple[float, float]


@dataclass(frozen=True)
class Panel:
    """Traces that share one value axis.

    Attributes:
        title: The channel's name and unit.
        lines: The traces, by their names in the legend.
        limits: The levels to draw, in the channel's unit, by their rig keys.
    """

    title: str
    lines: Mapping[str, Trace]
    limits: Mapping[str, float] = field(default_factory=dict)


def chosen_span(key: str) -> Span | None:
    """The stretch in s that the user has zoomed into or frozen in the chart `key`, if any."""
    span = st.session_state.get(key, {}).get("span")
    if isinstance(span, list) and len(span) == 2 and all(map(math.isfinite, span)):
        return (float(span[0]), float(span[1])) if span[0] < span[1] else None
    return None


def extent(panels: Sequence[Panel]) -> Span:
    """From the first time in these panels to the last."""
    times = [line.time for panel in panels for line in panel.lines.values() if len(line.time)]
    if not times:
        return 0.0, 1.0
    return float(min(t.min() for t in times)), float(max(t.max() for t in times))


def draw(
    panels: Sequence[Panel], span: Span, key: str, *, live: bool = False, axis: str = "time [s]"
) -> None:
    """Draw panels one above the other, on one time axis.

    Args:
        panels: The panels, from the top.
        span: The ends of that axis, in its unit.
        key: The chart's key in the session state.
        live: Whether the chart is to show it when it is no longer redrawn.
        axis: The label of that axis.
    """
    data = {
        "panels": [_panel_data(panel) for panel in panels],
        "span": span,
        "zoomed": chosen_span(key) is not None,
        "axis": axis,
        "beat": time.time() if live else None,
    }
    html, css, js = (markup.asset(f"traces.{kind}") for kind in ("html", "css", "js"))
    chart = st.components.v2.component("rigbench.traces", html=html, css=css, js=js)
    chart(key=key, data=data, on_span_change=lambda: None)


def _panel_data(panel: Panel) -> dict[str, object]:
    lines = [
        {"name": name, "colour": COLOURS[index % len(COLOURS)], "points": _packed(line)}
        for index, (name, line) in enumerate(panel.lines.items())
    ]
    return {"title": panel.title, "limits": dict(panel.limits), "lines": lines}


def _packed(line: Trace) -> str:
    """Times, lows and highs as doubles. Unlike JSON, this carries NaN."""
    return base64.b64encode(np.array([line.time, line.low, line.high], "<f8").tobytes()).decode()
