"""A TDMS file's channels: their names, timing and values."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces, rate_of
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import Bytes, opened
from rigbench.acquisition.formats.tdms.clocks import WaveformTiming, surveyed, time_by_segments
from rigbench.acquisition.formats.tdms.metadata import Timestamp, is_date
from rigbench.acquisition.formats.tdms.scales import scaled, scales_of
from rigbench.acquisition.formats.tdms.segments import Index
from rigbench.acquisition.formats.tdms.stretches import unit_seconds
from rigbench.core.rig.reading import ReadOptions

_PATH = re.compile(r"(/'((?:[^']|'')*)')/'((?:[^']|'')*)'")
_SECONDS_TO_1970 = 2_082_844_800


def contents(path: Path, reading: ReadOptions) -> Contents:
    size = path.stat().st_size
    with path.open("rb") as stream:
        index, surveys = surveyed(stream, size)
        paths = [match for key in index.entries if (match := _PATH.fullmatch(key))]
        check_channels(len(paths))
        starts = [_start(index, match[0], Bytes(stream)) for match in paths]
    base = min((start for start in starts if start), default=None)
    found, waveforms = Contents(partial(opened, path)), {}
    if base:
        found.start = base.seconds - _SECONDS_TO_1970 + base.fraction
    for match, start in zip(paths, starts, strict=True):
        group, name = (part.replace("''", "'") for part in (match[2], match[3]))
        entry, slots = index.entries[match[0]], index.scalers(match[0])
        if not slots:
            found.left_out += [name] if entry.shape and entry.shape.count else []
            continue
        slot = next(iter(slots.values()))
        length = entry.lost + index.count(match[0])
        if slot.dtype.names:
            read = partial(_seconds, index, match[0], base or Timestamp(0, 0.0))
            found.columns.append(Column(name, "s", length, read, group, is_time=True))
            continue
        try:
            scales, warnings = scales_of(index, match[0], match[1], name)
        except LookupError as error:
            found.warnings.append(f"{name} was left out: its NI scale cannot be applied ({error}).")
            continue
        found.warnings += warnings
        read = partial(scaled, index, match[0], scales)
        (survey := surveys[match[0]]).close(length)
        rate, origin = _timing(entry.properties, survey.step, length, start, base)
        column = Column(name, scales[0].unit, length, read, group, rate, origin)
        found.columns.append(column)
        if rate is not None:
            waveforms[column] = WaveformTiming(match[0], survey)
    if reading.time is not False:
        time_by_segments(found, waveforms, path, size, reading)
    if index.fault and not found.columns:
        raise ValueError(index.fault)
    if index.fault:
        kept = "Whole samples were kept, and nothing was filled in."
        found.warnings.append(f"The file was interrupted or is damaged: {index.fault}. {kept}")
    return found


def _start(index: Index, path: str, file: Bytes) -> Timestamp | None:
    """When a channel starts by the wall clock."""
    start = index.entries[path].properties.get("wf_start_time")
    for scaler, slot in index.scalers(path).items():
        if slot.dtype.names:
            for stamp in next(file.samples(index.extents(path, scaler), 1), ())[:1]:
                start = Timestamp(int(stamp["seconds"]), float(stamp["fraction"]) / 2**64)
    return start if is_date(start) else None


def _timing(
    properties: dict[str, Any],
    step: float | None,
    length: int,
    start: Timestamp | None,
    base: Timestamp | None,
) -> tuple[float | None, float]:
    """The rate and the first sample's time. A step of 1 s is also what LabVIEW writes for none."""
    offset, unit = properties.get("wf_start_offset", 0.0), properties.get("wf_xunit_string") or None
    if step is None or (seconds := unit_seconds(unit)) is None:
        return None, 0.0
    if step == 1 and unit is None and (start is None or length == 1):
        return None, 0.0
    origin = float(offset) * seconds
    if start and base:
        origin += start.seconds - base.seconds + start.fraction - base.fraction
    return rate_of(step), origin


def _seconds(index: Index, path: str, base: Timestamp, file: Bytes, rows: int) -> Pieces:
    for piece in file.samples(index.extents(path, next(iter(index.scalers(path)))), rows):
        whole = piece["seconds"].astype(np.float64) - base.seconds
        yield np.round(whole + (piece["fraction"] / 2.0**64 - base.fraction), 9)
