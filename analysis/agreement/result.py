"""What `compare` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import ClassVar

import numpy as np

from rigbench.analysis.agreement.measurement import PairedChannel
from rigbench.analysis.agreement.metrics import SignalErrors, Spectra
from rigbench.analysis.agreement.verdict import ToleranceCheck
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.analysis.agreement.wording import MODEL, OTHER_LOG, Wording
from rigbench.analysis.gears.comparison import GearComparison
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.rainflow import RainflowSummary
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.log import Log
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.modes import Mode

CALIBRATED_FILE = "calibrated.toml"
_TABLE_ROWS = 200_000
_SIDES = ("measured", "model")
_ERROR_KEYS = (
    "measured_mean", "model_mean", "mean_error", "measured_peak", "model_peak", "peak_error",
    "rms_error", "oscillation_error", "noise",
)  # fmt: skip
_CHECK_KEYS = ("subject", "metric", "error", "tolerance", "passed", "during")
_ESTIMATE_KEYS = ("unit", "initial", "value", "interval", "bounds", "determined")


@dataclass(frozen=True)
class PhaseError:
    """The residual, model minus measurement, in one operating phase.

    Attributes:
        phase: One of `PHASES`.
        duration_s: The time spent in it, in s.
        rms_error, largest_error: In the channel's unit. The largest keeps its sign.
        share: This phase's share of the residual's sum of squares.
    """

    phase: str
    duration_s: float
    rms_error: float
    largest_error: float
    share: float


@dataclass(frozen=True, eq=False)
class ChannelComparison(JsonResult):
    """One measured channel against the model's signal.

    Attributes:
        signal: The name of the model's signal.
        source: The log's channel.
        measured, model: On the same samples, in the log's unit.
        bandwidth: The cutoff at which both were low-passed, in Hz, or None.
        errors: In the time domain.
        sprague_geers: The magnitude and phase errors of the whole signals, with their means.
        spectra: Both spectra, and their peaks.
        rainflow: (measured, model), for a load that oscillates.
        phases: The residual in each operating phase.
        steady: Such a load's errors in steady running, if that is only a part of the stretch.
        short_peaks: Whether one of two logs has peaks that `measured` or `model` cuts off. The peak
            error and `rainflow` then come from its own samples.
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
    short_peaks: bool = False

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
        """About the damage ratio that a perfect model would get, because of the sensor's noise.

        Our own rule: noise widens each range by three standard deviations.
        """
        if self.rainflow is None or not (largest := self.rainflow[1].max_range):
            return 1.0
        return float((1 + 3 * self.errors.noise / largest) ** -self.rainflow[1].slope)

    def _sprague_geers_by_name(self) -> dict[str, float | None]:
        names = ("magnitude", "phase", "oscillation_magnitude", "oscillation_phase")
        values = (*(self.sprague_geers or (None, None)), self.errors.magnitude, self.errors.phase)
        return dict(zip(names, values, strict=True))

    JSON_KEYS = (
        "name",
        "signal",
        Key("unit", "source.unit"),
        Key("samples", lambda channel: channel.measured.known.sum()),
        Key("bandwidth_hz", "bandwidth"),
        Merged("errors", _ERROR_KEYS),
        Key("sprague_geers", _sprague_geers_by_name),
        Key("measured_frequencies_hz", "spectra.measured_peaks"),
        Key("model_frequencies_hz", "spectra.model_peaks"),
        Key("frequency_error", "spectra.frequency_error"),
        "damage_ratio",
        Key("rainflow", lambda c: c.rainflow and dict(zip(_SIDES, c.rainflow, strict=True))),
        "phases",
    )


@dataclass(frozen=True)
class ParameterEstimate:
    """A calibrated key of the rig file.

    Attributes:
        key: Dotted, such as `hoist.carriage_mass`.
        unit: Its SI unit, which all the values have.
        initial, value: Before and after the fit.
        interval: The 95 % confidence interval.
        bounds: The range that was searched.
        determined: Whether the data determine it. If not, do not use the value.
    """

    key: str
    unit: str | None
    initial: float
    value: float
    interval: tuple[float, float]
    bounds: tuple[float, float]
    determined: bool


