"""Runs the gear's analyzer on the measured load and on the model's, to compare the two."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rigbench.analysis.agreement.measurement import Measurement
from rigbench.analysis.agreement.result import ChannelComparison
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.gears.analyzer import GearAnalyzer
from rigbench.analysis.gears.result import GearResult
from rigbench.core.block import Block
from rigbench.core.errors import InputError
from rigbench.core.rig.binding import bind
from rigbench.core.rig.model import Rig


@dataclass(frozen=True, eq=False)
class GearComparison:
    """The gear under the measured load, and under the model's."""

    measured: GearResult
    model: GearResult

    @property
    def k_int(self) -> tuple[float, float]:
        """(measured, model): from the mesh model where the rig has one, and else quasi-static."""
        found, predicted = (
            side.mesh.k_int if side.mesh else side.k_int_quasi_static or 0.0
            for side in (self.measured, self.model)
        )
        return found, predicted

    @property
    def damage_ratio(self) -> float:
        """The teeth's damage under the model over that measured, in the same time."""
        loads = self.k_int[1] / self.k_int[0]
        return float(loads**self.model.slope * self.model.revolutions / self.measured.revolutions)

    def to_json(self) -> dict[str, Any]:
        return {
            "measured": self.measured.to_json(),
            "model": self.model.to_json(),
            "k_int_error": self.k_int[1] / self.k_int[0] - 1,
            "damage_ratio": self.damage_ratio,
        }


def _gear(
    measured: Measurement, rig: Rig, channels: tuple[ChannelComparison, ...], warnings: list[str]
) -> GearComparison | None:
    """The gear under each side's load. A motion that the model lacks is measured for both."""
    gear = rig.gear
    if gear is None:
        return None
    on_one_clock = [replace(channel, clock="") for channel in measured.log.channels]
    bound = bind(on_one_clock, rig, measured.log.name)

    def analysed(waveforms: Mapping[str, Waveform]) -> GearResult:
        analyzer = GearAnalyzer(bound, rig, gear)
        load, turn = analyzer.reader.load.channel, analyzer.reader.turn
        if load.name not in waveforms:
            raise InputError(f'the model has no signal for its load, "{load.name}"')
        grid = waveforms[load.name]
        values = {load.name: grid.values}
        if turn is not None:
            motion = waveforms.get(turn.channel.name) or measured.waveforms[turn.channel.name]
            values[turn.channel.name] = np.interp(grid.time, motion.time, motion.values)
        analyzer.feed(Block(values, grid.rate, grid.start))
        return analyzer.result()

    try:
        found = analysed({channel.name: channel.measured for channel in channels})
        predicted = analysed({channel.name: channel.model for channel in channels})
    except InputError as error:
        warnings.append(f"The gear is not compared: {error.cause}.")
        return None
    if not (found.k_int_quasi_static and predicted.k_int_quasi_static):
        warnings.append("The gear is not compared: it does not turn under load on both sides.")
        return None
    warnings += [text for text in found.warnings if text.startswith("Gear:")]
    return GearComparison(found, predicted)
