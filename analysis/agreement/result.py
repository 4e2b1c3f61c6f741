"""What `compare` returns."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rigbench.analysis.agreement.measurement import PairedChannel
from rigbench.analysis.agreement.metrics import SignalErrors, Spectra
from rigbench.analysis.agreement.verdict import ToleranceCheck
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.core.json_keys import plain
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.modes import Mode

if TYPE_CHECKING:
    import pandas as pd

    from rigbench.analysis.agreement.analyzers import GearComparison

CALIBRATED_FILE = "calibrated.toml"
_TABLE_ROWS = 200_000


@dataclass(frozen=True)
class PhaseError:
    """The residual in one phase, in the channel's unit. `share` is of its sum of squares."""

    phase: str
    duration_s: float
    rms_error: float
    largest_error: float
    share: float


@dataclass(frozen=True, eq=False)
class ChannelComparison:
    """One pair, in the log's unit, with both sides low-passed at `bandwidth` if that is set.

    `sprague_geers` is magnitude and phase of the whole signals. `rainflow` is (measured, model),
    for a load that oscillates, and `steady` holds such a load's errors in steady running.
    """

    signal: str
    source: PairedChannel
    measured: Waveform
    model: Waveform
    bandwidth: float | None
    errors: SignalErrors
    sprague_geers: tuple[float, float] | None
    spectra: Spectra
    rainflow: tuple[RainflowSummary, RainflowSummary] | None
    phases: tuple[PhaseError, ...]
    steady: SignalErrors | None

    @property
    def name(self) -> str:
        return self.source.channel.name

    @property
    def damage_ratio(self) -> float | None:
        """The model's pseudo-damage over the measured one."""
        if self.rainflow is None or not self.rainflow[0].pseudo_damage:
            return None
        return self.rainflow[1].pseudo_damage / self.rainflow[0].pseudo_damage

    @property
    def damage_ratio_of_noise(self) -> float:
        """About what a perfect model would get: noise widens each range by three deviations."""
        if self.rainflow is None or not (largest := self.rainflow[1].max_range):
            return 1.0
        return float((1 + 3 * self.errors.noise / largest) ** -self.rainflow[1].slope)

    def to_json(self) -> dict[str, Any]:
        figures = asdict(self.errors)
        magnitude, phase = self.sprague_geers or (None, None)
        swings = {f"oscillation_{key}": figures.pop(key) for key in ("magnitude", "phase")}
        counts = zip(("measured", "model"), self.rainflow or (), strict=False)
        return {
            "name": self.name,
            "signal": self.signal,
            "unit": self.source.unit,
            "samples": int(self.measured.known.sum()),
            "bandwidth_hz": self.bandwidth,
            **figures,
            "sprague_geers": {"magnitude": magnitude, "phase": phase, **swings},
            "measured_frequencies_hz": self.spectra.measured_peaks,
            "model_frequencies_hz": self.spectra.model_peaks,
            "frequency_error": self.spectra.frequency_error,
            "damage_ratio": self.damage_ratio,
            "rainflow": {side: summary.to_json() for side, summary in counts} or None,
            "phases": [asdict(phase) for phase in self.phases],
        }


@dataclass(frozen=True)
class ParameterEstimate:
    """A calibrated key, in SI, with its 95 % interval. One not `determined` is not to be used."""

    key: str
    unit: str | None
    initial: float
    value: float
    interval: tuple[float, float]
    bounds: tuple[float, float]
    determined: bool


@dataclass(frozen=True)
class HoldOut:
    """A channel's RMS errors in its unit, from a fit that left a third of the stretch out."""

    name: str
    unit: str
    fitted: float
    held_out: float
    held_out_before: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """The fitted keys, the check on data left out, and how the model did before."""

    estimates: tuple[ParameterEstimate, ...]
    hold_out: tuple[HoldOut, ...]
    before: "Comparison"


@dataclass(frozen=True, eq=False)
class Comparison:
    """A model against a log. After a calibration, `rig` and all figures are the calibrated ones.

    Times count from the log's first sample, and the measurement trails the model by `lag`
    seconds. `phase` holds the model's phase as an index into `PHASES`.
    """

    kind: ClassVar[str] = "compare"

    rig: Rig
    log: Log
    lag: float
    channels: tuple[ChannelComparison, ...]
    phase: Waveform | None
    gear: "GearComparison | None"
    checks: tuple[ToleranceCheck, ...]
    modes: tuple[Mode, ...]
    warnings: tuple[str, ...]
    calibration: Calibration | None = None

    @property
    def verdict(self) -> str:
        """`agrees` if every check is within its tolerance, and else `differs`."""
        return "differs" if self.reasons else "agrees"

    @property
    def reasons(self) -> list[str]:
        """A sentence for each check that failed."""
        return [check.reason for check in self.checks if not check.passed]

    def to_json(self) -> dict[str, Any]:
        fit = self.calibration
        estimates = {estimate.key: asdict(estimate) for estimate in fit.estimates} if fit else {}
        for estimate in estimates.values():
            del estimate["key"]
        found: dict[str, Any] = plain(
            {
                "verdict": self.verdict,
                "reasons": self.reasons,
                "lag_s": self.lag,
                "channels": [channel.to_json() for channel in self.channels],
                "gear": self.gear.to_json() if self.gear else None,
                "checks": [_check_json(check) for check in self.checks],
                "modes": [mode.to_json() for mode in self.modes],
                "calibrated": estimates,
                "hold_out": [asdict(row) for row in fit.hold_out] if fit else [],
                "verdict_before": fit.before.verdict if fit else None,
                "warnings": self.warnings,
            }
        )
        return found

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        phases = [
            {"channel": c.name, "unit": c.source.unit, **asdict(phase)}
            for c in self.channels
            for phase in c.phases
        ]
        tables = {"checks": pd.DataFrame(map(_check_json, self.checks))}
        tables |= {"phases": pd.DataFrame(phases)} if phases else {}
        if self.calibration:
            rows = [
                (e.key, e.unit, e.initial, e.value, *e.interval, e.determined)
                for e in self.calibration.estimates
            ]
            columns = ["key", "unit", "initial", "value", "low", "high", "determined"]
            tables["calibrated"] = pd.DataFrame(rows, columns=columns)
        for channel in (c for c in self.channels if len(c.measured.values) <= _TABLE_ROWS):
            columns = ["time [s]", *(f"{s} [{channel.source.unit}]" for s in ("measured", "model"))]
            samples = np.array(
                [channel.measured.time, channel.measured.values, channel.model.values]
            )
            tables[f"overlay_{channel.signal}"] = pd.DataFrame(samples.T, columns=columns)
        return tables

    def files(self) -> dict[str, str]:
        """The rig file with the calibrated values, and its comments kept."""
        return {CALIBRATED_FILE: self.rig.text} if self.calibration else {}


def _check_json(check: ToleranceCheck) -> dict[str, Any]:
    return {key: value for key, value in asdict(check).items() if key != "words"}
