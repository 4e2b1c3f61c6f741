"""Running the analyzers on the measured signals and on the model's, to compare their results."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult
from rigbench.core.block import Block
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig


def compare_analyzers(
    measurement: Measurement, rig: Rig, pairs: Mapping[str, tuple[Waveform, Waveform]]
) -> tuple[dict[str, AnalyzerResult], list[str]]:
    """The comparison of each analyzer that has one, by its name, and the warnings.

    Args:
        measurement: Gives both sides any further channel that the model lacks, such as a speed.
        rig: The rig with the model.
        pairs: By the log's channel, its measured and its modelled samples, in the log's unit.
    """
    channels = [replace(channel, clock="") for channel in measurement.log.channels]
    setup = AnalysisSetup(channels, rig, file=measurement.log.name)
    results, warnings = {}, list[str]()
    for name, kind in ANALYZERS.items():
        try:
            if kind.COMPARES and (analyzer := kind.build(setup)):
                sides = (_result(analyzer.copy(), measurement, pairs, side) for side in (0, 1))
                results[name] = kind.compare(*sides)
                warnings += results[name].warnings
        except InputError as error:
            warnings.append(f"{kind.SUBJECT.capitalize()} is not compared: {error.cause}.")
    return results, warnings


def _result(
    analyzer: Analyzer,
    measurement: Measurement,
    pairs: Mapping[str, tuple[Waveform, Waveform]],
    side: int,
) -> AnalyzerResult | None:
    """Its first channel is the load, to whose times the others are interpolated."""
    load, *others = analyzer.names
    if load not in pairs:
        raise InputError(f'the model has no signal for its load, "{load}"')
    grid = pairs[load][side]
    values = {load: grid.values}
    for name in others:
        other = pairs[name][side] if name in pairs else measurement.waveforms[name]
        values[name] = np.interp(grid.time, other.time, other.values)
    analyzer.feed(Block(values, grid.rate, grid.start))
    return analyzer.result()
