"""Sets up the model for a simulation, and works out the result once it has run."""

from collections.abc import Collection, Iterator
from pathlib import Path

from rigbench.analysis.signals.min_max_history import MinMaxDecimator
from rigbench.analysis.simulation.result import SignalSummary, SimulationResult
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.log import Log, Progress
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics.crane import crane_machine
from rigbench.simulators.dynamics.models import ModelLog, machine, undriven
from rigbench.simulators.dynamics.modes import modes


class SummarisingLog(Log):
    """A model's log that summarises the signals as they are read. Read each only once."""

    def __init__(self, model: ModelLog) -> None:
        super().__init__(model.name, model.channels)
        self.model, self.how = model, model.how
        self._envelopes = {name: MinMaxDecimator(name) for name in model.machine.signals}
        self._sums = dict.fromkeys(self._envelopes, 0.0)

    def read(self, names: Collection[str] | None = None) -> Iterator[Block]:
        for block in self.model.read(names):
            for name, values in block.values.items():
                self._envelopes[name].feed(block)
                self._sums[name] += float(values.sum())
            self.fraction_read = self.model.fraction_read
            yield block

    def summaries(self) -> tuple[SignalSummary, ...]:
        """A summary of each signal, once all have been read."""
        return tuple(map(self._summary, self.channels))

    def _summary(self, channel: Channel) -> SignalSummary:
        envelope = self._envelopes[channel.name].result()
        low, high = float(envelope.low.min()), float(envelope.high.max())
        mean = self._sums[channel.name] / envelope.samples
        return SignalSummary(channel.name, channel.unit, channel.rate_hz, low, high, mean, envelope)


def modes_only(rig: Rig) -> SimulationResult:
    """The result for a model that lacks the measured channels that drive it."""
    note = "Measured channels drive this model, so without --log it gives only its modes."
    undriven_modes = tuple(modes(undriven(rig).network))
    return SimulationResult(rig, None, None, (), 0.0, (), undriven_modes, {}, (note,))


def driven_model(rig: Rig, seconds: float | None, log: Log, progress: Progress) -> ModelLog:
    """The model, driven by measured channels.

    Args:
        seconds: How long to run, in s, at most. None for as long as the log lasts.
        log: Holds the channels that the rig's bodies name.
    """
    from rigbench.analysis.agreement.measurement import read_measurement
    from rigbench.analysis.agreement.model_run import input_schedules

    measurement = read_measurement(log, rig, paired=False, progress=progress)
    first, last = measurement.span
    built = machine(rig, input_schedules(measurement, rig), first)
    model = ModelLog(rig, built, min(last - first, seconds or last), start=first)
    model.files = measurement.log.files
    model.warnings += measurement.warnings
    if seconds and seconds > last - first:
        model.warn(f"The log drives the model for only {last - first:.4g} s.")
    return model


def simulation_result(rig: Rig, log: SummarisingLog, file: Path | None) -> SimulationResult:
    """The signals' summaries, the modes and the machine's key figures.

    Args:
        log: The model's signals, already read to their end.
        file: Where they were written, if anywhere.
    """
    model, signals = log.model, log.summaries()
    seconds = (signals[0].envelope.samples - 1) / model.machine.settings.rate
    facts = {**model.machine.facts, **_crane_peaks(rig, seconds, signals)}
    model_modes, warnings = tuple(modes(model.machine.network)), tuple(model.warnings)
    return SimulationResult(
        rig, model, file, model.files, seconds, signals, model_modes, facts, warnings
    )


def _crane_peaks(rig: Rig, seconds: float, signals: tuple[SignalSummary, ...]) -> dict[str, float]:
    """A crane's peak rope force, with its own drum and a rigid one, and its peak drum stress."""
    if rig.crane is None:
        return {}
    peaks = {signal.name: signal.max for signal in signals}
    rigid = ModelLog(rig, crane_machine(rig, rig.crane, rigid_drum=True), seconds)
    rigid_peak = max(float(b.values["rope_force"].max()) for b in rigid.read(["rope_force"]))
    return {
        "peak_rope_force_n": peaks["rope_force"],
        "peak_rope_force_without_drum_n": rigid_peak,
        "dynamic_factor": peaks["rope_force"] / (rig.crane.load_mass * GRAVITY),
        "peak_drum_stress_pa": peaks["drum_stress"],
    }
