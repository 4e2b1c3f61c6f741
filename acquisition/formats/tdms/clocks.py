"""Time columns for the waveforms that one rate and one start cannot time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from rigbench.acquisition.formats.clocks import about_as_long
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.names import is_time_name, split_unit
from rigbench.acquisition.formats.strided import Bytes
from rigbench.acquisition.formats.tdms.segments import Index, Timing
from rigbench.acquisition.formats.tdms.stretches import Stretches, times, unit_seconds
from rigbench.acquisition.formats.tdms.survey import Survey
from rigbench.acquisition.formats.timing import seconds_in
from rigbench.core.rig.reading import ReadOptions


class WaveformTiming(NamedTuple):
    """A channel's path in the file, and the survey of its segments."""

    path: str
    survey: Survey


def surveyed(stream: IO[bytes], size: int) -> tuple[Index, defaultdict[str, Survey]]:
    """The index of a file, and a survey for each path. A unit other than s takes a second pass."""
    index, surveys = Index(), defaultdict[str, Survey](Survey)
    for timing in index.read(stream, size):
        surveys[timing.path].add(timing)
    units = {p: unit_seconds(index.entries[p].properties.get("wf_xunit_string")) for p in surveys}
    if again := {path: Survey(unit) for path, unit in units.items() if unit and unit != 1}:
        for timing in Index().read(stream, size):
            if timing.path in again:
                again[timing.path].add(timing)
    surveys.update(again)
    return index, surveys


def time_by_segments(
    found: Contents,
    waveforms: dict[Column, WaveformTiming],
    path: Path,
    size: int,
    reading: ReadOptions,
) -> None:
    """Add a time column for each set of waveforms with pauses or several steps, and warnings."""
    stamps = [column for column in found.columns if _is_time(column, reading)]
    alike: dict[object, list[Column]] = {}
    for column, waveform in waveforms.items():
        if not any(time.group == column.group and about_as_long(column, time) for time in stamps):
            key = (column.group, column.length, round(column.origin, 9), waveform.survey.digest)
            alike.setdefault(key, []).append(column)
    groups = [column.group for column in found.columns]
    moved: dict[Column, Column] = {}
    said: dict[str, list[str]] = {}
    for columns in alike.values():
        first, waveform = columns[0], waveforms[columns[0]]
        verdict = waveform.survey.verdict(reading.gap)
        for warning in verdict.warnings if reading.rate is None else ():
            said.setdefault(warning, []).extend(column.name for column in columns)
        if verdict.even:
            continue
        group = first.group
        if groups.count(group) > len(columns):  # a time column would time the others too
            group = f"{group} ({first.name})"
        moved |= {column: replace(column, group=group) for column in columns}
        read = partial(_times, path, size, waveform, first, verdict.pause)
        found.columns.append(Column("wf_start_time", "s", first.length, read, group, is_time=True))
    found.columns = [moved.get(column, column) for column in found.columns]
    for warning, names in said.items():
        others = f" and {len(names) - 1} more" * (len(names) > 1)
        found.warnings.append(f'In "{names[0]}"{others}, {warning}')


def _is_time(column: Column, reading: ReadOptions) -> bool:
    name, unit = split_unit(column.name)
    if reading.time and split_unit(reading.time)[0].casefold() == name.casefold():
        return True
    return bool(column.is_time or (is_time_name(name) and seconds_in(column.unit or unit)))


def _times(
    path: Path,
    size: int,
    waveform: WaveformTiming,
    column: Column,
    pause: float,
    _: Bytes,
    rows: int,
) -> Pieces:
    stretches = Stretches(waveform.survey.seconds)
    timings = _timings(path, size, waveform.path)
    for piece in times(stretches.of(timings, column.length), column.length, pause, rows):
        yield column.origin + piece


def _timings(path: Path, size: int, channel: str) -> Iterator[Timing]:
    """The segments are read again, since there may be too many to keep."""
    with path.open("rb") as stream:
        yield from (timing for timing in Index().read(stream, size) if timing.path == channel)
