"""What `[conditioning]` asks of a log's channels, with names and amounts resolved and checked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from rigbench.analysis.conditioning.filters import (
    Resampler,
    WindowedFilter,
    low_pass,
    spike_removal,
)
from rigbench.analysis.conditioning.stages import Stage, TimeRange
from rigbench.analysis.trends.channels import counts_cycles
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError, errors_at
from rigbench.core.rig.binding import bind
from rigbench.core.rig.conditioning import Conditioning
from rigbench.core.rig.model import Rig
from rigbench.core.units import in_unit

_ANTI_ALIAS = 0.4
_MAX_RATIO = 50_000
_MAX_UPSAMPLING = 1000


@dataclass(frozen=True)
class ZeroWindow:
    """The time span whose mean is subtracted from a channel.

    Attributes:
        key: The channel as `conditioning.zero` names it.
        name: Its name in the log.
        clock: Its clock.
        rate_hz: Its sample rate.
        start: The span's start, in s.
        end: Its end, in s.
    """

    key: str
    name: str
    clock: str
    rate_hz: float
    start: float
    end: float


class ConditioningSteps:
    """The checked settings of each step, which builds their stages. It reads no sample.

    Args:
        sources: The raw log's channels.
        rig: Resolves the names of channels.
        table: The steps to apply.
        file: The log's name, for errors.

    Attributes:
        channels: The channels as they come out.
        time_range: The times to keep.
        spike_heights: By channel, the least height of a spike, in its own unit.
        offsets: By channel, the stated offset, in its own unit.
        zero_windows: The spans over which offsets are to be measured.
    """

    def __init__(
        self, sources: Sequence[Channel], rig: Rig, table: Conditioning, file: str
    ) -> None:
        self.sources, self.rig, self.table = sources, rig, table
        self.channels = [replace(c, rate_hz=table.resample or c.rate_hz) for c in sources]
        self._bound = bind(sources, rig, file)
        start = -math.inf if table.start is None else table.start
        self.time_range = TimeRange(start, math.inf if table.end is None else table.end)
        self.spike_heights = dict(self._amount("spikes", *item) for item in table.spikes.items())
        self.offsets = dict(self._amount("offset", *item) for item in table.offset.items())
        self.zero_windows = [self._window(key, *times) for key, times in table.zero.items()]
        self._counters = {c.name for c in sources if counts_cycles(c)}
        self._counters |= {b.channel.name for b in self._bound.values() if b.role == "cycles"}
        angles = {b.channel.name: b for b in self._bound.values() if b.role == "angle"}
        self._turns = {
            name: b.conversion.from_si(2 * math.pi) for name, b in angles.items() if table.resample
        }
        self._smooth = [c.name for c in sources if c.name not in {*self._counters, *angles}]
        self._filtered = self._smooth
        if (chosen := table.low_pass_channels) is not None:
            self._filtered = [self._find("low_pass_channels", name).name for name in chosen]

    def spike_removal(self, rate: float | None) -> WindowedFilter:
        """A new stage that removes the spikes of one clock.

        Args:
            rate: The clock's rate, in Hz, or None without time.
        """
        return spike_removal(self.spike_heights, self.table.spike_width, self._rate_share(rate))

    def filters(self, channels: Sequence[Channel]) -> list[Stage]:
        """New stages for the low-pass and the resampling.

        Args:
            channels: Those of one clock.

        Returns:
            The stages in order, with an anti-alias filter where the rate is lowered.
        """
        table, rate, names = self.table, channels[0].rate_hz, [c.name for c in channels]
        if rate is None:
            for key in ("start", "end", "low_pass", "resample"):
                if getattr(table, key) is not None:
                    raise self.error(key, f'"{names[0]}" has no time', "give its rate with --rate")
            return []
        stages: list[Stage] = []
        filtered = [name for name in names if name in self._filtered]
        if table.low_pass and filtered and table.low_pass < rate / 2:
            stages.append(self._low_pass("low_pass", filtered, table.low_pass, rate))
        if table.resample:
            if table.resample > rate * _MAX_UPSAMPLING:
                cause = f'this is over {_MAX_UPSAMPLING} times the {rate:g} Hz of "{names[0]}"'
                raise self.error("resample", cause, "lower it")
            cut_off = _ANTI_ALIAS * table.resample
            safe = filtered if table.low_pass and table.low_pass <= cut_off else []
            aliased = [name for name in names if name in self._smooth and name not in safe]
            if aliased and table.resample < 0.99 * rate:
                stages.append(self._low_pass("resample", aliased, cut_off, rate))
            stages.append(Resampler(table.resample, self._counters, self._turns))
        return stages

    def how(self, offsets: Mapping[str, float]) -> dict[str, str]:
        """Each step in words, for `Log.how`.

        Args:
            offsets: By channel, the stated offset or the measured zero, in its own unit.
        """
        table, how = self.table, {}
        if table.start is not None or table.end is not None:
            start = "the start" if table.start is None else f"{table.start:.9g} s"
            end = "the end" if table.end is None else f"{table.end:.9g} s"
            how["time_range"] = f"from {start} to {end}"
        if self.spike_heights:
            median = f"the median of {2 * table.spike_width + 1} samples"
            how["spikes"] = f"further from {median} than: {self._listed(self.spike_heights)}"
        if offsets:
            how["offset"] = f"subtracted: {self._listed(offsets)}"
        kind = f"Butterworth of order {table.low_pass_order}, forwards and backwards"
        if table.low_pass:
            how["low_pass"] = f"{table.low_pass:g} Hz, {kind}: {', '.join(self._filtered)}"
        if table.resample:
            first = f"faster channels first filtered at {_ANTI_ALIAS * table.resample:g} Hz"
            how["resample"] = f"to {table.resample:g} Hz, linear; {first} ({kind})"
        return how

    def warnings(self) -> Iterator[str]:
        """A warning for each derived channel that misses a correction of its inputs."""
        changed = {*self.spike_heights, *self.offsets, *(zero.name for zero in self.zero_windows)}
        for key, bound in self._bound.items():
            spec = self.rig.channels[key].derived
            if spec and bound.channel.name not in changed:
                inputs = {self._bound[k].channel.name for k in spec.of if k in self._bound}
                if names := sorted(inputs & changed):
                    cause = f"is derived before [conditioning] corrects {' and '.join(names)}"
                    yield f'"{key}" {cause}, and lacks that correction.'

    def too_slow_warning(self, channels: Sequence[Channel]) -> str | None:
        """The warning if the cut-off is not under half the sample rate, or else None.

        Args:
            channels: Those of one clock.
        """
        rate, cut_off = channels[0].rate_hz, self.table.low_pass
        names = [channel.name for channel in channels if channel.name in self._filtered]
        if not (names and rate and cut_off and cut_off >= rate / 2):
            return None
        cause = f"the cut-off is not under half their rate of {rate:g} Hz"
        return f"The low-pass left {', '.join(names)} unchanged: {cause}."

    @property
    def uneven_warning(self) -> str | None:
        """What uneven time steps would mean for these steps, if anything."""
        effects = {
            "spike removal counts samples, not time": self.spike_heights,
            "the low-pass filters straight lines between the samples": self.table.low_pass,
            "resampling may lose peaks where the steps are shortest": self.table.resample,
        }
        listed = "; ".join(effect for effect, used in effects.items() if used)
        return f"The time steps are uneven: {listed}." if listed else None

    def error(self, key: str, cause: str, cure: str) -> InputError:
        """An error that points at the rig file's `[conditioning]`.

        Args:
            key: The key within that table.
            cause: What is wrong.
            cure: What the user should do.
        """
        return InputError(cause, file=self.rig.file, place=f"conditioning.{key}", cure=cure)

    def _rate_share(self, rate: float | None) -> float:
        """A clock's rate as a share of the fastest one's."""
        return rate / max(c.rate_hz or rate for c in self.sources) if rate else 1.0

    def _low_pass(self, key: str, names: list[str], cut_off: float, rate: float) -> Stage:
        if rate > cut_off * _MAX_RATIO:
            cause = f'the {rate:g} Hz of "{names[0]}" is over {_MAX_RATIO} times the cut-off'
            raise self.error(key, cause, "raise it, or export the log at a lower rate first")
        return low_pass(names, cut_off, self.table.low_pass_order, rate, self._rate_share(rate))

    def _find(self, key: str, name: str) -> Channel:
        if name in self._bound:
            return replace(self._bound[name].channel, unit=self._bound[name].unit)
        with errors_at(self.rig.file, f"conditioning.{key}"):
            return find_channel(self.sources, name)

    def _amount(self, key: str, name: str, value: str | float) -> tuple[str, float]:
        """A difference, such as `"2 kN"`, in the channel's own unit."""
        channel = self._find(key, name)
        with errors_at(self.rig.file, f"conditioning.{key}.{name}"):
            amount = in_unit(value, channel.unit, difference=True, bare=True)
            if key == "spikes" and amount <= 0:
                raise InputError("a spike's height must be above zero", cure="raise it")
        return channel.name, amount

    def _window(self, key: str, start: float, end: float) -> ZeroWindow:
        channel = self._find("zero", key)
        if channel.rate_hz is None:
            raise self.error(f"zero.{key}", "the channel has no time", "give its rate with --rate")
        return ZeroWindow(key, channel.name, channel.clock, channel.rate_hz, start, end)

    def _listed(self, amounts: Mapping[str, float]) -> str:
        units = {channel.name: channel.unit or "" for channel in self.channels}
        return ", ".join(f"{n} {a:.6g} {units[n]}".strip() for n, a in amounts.items())
