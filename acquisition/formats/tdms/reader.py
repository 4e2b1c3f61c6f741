"""A TDMS file's channels: their names, timing and values."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import KEPT, Column, Contents, Pieces
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import BinaryFile
from rigbench.acquisition.formats.tdms.metadata import Timestamp, is_date
from rigbench.acquisition.formats.tdms.pauses import LagStatistics
from rigbench.acquisition.formats.tdms.scales import scaled, scales_of
from rigbench.acquisition.formats.tdms.segments import TdmsIndex
from rigbench.acquisition.formats.tdms.stretches import unit_seconds
from rigbench.acquisition.formats.tdms.time_columns import TdmsWaveform, add_times, read_index
from rigbench.acquisition.formats.timing import rate_from_step
from rigbench.core.rig.reading import ReadOptions

_PATH = re.compile(r"(/'((?:[^']|'')*)')/'((?:[^']|'')*)'")
_SECONDS_TO_1970 = 2_082_844_800


def read_contents(path: Path, reading: ReadOptions) -> Contents:
    """List the channels of a TDMS file.

    Args:
        path: The file.
        reading: The user's options.

    Returns:
        Its columns, whose samples are read on demand.
    """
    size = path.stat().st_size
    with path.open("rb") as stream:
        index, path_lags = read_index(stream, size)
        paths = [match for key in index.entries if (match := _PATH.fullmatch(key))]
        check_channels(len(paths))
        starts = [_start(index, match[0], BinaryFile(stream)) for match in paths]
    base = min((start for start in starts if start), default=None)
    contents, waveforms = Contents.of_file(path), {}
    if base:
        contents.start = base.seconds - _SECONDS_TO_1970 + base.fraction
    for match, start in zip(paths, starts, strict=True):
        lags = path_lags[match[0]]
        if column := _column(index, match, lags, start, base, contents):
            contents.columns.append(column)
            if column.rate_hz is not None:
                waveforms[column] = TdmsWaveform(path, size, match[0], lags)
    if reading.time is not False:
        add_times(contents, waveforms, reading)
    if index.fault and not contents.columns:
        raise ValueError(index.fault)
    if index.fault:
        contents.warn(f"The file was interrupted or is damaged: {index.fault}. {KEPT}")
    return contents


def _column(
    index: TdmsIndex,
    match: re.Match[str],
    lags: LagStatistics,
    start: Timestamp | None,
    base: Timestamp | None,
    contents: Contents,
) -> Column | None:
    """The channel whose path is in `match`, or None if it is left out.

    `start` is when it starts, and `base` when the file's earliest channel does.
    """
    group, name = (part.replace("''", "'") for part in (match[2], match[3]))
    entry, slots = index.entries[match[0]], index.scalers(match[0])
    if not slots:
        contents.left_out += [name] if entry.shape and entry.shape.count else []
        return None
    length = entry.lost + index.count(match[0])
    if next(iter(slots.values())).dtype.names:  # time stamps
        read = partial(_seconds, index, match[0], base or Timestamp(0, 0.0))
        return Column(name, "s", length, read, group, is_time=True)
    try:
        scales, warnings = scales_of(index, match[0], match[1], name)
    except LookupError as error:
        contents.warnings.append(f"{name} was left out: its NI scale cannot be applied ({error}).")
        return None
    contents.warnings += warnings
    lags.close(length)
    delay = None
    if start and base:
        delay = start.seconds - base.seconds + start.fraction - base.fraction
    rate, origin = _timing(entry.properties, lags.step, length, delay)
    read = partial(scaled, index, match[0], scales)
    return Column(name, scales[0].unit, length, read, group, rate, origin)


def _start(index: TdmsIndex, path: str, file: BinaryFile) -> Timestamp | None:
    """When a channel starts by the wall clock."""
    start = index.entries[path].properties.get("wf_start_time")
    for scaler, slot in index.scalers(path).items():
        if slot.dtype.names:
            for stamp in next(file.samples(index.extents(path, scaler), 1), ())[:1]:
                start = Timestamp(int(stamp["seconds"]), float(stamp["fraction"]) / 2**64)
    return start if is_date(start) else None


def _timing(
    properties: dict[str, Any], step: float | None, length: int, delay: float | None
) -> tuple[float | None, float]:
    """The rate in Hz and the first sample's time in seconds.

    `delay` is the seconds from the file's start to the channel's, if it has a date. A step of 1 s
    is also what LabVIEW writes for none.
    """
    offset, unit = properties.get("wf_start_offset", 0.0), properties.get("wf_xunit_string") or None
    if step is None or (seconds := unit_seconds(unit)) is None:
        return None, 0.0
    if step == 1 and unit is None and (delay is None or length == 1):
        return None, 0.0
    return rate_from_step(step), float(offset) * seconds + (delay or 0.0)


def _seconds(index: TdmsIndex, path: str, base: Timestamp, file: BinaryFile, rows: int) -> Pieces:
    for piece in file.samples(index.extents(path, next(iter(index.scalers(path)))), rows):
        whole = piece["seconds"].astype(np.float64) - base.seconds
        yield np.round(whole + (piece["fraction"] / 2.0**64 - base.fraction), 9)
