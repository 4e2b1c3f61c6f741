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
    """The x and y of one line through each group's minimum and maximum.

    Args:
        time: Of each group of samples, in the unit of the x axis.
        low, high: Each group's minimum and maximum.
        gaps: Where the line breaks.
    """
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
    """Histories with every peak kept.

    Args:
        envelopes: By the name of each line.
        title: The figure's.
        y: The title of the y axis.
        gaps: They are shaded: red if the data was lost, and else grey.
        timed: Whether the x axis is in s, or else counts samples.
    """
    figure = style.figure(title, "time [s]" if timed else "sample", y)
    for name, envelope in envelopes.items():
        x, values = envelope_line(envelope.time, envelope.low, envelope.high, gaps)
        style.add_line(figure, name, x, values, line_width=1)
    shapes = [
        style.shade(gap.start, gap.end, style.BAD if gap.lost else style.MUTED, 0.15)
        for gap in gaps[:_GAPS_SHADED]
    ]
    return figure.update_layout(shapes=shapes, showlegend=len(envelopes) > 1)


def spectrum(densities: Mapping[str, SpectralDensity], title: str, unit: str | None) -> Figure:
    """Power spectral densities, down to a trillionth of the highest.

    Args:
        densities: By the name of each line.
        title: The figure's.
        unit: That of the signals.
    """
    y = f"power density [({unit})²/Hz]" if unit else "power density [1/Hz]"
    figure = style.figure(title, "frequency [Hz]", y, log_x=True, log_y=True)
    for name, psd in densities.items():
        shown = np.maximum(psd.density[1:], psd.density.max(initial=0) * 1e-12)
        style.add_line(figure, name, psd.frequency[1:], shown, line_width=1)
    return figure.update_layout(showlegend=len(densities) > 1)
