"""Figures of a model: its modes, and its signals beside measured ones."""

from collections.abc import Mapping, Sequence

import numpy as np

from rigbench.analysis.agreement.phases import PHASES
from rigbench.analysis.agreement.result import ChannelComparison
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.agreement.wording import MODEL, Wording, with_unit
from rigbench.analysis.signals.min_max_history import MinMaxDecimator
from rigbench.core.block import Block
from rigbench.reports.document import Figure
from rigbench.reports.figures import style
from rigbench.reports.figures.signals import envelope_line
from rigbench.simulators.dynamics.modes import Mode

_POINTS = 1 << 14
_MODES_DRAWN = 4
_PHASES_SHADED = 80
_SHADES = {"start": "#2e8b57", "braking": style.BAD}


def mode_shapes(modes: Sequence[Mode]) -> Figure:
    """The lowest modes, weighted by the root of each mass so that gears and units drop out."""
    figure = style.figure("Mode shapes", "", "motion × √mass")
    for mode in modes[:_MODES_DRAWN]:
        names = list(mode.shape)
        heights = [np.sign(mode.shape[name]) * np.sqrt(mode.energy[name]) for name in names]
        label = f"{mode.frequency_hz:.4g} Hz" + (", brake on" if mode.braked else "")
        style.add_line(figure, label, list(map(style.text, names)), heights, mode="lines+markers")
    return figure.update_xaxes(type="category").update_layout(showlegend=True)


def overlay(
    channel: ChannelComparison,
    before: ChannelComparison | None = None,
    phase: Waveform | None = None,
    words: Wording = MODEL,
) -> Figure:
    """The measurement and the model against time.

    Args:
        channel: What to draw.
        before: The same channel before calibration, whose model is drawn too.
        phase: Indices into `PHASES`, to shade starts and braking.
    """
    measured, model = words.labels
    lines = {measured: (channel.measured, style.MEASURED)}
    if before:
        lines["before calibration"] = (before.model, style.MUTED)
    lines[model] = (channel.model, style.MODEL)
    label = with_unit(channel.name, channel.source.unit)
    return _histories(f"{channel.name}: {measured} and {model}", label, lines, phase)


def residual(
    channel: ChannelComparison, phase: Waveform | None = None, words: Wording = MODEL
) -> Figure:
    """The model minus the measurement, against time.

    Args:
        channel: What to draw.
        phase: Indices into `PHASES`, to shade starts and braking.
    """
    measured = channel.measured
    difference = Waveform(measured.start, measured.rate, channel.model.values - measured.values)
    label = with_unit(" − ".join(reversed(words.labels)), channel.source.unit)
    lines = {"residual": (difference, style.MEASURED)}
    return _histories(f"Residual of {channel.name}", label, lines, phase)


def _histories(
    title: str, y: str, lines: Mapping[str, tuple[Waveform, str]], phase: Waveform | None
) -> Figure:
    figure = style.figure(title, "time [s]", y)
    for name, (waveform, colour) in lines.items():
        if len(waveform.values) <= _POINTS:
            points = {"x0": waveform.start, "dx": 1 / waveform.rate, "y": waveform.values}
        else:
            decimator = MinMaxDecimator(name, _POINTS // 4)
            decimator.feed(Block({name: waveform.values}, waveform.rate, waveform.start))
            bins = decimator.result()
            points = dict(zip("xy", envelope_line(bins.time, bins.low, bins.high), strict=True))
        rank = 2000 if colour == style.MUTED else 1000
        line = {"width": 2.2 if name == "measured" else 1, "color": colour}
        figure.add_scatter(**points, name=name, mode="lines", line=line, legendrank=rank)
    return figure.update_layout(shapes=_shading(phase) if phase else [], showlegend=len(lines) > 1)


def _shading(phase: Waveform) -> list[dict[str, object]]:
    """A band for each start and each braking."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(phase.values)) + 1, [len(phase.values)]])
    times = phase.start + edges / phase.rate
    bands = [
        style.shade(times[i], times[i + 1], _SHADES[name], 0.08)
        for i, edge in enumerate(edges[:-1])
        if (name := PHASES[int(phase.values[edge])]) in _SHADES
    ]
    return bands if len(bands) <= _PHASES_SHADED else []
