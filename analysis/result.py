"""The result of `inspect` and `analyze`."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.analysis.signals.channel import ChannelResult
from rigbench.analysis.warning_groups import about, grouped
from rigbench.core.block import Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.json_keys import plain
from rigbench.core.rig.model import Rig

if TYPE_CHECKING:
    import pandas as pd

    from rigbench.analysis.gears.result import GearResult
    from rigbench.analysis.trends.channels import Trends


@dataclass(frozen=True)
class Analysis:
    """One log's channels and gear. After `inspect`, channels have no spectrum or rainflow.

    In `warnings`, those of one kind about many channels are one sentence. `groups` holds, by that
    sentence, the warnings that it stands for.
    """

    kind: ClassVar[str] = "analyze"

    name: str
    channels: tuple[ChannelResult, ...]
    gaps: tuple[Gap, ...]
    warnings: tuple[str, ...]
    rig: Rig
    gear: "GearResult | None" = None
    trends: "Trends | None" = None
    how: dict[str, str] = field(default_factory=dict)
    sources: tuple[Path, ...] = ()
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def ungrouped_warnings(self) -> tuple[str, ...]:
        """Every warning on its own."""
        return tuple(each for text in self.warnings for each in self.groups.get(text, (text,)))

    def warned(self, warnings: Iterable[str]) -> "Analysis":
        """The same with these warnings before its own. Each channel gets those about it."""
        every = dict.fromkeys([*warnings, *self.ungrouped_warnings])
        own: dict[str, list[str]] = {channel.name: [] for channel in self.channels}
        for text in every:
            if (subject := about(text, own)) and subject.channel:
                own[subject.name].append(text)
        shown = grouped(every, own)
        return replace(
            self,
            channels=tuple(replace(c, warnings=tuple(own[c.name])) for c in self.channels),
            warnings=tuple(shown),
            groups={text: members for text, members in shown.items() if len(members) > 1},
        )

    def channel(self, name: str) -> ChannelResult:
        """A channel by its key in the rig file, or its name with or without the unit."""
        if keyed := [channel for channel in self.channels if channel.key == name]:
            return keyed[0]
        plain_channels = [Channel(channel.name, channel.unit) for channel in self.channels]
        return self.channels[plain_channels.index(find_channel(plain_channels, name, self.name))]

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

    def to_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "log": self.name,
            "how": self.how,
            "duration_s": self.seconds,
            "channels": [channel.to_json() for channel in self.channels],
            "gaps": [
                {"start_s": g.start, "end_s": g.end, "reason": g.reason}
                | {"clock": g.clock, "lost": g.lost}
                for g in self.gaps
            ],
            "warnings": self.warnings,
        }
        for key, part in (("gear", self.gear), ("trends", self.trends)):
            if part is not None:
                found[key] = part.to_json()
        return dict(plain(found))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        found = self.to_json()
        rows = [{**row, "flags": " ".join(row["flags"])} for row in found["channels"]]
        listed = pd.json_normalize(rows, sep="_")
        for added in ("not_a_load", "warnings") if rows else ():  # last, so that no column moves
            listed[added] = listed.pop(added)
        listed["warnings"] = [" ".join(row["warnings"]) for row in rows]
        tables = {"channels": listed}
        if self.gaps:
            tables["gaps"] = pd.DataFrame(found["gaps"])
        for channel in self.channels:
            if channel.rainflow is not None and channel.rainflow.cycles:
                for name, table in channel.rainflow.tables(channel.unit).items():
                    tables[f"{channel.name}.{name}"] = table
            if channel.spectrum is not None and len(channel.spectrum.frequency):
                density = f"density [({channel.unit})^2/Hz]" if channel.unit else "density [1/Hz]"
                tables[f"{channel.name}.spectrum"] = pd.DataFrame(
                    {
                        "frequency [Hz]": channel.spectrum.frequency,
                        density: channel.spectrum.density,
                    }
                )
        for part in (self.gear, self.trends):
            tables |= part.tables() if part is not None else {}
        return tables
