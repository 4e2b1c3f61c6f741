"""The measured side: which channels belong to the model, and their samples in memory."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.agreement.waveforms import Waveform, on_even_grid
from rigbench.analysis.signals.even_grid import is_uneven
from rigbench.core.arrays import Bools, Floats
from rigbench.core.block import Gap
from rigbench.core.channel import Channel, find_channel, match_channels
from rigbench.core.errors import InputError, errors_at, suggest
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.binding import BoundChannel, bind
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion, converts
from rigbench.simulators.dynamics.chain import input_units
from rigbench.simulators.dynamics.models import undriven

MAX_SAMPLES = 10_000_000
"""Of all channels together, on either side of a comparison."""
SHORTER = 'compare a part, as in --set compare.start="60 s" --set compare.end="120 s"'
MIN_SAMPLES = 16
_UNEVEN_SAMPLES = 500_000


@dataclass(frozen=True)
class PairedChannel:
    """A channel of the log that is compared with the model, or that drives it.

    Attributes:
        channel: As the log has it.
        key: Its key in the rig file, if it has one.
        unit: The unit of its samples.
        si_unit: The model's unit for it.
        scale: The factor from `unit` to `si_unit`.
    """

    channel: Channel
    key: str | None
    unit: str
    si_unit: str
    scale: float


@dataclass(frozen=True, eq=False)
class Measurement:
    """The stretch of a log that is compared, held in memory.

    Attributes:
        log: Where it was read from.
        pairs: The compared channels, by the name of the model's signal.
        inputs: The channels that drive the model, by the name that the rig file gives them.
        waveforms: The samples by channel name, in the log's units, timed from its first sample.
        warnings: About the log, the pairing and missing samples.
    """

    log: Log
    pairs: Mapping[str, PairedChannel]
    inputs: Mapping[str, PairedChannel]
    waveforms: Mapping[str, Waveform]
    warnings: tuple[str, ...]

    def waveform(self, source: PairedChannel) -> Waveform:
        """The samples of one of its channels."""
        return self.waveforms[source.channel.name]

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last time of any channel, in s."""
        waveforms = self.waveforms.values()
        return min(each.start for each in waveforms), max(each.end for each in waveforms)


def read_measurement(
    log: Log,
    rig: Rig,
    *,
    paired: bool = True,
    origin: float | None = None,
    progress: Progress = no_progress,
) -> Measurement:
    """Read the stretch that `[compare]` names, and pair its channels with the model's signals.

    Args:
        paired: False to read only the channels that drive the model.
        origin: The log's time at the model's zero, in s. Default: that of its first sample.
    """
    bound = bind(log.channels, rig, log.name)
    inputs = {name: _look_up(log, bound, name, si) for name, si in input_units(rig).items()}
    warnings: list[str] = []
    pairs = _pair_with_signals(log, rig, bound, inputs, warnings) if paired else {}
    channels = [source.channel for source in (*inputs.values(), *pairs.values())]
    channels += gear_channels(log, rig) if paired else []
    rates = {channel.name: channel.rate_hz or 0.0 for channel in channels}
    if not all(rates.values()):
        cure = "give the sample rate, as in --rate 1kHz"
        raise InputError("a model needs the log's time", file=log.name, cure=cure)
    stretch = rig.compare.start, rig.compare.end or math.inf
    with errors_at(log.name):
        pieces = read_stretch(log, rates, stretch, origin, progress)
        waveforms = even_waveforms(pieces, rates, warnings)
    for source in pairs.values():
        waveform = waveforms[source.channel.name]
        for model_input in inputs.values():
            waveform = _masked_by_input(waveform, waveforms[model_input.channel.name])
        if waveform.known.sum() < MIN_SAMPLES:
            cause = f'"{source.channel.name}" and the channels that drive the model do not overlap'
            raise InputError(cause, file=log.name, cure="check their times")
        waveforms[source.channel.name] = _unwrapped(waveform, source)
    if not all(waveforms[source.channel.name].known.all() for source in inputs.values()):
        warnings.append(
            "A channel that drives the model has holes. Straight lines stand in for them, so the "
            "model may be off for a while after each."
        )
    return Measurement(log, pairs, inputs, waveforms, (*log.warnings, *warnings))