@dataclass(frozen=True)
class HoldOut:
    """A channel's RMS errors from a fit that left a third of the stretch out.

    Attributes:
        name, unit: The channel's. The errors are in that unit.
        fitted: On the two thirds that were fitted.
        held_out: On the third that was left out.
        held_out_before: On that third, before the fit.
    """

    name: str
    unit: str
    fitted: float
    held_out: float
    held_out_before: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """The outcome of fitting the model's parameters.

    Attributes:
        estimates: One for each key.
        hold_out: For each channel, the check on data that was not fitted.
        before: The comparison with the rig file's own values.
    """

    estimates: tuple[ParameterEstimate, ...]
    hold_out: tuple[HoldOut, ...]
    before: "Comparison"


@dataclass(frozen=True, eq=False)
class Comparison(JsonResult):
    """A model against a log. After a calibration, `rig` and all figures are the calibrated ones.

    Attributes:
        rig, log: What was compared. Times count from the log's first sample.
        lag: By how much the measurement trails the model, in s.
        channels: One for each paired channel.
        phase: The model's operating phase, as an index into `PHASES`, if it has a speed.
        results: What each analyzer's `compare` gave, by its name in `ANALYZERS`.
        checks: Each error against its tolerance.
        modes: The model's natural modes.
        warnings: What may make the result unreliable.
        calibration: None unless parameters were fitted.
        against: The other log, if one takes the model's place.
    """

    kind: ClassVar[str] = "compare"

    rig: Rig
    log: Log
    lag: float
    channels: tuple[ChannelComparison, ...]
    phase: Waveform | None
    results: Mapping[str, AnalyzerResult]
    checks: tuple[ToleranceCheck, ...]
    modes: tuple[Mode, ...]
    warnings: tuple[str, ...]
    calibration: Calibration | None = None
    against: Log | None = None

    @property
    def wording(self) -> Wording:
        """What the two sides are called."""
        return MODEL if self.against is None else OTHER_LOG

    @property
    def gear(self) -> GearComparison | None:
        """The gear under each side's load, if the rig has one."""
        gear = self.results.get("gear")
        return gear if isinstance(gear, GearComparison) else None

    @property
    def verdict(self) -> str:
        """`agrees` if every check is within its tolerance, and else `differs`."""
        return "differs" if self.reasons else "agrees"

    @property
    def reasons(self) -> list[str]:
        """A sentence for each check that failed."""
        return [check.reason for check in self.checks if not check.passed]

    def _estimates_by_key(self) -> dict[str, ParameterEstimate]:
        return {e.key: e for e in self.calibration.estimates} if self.calibration else {}

    JSON_KEYS = (
        "verdict",
        "reasons",
        Key("lag_s", "lag"),
        "channels",
        "gear",
        Merged("results"),
        Key("checks", keys=_CHECK_KEYS),
        "modes",
        Key("calibrated", _estimates_by_key, keys=_ESTIMATE_KEYS),
        Key("hold_out", lambda result: result.calibration.hold_out if result.calibration else ()),
        Key("verdict_before", "calibration.before.verdict"),
        "warnings",
    )

    def tables(self) -> Tables:
        phases = [
            {"channel": c.name, "unit": c.source.unit, **asdict(phase)}
            for c in self.channels
            for phase in c.phases
        ]
        tables = {"checks": data_frame(map(asdict, self.checks), columns=list(_CHECK_KEYS))}
        tables |= {"phases": data_frame(phases)} if phases else {}
        if self.calibration:
            rows = [
                (e.key, e.unit, e.initial, e.value, *e.interval, e.determined)
                for e in self.calibration.estimates
            ]
            columns = ["key", "unit", "initial", "value", "low", "high", "determined"]
            tables["calibrated"] = data_frame(rows, columns=columns)
        for channel in (c for c in self.channels if len(c.measured.values) <= _TABLE_ROWS):
            columns = ["time [s]", *(f"{s} [{channel.source.unit}]" for s in self.wording.labels)]
            measured, model = channel.measured, channel.model
            samples = np.array([measured.time, measured.values, model.values])
            tables[f"overlay_{channel.signal}"] = data_frame(samples.T, columns=columns)
        return tables | {n: t for each in self.results.values() for n, t in each.tables().items()}

    def files(self) -> dict[str, str]:
        """The rig file with the calibrated values, and its comments kept."""
        return {CALIBRATED_FILE: self.rig.text} if self.calibration else {}
