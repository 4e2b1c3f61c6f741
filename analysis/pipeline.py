"""All analyzers of a log as one, fed alike by a file, a live run or a simulation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from rigbench.analysis.gears.analyzer import GearAnalyzer
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.root_and_pitting_damage import stress_warnings
from rigbench.analysis.rainflow.channel_life import channel_life
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.analysis.result import Analysis
from rigbench.analysis.signals.channel import ChannelResult, OneChannel, PossibleCounter
from rigbench.analysis.signals.counter_detection import may_count, named_as
from rigbench.analysis.signals.gaps import GapAnalyzer
from rigbench.analysis.trends.channels import Trends, trends_for
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError
from rigbench.core.rig.binding import bind, binding_warnings
from rigbench.core.rig.example_values import example_warnings
from rigbench.core.rig.model import Rig
from rigbench.core.state import SavedState, Stateful
from rigbench.core.threads import run_all

_WORTH_THREADS = 1 << 16
_NOT_LOADS = {"time": "a time column", "counter": "a row number or a counter"}


class Pipeline(Stateful):
    """Analyses the channels in `names`; by default those that the rig lists, or else all.

    With `count` off it only describes all channels, as `inspect` does. With `lives` off it leaves
    out the warnings on lives, for a caller that adds up several logs. `file` is for messages.
    """

    STATE = ("channels", "gaps", "gear", "trends", "migrated_at")
    VERSION = 2

    def __init__(
        self,
        channels: Sequence[Channel],
        rig: Rig,
        names: Sequence[str] | None = None,
        slope: float | None = None,
        *,
        file: str = "the log",
        count: bool = True,
        lives: bool = True,
    ) -> None:
        if slope is not None and not 1 <= slope <= 50:
            raise InputError(f"a slope of {slope:g} is not possible", cure="give one from 1 to 50")
        self.rig = rig
        bound = bind(channels, rig, file)
        self.notes = binding_warnings(bound, rig)
        listed = {found.channel: found for found in bound.values()}
        if names:
            chosen = [
                bound[n].channel if n in bound else find_channel(channels, n, file) for n in names
            ]
        else:
            chosen = list(listed if listed and count else channels)
        self._named = {channel.name for channel in chosen} if names else set()
        self._suspects = {c.name for c in channels if c not in listed and named_as(c)}
        self._count = count
        self.channels: list[OneChannel] = []
        for channel in dict.fromkeys(chosen):
            found = listed.get(channel)
            key, role, unit = (
                (found.key, found.role, found.unit) if found else (None, None, channel.unit)
            )
            rainflow = rainflow_for(rig, key, unit, slope) if count else None
            self.channels.append(
                PossibleCounter(channel, rainflow, alone=len(channels) == 1)
                if not (found or names) and may_count(channel)
                else OneChannel(replace(channel, unit=unit), key, role, rainflow)
            )
        self.gaps = GapAnalyzer()
        self.gear = GearAnalyzer(bound, rig, rig.gear) if rig.gear and count else None
        self.trends = trends_for(channels, rig, slope)
        self.lives = lives and count
        self.migrated_at: float | None = None  # up to this time, an earlier release analysed it

    def migrate(self, saved: SavedState) -> None:
        """Whoever restores an earlier state sets `migrated_at`."""

    @property
    def names(self) -> list[str]:
        """The log's channels that it needs."""
        names = [analyzer.channel.name for analyzer in self.channels]
        for part in (self.gear.reader if self.gear else None, self.trends):
            names += part.names if part else ()
        return list(dict.fromkeys(names))

    def feed(self, item: Block | Gap) -> None:
        fed = [analyzer for analyzer in self.channels if analyzer.channel.clock == item.clock]
        jobs = [partial(self.gear.feed, item)] if self.gear else []
        if isinstance(item, Gap):
            self.gaps.feed(item)
            run_all([*jobs, *(analyzer.interrupt for analyzer in fed)], parallel=False)
            return
        jobs += [partial(self.trends.feed, item)] if self.trends else []
        counting = [job for analyzer in fed for job in analyzer.jobs(item)]
        run_all([*jobs, *counting], parallel=len(item) >= _WORTH_THREADS)

    def mergeable_part(self) -> "Pipeline":
        """Drop what needs the log from its start, so that this can be fed any one piece."""
        self.gear = self.trends = None
        return self

    def sequential_part(self) -> "Pipeline":
        """Drop what `mergeable_part` keeps."""
        self.channels = []
        return self

    def merge(self, later: "Pipeline") -> None:
        """Add the channels and gaps of the piece that directly follows."""
        self.gaps.merge(later.gaps)
        for ours, theirs in zip(self.channels, later.channels, strict=True):
            ours.merge(theirs)

    def result(self, name: str = "the log") -> Analysis:
        channels = tuple(self._by_role(analyzer.result()) for analyzer in self.channels)
        gear = self.gear.result() if self.gear else None
        trends = self.trends.result() if self.trends else None
        trends = trends and self._of_loads(trends, channels)
        warnings = [*self.notes, *self.gaps.warnings(), *(trends.warnings if trends else ())]
        if self.migrated_at is not None:
            warnings.append(
                f"The first {self.migrated_at:.4g} s were analysed by an earlier release, and not "
                "all their samples were kept. Its sums are carried on: they can be wrong for a "
                "coarse encoder, torque from power, or a mean stress in torsion."
            )
        for channel in channels:
            warnings += [f"{channel.name}: {flag.message}." for flag in channel.flags]
            if channel.rainflow is not None:
                warnings += [f"{channel.name}: {text}" for text in channel.rainflow.warnings]
            if channel.not_a_load and channel.role is None and self._count:
                warnings.append(
                    f"{channel.name}: is {_NOT_LOADS[channel.not_a_load]}, so it is not counted as "
                    "a load; if it is one, name it with --channel."
                )
        warnings += gear.warnings if gear else ()
        warnings += self._life_warnings(channels, gear) if self.lives else ()
        return Analysis(name, channels, self.gaps.result(), (), self.rig, gear, trends).warned(
            warnings
        )

    def _by_role(self, channel: ChannelResult) -> ChannelResult:
        """The rig file's cycle counter is counted only if it is asked for."""
        asked = channel.is_load or channel.name in self._named
        if channel.role != "cycles" or asked:
            return channel
        return replace(channel.uncounted("counter"), flags=channel.flags)

    def _of_loads(self, trends: Trends, channels: Sequence[ChannelResult]) -> Trends:
        """Without times and counters. A channel that was not analysed is judged by its name."""
        left_out = self._suspects - {channel.name for channel in channels}
        left_out |= {channel.name for channel in channels if channel.not_a_load}
        return replace(trends, channels=tuple(t for t in trends.channels if t.name not in left_out))

    def _life_warnings(
        self, channels: Sequence[ChannelResult], gear: GearResult | None
    ) -> Iterator[str]:
        """What the hours rest on that the reports give for a log that repeats."""
        lives = [life for life in map(channel_life, channels) if life]
        yield from (text for life in lives for text in life.warnings)
        if gear and gear.life and self.rig.gear:
            yield from (*gear.life.warnings, *stress_warnings(self.rig.gear))
        if lives or (gear and (gear.life or gear.wear)):
            yield from example_warnings(self.rig)