def gear_channels(log: Log, rig: Rig) -> list[Channel]:
    """The channels that may turn the rig's gear, although the model lacks them."""
    bound = bind(log.channels, rig, log.name) if rig.gear else {}
    return [each.channel for each in bound.values() if each.role in ("speed", "angle")]


def _look_up(log: Log, bound: Mapping[str, BoundChannel], name: str, si_unit: str) -> PairedChannel:
    """The channel that a rig key or a column's name means."""
    channel = bound[name].channel if name in bound else find_channel(log.channels, name, log.name)
    listed = bound.get(name) or next((b for b in bound.values() if b.channel == channel), None)
    unit, place = listed.unit if listed else channel.unit, f'channel "{channel.name}"'
    if unit is None:
        cure = f"give its unit in the rig file, under [channels.{listed.key if listed else name}]"
        raise InputError("the log gives no unit", file=log.name, place=place, cure=cure)
    with errors_at(log.name, place):
        scale = conversion(unit, si_unit).scale
    return PairedChannel(channel, listed.key if listed else None, unit, si_unit, scale)


def _pair_with_signals(
    log: Log,
    rig: Rig,
    bound: Mapping[str, BoundChannel],
    inputs: Mapping[str, PairedChannel],
    warnings: list[str],
) -> dict[str, PairedChannel]:
    signals = undriven(rig).signals
    for name in rig.compare.channels.keys() - signals.keys():
        cause, place = "the model has no such signal", f"compare.channels.{name}"
        raise InputError(cause, file=rig.file, place=place, cure=suggest(name, signals))
    if named := rig.compare.channels:
        return {name: _look_up(log, bound, named[name], signals[name].unit) for name in named}

    pairs, taken = {}, {source.channel for source in inputs.values()}
    sensors = {sensor.source: key for key, sensor in rig.simulation.signals.items() if key in bound}
    for name, signal in signals.items():
        wanted = sensors.get(name, name)
        listed = bound.get(wanted)
        matches = [listed.channel] if listed else match_channels(log.channels, wanted)
        if not matches or taken.intersection(matches):
            continue
        unit = listed.unit if listed else matches[0].unit
        if unit is None or converts(unit, signal.unit):
            pairs[name] = _look_up(log, bound, wanted, signal.unit)
            taken.add(pairs[name].channel)
        else:
            warnings.append(
                f'"{matches[0].name}" is in {unit}, and the model\'s signal of that name in '
                f"{signal.unit}, so they are not compared."
            )
    if not pairs:
        cause = f"no channel matches a signal of the model ({', '.join(list(signals)[:12])})"
        cure = f'pair them under [compare.channels], as in {next(iter(signals))} = "CHANNEL"'
        raise InputError(cause, file=log.name, cure=cure)
    return pairs


def read_stretch(
    log: Log,
    names: Iterable[str],
    stretch: tuple[float, float],
    origin: float | None,
    progress: Progress,
) -> dict[str, list[Floats]]:
    """Pieces of each channel, as rows of time, value, and the number of gaps so far.

    Reading stops after the `stretch`, which is in s from the log's time `origin`, or its start.
    """
    pieces: dict[str, list[Floats]] = {name: [] for name in names}
    start, end = stretch
    unfinished, total = set(pieces), 0
    gaps: Counter[str] = Counter()
    for block in log.read(list(pieces)):
        if isinstance(block, Gap):
            gaps[block.clock] += 1
            continue
        origin = block.start if origin is None else origin
        time = block.time - origin
        inside = (time >= start - 1e-9) & (time <= end + 1e-9)
        count = int(inside.sum())
        for name in pieces.keys() & block.values.keys() if count else ():
            rows = time[inside], block.values[name][inside], np.full(count, gaps[block.clock])
            pieces[name].append(np.array(rows))
            total += count
        if total > MAX_SAMPLES:
            raise InputError(f"there are over {MAX_SAMPLES:,} samples to compare", cure=SHORTER)
        if block.end - origin > end:
            unfinished -= block.values.keys()
        if not unfinished:
            break
        progress("Reading the log", log.fraction_read)
    return pieces


