"""What an export notes beside its samples: the start, and each gap with its reason.

The notes are one JSON text. It ends with its own length, so that it can be found at the end of a
file without reading the rest.
"""

import json
import math
import re
from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import datetime, time

MAX_GAPS = 10_000
MAX_BYTES = 64 << 20
MAX_REASON_LENGTH = 500
ENDING = re.compile(rb'"rigbench_notes":"(\d{10})"\}\0{0,7}\Z')


@dataclass(frozen=True)
class NotedGap:
    """A gap, as an export notes it.

    Attributes:
        start: When it begins, in seconds.
        end: When it ends, in seconds.
        reason: Why there are no samples.
        lost: As `Gap.lost`.
        channel: The name of a channel on the gap's clock.
        rate_hz: That channel's sample rate in Hz.
        rows: The number of samples of that clock before the gap.
        after: The time of the last of them in seconds; None if there is none.
    """

    start: float
    end: float
    reason: str
    lost: bool
    channel: str
    rate_hz: float | None
    rows: int
    after: float | None


@dataclass(frozen=True)
class FileNotes:
    """The notes of one export.

    Attributes:
        start: The date or time of day at which the time is zero, in ISO form.
        gaps: Its gaps.
        checksum: Ties the notes in a sidecar file to their CSV file.
    """

    start: str | None
    gaps: tuple[NotedGap, ...]
    checksum: str | None = None

    def __bool__(self) -> bool:
        return bool(self.start or self.gaps)

    def text(self) -> str:
        """The notes as JSON, in ASCII without spaces, which no container trims or recodes."""
        gaps = [dict(zip(_KEYS, astuple(gap), strict=True)) for gap in self.gaps]
        fields = {"start": self.start, "gaps": gaps, "checksum": self.checksum}
        text = json.dumps(fields, separators=(",", ":")).replace(" ", "\\u0020")
        text = text.replace("_x", "\\u005fx")  # in a workbook, _x000D_ stands for a character
        text = text[:-1] + ',"rigbench_notes":"'
        return f'{text}{len(text) + 12:010d}"}}'


_KEYS = {
    "start_s": (float,),
    "end_s": (float,),
    "reason": (str,),
    "lost": (bool,),
    "channel": (str,),
    "rate_hz": (float, type(None)),
    "rows": (int,),
    "after_s": (float, type(None)),
}


def parse(text: bytes) -> FileNotes:
    """Read notes. Raises ValueError, KeyError or TypeError if they are damaged.

    Args:
        text: What `FileNotes.text` wrote.
    """
    fields = json.loads(text)
    gaps = [[gap[key] for key in _KEYS] for gap in fields["gaps"]]
    for gap in gaps:
        for value, kinds in zip(gap, _KEYS.values(), strict=True):
            if not isinstance(value, kinds) or (type(value) is float and not math.isfinite(value)):
                raise ValueError("a gap is damaged")
    if fields["start"] is not None and not is_start(fields["start"]):
        raise ValueError("the start is no date")
    return FileNotes(fields["start"], tuple(NotedGap(*gap) for gap in gaps), fields["checksum"])


def is_start(text: str) -> bool:
    """Whether a text is a date or a time of day in ISO form.

    Args:
        text: The text.
    """
    for read in (datetime.fromisoformat, time.fromisoformat):
        with suppress(ValueError):
            read(text)
            return True
    return False
