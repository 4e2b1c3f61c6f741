"""The report of `compare`."""

import math
from collections.abc import Iterator
from itertools import zip_longest

from rigbench.analysis.agreement.model_run import has_zero
from rigbench.analysis.agreement.result import (
    CALIBRATED_FILE,
    Calibration,
    ChannelComparison,
    Comparison,
)
from rigbench.analysis.agreement.verdict import percent
from rigbench.analysis.agreement.wording import Wording, with_unit
from rigbench.analysis.gears.comparison import GearComparison
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, ReportSection, Table
from rigbench.reports.simulate import modes_section

METHODS = {
    "Alignment": "The model is shifted by the lag with the best mean correlation over all "
    "channels. Both sides pass the same zero-phase filter, where a bandwidth is listed. Angles "
    "and positions are compared without their offset.",
    "Errors": "All are model minus measurement. Mean: over the measured RMS. RMS: of the "
    "oscillation, less the measurement's white noise, over the measured standard deviation. Peak: "
    "over the measured peak. A load's peak and RMS errors are also checked in steady running "
    "alone.",
    "Sprague-Geers": "Magnitude √(Σc²/Σm²) − 1 and phase acos(Σmc/√(Σm² Σc²))/π, of model c and "
    "measurement m. The verdict takes them without the means, which would hide the oscillation.",
    "Damage ratio": "The model's rainflow pseudo-damage, Σ n range^slope, over the measured one. "
    "A life from the model is too long by the inverse of this ratio.",
}
TWO_LOGS_METHODS = {
    "Alignment": "Each log's time counts from its first sample. The other log is shifted by the "
    "lag with the best mean correlation over all channels, and only the time that both cover is "
    "compared. Both pass the same zero-phase filter, where a bandwidth is listed. Angles and "
    "positions are compared without their offset.",
    "Errors": "All are the other log minus the log. Mean: over the log's RMS. RMS: of the "
    "oscillation, less the white noise of both, over the log's standard deviation. Peak: over the "
    "log's peak. Variable steps are weighted by time.",
    "Sprague-Geers": "Magnitude √(Σc²/Σm²) − 1 and phase acos(Σmc/√(Σm² Σc²))/π, of the other log "
    "c and the log m. The verdict takes them without the means, which would hide the oscillation.",
    "Damage ratio": "The other log's rainflow pseudo-damage, Σ n range^slope, over the log's. "
    "The lives under the two loads are in the inverse ratio.",
}
CALIBRATION_METHOD = (
    "Least squares within bounds, each channel weighted by its own residual. A first fit leaves "
    "out every third of 12 slices and is checked on those; the values given use all the data. "
    "The 95 % intervals come from the residual's own spectrum, so they allow for its correlation."
)
_CHANNELS_DRAWN = 12
_PRIORITY = ("damage", "peak", "k_int", "frequency", "mean", "rms", "magnitude", "phase")


def report(result: Comparison) -> Report:
    """The verdict and what it means for life, and then each channel."""
    fit, other = result.calibration, result.against
    summary = [_channel_table(result), *([_calibration_table(fit)] if fit else [])]
    if reasons := _reasons(result):
        title = f"Where {result.wording.model} differs"
        summary.append(Table(title, ["Reason"], [[text] for text in reasons]))
    subject = f"{result.rig.name}, {result.log.name}"
    simulated = result.log.how.get("hardware") == "simulated"
    note = " (simulated)" if simulated else ""
    methods = METHODS | ({"Calibration": CALIBRATION_METHOD} if fit else {})
    title, subject, how, files = "Model against measurement", subject + note, {}, result.log.files
    if other is not None:
        title, methods, files = "Two logs compared", TWO_LOGS_METHODS, (*files, *other.files)
        subject = f"Log: {result.log.name}{note}. Other log: {other.name}"
        subject += " (simulated)" if other.how.get("hardware") == "simulated" else ""
        how = {f"other log: {key}": value for key, value in other.how.items()}
    return Report(
        title=title,
        subject=subject,
        findings=tuple(_findings(result)),
        warnings=result.warnings,
        summary=summary,
        sections=lambda: tuple(_sections(result)),
        methods=methods,
        settings={**result.log.how, **how, "lag": number(_lag(result), "s", 7)},
        inputs=lambda: checksums(files),
        rig=result.rig.text,
    )


def _reasons(result: Comparison) -> list[str]:
    """Why the model differs. The reasons that matter most for life come first."""
    failed = [check for check in result.checks if not check.passed]
    return [check.reason for check in sorted(failed, key=lambda c: _PRIORITY.index(c.metric))]