def even_waveforms(
    pieces: dict[str, list[Floats]], rates: Mapping[str, float], warnings: list[str]
) -> dict[str, Waveform]:
    """What `read_stretch` gave, on even grids at the `rates` in Hz. It empties `pieces`."""
    waveforms: dict[str, Waveform] = {}
    for name, rate in rates.items():
        time, values, gaps = np.hstack([np.empty((3, 0)), *pieces.pop(name)])
        rising = time > np.append(-np.inf, np.maximum.accumulate(time)[:-1])
        if not rising.all():
            warnings.append(f"{name}: {(~rising).sum()} samples repeat a time, and are left out.")
        time, values = time[rising], np.where(np.isfinite(values), values, np.nan)[rising]
        joined = np.diff(gaps[rising]) == 0
        if len(time) >= MIN_SAMPLES and (finer := _rate_if_uneven(time, joined, rate)):
            rate = finer
            lines = f"straight lines between the samples are compared, at {rate:.4g} Hz"
            warnings.append(f"{name}: the time steps are uneven, so {lines}.")
        held = sum(len(waveform.values) for waveform in waveforms.values())
        if len(time) and held + (time[-1] - time[0]) * rate > MAX_SAMPLES:
            cause = f"with its gaps, the stretch is over {MAX_SAMPLES:,} samples long"
            raise InputError(cause, cure=SHORTER)
        waveform = on_even_grid(time, values, rate, joined) if len(time) >= MIN_SAMPLES else None
        if waveform is None or waveform.known.sum() < MIN_SAMPLES:
            cure = "check the channel, compare.start and compare.end"
            raise InputError(f'"{name}" has under {MIN_SAMPLES} samples in the stretch', cure=cure)
        if (missing := 1 - waveform.known.mean()) > 0:
            warnings.append(f"{name}: {100 * missing:.2g} % of the stretch has no data.")
        waveforms[name] = waveform
    return waveforms


def _rate_if_uneven(time: Floats, joined: Bools, rate: float) -> float | None:
    """For uneven time steps, a rate in Hz that resolves the short ones, within a memory limit."""
    steps = np.diff(time)[joined]
    if not is_uneven(np.append(0, np.cumsum(steps)), rate):
        return None
    room = max(len(time), _UNEVEN_SAMPLES) / (time[-1] - time[0])
    return float(f"{min(1 / np.quantile(steps, 0.1), room):.6g}")


def _masked_by_input(waveform: Waveform, model_input: Waveform) -> Waveform:
    """A compared channel without the samples at which a driving one is missing."""
    indices = np.rint((waveform.time - model_input.start) * model_input.rate).astype(np.int64)
    inside = (indices >= 0) & (indices < len(model_input.values))
    known = inside & model_input.known[np.where(inside, indices, 0)]
    return replace(waveform, values=np.where(known, waveform.values, np.nan))


def _unwrapped(waveform: Waveform, source: PairedChannel) -> Waveform:
    """Unwrap an angle that starts again with each turn. Other channels stay as they are."""
    if source.si_unit != "rad":
        return waveform
    return replace(waveform, values=unwrapped(waveform.values, 2 * math.pi / source.scale))


def unwrapped(angles: Floats, turn: float) -> Floats:
    """Angles that count on, if they start again with each `turn`, which is in their unit."""
    known = np.isfinite(angles)
    if not known.any() or np.ptp(angles[known]) > 1.001 * turn:
        return angles
    values = angles.copy()
    values[known] = np.unwrap(values[known], period=turn)
    return values
