"""ASAM MDF, through asammdf: each channel group is a clock, timed by its master channel."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces, cut_short, extra
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.mdf_words import Words, converted, word_table_of
from rigbench.acquisition.formats.names import first_few
from rigbench.core.rig.reading import ReadOptions

_TIME = 1  # a master's sync type; others count an angle, a distance or an index
_ALL_INVALID = 1  # a flag of a channel, from version 4 on
_LISTED = 5


class _Recording:
    """An open file. Channels are stored row by row, so those in use are decoded together."""

    def __init__(self, mdf: Any) -> None:
        self.mdf = mdf
        self.wanted: dict[int, list[int]] = {}
        self._latest: dict[int, tuple[int, dict[int, Any]]] = {}

    def signal(self, group: int, index: int, first: int, rows: int) -> Any:
        start, signals = self._latest.get(group, (-1, {}))
        if start != first or index not in signals:
            indexes = self.wanted[group]
            selected = self.mdf.select(
                [(None, group, each) for each in indexes],
                record_offset=first,
                record_count=rows,
                copy_master=False,
                raw=True,
            )
            signals = dict(zip(indexes, selected, strict=True))
            self._latest[group] = first, signals
        return signals[index]


@contextmanager
def _opened(path: Path) -> Iterator[_Recording]:
    asammdf = extra("asammdf", "mdf")
    with path.open("rb") as stream:
        try:
            # Given a path, asammdf repairs a copy of an unfinished file, but maps it all to memory.
            mdf = asammdf.MDF(path if _is_unfinished(path) else stream)
        except Exception as error:
            _abandon(error)
            raise
        with mdf:
            yield _Recording(mdf)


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
    """Makes numbers of a channel's raw values, and says which of them are missing."""

    name: str
    unit: str | None
    words: Words | None
    all_invalid: bool
    keeps_codes: bool
    warnings: list[str]

    def values(self, signal: Any) -> Any:
        invalid = np.full(len(signal.samples), self.all_invalid)
        if signal.invalidation_bits is not None:
            invalid |= np.asarray(signal.invalidation_bits, bool)
        if some_invalid := invalid.any():
            self._say("has samples that are marked as invalid; they count as missing")
        if self.words:
            say = None if self.keeps_codes else self._say
            return self.words.values(signal.samples, ~invalid, self.unit, say)
        values = converted(signal.conversion, signal.samples)
        return np.where(invalid, np.nan, values) if some_invalid else values

    def _say(self, finding: str) -> None:
        if (warning := f'"{self.name}" {finding}') not in self.warnings:
            self.warnings.append(warning)


def contents(path: Path, reading: ReadOptions) -> Contents:
    found, states = Contents(partial(_opened, path)), []
    with _opened(path) as recording:
        mdf = recording.mdf
        check_channels(sum(len(group.channels) for group in mdf.groups))
        found.how["version"], found.start = mdf.version, mdf.header.start_time.timestamp()
        for number, group in enumerate(mdf.groups):
            if not (length := group.channel_group.cycles_nr):
                continue
            label = getattr(group.channel_group, "acq_name", "") or f"group {number}"
            if any(column.group == label for column in found.columns):
                label = f"{label} {number}"
            recording.wanted[number] = list(range(len(group.channels)))
            for index, channel in enumerate(group.channels):
                signal = recording.signal(number, index, 0, 1)
                words = word_table_of(signal.conversion, mdf.version)
                first = signal.samples if words else converted(signal.conversion, signal.samples)
                if first.dtype.kind not in "biuf" or first.ndim != 1:
                    found.left_out.append(channel.name)
                    continue
                master = mdf.masters_db.get(number) == index
                is_time = master and getattr(channel, "sync_type", _TIME) == _TIME
                unit = signal.unit or (words.unit if words else None) or ("s" if is_time else None)
                if words and (listed := words.states(unit)):
                    states.append(f"{channel.name} ({listed})")
                invalid = mdf.version >= "4" and bool(channel.flags & _ALL_INVALID)
                keeps_codes = reading.missing == ()
                decoder = _Decoder(channel.name, unit, words, invalid, keeps_codes, found.warnings)
                read = partial(_read, number, index, length, decoder)
                found.columns.append(
                    Column(channel.name, unit, length, read, label, is_time=is_time)
                )
    if states:
        found.how["states"] = first_few(states, _LISTED)
    if _is_unfinished(path):
        found.warnings.append("The recording was never finished; its end may be missing.")
    return found


def _read(
    group: int, index: int, length: int, decoder: _Decoder, file: _Recording, rows: int
) -> Pieces:
    file.wanted.setdefault(group, []).append(index)  # now, before any channel is read

    def pieces() -> Pieces:
        for first in range(0, length, rows):
            signal = file.signal(group, index, first, rows)
            yield decoder.values(signal)
            if (count := first + len(signal.samples)) < min(first + rows, length):
                if (warning := cut_short(count, length)) not in decoder.warnings:
                    decoder.warnings.append(warning)
                return

    return pieces()
