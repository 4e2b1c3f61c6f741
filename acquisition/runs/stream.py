"""The rows of the `stream` table, and reading them in order past any damage."""

import math
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rigbench.acquisition.runs.database import get_note, intact_rows, reading
from rigbench.acquisition.runs.layout import StoredClock, intact
from rigbench.core.block import Block, Gap
from rigbench.core.log import BLOCK_SAMPLES

DAMAGED = "the stored data is damaged"
OMITTED = "raw data is not kept between snapshots"
INSERT = "REPLACE INTO stream VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"

_BATCH_SECONDS = 10.0


class Row(NamedTuple):
    """A row of the `stream` table, without its checksum.

    Attributes:
        seq: Its number in the whole stream.
        previous: The `seq` of the same clock's row before it.
        clock: The clock's position in the run's header.
        kind: `block`, `gap`, or `omitted` for pruned raw data.
        start: In s.
        stop: In s.
        samples: How many each channel has.
        rate: In Hz.
        origin: The time of the device's sample 0, in s.
        first: The first sample's number, counted from `origin`.
        data: The samples and any time stamps as little-endian doubles, or a gap's reason.
    """

    seq: int
    previous: int
    clock: int
    kind: str
    start: float
    stop: float
    samples: int = 0
    rate: float | None = None
    origin: float = 0.0
    first: int = 0
    data: bytes = b""


def encode(item: Block | Gap, clock: StoredClock, index: int, seq: int, previous: int) -> Row:
    """
    Args:
        item: What to store.
        clock: Its clock.
        index: The clock's position in the run's header.
        seq: The new row's number.
        previous: The number of the same clock's last row.
    """
    if isinstance(item, Gap):
        return Row(seq, previous, index, "gap", item.start, item.end, data=item.reason.encode())
    columns = [item.values[channel.name] for channel in clock.channels]
    if item.stamps is not None:
        columns.append(item.stamps)
    data = np.array(columns, "<f8").tobytes()
    timing = (item.rate_hz, float(item.origin), int(item.first))
    return Row(seq, previous, index, "block", item.start, item.end, len(item), *timing, data)


def decode(row: Row, clock: StoredClock, names: Collection[str] | None = None) -> Block | Gap:
    """The block or gap in a row of `clock`, with the channels `names` (default: all)."""
    if row.kind != "block":
        lost = row.kind == "gap"
        return Gap(row.start, row.stop, row.data.decode() if lost else OMITTED, clock.name, lost)
    table = np.frombuffer(row.data, "<f8").reshape(-1, row.samples)
    columns = zip((channel.name for channel in clock.channels), table, strict=False)
    values = {name: column for name, column in columns if names is None or name in names}
    stamps = table[-1] if len(table) > len(clock.channels) else None
    return Block(values, row.rate, row.origin, row.first, stamps, clock.name)


def joined(items: Sequence[Block | Gap], longest: float = math.inf) -> list[Block | Gap]:
    """The same data, with each clock's consecutive blocks made one, up to `longest` seconds."""
    groups: list[list[Block] | Gap] = []
    latest: dict[str, list[Block]] = {}
    for item in items:
        if isinstance(item, Gap):
            latest.pop(item.clock, None)
            groups.append(item)
            continue
        group = latest.get(item.clock)
        if group and _continues(group[-1], item) and item.end - group[0].start <= longest:
            group.append(item)
        else:
            latest[item.clock] = [item]
            groups.append(latest[item.clock])
    return [group if isinstance(group, Gap) else _join(group) for group in groups]


def _continues(before: Block, block: Block) -> bool:
    if before.stamps is not None or block.stamps is not None:
        return before.stamps is not None and block.stamps is not None
    expected = (before.rate_hz, before.origin, before.first + len(before))
    return (block.rate_hz, block.origin, block.first) == expected


def _join(blocks: list[Block]) -> Block:
    values = {name: np.concatenate([b.values[name] for b in blocks]) for name in blocks[0].values}
    stamps = None if blocks[0].stamps is None else np.concatenate([b.time for b in blocks])
    return replace(blocks[0], values=values, stamps=stamps)


