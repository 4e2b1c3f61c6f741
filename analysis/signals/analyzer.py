"""Statistics, quality flags, history, spectrum and rainflow of each channel on its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Self

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.protocol import AnalysisSetup, Analyzer
from rigbench.analysis.rainflow import Rainflow
from rigbench.analysis.rainflow.campaign import CombinedChannels, combine_channels
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.analysis.signals.counter_detection import StepTally, may_be_counter, time_or_counter
from rigbench.analysis.signals.dominant_frequency import MultirateSpectrum
from rigbench.analysis.signals.min_max_history import MinMaxDecimator
from rigbench.analysis.signals.quality_flags import QualityChecker, QualityFlag
from rigbench.analysis.signals.result import ChannelResult, ChannelResults
from rigbench.analysis.signals.running_time import RunningTime
from rigbench.analysis.signals.statistics import Statistics
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.model import Rig
from rigbench.core.state import SavedState, Stateful
from rigbench.core.threads import run_all

_PARTS = ("statistics", "quality", "overview", "spectrum", "rainflow", "running")
_NOT_LOADS = {"time": "a time column", "counter": "a row number or a counter"}
_NORMAL_FLAGS = {
    "tacho": ("saturated", "frozen", "spikes", "undersampled"),
    "vibration": ("spikes", "undersampled"),
}
"""By role, the quality flags that a sound pulse train, or noise with impacts, would raise."""


class ChannelAnalyzer(Analyzer):
    """The selected channels; by default those that the rig lists, or else all."""

    SUBJECT = "the channels"
    MERGES = True
    STATE = ("channels",)

    def __init__(self, setup: AnalysisSetup) -> None:
        bound, self._count = setup.bound, setup.count
        listed = {each.channel: each for each in bound.values()}
        chosen = [
            bound[name].channel if name in bound else find_channel(setup.channels, name, setup.file)
            for name in setup.selected or ()
        ]
        self._selected = {channel.name for channel in chosen}
        chosen = chosen or list(listed if listed and setup.count else setup.channels)
        self.channels = [_one(setup, each, listed.get(each)) for each in dict.fromkeys(chosen)]

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self:
        return cls(setup)

    @property
    def names(self) -> list[str]:
        return [each.channel.name for each in self.channels]

    def feed(self, item: Block | Gap) -> None:
        run_all(self.jobs(item), parallel=False)

    def jobs(self, item: Block | Gap) -> list[Callable[[], object]]:
        fed = [each for each in self.channels if each.channel.clock == item.clock]
        if isinstance(item, Gap):
            return [each.interrupt for each in fed]
        return [job for each in fed for job in each.jobs(item)]

    def merge(self, later: Self) -> None:
        for ours, theirs in zip(self.channels, later.channels, strict=True):
            ours.merge(theirs)

    def result(self) -> ChannelResults:
        channels = tuple(self._by_role(each.result()) for each in self.channels)
        warnings = (f"{each.name}: {text}" for each in channels for text in self._warnings(each))
        return ChannelResults(channels, tuple(warnings))

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> CombinedChannels:
        return combine_channels(logs, rig)

    def _by_role(self, channel: ChannelResult) -> ChannelResult:
        """The rig file's cycle counter is counted only if it is asked for."""
        if channel.role != "cycles" or channel.is_load or channel.name in self._selected:
            return channel
        return replace(channel.uncounted("counter"), flags=channel.flags)

    def _warnings(self, channel: ChannelResult) -> Iterator[str]:
        yield from (f"{flag.message}." for flag in channel.flags)
        yield from channel.rainflow.warnings if channel.rainflow else ()
        if channel.not_a_load and channel.role is None and self._count:
            yield (
                f"is {_NOT_LOADS[channel.not_a_load]}, so it is not counted as a load; if it is "
                "one, name it with --channel."
            )


def _one(setup: AnalysisSetup, channel: Channel, listed: BoundChannel | None) -> "OneChannel":
    key, role = (listed.key, listed.role) if listed else (None, None)
    unit = listed.unit if listed else channel.unit
    counted = setup.count and (listed is None or _is_counted(setup, listed))
    rainflow = rainflow_for(setup.rig, key, unit, setup.slope) if counted else None
    if not (listed or setup.selected) and may_be_counter(channel):
        return PossibleCounter(channel, rainflow, alone=len(setup.channels) == 1)
    return OneChannel(replace(channel, unit=unit), key, role, rainflow, spectrum=setup.count)


def _is_counted(setup: AnalysisSetup, listed: BoundChannel) -> bool:
    """A tacho or a vibration is rainflow-counted only if selected, or with a fatigue table."""
    if listed.role not in ("tacho", "vibration") or setup.selected:
        return True
    return setup.rig.channels[listed.key].fatigue is not None


