"""`simulate`: a rig's model through one duty, with its modes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.analysis.signals.min_max_history import MinMaxDecimator, MinMaxHistory
from rigbench.core.block import Block
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.json_keys import plain
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY, seconds_of
from rigbench.simulators.dynamics.chain import input_units
from rigbench.simulators.dynamics.crane import crane_machine
from rigbench.simulators.dynamics.models import ModelLog, machine, undriven
from rigbench.simulators.dynamics.modes import Mode, modes
from rigbench.workflows.commands.export import check_target, write_log
from rigbench.workflows.sources import LogSource, open_source

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SignalSummary:
    """One signal of the model, in SI."""

    name: str
    unit: str | None
    min: float
    max: float
    mean: float
    envelope: MinMaxHistory


@dataclass(frozen=True, eq=False)
class SimulationResult:
    """`log` holds the signals, and can be analysed like any other.

    It is None for a model that lacks the measured channels that drive it. `facts` are named
    with their SI unit.
    """

    kind: ClassVar[str] = "simulate"

    rig: Rig
    log: Log | None
    file: Path | None
    inputs: tuple[Path, ...]
    duration: float
    signals: tuple[SignalSummary, ...]
    modes: tuple[Mode, ...]
    facts: Mapping[str, float]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        rates = {c.name: c.rate_hz for c in self.log.channels} if self.log else {}
        channels = [
            {
                "name": s.name,
                "unit": s.unit,
                "samples": s.envelope.samples,
                "rate_hz": rates[s.name],
            }
            | {"min": s.min, "max": s.max, "mean": s.mean}
            for s in self.signals
        ]
        found = {
            "file": self.file and str(self.file),
            "duration_s": self.duration,
            "channels": channels,
            "modes": [mode.to_json() for mode in self.modes],
        }
        return dict(plain({**found, **self.facts, "warnings": self.warnings}))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        rows = [
            {
                "frequency [Hz]": m.frequency_hz,
                "damping ratio": m.damping_ratio,
                "brake on": m.braked,
            }
            | {f"shape at {name}": value for name, value in m.shape.items()}
            for m in self.modes
        ]
        return {"modes": pd.DataFrame(rows)} if rows else {}


def simulate(
    rig: RigSource,
    *,
    out: PathLike | None = None,
    duration: str | float | None = None,
    log: LogSource | None = None,
    progress: Progress = no_progress,
) -> SimulationResult:
    """Run the model for `duration` (seconds, or text such as "30 s"; default: one duty).

    `out` is a new file for the signals. `log` has the measured channels that drive the model.
    """
    loaded, seconds = load_rig(rig), seconds_of(duration)
    if out is not None:
        check_target(out)
    if input_units(loaded) and log is None and out is None:
        note = "Measured channels drive this model, so without --log it gives only its modes."
        found = tuple(modes(undriven(loaded).network))
        return SimulationResult(loaded, None, None, (), 0.0, (), found, {}, (note,))
    model = _by_itself(loaded, seconds) if log is None else _driven(loaded, seconds, log, progress)
    watched = _Watched(model)
    if out is None:
        for _ in watched.read():
            progress("Simulating", model.fraction_read)
    else:
        write_log(watched, out, progress=progress)
    signals = watched.summaries()
    lasted = (signals[0].envelope.samples - 1) / model.machine.settings.rate
    facts = {**model.machine.facts, **_crane_peaks(loaded, lasted, signals)}
    found = tuple(modes(model.machine.network))
    file = None if out is None else Path(out)
    return SimulationResult(
        loaded, model, file, model.files, lasted, signals, found, facts, tuple(model.warnings)
    )


def _by_itself(rig: Rig, seconds: float | None) -> ModelLog:
    built = machine(rig)
    return ModelLog(rig, built, seconds or built.duration)


def _driven(rig: Rig, seconds: float | None, source: LogSource, progress: Progress) -> ModelLog:
    from rigbench.analysis.agreement.measurement import measure
    from rigbench.analysis.agreement.model_run import schedules

    if not input_units(rig):
        cure = "leave the log out, or give a body a drive_channel, load_channel or speed_channel"
        raise InputError("no measured channel drives this model", file=rig.file, cure=cure)
    measured = measure(open_source(source, rig), rig, paired=False, progress=progress)
    first, last = measured.span
    built = machine(rig, schedules(measured, rig), first)
    model = ModelLog(rig, built, min(last - first, seconds or last), start=first)
    model.files = measured.log.files
    model.warnings += measured.warnings
    if seconds and seconds > last - first:
        model.warn(f"The log drives the model for only {last - first:.4g} s.")
    return model


def _crane_peaks(rig: Rig, seconds: float, signals: tuple[SignalSummary, ...]) -> dict[str, float]:
    """The rope force with the drum as it is, and with a rigid one."""
    if rig.crane is None:
        return {}
    peaks = {signal.name: signal.max for signal in signals}
    rigid = ModelLog(rig, crane_machine(rig, rig.crane, rigid_drum=True), seconds)
    without = max(float(b.values["rope_force"].max()) for b in rigid.read(["rope_force"]))
    return {
        "peak_rope_force_n": peaks["rope_force"],
        "peak_rope_force_without_drum_n": without,
        "dynamic_factor": peaks["rope_force"] / (rig.crane.load_mass * GRAVITY),
        "peak_drum_stress_pa": peaks["drum_stress"],
    }


class _Watched(Log):
    """A model whose signals are summed up as they pass. Each is read once."""

    def __init__(self, model: ModelLog) -> None:
        super().__init__(model.name, model.channels)
        self._model, self.how = model, model.how
        self._overviews = {
            channel.name: MinMaxDecimator(channel.name) for channel in model.channels
        }
        self._sums = dict.fromkeys(self._overviews, 0.0)

    def read(self, names: Collection[str] | None = None) -> Iterator[Block]:
        for block in self._model.read(names):
            for name, values in block.values.items():
                self._overviews[name].feed(block)
                self._sums[name] += float(values.sum())
            self.fraction_read = self._model.fraction_read
            yield block

    def summaries(self) -> tuple[SignalSummary, ...]:
        summaries = []
        for channel in self.channels:
            seen = self._overviews[channel.name].result()
            extremes = float(seen.low.min()), float(seen.high.max())
            mean = self._sums[channel.name] / seen.samples
            summaries.append(SignalSummary(channel.name, channel.unit, *extremes, mean, seen))
        return tuple(summaries)
