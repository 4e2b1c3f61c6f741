"""The samples of either side when two logs are compared, with a solver's events kept."""

import math
from collections.abc import Mapping

import numpy as np

from rigbench.analysis.agreement import measurement
from rigbench.analysis.agreement.measurement import MIN_SAMPLES, SHORTER
from rigbench.analysis.agreement.solver_steps import SolverSteps, solver_steps
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, errors_at
from rigbench.core.log import Log, Progress
from rigbench.core.units import Conversion

Samples = Waveform | SolverSteps
_WITHOUT_GAPS = ("Modelica result",)
"""Formats that only solvers write, so that a long step is never lost data."""


def read_samples(
    log: Log,
    channels: Mapping[Channel, Conversion],
    turns: Mapping[Channel, float],
    stretch: tuple[float, float],
    progress: Progress,
    warnings: list[str],
) -> dict[str, Samples]:
    """Read some channels into memory, by name, timed from the log's first sample.

    Args:
        channels: Each with the conversion to apply to it.
        turns: For each angle, a whole turn in the converted unit. It is unwrapped.
        stretch: From when and until when to read, in s.
        warnings: Receives those of missing samples and variable steps.
    """
    if not all(channel.rate_hz for channel in channels):
        cure = "give the sample rate, as in --rate 1kHz, or --against-read rate=1kHz"
        raise InputError("a comparison needs the log's time", file=log.name, cure=cure)
    samples: dict[str, Samples] = {}
    with errors_at(log.name):
        pieces = measurement.read_stretch(log, [c.name for c in channels], stretch, None, progress)
        for channel, change in channels.items():
            name, rate = channel.name, channel.rate_hz or 0.0
            time, values, gaps = np.hstack([np.empty((3, 0)), *pieces.pop(name)])
            values = change.to_si(np.where(np.isfinite(values), values, np.nan))
            if channel in turns:
                values = measurement.unwrapped(values, turns[channel])
            if (np.diff(time) < 0).any():
                cure = "cut the log there, or compare the part before it with compare.end"
                raise InputError("the time runs backward", place=f'channel "{name}"', cure=cure)
            same = (np.diff(time, prepend=np.nan) == 0) & (np.diff(values, prepend=np.nan) == 0)
            time, values, gaps = time[~same], values[~same], gaps[~same]
            joined = (np.diff(gaps) == 0) | (log.how.get("format") in _WITHOUT_GAPS)
            if steps := solver_steps(time, values, joined, rate):
                samples[name] = steps
            else:
                rows = {
                    name: [np.array([time, values, np.append(0, np.cumsum(~joined))[: len(time)]])]
                }
                samples[name] = measurement.even_waveforms(rows, {name: rate}, warnings)[name]
            check_size(sum(len(each.values) for each in samples.values()), log)
    variable = [each for each in samples.values() if isinstance(each, SolverSteps)]
    if variable:
        warnings.append(
            "the time steps vary or repeat, so straight lines between the samples are compared, "
            "weighted by time and with every peak."
        )
    if not all(each.joined.all() for each in variable):
        warnings.append(
            "some long steps are taken as gaps, and left out. If they are a solver's, give its "
            'longest step, as in --read gap="1 s" or --against-read gap="1 s".'
        )
    return samples


def check_size(count: float, log: Log) -> None:
    """Refuse more than the limit of samples, all channels of one side together."""
    if count > measurement.MAX_SAMPLES:
        cause = f"on an even grid, the stretch is over {measurement.MAX_SAMPLES:,} samples long"
        raise InputError(cause, file=log.name, cure=SHORTER)


def span(samples: Samples) -> tuple[float, float]:
    """The first and the last time, in s."""
    if isinstance(samples, Waveform):
        return samples.start, samples.end
    return float(samples.time[0]), float(samples.time[-1])


def duration(samples: Samples) -> float:
    """From the first sample to the last, in s."""
    first, last = span(samples)
    return last - first


def gridded(samples: Samples, rate: float, through: float | None = None) -> Waveform:
    """Variable steps at `rate` in Hz, on a grid `through` a time in s. Even ones are kept."""
    return samples if isinstance(samples, Waveform) else samples.on_grid(rate, through)


def grid_rates(ours: Samples, theirs: Samples, most_samples: int) -> tuple[float, float]:
    """The rates in Hz for two paired channels. Variable steps are as fine as either side needs."""
    sides = (ours, theirs)
    own = [s.rate if isinstance(s, Waveform) else s.resolving_rate(most_samples) for s in sides]
    room = max(most_samples, *(len(side.values) for side in sides))
    rates = []
    for side, rate in zip(sides, own, strict=True):
        if isinstance(side, SolverSteps):
            fits = math.inf if max(own) * duration(side) <= 4 * room else room / duration(side)
            rate = max(rate, min(max(own), fits), 2 * MIN_SAMPLES / duration(side))
        rates.append(rate)
    return rates[0], rates[1]
