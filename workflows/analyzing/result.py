"""The result of `inspect` and `analyze`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.core.block import Gap
from rigbench.core.channel import Channel, find_channel
from rigbench.core.result import plain
from rigbench.core.rig.model import Rig
from rigbench.workflows.analyzing.channel import ChannelResult

if TYPE_CHECKING:
    import pandas as pd

    from rigbench.workflows.analyzing.gear_result import GearResult
    from rigbench.workflows.trends import Trends


@dataclass(frozen=True)
class Analysis:
    """One log's channels and gear. After `inspect`, channels have no spectrum or rainflow."""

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

    def channel(self, name: str) -> ChannelResult:
        """A channel by its key in the rig file, or its name with or without the unit."""
        if keyed := [channel for channel in self.channels if channel.key == name]:
            return keyed[0]
        plain_channels = [Channel(channel.name, channel.unit) for channel in self.channels]
        return self.channels[plain_channels.index(find_channel(plain_channels, name, self.name))]

    @property
    def seconds(self) -> float | None:
        """From the first sample to the last, gaps included. None if the log has no time."""
        timed = [c.history for c in self.channels if c.rate_hz and c.history.samples]
        if not timed:
            return None
        return max(h.end for h in timed) - min(float(h.time[0]) for h in timed)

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
        tables = {"channels": pd.json_normalize(rows, sep="_")}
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
