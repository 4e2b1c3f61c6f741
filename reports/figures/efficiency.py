"""Efficiency, loss and uncertainty over speed and torque."""

import numpy as np

from rigbench.analysis.efficiency.points import ABOVE_100
from rigbench.analysis.efficiency.result import RPM, EfficiencyResult
from rigbench.reports.document import Figure
from rigbench.reports.figures.style import BAD, figure

_QUANTITIES = {
    "efficiency": ("Efficiency", "%", 100.0, "Viridis"),
    "loss": ("Loss", "W", 1.0, "Plasma"),
    "efficiency_uncertainty": ("Uncertainty of the efficiency, k = 2", "± %", 100.0, "Cividis"),
}
_MANY = 200


def maps(result: EfficiencyResult, direction: str) -> list[Figure]:
    """A figure for each quantity that is known in this `direction` of power."""
    good = result.points.good(direction)
    known = [name for name in _QUANTITIES if np.isfinite(getattr(good, name)).any()]
    return [(_map if result.shaft else _over_power)(result, direction, name) for name in known]


def _map(result: EfficiencyResult, direction: str, name: str) -> Figure:
    label, unit, factor, colours = _QUANTITIES[name]
    points, grid = result.points, result.maps.get(direction)
    good = points.good(direction)
    values, many = factor * getattr(good, name), len(good) > _MANY
    plot = figure(
        f"{label}, {direction}", f"{result.shaft} speed [rpm]", f"{result.shaft} torque, size [N*m]"
    )
    hover = f"%{{x:.5g}} rpm, %{{y:.4g}} N*m: %{{VALUE:.4g}} {unit}<extra></extra>"
    if grid:
        plot.add_heatmap(
            x=RPM * grid.speed,
            y=grid.torque,
            z=factor * getattr(grid, name),
            coloraxis="coloraxis",
            hoverongaps=False,
            hovertemplate=hover.replace("VALUE", "z"),
        )
    outline = {"width": 0.3 if many else 1, "color": "white"}
    plot.add_scatter(
        x=RPM * good.speed,
        y=np.abs(good.torque),
        name="measured",
        mode="markers",
        marker={
            "color": values,
            "coloraxis": "coloraxis",
            "size": 4 if many else 9,
            "line": outline,
        },
        hovertemplate=hover.replace("VALUE", "marker.color"),
    )
    above = points.where((points.direction == direction) & (points.status == ABOVE_100))
    if len(above):
        cross = {"symbol": "x", "color": BAD, "size": 8}
        x, y = RPM * above.speed, np.abs(above.torque)
        plot.add_scatter(x=x, y=y, name=ABOVE_100, mode="markers", marker=cross)
    scale: dict[str, object] = {"colorscale": colours, "colorbar": {"title": {"text": unit}}}
    if many and name == "efficiency":  # a few points at light load would take all the colours
        low = float(np.percentile(values, 5))
        title = {"text": f"%<br>darkest:<br>≤ {low:.1f}"}
        scale |= {"cmin": low, "cmax": float(values.max()), "colorbar": {"title": title}}
    elif many and name == "efficiency_uncertainty":
        high = float(np.nanpercentile(values, 95))
        title = {"text": f"± %<br>lightest:<br>≥ {high:.2g}"}
        scale |= {"cmin": 0, "cmax": high, "colorbar": {"title": title}}
    return plot.update_layout(coloraxis=scale, height=420, showlegend=bool(len(above)))


def _over_power(result: EfficiencyResult, direction: str, name: str) -> Figure:
    label, unit, factor, _ = _QUANTITIES[name]
    good = result.points.good(direction)
    plot = figure(f"{label}, {direction}", "input power, size [W]", f"{label.lower()} [{unit}]")
    return plot.add_scatter(x=abs(good.input_power), y=factor * getattr(good, name), mode="markers")
