"""The result of `inspect` and `analyze`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, cast

from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.signals.result import ChannelResult, ChannelResults
from rigbench.analysis.warning_groups import grouped, subject_of
from rigbench.core.block import Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.findings import Finding
from rigbench.core.formatting import duration_text, number
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.result import Tables
from rigbench.core.rig.model import Rig
from rigbench.core.supervision import AnalysisAlarm

if TYPE_CHECKING:
    from rigbench.analysis.gears.result import GearResult
    from rigbench.analysis.signals.gaps import Gaps
    from rigbench.analysis.trends.result import Trends


@dataclass(frozen=True)
class Analysis(JsonResult):
    """What all analyzers found in one log. After `inspect`, channels have no spectrum or rainflow.

    Attributes:
        name: What reports call the log.
        results: Each analyzer's result, by its name in `ANALYZERS`.
        warnings: Those of one kind about many channels are one sentence.
        rig: The rig that it was analysed with.
        how: How the log was read, as short facts.
        sources: The log's files.
        groups: By such a sentence, the warnings that it stands for.
        late: The analyzers that started late in a live run, each with the time in s.
    """

    kind: ClassVar[str] = "analyze"
    JSON_KEYS = (
        Key("log", "name"),
        "how",
        Key("duration_s", "seconds"),
        Merged(lambda self: {name: each.json_value for name, each in self.results.items()}),
        "warnings",
    )
    name: str
    results: Mapping[str, AnalyzerResult]
    warnings: tuple[str, ...]
    rig: Rig
    how: dict[str, str] = field(default_factory=dict)
    sources: tuple[Path, ...] = ()
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    late: dict[str, float] = field(default_factory=dict)

    @property
    def channels(self) -> tuple[ChannelResult, ...]:
        """The channels that were analysed."""
        found = self.results.get("channels")
        return found.channels if isinstance(found, ChannelResults) else ()

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """The first thousand gaps."""
        return cast("Gaps", self.results["gaps"]).gaps if "gaps" in self.results else ()

    @property
    def gear(self) -> "GearResult | None":
        """None for a rig without a gear."""
        return cast("GearResult | None", self.results.get("gear"))

    @property
    def trends(self) -> "Trends | None":
        """None for a log without a cycle counter."""
        return cast("Trends | None", self.results.get("trends"))

    @property
    def ungrouped_warnings(self) -> tuple[str, ...]:
        """Every warning on its own."""
        return tuple(each for text in self.warnings for each in self.groups.get(text, (text,)))

    @property
    def seconds(self) -> float | None:
        """From the first sample to the last, gaps included. None if the log has no time.

        A clock that is set back takes nothing away.
        """
        timed = [c.history for c in self.channels if c.rate_hz and c.history.samples]
        if not timed:
            return None
        span = max(h.end for h in timed) - min(float(h.time[0]) for h in timed)
        back: dict[str, float] = {}
        for gap in self.gaps:
            back[gap.clock] = back.get(gap.clock, 0.0) + max(gap.start - gap.end, 0.0)
        if not any(back.values()):
            return span
        return max(span + max(back.values()), *(c.seconds or 0.0 for c in self.channels))

    def channel(self, name: str) -> ChannelResult:
        """A channel by its key in the rig file, or by its name with or without the unit."""
        if keyed := [channel for channel in self.channels if channel.key == name]:
            return keyed[0]
        plain_channels = [Channel(channel.name, channel.unit) for channel in self.channels]
        return self.channels[plain_channels.index(find_channel(plain_channels, name, self.name))]

    def with_channels(self, channels: Iterable[ChannelResult]) -> "Analysis":
        """The same with these channels in place of its own."""
        if not isinstance(own := self.results.get("channels"), ChannelResults):
            return self
        chosen = replace(own, channels=tuple(channels))
        return replace(self, results={**self.results, "channels": chosen})

    def warned(self, warnings: Iterable[str]) -> "Analysis":
        """The same with these warnings before its own. Each channel gets those about it."""
        every = dict.fromkeys([*warnings, *self.ungrouped_warnings])
        own: dict[str, list[str]] = {channel.name: [] for channel in self.channels}
        for text in every:
            if (subject := subject_of(text, own)) and subject.channel:
                own[subject.name].append(text)
        shown = grouped(every, own)
        return replace(
            self.with_channels(replace(c, warnings=tuple(own[c.name])) for c in self.channels),
            warnings=tuple(shown),
            groups={text: members for text, members in shown.items() if len(members) > 1},
        )

    def findings(self) -> Iterator[Finding]:
        """The headlines of all analyzers."""
        for name, result in self.results.items():
            for finding in result.findings(self.ungrouped_warnings):
                yield _starting_at(finding, self.late[name]) if name in self.late else finding

    @property
    def alarms(self) -> tuple[AnalysisAlarm, ...]:
        """Those of all analyzers, in plain types."""
        return tuple(
            AnalysisAlarm(
                alarm.key, alarm.text, float(alarm.time), bool(alarm.stops), alarm.completes
            )
            for result in self.results.values()
            for alarm in result.alarms
        )

    def log_finding(self) -> Finding:
        """The log's size, and how many channels and gaps it has."""
        size = f"{number(max((c.history.samples for c in self.channels), default=0))} samples"
        flagged = sum(bool(channel.flags) for channel in self.channels)
        note = f"Channels: {len(self.channels)}, flagged: {flagged}. Gaps: {len(self.gaps)}."
        if self.seconds:
            return Finding("Log", duration_text(self.seconds), f"{size}. {note}")
        return Finding("Log", size, note)

    def tables(self) -> Tables:
        """The tables of all analyzers, by file name."""
        return {name: t for each in self.results.values() for name, t in each.tables().items()}


def _starting_at(finding: Finding, start: float) -> Finding:
    since = f"from {start:.6g} s on"
    numbers = {
        re.sub(r"( \[.*\])?$", rf", {since}\1", label, count=1): v
        for label, v in finding.numbers.items()
    }
    return replace(finding, note=f"Only {since}. {finding.note}", numbers=numbers)
