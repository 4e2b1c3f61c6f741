"""An endurance test: its hysteresis loop, and its measures cycle by cycle."""

from collections.abc import Mapping, Sequence

from rigbench.acquisition.runs import Trace
from rigbench.core.arrays import Floats
from rigbench.core.channel import with_unit
from rigbench.reports.document import Figure
from rigbench.reports.figures import style
from rigbench.reports.figures.signals import envelope_line


def loop(displacement: Floats, load: Floats, x: str, y: str) -> Figure:
    """Load over displacement through one cycle. `x` and `y` label the axes."""
    figure = style.figure("The latest loop", x, y)
    return figure.add_scatter(x=displacement, y=load, mode="lines", showlegend=False)


def trend(columns: Mapping[str, Trace], names: Sequence[str], title: str) -> Figure:
    """Measures of an endurance test against the cycle count.

    Args:
        columns: What `Run.trend()` gives.
        names: The columns to draw, which share a unit.
        title: Also names the y axis.
    """
    figure = style.figure(title, "cycle", with_unit(title.lower(), columns[names[0]].unit))
    for name in names:
        x, y = envelope_line(columns["cycle"].high, columns[name].low, columns[name].high)
        figure.add_scatter(x=x, y=y, name=name, mode="lines", line={"width": 1.5})
    return figure.update_layout(showlegend=len(names) > 1)