@dataclass
class Cursor:
    """How far the stream has been read or written.

    Attributes:
        seq: The last row's number.
        tails: By the clock's position, the `[seq, stop]` of its last row, with `stop` in s.
    """

    seq: int = 0
    tails: list[list[Any]] = field(default_factory=list)

    @property
    def time(self) -> float:
        """The time of the latest sample."""
        return float(max((stop for _, stop in self.tails), default=0.0))

    def tail(self, clock: int) -> tuple[int, float]:
        """The `seq` and the stop time of a clock's last row."""
        seq, stop = self.tails[clock] if clock < len(self.tails) else (0, 0.0)
        return seq, stop

    def advance(self, clock: int, seq: int, stop: float) -> None:
        """
        Args:
            clock: The position of its clock.
            seq: Its number.
            stop: Its end, in s.
        """
        self.tails += [[0, 0.0]] * (clock + 1 - len(self.tails))
        self.tails[clock] = [seq, stop]
        self.seq = max(self.seq, seq)


def row_at(db: sqlite3.Connection, seq: int) -> Row | None:
    """The row with the number `seq`, unless it is absent or damaged."""
    stored = db.execute("SELECT * FROM stream WHERE seq = ?", (seq,)).fetchone()
    return Row(*stored[:-1]) if stored and intact(stored) else None


def end_of(db: sqlite3.Connection) -> Cursor:
    """How far the stream has been written. It is at the beginning if that note is damaged."""
    return Cursor(**(get_note(db, "written") or {}))


def batches(
    folder: Path,
    clocks: Sequence[StoredClock],
    cursor: Cursor,
    wanted: Mapping[int, Collection[str]],
    end: Cursor | None = None,
) -> Iterator[tuple[list[Block | Gap], float]]:
    """Read the stream in batches, each in a short transaction of its own.

    A row that is damaged or missing breaks the chain of its clock, and so becomes a gap.

    Args:
        folder: The run's folder.
        clocks: Those of its header.
        cursor: Where to begin. It moves past each batch as that is yielded.
        wanted: The channels to read, by their clock's position.
        end: Where to stop: one of `cuts` (default: what is written now).

    Yields:
        Each batch, and the share of the stream that has been read.
    """
    with reading(folder) as db:
        written = end or end_of(db)
    more = True
    while more:
        items: list[Block | Gap] = []
        samples, begin, more = 0, None, False
        with reading(folder) as db:
            for stored in intact_rows(db, "stream", cursor.seq, written.seq):
                row = Row(*stored[:-1])
                if written.seq and row.seq > written.seq:
                    written = Cursor()  # it has grown, so its ends are not the ones to check
                    break
                seq, stop = cursor.tail(row.clock)
                cursor.advance(row.clock, row.seq, row.stop)
                if row.clock not in wanted:
                    continue
                if row.previous > seq:
                    items.append(Gap(stop, row.start, DAMAGED, clocks[row.clock].name))
                items.append(decode(row, clocks[row.clock], wanted[row.clock]))
                samples += row.samples
                begin = row.stop if begin is None else begin
                if more := samples >= BLOCK_SAMPLES or row.stop > begin + _BATCH_SECONDS:
                    break
        for index in () if more else wanted:
            (seq, stop), last = cursor.tail(index), written.tail(index)
            if last[0] > seq:
                items.append(Gap(stop, last[1], DAMAGED, clocks[index].name))
                cursor.advance(index, *last)
        yield joined(items), min(cursor.seq / (written.seq or cursor.seq or 1), 1.0)


def cuts(folder: Path, clocks: int, pieces: int) -> list[Cursor]:
    """Divide the stream, behind intact rows, into pieces that can be read separately.

    Args:
        folder: The run's folder.
        clocks: How many clocks it has.
        pieces: About how many are wanted.

    Returns:
        The beginning, then each piece's end. Empty if nothing is written.
    """
    query = "SELECT * FROM stream WHERE seq <= ? AND +clock = ? ORDER BY seq DESC"
    with reading(folder) as db:
        written = end_of(db)
        ends = [Cursor()]
        for piece in range(1, pieces):
            cut = Cursor()
            with suppress(sqlite3.DatabaseError):  # no cut near a damaged page
                for clock in range(clocks):
                    rows = db.execute(query, (written.seq * piece // pieces, clock))
                    if stored := next(filter(intact, rows), None):
                        cut.advance(clock, stored[0], Row(*stored[:-1]).stop)
                ends += [cut] if cut.seq > ends[-1].seq else []
    return [*ends, written] if written.seq else []
