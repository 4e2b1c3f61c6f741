"""Another log in the model's place: a solver's result, or a second measurement."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.agreement import log_samples
from rigbench.analysis.agreement.comparison import compare_with_model
from rigbench.analysis.agreement.log_pairs import LogPair, pair_logs
from rigbench.analysis.agreement.log_samples import Samples, gridded, read_samples
from rigbench.analysis.agreement.measurement import MIN_SAMPLES, Measurement, gear_channels
from rigbench.analysis.agreement.model_run import LoggedRun, best_lag, has_zero, max_lag
from rigbench.analysis.agreement.result import ChannelComparison, Comparison
from rigbench.analysis.agreement.short_peaks import cuts_peak
from rigbench.analysis.agreement.verdict import percent
from rigbench.analysis.agreement.waveforms import Waveform
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.model import Rig
from rigbench.core.units import Conversion

_GRID_SAMPLES = 250_000
"""The most samples that variable steps are refined to, in one channel,"""
_ALL_GRID_SAMPLES = 2_000_000
"""and in all together."""
_NOTABLE = 0.02
"""The share of the time, or of a peak, that may go uncompared without a warning."""


@dataclass(frozen=True, eq=False)
class _Sides:
    """The samples of a `pair`, both in the log's unit.

    Attributes:
        ours: The log's, on an even grid.
        theirs: The other log's, as it was read.
        rate: Of an even grid for `theirs`, in Hz.
    """

    pair: LogPair
    ours: Waveform
    theirs: Samples
    rate: float


def compare_logs(
    log: Log, other: Log, rig: Rig, named: Mapping[str, str], progress: Progress = no_progress
) -> Comparison:
    """Pair and align two logs, and judge the other one as a model is judged.

    Args:
        log: The reference. Errors are `other` minus this.
        rig: Has the stretch and the tolerances. It may be empty.
        named: The pairs to compare, as `pair_logs` takes them.
    """
    warnings: list[str] = []
    pairs = pair_logs(log, other, rig, named, warnings)
    sides, waveforms, limit = _read_both(log, other, rig, pairs, progress, warnings)
    progress("Comparing", None)
    to_align = [(each.ours, gridded(each.theirs, each.rate)) for each in sides]
    lag, _ = best_lag(to_align, limit, overlap_only=True)
    signals, shares = {}, []
    for each in sides:
        source, theirs = each.pair.source, gridded(each.theirs, each.rate, each.ours.start - lag)
        shared = waveforms[source.channel.name] = _overlap(each, theirs, lag, other)
        signals[each.pair.other.name] = replace(theirs, values=theirs.values * source.scale)
        seconds = shared.known.sum() / shared.rate
        shares.append([seconds * side.rate / side.known.sum() for side in (each.ours, theirs)])
    of_ours, of_theirs = np.min(shares, axis=0)
    if of_ours < 1 - _NOTABLE:
        warnings.append(f"Once aligned, the other log covers only {percent(of_ours)} of the log.")
    if of_theirs < 1 - _NOTABLE and not (rig.compare.start or rig.compare.end):
        warnings.append("The other log has a part that the log does not cover. It is not compared.")
    speed = _speed_signal(sides, rig, warnings)
    by_signal = {pair.other.name: pair.source for pair in pairs}
    measurement = Measurement(log, by_signal, {}, waveforms, tuple(warnings))
    whole = {each.pair.other.name: each.ours for each in sides}
    logged = LoggedRun(other, signals, whole, lag, limit, speed)
    result = compare_with_model(measurement, rig, logged)
    hidden = (
        text for both in zip(sides, result.channels, strict=True) for text in _peak_warnings(*both)
    )
    return replace(result, warnings=(*result.warnings, *hidden))


def _read_both(
    log: Log, other: Log, rig: Rig, pairs: list[LogPair], progress: Progress, warnings: list[str]
) -> tuple[list[_Sides], dict[str, Waveform], float]:
    """Each pair's samples; any channel that turns the gear; and the largest lag, in s."""

    def read(source: Log, is_other: bool, stretch: tuple[float, float]) -> dict[str, Samples]:
        channels = {} if is_other else dict.fromkeys(gear_channels(log, rig), Conversion())
        turns, notes = {}, list[str]()
        for pair in pairs:
            channel = pair.other if is_other else pair.source.channel
            channels[channel] = pair.to_log_unit if is_other else Conversion()
            if pair.source.si_unit == "rad":
                turns[channel] = 2 * math.pi / pair.source.scale
        samples = read_samples(source, channels, turns, stretch, progress, notes)
        warnings.extend(f"{source.name}: {text}" for text in (*source.warnings, *notes))
        return samples

    ours = read(log, False, (rig.compare.start, rig.compare.end or math.inf))
    starts, ends = zip(*map(log_samples.span, ours.values()), strict=True)
    limit = max_lag((min(starts), max(ends)), rig)
    margin = limit + (max(ends) - min(starts)) / 10  # for a long step across either end
    theirs = read(other, True, (min(starts) - margin, max(ends) + margin))
    most = min(_GRID_SAMPLES, _ALL_GRID_SAMPLES // len(pairs))
    sides, our_count, their_count = [], 0.0, 0.0
    for pair in pairs:
        own, match = ours.pop(pair.source.channel.name), theirs[pair.other.name]
        our_rate, their_rate = log_samples.grid_rates(own, match, most)
        our_count += our_rate * log_samples.duration(own)
        their_count += their_rate * log_samples.duration(match)
        log_samples.check_size(our_count, log)
        log_samples.check_size(their_count, other)
        sides.append(_Sides(pair, gridded(own, our_rate), match, their_rate))
    rest = {n: gridded(s, log_samples.grid_rates(s, s, most)[0]) for n, s in ours.items()}
    return sides, rest, limit


def _overlap(sides: _Sides, theirs: Waveform, lag: float, other: Log) -> Waveform:
    """The log's samples at which the other log, `lag` seconds later, has a value too."""
    ours = sides.ours
    known = ours.known & theirs.covers(ours.time - lag)
    if known.sum() < MIN_SAMPLES:
        cause, place = "it hardly overlaps the log", f'channel "{sides.pair.other.name}"'
        cure = "check the time of both, compare.start and compare.max_lag"
        raise InputError(cause, file=other.name, place=place, cure=cure)
    first, last = np.flatnonzero(known)[[0, -1]]
    values = np.where(known, ours.values, np.nan)[first : last + 1]
    return Waveform(float(ours.start + first / ours.rate), ours.rate, values)


def _speed_signal(sides: list[_Sides], rig: Rig, warnings: list[str]) -> str | None:
    """The other log's channel that tells start from steady running: a speed of one direction."""
    for each in sides:
        key = each.pair.source.key
        if key is not None and rig.channels[key].role == "speed":
            return each.pair.other.name
    for each in sides:
        low, high = np.nanmin(each.theirs.values), np.nanmax(each.theirs.values)
        if each.pair.source.si_unit in ("rad/s", "m/s") and min(-low, high) < (high - low) / 10:
            name = each.pair.other.name
            warnings.append(f'Start, steady running and braking are told apart by "{name}".')
            return name
    return None


def _peak_warnings(sides: _Sides, channel: ChannelComparison) -> Iterator[str]:
    """Warn of peaks that the shared samples do not show."""
    errors = channel.errors
    if channel.short_peaks:
        yield (
            f"{channel.name}: some peaks fall between or just beside the shared samples. The "
            f"peaks, {errors.measured_peak:.4g} in the log and {errors.model_peak:.4g} in the "
            "other, and the damage include them; the plots, steady running and the gear do not. "
            "To leave them out, set compare.bandwidth."
        )
    floor = errors.noise**2 / (channel.bandwidth or channel.measured.rate / 2)
    theirs = gridded(sides.theirs, sides.rate)
    for name, logged, compared, peak in (
        ("log", sides.ours, channel.measured, errors.measured_peak),
        ("other log", theirs, channel.model, errors.model_peak),
    ):
        whole = float(np.nanmax(np.abs(logged.values)))
        seen = max(abs(peak), float(np.nanmax(np.abs(compared.values))))
        larger = has_zero(channel.source) and seen < (1 - _NOTABLE) * whole
        if larger and cuts_peak(logged, compared, floor):
            yield (
                f"{channel.name}: the {name} reaches a magnitude of {whole:.4g}, but only "
                f"{seen:.4g} in the time and the bandwidth that are compared. The verdict and "
                "the damage leave that peak out."
            )
