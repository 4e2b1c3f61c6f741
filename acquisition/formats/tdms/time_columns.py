"""Makes time columns for TDMS waveforms that have pauses or change their step."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from rigbench.acquisition.formats.clocks import about_as_long
from rigbench.acquisition.formats.column_names import is_time_name, split_unit
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.strided import BinaryFile
from rigbench.acquisition.formats.tdms.pauses import LagStatistics
from rigbench.acquisition.formats.tdms.segments import TdmsIndex
from rigbench.acquisition.formats.tdms.stretches import Stretches, times, unit_seconds
from rigbench.acquisition.formats.timing import seconds_in
from rigbench.core.rig.reading import ReadOptions


class TdmsWaveform(NamedTuple):
    """What is needed to compute a waveform channel's times.

    Attributes:
        file: The TDMS file.
        size: Its size in bytes when it was indexed.
        path: The channel's object path in it.
        lags: The statistics of its segments' start times.
    """

    file: Path
    size: int
    path: str
    lags: LagStatistics


def read_index(stream: IO[bytes], size: int) -> tuple[TdmsIndex, defaultdict[str, LagStatistics]]:
    """Index a file, and gather its channels' lags. A time unit other than s takes a second pass.

    Args:
        stream: The TDMS file.
        size: Its size in bytes.

    Returns:
        The index, and the lag statistics by object path.
    """
    index, path_lags = TdmsIndex(), defaultdict[str, LagStatistics](LagStatistics)
    for timing in index.read(stream, size):
        path_lags[timing.path].add(timing)
    units = {p: unit_seconds(index.entries[p].properties.get("wf_xunit_string")) for p in path_lags}
    if again := {path: LagStatistics(unit) for path, unit in units.items() if unit and unit != 1}:
        for timing in TdmsIndex().read(stream, size):
            if timing.path in again:
                again[timing.path].add(timing)
    path_lags.update(again)
    return index, path_lags


def add_times(
    contents: Contents, waveforms: dict[Column, TdmsWaveform], reading: ReadOptions
) -> None:
    """Add a time column for each set of waveforms with pauses or several steps.

    Args:
        contents: The file's columns. It also receives the warnings.
        waveforms: The columns that have waveform timing.
        reading: The user's options: time column, rate and longest step.
    """
    stamps = [column for column in contents.columns if _is_time(column, reading)]
    alike: dict[object, list[Column]] = {}
    for column, waveform in waveforms.items():
        if not any(time.group == column.group and about_as_long(column, time) for time in stamps):
            key = (column.group, column.length, round(column.origin, 9), waveform.lags.digest)
            alike.setdefault(key, []).append(column)
    groups = [column.group for column in contents.columns]
    moved: dict[Column, Column] = {}
    names_by_warning: dict[str, list[str]] = {}
    for columns in alike.values():
        first, waveform = columns[0], waveforms[columns[0]]
        limit = waveform.lags.pause_limit(reading.gap)
        for warning in limit.warnings if reading.rate is None else ():
            names_by_warning.setdefault(warning, []).extend(column.name for column in columns)
        if limit.even:
            continue
        group = first.group
        if groups.count(group) > len(columns):  # a time column would time the others too
            group = f"{group} ({first.name})"
        moved |= {column: replace(column, group=group) for column in columns}
        read = partial(_times, waveform, first, limit.pause)
        time = Column("wf_start_time", "s", first.length, read, group, is_time=True)
        contents.columns.append(time)
    contents.columns = [moved.get(column, column) for column in contents.columns]
    for warning, names in names_by_warning.items():
        others = f" and {len(names) - 1} more" * (len(names) > 1)
        contents.warnings.append(f'In "{names[0]}"{others}, {warning}')


def _is_time(column: Column, reading: ReadOptions) -> bool:
    """Whether a column is declared or named as the time, so that its group needs none of ours.

    This is stricter than the time-axis detector, and reads no samples.
    """
    name, unit = split_unit(column.name)
    if reading.time and split_unit(reading.time)[0].casefold() == name.casefold():
        return True
    return bool(column.is_time or (is_time_name(name) and seconds_in(column.unit or unit)))


def _times(
    waveform: TdmsWaveform, column: Column, pause: float, _: BinaryFile, rows: int
) -> Pieces:
    """The segments are read again, since there may be too many to keep."""
    with waveform.file.open("rb") as stream:
        timings = (t for t in TdmsIndex().read(stream, waveform.size) if t.path == waveform.path)
        stretches = Stretches(waveform.lags.seconds).of(timings, column.length)
        for piece in times(stretches, column.length, pause, rows):
            yield column.origin + piece
