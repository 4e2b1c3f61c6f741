"""Order spectra and maps, synchronous averages, envelope spectra and trends."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rigbench.analysis.diagnostics.channel_result import ChannelCondition, GearAverage, Trend
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import (
    BAD,
    COLOURS,
    MEASURED,
    MODEL,
    MUTED,
    add_line,
    figure,
    half,
    text,
)

_ORDER = "order of the measured shaft"
_POINTS = 3000
_MAP_COLUMNS = 400
_MAP_RANGE_DB = 60


def order_spectrum(channel: ChannelCondition, highest: float | None = None) -> Figure:
    """The mean spectrum with its lines labelled, up to the `highest` order or in full."""
    orders, amplitude = channel.spectrum
    shown = orders <= (highest or np.inf)
    label = with_unit("peak amplitude", channel.unit)
    title = f"{channel.name}: order spectrum" + ("" if highest else ", all orders")
    plot = figure(title, _ORDER, label, log_y=highest is None)
    add_line(plot, "spectrum", *_peaks(orders[shown], amplitude[shown]), line_width=1)
    if highest:
        _label(plot, channel.labels, orders[shown][-1])
    return plot.update_layout(showlegend=False, yaxis_dtick=None if highest else 1)


def order_map(
    channel: ChannelCondition, highest: float, natural: Sequence[float], by_speed: bool
) -> Figure:
    """The spectra up to the `highest` order, over time or `by_speed`.

    The `natural` frequencies, in Hz, are drawn at the orders that they have at each speed.
    """
    if by_speed:
        speeds, rows = channel.speed_map
        y, label = 60 * speeds, "speed [rpm]"
    else:
        times, speeds, rows = channel.time_map
        y, label = _time_axis(times)
    reached = channel.map_orders[~np.isnan(rows).all(axis=0)]
    count = max(1, int(np.sum(reached <= highest)))
    edges = np.arange(0, count, -(-count // _MAP_COLUMNS))
    orders = np.add.reduceat(reached[:count], edges) / np.diff(edges, append=count)
    levels = 20 * np.log10(np.maximum(np.fmax.reduceat(rows[:, :count], edges, axis=1), 1e-30))
    plot = figure(f"{channel.name}: order map over {label.split()[0]}", _ORDER, label)
    top = float(np.nanmax(levels))
    plot.add_heatmap(
        x=orders, y=y, z=levels.round(1).astype(np.float32), zmin=top - _MAP_RANGE_DB, zmax=top,
        colorscale="Blues", colorbar={"title": {"text": text(f"dB re 1 {channel.unit or ''}")}},
    )  # fmt: skip
    for index, hertz in enumerate(f for f in natural if f / speeds.max() <= orders[-1]):
        line = {"color": MODEL, "dash": "dash", "width": 1.5}
        name = "natural frequencies of the model"
        add_line(
            plot,
            name,
            hertz / speeds,
            y,
            line=line,
            showlegend=not index,
            hovertext=f"{hertz:.4g} Hz",
        )
    _label(plot, channel.labels, orders[-1])
    return plot.update_layout(height=400, showlegend=True, xaxis_range=[0, orders[-1]])


def synchronous_average(channel: ChannelCondition, gear: GearAverage) -> Figure:
    """One turn of a gear, and what is left of it without the regular lines."""
    title = f"{gear.name}: average of {gear.turns} turns"
    plot = figure(title, "tooth", with_unit(channel.name, channel.unit))
    teeth = 0.5 + gear.teeth * np.arange(len(gear.average)) / len(gear.average)
    step = max(1, len(teeth) // (2 * _POINTS))
    for name, values, colour in (
        ("average", gear.average, MUTED),
        ("difference signal", gear.difference, MEASURED),
    ):
        line = {"color": colour, "width": 1}
        add_line(
            plot,
            name,
            teeth[::step].astype(np.float32),
            values[::step].astype(np.float32),
            line=line,
        )
    return half(plot)


def teeth(channel: ChannelCondition, gear: GearAverage, damaged: bool) -> Figure:
    """The difference signal tooth by tooth. The highest is marked if the gear is `damaged`."""
    plot = figure(f"{gear.name}: tooth by tooth", "tooth", with_unit("RMS", channel.unit))
    levels = gear.by_tooth
    colours = [BAD if damaged and level == levels.max() else MEASURED for level in levels]
    plot.add_bar(x=np.arange(1, gear.teeth + 1), y=levels, marker_color=colours)
    return half(plot)


def envelope_spectrum(
    channel: ChannelCondition, band: Sequence[float], orders: Floats, amplitude: Floats
) -> Figure:
    """The `amplitude` at the `orders` of the envelope in a `band` (Hz), with the fault orders."""
    title = f"{channel.name}: envelope spectrum, {band[0]:.0f} to {band[1]:.0f} Hz"
    plot = figure(title, _ORDER, "squared envelope over its mean")
    add_line(plot, "envelope", *_peaks(orders, amplitude), line_width=1)
    _label(
        plot,
        [(line.order, line.label) for line in channel.monitor.machine.bearing_lines],
        orders[-1],
    )
    return plot.update_layout(showlegend=False)


def trend(channel: ChannelCondition, shown: Trend, alarm: float | None) -> Figure:
    """One indicator and its limit, with the time of the `alarm` in s."""
    times, label = _time_axis(channel.times)
    plot = figure(
        shown.name,
        label,
        with_unit(channel.name, shown.unit) if shown.unit else "ratio",
    )
    mode = "lines+markers" if len(times) <= 150 else "lines"
    add_line(plot, "measured", times, shown.values, mode=mode, marker_size=4)
    add_line(plot, "learnt limit", times, shown.limits, line={"color": BAD, "dash": "dash"})
    _mark_alarm(plot, channel, alarm)
    return half(plot.update_layout(height=280, yaxis_rangemode="tozero"))


def nearness(channels: Sequence[ChannelCondition], alarm: float | None) -> Figure:
    """For each channel, the indicator that is nearest to its limit, over that limit."""
    longest = max(channels, key=lambda channel: len(channel.times))
    unit, label = _time_unit(longest.times)
    plot = figure("Condition: the indicator nearest to its limit", label, "value over limit")
    for channel, colour in zip(channels, COLOURS * len(channels), strict=False):
        ratios = np.fmax.reduce([each.values / each.limits for each in channel.trends])
        add_line(
            plot,
            channel.name,
            channel.times / unit,
            ratios,
            mode="lines+markers",
            marker_size=3,
            line_color=colour,
        )
    plot.add_hline(y=1, line={"color": BAD, "dash": "dash", "width": 1})
    _mark_alarm(plot, longest, alarm)
    return plot.update_layout(showlegend=True, yaxis_rangemode="tozero")


def _mark_alarm(plot: Figure, channel: ChannelCondition, alarm: float | None) -> None:
    if alarm is not None:
        at = alarm / _time_unit(channel.times)[0]
        plot.add_vline(
            x=at,
            line={"color": BAD, "width": 1},
            annotation_text="alarm",
            annotation_position="top left",
        )


def _time_unit(times: Floats) -> tuple[float, str]:
    return (3600.0, "time [h]") if times[-1] - times[0] > 7200 else (1.0, "time [s]")


def _time_axis(times: Floats) -> tuple[Floats, str]:
    unit, label = _time_unit(times)
    return times / unit, label


def _peaks(orders: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """Few enough points to draw, each the highest of its neighbours."""
    step = -(-len(orders) // _POINTS)
    rows = np.nan_to_num(amplitude[: len(orders) // step * step]).reshape(-1, step)
    chosen = rows.argmax(axis=1) + step * np.arange(len(rows))
    return orders[chosen], amplitude[chosen]


def _label(plot: Figure, lines: Sequence[tuple[float, str]], highest: float) -> None:
    """Mark each (order, label). One that would overlap the label before is shown on hovering."""
    notes: list[dict[str, Any]] = []
    shapes, free = [], -np.inf
    for order, label in sorted(line for line in lines if line[0] <= highest):
        style = {"color": MUTED, "width": 1, "dash": "dot"}
        shapes.append(
            {
                "type": "line",
                "x0": order,
                "x1": order,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": style,
                "opacity": 0.6,
            }
        )
        if order < free:
            notes[-1]["hovertext"] += f"<br>{text(label)}: {order:.4g}"
            continue
        notes.append({
            "x": order, "y": 1, "yref": "paper", "text": text(label), "textangle": -90,
            "showarrow": False, "xanchor": "left", "yanchor": "top", "font": {"size": 10},
            "bgcolor": "rgba(255,255,255,0.7)",
            "hovertext": f"{text(label)}: {order:.4g}",
        })  # fmt: skip
        free = order + 0.018 * highest
    plot.update_layout(shapes=shapes, annotations=notes)
