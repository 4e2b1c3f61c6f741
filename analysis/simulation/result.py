"""What `simulate` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rigbench.analysis.signals.min_max_history import MinMaxHistory
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.log import Log
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.modes import Mode

_SIGNAL_KEYS = ("name", "unit", Key("samples", "envelope.samples"), "rate_hz", "min", "max", "mean")


@dataclass(frozen=True)
class SignalSummary:
    """One signal of the model, over the whole simulation.

    Attributes:
        name: The signal's.
        unit: Its SI unit.
        rate_hz: Its sample rate.
        min, max, mean: In that unit.
        envelope: Its lowest and highest values over time, for plotting.
    """

    name: str
    unit: str | None
    rate_hz: float | None
    min: float
    max: float
    mean: float
    envelope: MinMaxHistory


@dataclass(frozen=True, eq=False)
class SimulationResult(JsonResult):
    """A simulation of the rig's model.

    Attributes:
        rig: What was simulated.
        log: The signals, which can be analysed like any other log. None for a model that lacks the
            measured channels that drive it.
        file: Where the signals were written, if anywhere.
        inputs: The files of the log that drove the model.
        duration: The simulated time, in s.
        signals: A summary of each.
        modes: The model's natural modes.
        facts: The machine's key figures, by names that end in their SI unit.
        warnings: What may make the result unreliable.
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

    JSON_KEYS = (
        "file",
        Key("duration_s", "duration"),
        Key("channels", "signals", keys=_SIGNAL_KEYS),
        "modes",
        Merged("facts"),
        "warnings",
    )

    def tables(self) -> Tables:
        rows = []
        for mode in self.modes:
            row = {"frequency [Hz]": mode.frequency_hz, "damping ratio": mode.damping_ratio}
            shape = {f"shape at {name}": value for name, value in mode.shape.items()}
            rows.append({**row, "brake on": mode.braked, **shape})
        return {"modes": data_frame(rows)} if rows else {}