def _findings(result: Comparison) -> Iterator[Finding]:
    reasons, count = _reasons(result), len(result.checks)
    note = f"All {count} checks are within their tolerances."
    if reasons:
        note = f"{len(reasons)} of {count} checks fail. {reasons[0]}"
    if fit := result.calibration:
        note += f" Before calibration, {len(fit.before.reasons) or 'none'} failed."
    yield Finding("Verdict", result.verdict, note, "bad" if reasons else "good")
    words, labels = result.wording, result.wording.labels
    on_life = _effect_on_life if result.against is None else _life_under_other_log
    loads = [(c, c.damage_ratio) for c in result.channels if c.damage_ratio is not None]
    if loads:
        worst, ratio = max(loads, key=lambda load: abs(math.log(load[1])) if load[1] else math.inf)
        note = f"{labels[1].capitalize()} over {labels[0]}, for {worst.name}. {on_life(ratio)}"
        of_noise = worst.damage_ratio_of_noise
        if result.against is not None and of_noise < 0.95:
            note += f" Noise alone can change it by a factor of about {1 / of_noise:.2g}."
        elif ratio <= 0.95 and of_noise < 0.95:
            note += f" But the sensor's noise alone would give a ratio of about {of_noise:.2g}."
        yield Finding("Damage ratio", number(ratio, digits=3), note)
    for each in result.results.values():
        yield from each.findings(result.warnings)
    if result.gear:
        measured, predicted = result.gear.k_int
        label = "K_int" if result.gear.model.mesh else "Quasi-static K_int"
        effect = on_life(result.gear.damage_ratio, "tooth life")
        note = f"{words.model.capitalize()} gives {predicted:.3f}. {effect}"
        yield Finding(f"{label}, {labels[0]}", f"{measured:.3f}", note)
    if lag := _lag(result):
        side = "trails" if lag > 0 else "leads"
        note = f"{words.measurement.capitalize()} {side} {words.model}."
        yield Finding("Lag", number(abs(lag), "s", 7), note)


def _lag(result: Comparison) -> float:
    """The lag in s, to as many decimals as the sampling resolves; zero if under half a sample."""
    rate = max(channel.measured.rate for channel in result.channels)
    if abs(result.lag) * rate < 0.5:
        return 0.0
    return round(result.lag, math.ceil(math.log10(rate) - 1e-6))


def _effect_on_life(damage_ratio: float, life: str = "life") -> str:
    """What a damage ratio does to a life that was predicted from the model."""
    if damage_ratio <= 0:
        return "The model predicts no damage at all."
    if 0.95 < damage_ratio < 1.05:
        return f"A {life} from the model holds within 5 %."
    if damage_ratio < 1:
        return f"A {life} from the model is {1 / damage_ratio:.3g} times too long."
    return f"A {life} from the model is {damage_ratio:.3g} times too short."


def _life_under_other_log(damage_ratio: float, life: str = "life") -> str:
    """How a life under the other log's load compares with one under the log's."""
    if damage_ratio <= 0:
        return "The other log does no damage at all."
    if 0.95 < damage_ratio < 1.05:
        return f"Both give the same {life}, within 5 %."
    factor, way = (1 / damage_ratio, "longer") if damage_ratio < 1 else (damage_ratio, "shorter")
    return f"The other log gives a {life} that is {factor:.3g} times {way}."


def _in_percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1) + 0.0


def _channel_table(result: Comparison) -> Table:
    failing = {check.subject for check in result.checks if not check.passed}
    rows = []
    for channel in result.channels:
        e, zero = channel.errors, has_zero(channel.source)
        shares = [e.mean_error if zero else None, e.peak_error if zero else None]
        shares += [e.oscillation_error, e.magnitude, e.phase]
        verdict = "differs" if channel.name in failing else "agrees"
        errors = [float(f"{e.rms_error:.3g}"), *map(_in_percent, shares)]
        ratio = channel.damage_ratio and float(f"{channel.damage_ratio:.3g}")
        rows.append([channel.name, verdict, channel.source.unit, *errors, ratio])
    shown = [f"{name} [%]" for name in ("Mean", "Peak", "RMS", "Magnitude", "Phase")]
    return Table("Errors", ["Channel", "Verdict", "Unit", "Residual", *shown, "Damage ratio"], rows)


def _calibration_table(fit: Calibration) -> Table:
    units = {None: "", "1": ""}
    rows = [
        [e.key, units.get(e.unit, e.unit), e.initial, e.value, *e.interval, e.determined]
        for e in fit.estimates
    ]
    columns = ["Key", "Unit", "Before", "After", "Low", "High", "Determined"]
    return Table("Calibration, with 95 % intervals", columns, rows)


def _hold_out_section(fit: Calibration) -> ReportSection:
    rows = [[h.name, h.unit, h.held_out_before, h.held_out, h.fitted] for h in fit.hold_out]
    columns = ["Channel", "Unit", "Left out, before", "Left out, after", "Fitted, after"]
    return ReportSection(
        "Check on data that was not fitted",
        "A good fit lowers the error on the third that was left out to about that on the rest. "
        "These errors include the sensors' noise. "
        f"The calibrated rig file is {CALIBRATED_FILE}, among the results.",
        tables=[Table("RMS errors", columns, rows)],
    )


