"""Histories and spectra."""

from collections.abc import Mapping, Sequence

import numpy as np

from rigbench.analysis.signals.min_max_history import MinMaxHistory
from rigbench.analysis.signals.spectrum import SpectralDensity
from rigbench.core.arrays import Floats
from rigbench.core.block import Gap
from rigbench.core.decimation import with_breaks
from rigbench.reports.document import Figure
from rigbench.reports.figures import style

_GAPS_SHADED = 50


def envelope_line(
    time: Floats, low: Floats, high: Floats, gaps: Sequence[Gap] = ()
) -> tuple[Floats, Floats]:
    """One line through each stretch's least and greatest value, broken at the gaps."""
    if np.array_equal(low, high, equal_nan=True):
        x, y = time, low
    else:
        x, y = np.repeat(time, 2), np.column_stack([low, high]).ravel()
    starts = [gap.start for gap in gaps if gap.end > gap.start]
    if starts and (np.diff(x) >= 0).all():
        x, y, _ = with_breaks(x, y, y, starts)
    return x, y


def history(
    envelopes: Mapping[str, MinMaxHistory],
    title: str,
    y: str,
    gaps: Sequence[Gap] = (),
    *,
    timed: bool = True,
) -> Figure:
    """Histories with every peak kept, and the gaps shaded."""
    figure = style.figure(title, "time [s]" if timed else "sample", y)
    for name, envelope in envelopes.items():
        x, values = envelope_line(envelope.time, envelope.low, envelope.high, gaps)
        figure.add_scatter(x=x, y=values, name=style.text(name), mode="lines", line={"width": 1})
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "opacity": 0.15, "line_width": 0}
    shapes = [
        {
            **shade,
            "x0": gap.start,
            "x1": gap.end,
            "fillcolor": style.BAD if gap.lost else style.MUTED,
        }
        for gap in gaps[:_GAPS_SHADED]
    ]
    return figure.update_layout(shapes=shapes, showlegend=len(envelopes) > 1)


def spectrum(densities: Mapping[str, SpectralDensity], title: str, unit: str | None) -> Figure:
    """Power spectral densities, down to a trillionth of the highest."""
    y = f"power density [({unit})²/Hz]" if unit else "power density [1/Hz]"
    figure = style.figure(title, "frequency [Hz]", y, log_x=True, log_y=True)
    for name, found in densities.items():
        shown = np.maximum(found.density[1:], found.density.max(initial=0) * 1e-12)
        figure.add_scatter(
            x=found.frequency[1:], y=shown, name=style.text(name), mode="lines", line={"width": 1}
        )
    return figure.update_layout(showlegend=len(densities) > 1)