class OneChannel(Stateful):
    """Statistics, quality and history; and, if asked for, the spectrum and a rainflow count."""

    STATE: ClassVar[tuple[str, ...]] = _PARTS
    VERSION = 2

    def __init__(
        self,
        channel: Channel,
        key: str | None,
        role: str | None,
        rainflow: Rainflow | None,
        *,
        spectrum: bool,
    ) -> None:
        self.channel, self.key, self.role = channel, key, role
        self.statistics = Statistics()
        self.quality = QualityChecker()
        self.overview = MinMaxDecimator(channel.name)
        rate = channel.rate_hz
        self.spectrum = MultirateSpectrum(channel.name, rate) if spectrum and rate else None
        self.rainflow = rainflow
        self.running = RunningTime(channel.name, rate) if rate else None

    def migrate(self, saved: SavedState) -> None:
        """Format 1 kept no running time. Its samples are taken to have come at the rate."""
        if self.running is not None and "running" not in saved.parts:
            self.running.assume_even(self.statistics.result())

    def jobs(self, block: Block) -> list[Callable[[], object]]:
        """Feeding a block, as pieces of work that may run side by side."""
        values = block.values[self.channel.name]

        def describe() -> None:
            self.statistics.feed(values)
            self.quality.feed(values)
            self.overview.feed(block)
            if self.running is not None:
                self.running.feed(block)

        jobs: list[Callable[[], object]] = [describe]
        jobs += [partial(self.rainflow.feed, values)] if self.rainflow else []
        jobs += [partial(self.spectrum.feed, block)] if self.spectrum else []
        return jobs

    def interrupt(self) -> None:
        """Note a gap. Rainflow carries on across it."""
        self.quality.interrupt()
        for analyzer in (self.spectrum, self.running):
            if analyzer is not None:
                analyzer.interrupt()

    def merge(self, later: "OneChannel") -> None:
        """Add the piece that directly follows. Statistics and rainflow stay exact."""
        for name in self.STATE:
            if (analyzer := getattr(self, name)) is not None:
                analyzer.merge(getattr(later, name))

    def result(self) -> ChannelResult:
        channel, summary, history = self.channel, self.statistics.result(), self.overview.result()

        def place(index: int) -> str:
            if channel.rate_hz is None:
                return f"sample {index + 1}"
            return f"{float(history.time_of(index)):.9g} s"

        weighted = self.running.weighted(summary) if self.running else None
        regridded = self.spectrum is not None and self.spectrum.placer.uneven
        flags = (*self.quality.result(summary, place), *_uneven(weighted is not None, regridded))
        result = ChannelResult(
            name=channel.name,
            unit=channel.unit,
            rate_hz=channel.rate_hz,
            clock=channel.clock,
            key=self.key,
            role=self.role,
            statistics=weighted or summary,
            flags=flags,
            history=history,
            spectrum=self.spectrum.result() if self.spectrum else None,
            rainflow=self.rainflow.result() if self.rainflow else None,
            seconds=self.running.result() if self.running else None,
        )
        if result.is_load:
            return result
        normal = _NORMAL_FLAGS.get(self.role or "", ("undersampled",))
        if summary.min == summary.max:  # a dead sensor, whatever its role
            normal = ()
        return replace(result, flags=tuple(f for f in result.flags if f.kind not in normal))


class PossibleCounter(OneChannel):
    """A channel that nobody has named, and that may prove to be a time or a counter."""

    STATE = (*OneChannel.STATE, "steps")

    def __init__(self, channel: Channel, rainflow: Rainflow | None, *, alone: bool) -> None:
        super().__init__(channel, None, None, rainflow, spectrum=rainflow is not None)
        self.steps, self._alone = StepTally(), alone

    def jobs(self, block: Block) -> list[Callable[[], object]]:
        return [*super().jobs(block), partial(self.steps.feed, block.values[self.channel.name])]

    def result(self) -> ChannelResult:
        result = super().result()
        history, summary = result.history, result.statistics
        timed = result.rate_hz and history.samples
        seconds = history.end - float(history.time[0]) if timed else None
        kind = time_or_counter(self.channel, self.steps, summary, seconds, alone=self._alone)
        return result.uncounted(kind) if kind else result


def _uneven(weighted: bool, regridded: bool) -> list[QualityFlag]:
    """The flag that says what uneven time steps changed."""
    changes = ["mean and standard deviation are weighted by time"] * weighted
    changes += ["the spectrum is that of straight lines between the samples"] * regridded
    words = f"its samples are unevenly spaced, so {', and '.join(changes)}"
    flag = QualityFlag("uneven", f"{words}; other flags count samples, not time")
    return [flag] if changes else []
