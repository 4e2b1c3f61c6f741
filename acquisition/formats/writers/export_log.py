"""The log that a writer is given. It records the start and the gaps, which rows cannot hold."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from rigbench.acquisition.formats import notes
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.log import Log


class ExportLog(Log):
    """The channels of a log that are exported. A writer must read each of them once.

    Args:
        log: The log to export.
        channels: The channels to export.

    Attributes:
        source: That log.
        gaps: The number of gaps read so far.
        samples: The number of finite samples read so far, by channel.
    """

    def __init__(self, log: Log, channels: Sequence[Channel]) -> None:
        super().__init__(log.name, channels, log.files)
        self.source, self.how, self.gaps = log, log.how, 0
        self.samples = {channel.name: 0 for channel in channels}
        self._noted: list[notes.NotedGap] = []

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        wanted = list(self.samples) if names is None else names
        owners = {c.clock: c for c in reversed(self.channels) if c.name in wanted}
        rows, ends = Counter[str](), dict[str, float]()
        for item in self.source.read(wanted):
            if isinstance(item, Block):
                rows[item.clock] += len(item)
                ends[item.clock] = item.end
                for name, values in item.values.items():
                    self.samples[name] += int(np.isfinite(values).sum())
            elif item.clock in owners:
                self._note(item, owners[item.clock], rows[item.clock], ends.get(item.clock))
            yield item

    def noted(self) -> notes.FileNotes:
        """The start, and the gaps that were read so far. A run calls its start `started`."""
        start = self.how.get("start", self.how.get("started", ""))
        return notes.FileNotes(start if notes.is_start(start) else None, tuple(self._noted))

    def _note(self, gap: Gap, channel: Channel, rows: int, after: float | None) -> None:
        self.gaps += 1
        if self.gaps > notes.MAX_GAPS:
            kept = f"Only the first {notes.MAX_GAPS} gaps keep their reasons"
            self.warn(f"{kept}. The others stay as jumps in time.")
            return
        times, reason = (float(gap.start), float(gap.end)), gap.reason[: notes.MAX_REASON_LENGTH]
        rate = float(channel.rate_hz) if channel.rate_hz else None
        noted = notes.NotedGap(*times, reason, bool(gap.lost), channel.name, rate, rows, after)
        self._noted.append(noted)
