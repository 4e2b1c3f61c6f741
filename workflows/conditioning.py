"""A log as the rig file's `[conditioning]` changes it. Every step is written into `how`."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from rigbench.analysis.conditioning.filters import Neighbourhood, low_pass, spike_removal
from rigbench.analysis.conditioning.resampling import Resampler
from rigbench.analysis.conditioning.stages import Offsets, Stage, TimeRange, through
from rigbench.analysis.even_grid import is_uneven
from rigbench.analysis.running_time import RunningTime
from rigbench.analysis.statistics import Statistics
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.conditioning import Conditioning
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion_between, split_quantity
from rigbench.workflows.binding import bind
from rigbench.workflows.trends import counts_cycles

_ANTI_ALIAS = 0.4
_MAX_RATIO = 50_000
_MAX_UPSAMPLING = 1000


class ConditionedLog(Log):
    """`log` after the steps. They start afresh after each gap."""

    def __init__(self, log: Log, rig: Rig, steps: Conditioning) -> None:
        channels = [replace(c, rate_hz=steps.resample or c.rate_hz) for c in log.channels]
        super().__init__(log.name, channels, log.files)
        self.how, self.warnings = dict(log.how), log.warnings
        self._log, self._rig, self._steps = log, rig, steps
        self._bound = bind(log.channels, rig, log.name)
        self._range = TimeRange(
            -math.inf if steps.start is None else steps.start,
            math.inf if steps.end is None else steps.end,
        )
        self._counters = {c.name for c in channels if counts_cycles(c)}
        self._counters |= {b.channel.name for b in self._bound.values() if b.role == "cycles"}
        self._turns = {
            b.channel.name: b.conversion.from_si(2 * math.pi)
            for b in self._bound.values()
            if b.role == "angle" and steps.resample
        }
        self._heights = dict(self._amount("spikes", *item) for item in steps.spikes.items())
        self._offsets = dict(self._amount("offset", *item) for item in steps.offset.items())
        self._offsets |= dict(self._mean(name, *times) for name, times in steps.zero.items())
        angles = {b.channel.name for b in self._bound.values() if b.role == "angle"}
        self._smooth = [c.name for c in channels if c.name not in self._counters | angles]
        self._filtered = self._smooth
        if steps.low_pass_channels is not None:
            self._filtered = [
                self._find("low_pass_channels", n).name for n in steps.low_pass_channels
            ]
        self._describe()
        self._warn_of_derived()

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        chosen = [c for c in self._log.channels if names is None or c.name in names]
        clocks = dict.fromkeys(c.clock for c in chosen)
        spikes = {clock: spike_removal(self._heights, self._steps.spike_width) for clock in clocks}
        stages = {
            clock: self._stages([c for c in chosen if c.clock == clock], spikes[clock])
            for clock in clocks
        }
        rates = {c.clock: c.rate_hz for c in chosen}
        first, last, kept = math.inf, -math.inf, False
        for item in self._log.read(names):
            self.fraction_read = self._log.fraction_read
            if isinstance(item, Block):
                first, last = min(first, item.start), max(last, item.end)
                self._warn_if_uneven(item, rates[item.clock])
            for block in through(stages[item.clock], item if isinstance(item, Block) else None):
                kept = True
                yield block
            if isinstance(item, Gap) and (gap := self._clipped(item)):
                yield gap
        for clock in clocks:
            for block in through(stages[clock], None):
                kept = True
                yield block
        self.fraction_read = 1.0
        if not kept and first <= last:
            cure = f"{self.name} runs from {first:.9g} s to {last:.9g} s; choose times in it"
            raise InputError(
                "no sample is left", file=self._rig.file, place="conditioning", cure=cure
            )
        for name in self._heights:
            if count := sum(stage.changed[name] for stage in spikes.values()):
                self.warn(f"{name}: spike removal replaced {count} sample{'s' * (count > 1)}.")

    def _warn_if_uneven(self, block: Block, rate: float | None) -> None:
        steps = self._steps
        effects = {
            "spike removal counts samples, not time": self._heights,
            "the low-pass filters straight lines between the samples": steps.low_pass,
            "resampling may lose peaks where the steps are shortest": steps.resample,
        }
        said = "; ".join(effect for effect, used in effects.items() if used)
        warning = f"The time steps are uneven: {said}."
        stamped = block.stamps is not None or block.rate_hz != rate
        if (
            said
            and rate
            and stamped
            and warning not in self.warnings
            and is_uneven(block.time, rate)
        ):
            self.warn(warning)

    def _clipped(self, gap: Gap) -> Gap | None:
        start, end = self._range.start, self._range.end
        if max(gap.start, gap.end) <= start or min(gap.start, gap.end) >= end:
            return None
        return replace(
            gap, start=min(max(gap.start, start), end), end=max(min(gap.end, end), start)
        )

    def _stages(self, channels: list[Channel], spikes: Neighbourhood) -> list[Stage]:
        steps, rate, names = self._steps, channels[0].rate_hz, [c.name for c in channels]
        stages: list[Stage] = [self._range]
        stages += [spikes] if self._heights.keys() & names else []
        stages += [Offsets(self._offsets)] if self._offsets else []
        if rate is None:
            for key in ("start", "end", "low_pass", "resample"):
                if getattr(steps, key) is not None:
                    raise self._error(key, f'"{names[0]}" has no time', "give its rate with --rate")
            return stages
        filtered = [name for name in names if name in self._filtered and steps.low_pass]
        if steps.low_pass and steps.low_pass >= rate / 2:
            self._warn_too_slow(filtered, rate)
        elif steps.low_pass and filtered:
            stages.append(self._low_pass("low_pass", filtered, steps.low_pass, rate))
        if steps.resample:
            if steps.resample > rate * _MAX_UPSAMPLING:
                cause = f'this is over {_MAX_UPSAMPLING} times the {rate:g} Hz of "{names[0]}"'
                raise self._error("resample", cause, "lower it")
            cut_off = _ANTI_ALIAS * steps.resample
            safe = filtered if steps.low_pass and steps.low_pass <= cut_off else []
            aliased = [name for name in names if name in self._smooth and name not in safe]
            if aliased and steps.resample < 0.99 * rate:
                stages.append(self._low_pass("resample", aliased, cut_off, rate))
            stages.append(Resampler(steps.resample, self._counters, self._turns))
        return stages

    def _low_pass(self, key: str, names: list[str], cut_off: float, rate: float) -> Stage:
        if rate > cut_off * _MAX_RATIO:
            cause = f'the {rate:g} Hz of "{names[0]}" is over {_MAX_RATIO} times the cut-off'
            raise self._error(key, cause, "raise it, or export the log at a lower rate first")
        return low_pass(names, cut_off, self._steps.low_pass_order, rate)

    def _warn_of_derived(self) -> None:
        changed = self._heights.keys() | self._offsets.keys()
        for key, bound in self._bound.items():
            spec = self._rig.channels[key].derived
            inputs = (
                {self._bound[k].channel.name for k in spec.of if k in self._bound}
                if spec
                else set()
            )
            if bound.channel.name not in changed and (names := sorted(inputs & changed)):
                cause = f"is derived before [conditioning] corrects {' and '.join(names)}"
                self.warn(f'"{key}" {cause}, and lacks that correction.')

    def _warn_too_slow(self, names: list[str], rate: float) -> None:
        if names:
            cause = f"the cut-off is not under half their rate of {rate:g} Hz"
            self.warn(f"The low-pass left {', '.join(names)} unchanged: {cause}.")

    def _find(self, key: str, name: str) -> Channel:
        if name in self._bound:
            return replace(self._bound[name].channel, unit=self._bound[name].unit)
        try:
            return find_channel(self._log.channels, name)
        except InputError as error:
            raise error.at(self._rig.file, f"conditioning.{key}") from None

    def _amount(self, key: str, name: str, value: str | float) -> tuple[str, float]:
        """A difference, such as `"2 kN"`, in the channel's own unit."""
        channel = self._find(key, name)
        try:
            amount, unit = split_quantity(str(value))
            if unit and channel.unit is None:
                raise InputError(f'"{channel.name}" has no unit', cure="write a plain number")
            if unit and channel.unit:
                amount *= conversion_between(unit, channel.unit).scale
            if key == "spikes" and amount <= 0:
                raise InputError("a spike's height must be above zero", cure="raise it")
        except InputError as error:
            raise error.at(self._rig.file, f"conditioning.{key}.{name}") from None
        return channel.name, amount

    def _mean(self, name: str, start: float, end: float) -> tuple[str, float]:
        channel = self._find("zero", name)
        if channel.rate_hz is None:
            raise self._error(
                f"zero.{name}", "the channel has no time", "give its rate with --rate"
            )
        spikes = spike_removal(self._heights, self._steps.spike_width)
        stages: list[Stage] = [TimeRange(start, end), spikes]
        count, plain, running = 0, Statistics(), RunningTime(channel.name, channel.rate_hz)

        def samples() -> Iterator[float]:
            nonlocal count
            for item in _until(self._log.read([channel.name]), end):
                for block in through(stages, item):
                    values = block.values[channel.name]
                    count += len(known := values[np.isfinite(values)])
                    plain.feed(values)
                    running.feed(block)
                    yield from known.tolist()
                if item is None:
                    running.interrupt()

        total = math.fsum(samples())  # exact, so the same wherever blocks are cut
        if not count:
            cause = f"the channel has no sample from {start:g} s to {end:g} s"
            raise self._error(f"zero.{name}", cause, "give times as `inspect` shows them")
        weighted = running.weighted(plain.result())
        return channel.name, weighted.mean if weighted else total / count

    def _error(self, key: str, cause: str, cure: str) -> InputError:
        return InputError(cause, file=self._rig.file, place=f"conditioning.{key}", cure=cure)

    def _describe(self) -> None:
        steps, units = self._steps, {c.name: c.unit or "" for c in self.channels}

        def listed(amounts: dict[str, float]) -> str:
            return ", ".join(f"{n} {a:.6g} {units[n]}".strip() for n, a in amounts.items())

        if steps.start is not None or steps.end is not None:
            start = "the start" if steps.start is None else f"{steps.start:.9g} s"
            end = "the end" if steps.end is None else f"{steps.end:.9g} s"
            self.how["time_range"] = f"from {start} to {end}"
        if self._heights:
            median = f"the median of {2 * steps.spike_width + 1} samples"
            self.how["spikes"] = f"further from {median} than: {listed(self._heights)}"
        if self._offsets:
            self.how["offset"] = f"subtracted: {listed(self._offsets)}"
        kind = f"Butterworth of order {steps.low_pass_order}, forwards and backwards"
        if steps.low_pass:
            self.how["low_pass"] = f"{steps.low_pass:g} Hz, {kind}: {', '.join(self._filtered)}"
        if steps.resample:
            first = (
                f"faster channels first filtered at {_ANTI_ALIAS * steps.resample:g} Hz ({kind})"
            )
            self.how["resample"] = f"to {steps.resample:g} Hz, linear; {first}"


def _until(items: Iterator[Block | Gap], end: float) -> Iterator[Block | None]:
    """The blocks that start by `end`, with None where a stretch ends."""
    for item in items:
        if item.start > end:
            break
        yield item if isinstance(item, Block) else None
    yield None
