"""ASAM MDF, through asammdf: each channel group is a clock, timed by its master channel."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.column_names import first_few
from rigbench.acquisition.formats.contents import UNFINISHED, Column, Contents, Pieces, import_extra
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.mdf_value_tables import ValueTable, converted, value_table_of
from rigbench.core.rig.reading import ReadOptions

_TIME = 1  # a master's sync type; others count an angle, a distance or an index
_ALL_INVALID = 1  # a flag of a channel, from version 4 on
_LISTED = 5


class _MdfFile:
    """An open file. Channels are stored row by row, so those in use are decoded together."""

    def __init__(self, mdf: Any) -> None:
        self.mdf = mdf
        self.wanted: dict[int, list[int]] = {}
        self._latest: dict[int, tuple[int, dict[int, Any]]] = {}

    def signal(self, group: int, index: int, first: int, rows: int) -> Any:
        """Read a piece of one channel.

        Args:
            group: The channel group's index.
            index: The channel's index in it.
            first: The first record.
            rows: The number of records.

        Returns:
            asammdf's `Signal`, with raw values.
        """
        start, signals = self._latest.get(group, (-1, {}))
        if start != first or index not in signals:
            indexes = self.wanted[group]
            channels = [(None, group, each) for each in indexes]
            selected = self.mdf.select(
                channels, record_offset=first, record_count=rows, copy_master=False, raw=True
            )
            signals = dict(zip(indexes, selected, strict=True))
            self._latest[group] = first, signals
        return signals[index]


@contextmanager
def _opened(path: Path) -> Iterator[_MdfFile]:
    asammdf = import_extra("asammdf", "mdf")
    with path.open("rb") as stream:
        try:
            # Given a path, asammdf repairs a copy of an unfinished file, but maps it all to memory.
            mdf = asammdf.MDF(path if _is_unfinished(path) else stream)
        except Exception as error:
            _abandon(error)
            raise
        with mdf:
            yield _MdfFile(mdf)


def _is_unfinished(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(8) == b"UnFinMF "


def _abandon(error: Exception) -> None:
    """Close the half-built reader, which would else print a traceback when it is collected."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        reader: Any = frame.f_locals.get("self")
        if type(reader).__name__ == "MDF4":
            with suppress(AttributeError):
                reader.close()
            reader.close = lambda: None


@dataclass(frozen=True)
class _Decoder:
    """Converts a channel's raw values to physical ones, and warns of missing samples.

    Attributes:
        name: The channel's name.
        unit: Its unit.
        table: Its value-to-text table, if it has one.
        all_invalid: Whether the file flags the whole channel as invalid.
        keeps_codes: Whether the user asked that no code count as missing.
        contents: Receives the warnings.
    """

    name: str
    unit: str | None
    table: ValueTable | None
    all_invalid: bool
    keeps_codes: bool
    contents: Contents

    def values(self, signal: Any) -> Any:
        """Convert a piece of the channel.

        Args:
            signal: asammdf's `Signal`, with raw values.

        Returns:
            Values in the channel's unit, NaN where missing.
        """
        invalid = np.full(len(signal.samples), self.all_invalid)
        if signal.invalidation_bits is not None:
            invalid |= np.asarray(signal.invalidation_bits, bool)
        if some_invalid := invalid.any():
            self._warn("has samples that are marked as invalid; they count as missing")
        if self.table:
            warn = None if self.keeps_codes else self._warn
            return self.table.values(signal.samples, ~invalid, self.unit, warn)
        values = converted(signal.conversion, signal.samples)
        return np.where(invalid, np.nan, values) if some_invalid else values

    def _warn(self, finding: str) -> None:
        self.contents.warn(f'"{self.name}" {finding}')


def read_contents(path: Path, reading: ReadOptions) -> Contents:
    """List the channels of an MDF file.

    Args:
        path: The file.
        reading: The user's options.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents, states = Contents(partial(_opened, path)), []
    with _opened(path) as recording:
        mdf = recording.mdf
        check_channels(sum(len(group.channels) for group in mdf.groups))
        contents.how["version"], contents.start = mdf.version, mdf.header.start_time.timestamp()
        for number, group in enumerate(mdf.groups):
            if not (length := group.channel_group.cycles_nr):
                continue
            label = getattr(group.channel_group, "acq_name", "") or f"group {number}"
            if any(column.group == label for column in contents.columns):
                label = f"{label} {number}"
            recording.wanted[number] = list(range(len(group.channels)))
            for index, channel in enumerate(group.channels):
                signal = recording.signal(number, index, 0, 1)
                table = value_table_of(signal.conversion, mdf.version)
                first = signal.samples if table else converted(signal.conversion, signal.samples)
                if first.dtype.kind not in "biuf" or first.ndim != 1:
                    contents.left_out.append(channel.name)
                    continue
                master = mdf.masters_db.get(number) == index
                is_time = master and getattr(channel, "sync_type", _TIME) == _TIME
                unit = signal.unit or (table.unit if table else None) or ("s" if is_time else None)
                if table and (listed := table.states(unit)):
                    states.append(f"{channel.name} ({listed})")
                invalid = mdf.version >= "4" and bool(channel.flags & _ALL_INVALID)
                keeps_codes = reading.missing == ()
                decoder = _Decoder(channel.name, unit, table, invalid, keeps_codes, contents)
                read = partial(_read, number, index, length, decoder)
                column = Column(channel.name, unit, length, read, label, is_time=is_time)
                contents.columns.append(column)
    if states:
        contents.how["states"] = first_few(states, _LISTED)
    if _is_unfinished(path):
        contents.warnings.append(UNFINISHED)
    return contents


def _read(
    group: int, index: int, length: int, decoder: _Decoder, file: _MdfFile, rows: int
) -> Pieces:
    file.wanted.setdefault(group, []).append(index)  # now, before any channel is read

    def pieces() -> Pieces:
        for first in range(0, length, rows):
            signal = file.signal(group, index, first, rows)
            yield decoder.values(signal)
            if (count := first + len(signal.samples)) < min(first + rows, length):
                decoder.contents.warn_if_cut_short(count, length)
                return

    return pieces()