def _sections(result: Comparison) -> Iterator[ReportSection]:
    fit = result.calibration
    earlier = dict(zip(result.channels, fit.before.channels, strict=True)) if fit else {}
    worst = sorted(result.channels, key=lambda channel: -channel.errors.oscillation_error)
    drawn = [channel for channel in result.channels if channel in worst[:_CHANNELS_DRAWN]]
    for channel in sorted(drawn, key=lambda channel: channel.rainflow is None):  # loads first
        yield _channel_section(result, channel, earlier.get(channel))
    if fit:
        yield _hold_out_section(fit)
    if result.gear:
        yield _gear_section(result.gear, result.wording)
    if result.modes:
        yield modes_section(result.modes)


def _channel_section(
    result: Comparison, channel: ChannelComparison, before: ChannelComparison | None
) -> ReportSection:
    from rigbench.reports.figures import dynamics, rainflow, signals

    unit, spectra = channel.source.unit, channel.spectra
    words = result.wording
    densities = dict(zip(words.labels, (spectra.measured, spectra.model), strict=True))
    figures = [
        dynamics.overlay(channel, before, result.phase, words),
        dynamics.residual(channel, result.phase, words),
        signals.spectrum(densities, f"Spectra of {channel.name}", unit),
    ]
    if channel.rainflow:
        counts = dict(zip(densities, channel.rainflow, strict=True))
        figures.append(rainflow.exceedance(counts, unit))
    columns = [
        "Phase",
        "Time [s]",
        with_unit("RMS", unit),
        with_unit("Largest", unit),
        "Share of the error [%]",
    ]
    rows = [
        [p.phase, p.duration_s, p.rms_error, p.largest_error, _in_percent(p.share)]
        for p in channel.phases
    ]
    tables = [_side_by_side_table(channel, words)]
    if len(rows) > 1:
        tables.append(Table("Errors by phase", columns, rows))
    return ReportSection(channel.name, " ".join(_channel_text(channel, words)), figures, tables)


def _channel_text(channel: ChannelComparison, words: Wording) -> Iterator[str]:
    if channel.signal != channel.name:
        yield f"{words.model.capitalize()}'s signal is {channel.signal}."
    if channel.bandwidth:
        yield f"Both sides are low-passed at {number(channel.bandwidth, 'Hz', 3)}."
    if noise := channel.errors.noise:
        yield f"Noise of {number(noise, channel.source.unit, 2)} RMS is allowed for."
    if not channel.errors.oscillates:
        yield (
            f"{words.measurement.capitalize()} is level, so only its mean and "
            f"{words.model}'s oscillation are checked."
        )
    if len(channel.phases) > 1:
        most = max(channel.phases, key=lambda phase: phase.share)
        yield f"Of the squared error, {percent(most.share)} falls in the {most.phase} phase."
        yield "Starts are shaded green, and braking red."


def _side_by_side_table(channel: ChannelComparison, words: Wording) -> Table:
    e, unit, spectra = channel.errors, channel.source.unit, channel.spectra
    rows: list[list[object]] = [
        [with_unit("Mean", unit), e.measured_mean, e.model_mean],
        [with_unit("Peak", unit), e.measured_peak, e.model_peak],
    ]
    if steady := channel.steady:
        rows.append(
            [with_unit("Peak in steady running", unit), steady.measured_peak, steady.model_peak]
        )
    peaks = zip_longest(spectra.measured_peaks, spectra.model_peaks)
    for rank, pair in zip(("Strongest", "Second", "Third"), peaks, strict=False):
        rows.append([f"{rank} frequency [Hz]", *pair])
    if counts := channel.rainflow:
        rows.append([with_unit("Largest range", unit), *(count.max_range for count in counts)])
        label = f"Pseudo-damage, slope {counts[0].slope:g}"
        rows.append([label, *(count.pseudo_damage for count in counts)])
        if counts[0].damage is not None:
            rows.append(["Miner's sum", *(count.damage for count in counts)])
    return Table("Side by side", ["", *map(str.capitalize, words.labels)], rows)


def _gear_section(gear: GearComparison, words: Wording) -> ReportSection:
    sides = (gear.measured, gear.model)
    rows: list[list[object]] = [
        ["Revolutions", *(side.revolutions for side in sides)],
        ["K_A", *(side.k_a for side in sides)],
        ["Quasi-static K_int", *(side.k_int_quasi_static for side in sides)],
    ]
    if gear.model.mesh:
        rows.append(["K_int", *gear.k_int])
    if gear.model.wear:
        rows.append(["Wear [µm]", *(side.wear and side.wear.depth * 1e6 for side in sides)])
    text = (
        f"The teeth's damage under {words.model} is {gear.damage_ratio:.3g} times "
        f"the {words.measured} one."
    )
    table = Table("Gear loads", ["", *map(str.capitalize, words.labels)], rows)
    return ReportSection("Gear", text, tables=[table])
