"""A TDMS channel's NI scale and unit, either of which may change from segment to segment."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Pieces
from rigbench.acquisition.formats.strided import BinaryFile
from rigbench.acquisition.formats.tdms.metadata import DAQMX
from rigbench.acquisition.formats.tdms.segments import UNIT_KEYS, TdmsIndex, TdmsObject
from rigbench.core.errors import InputError
from rigbench.core.units import Conversion, conversion_between, converts

_MAX_SCALES = 100


@dataclass(frozen=True)
class ChannelScale:
    """The scale and unit of one part of a channel.

    Attributes:
        end: The index of the first sample to which it no longer applies.
        scaling: npTDMS's scaling object, if the values are raw.
        unit: The unit of the scaled values.
        to_first_unit: Converts them to the channel's first unit, if that differs.
    """

    end: int
    scaling: Any
    unit: str | None
    to_first_unit: Conversion | None = None


def scales_of(
    index: TdmsIndex, path: str, group: str, name: str
) -> tuple[list[ChannelScale], list[str]]:
    """Find a channel's scales. Raises LookupError if one cannot be applied.

    Args:
        index: The file's index.
        path: The channel's object path.
        group: Its group's object path.
        name: Its name, for warnings.

    Returns:
        The scales in order, and warnings.
    """
    entry, count = index.entries[path], index.count(path)
    above = [index.entries.get(key, TdmsObject()) for key in (group, "/")]
    owners = [owner.properties for owner in above]
    stages = {**entry.earlier, count: entry.properties}
    scales = [
        ChannelScale(end, _scaling(entry, [own, *owners]), _unit(own))
        for end, own in stages.items()
    ]
    warnings = []
    if count in entry.earlier or any(owner.earlier for owner in above):
        warnings.append(f'The scale or unit of "{name}" is stated anew; the last holds for all.')
    if len(scales) == 1:
        return scales, warnings
    first = scales[0].unit
    cause = f'The scale or unit of "{name}" changes at sample {scales[0].end + 1}'
    warnings.append(f"{cause}. Each segment is read by its own; npTDMS applies the last to all.")
    for place, scale in enumerate(scales):
        if first and scale.unit and scale.unit != first:
            if converts(scale.unit, first):
                scales[place] = replace(scale, to_first_unit=conversion_between(scale.unit, first))
            else:
                cause = f'"{name}" is given in "{first}", but some of it is in "{scale.unit}"'
                warnings.append(f"{cause}, which was not converted.")
    return scales, list(dict.fromkeys(warnings))


def _unit(properties: dict[str, Any]) -> str | None:
    units = (properties.get(key) for key in UNIT_KEYS)
    return next((unit for unit in units if isinstance(unit, str) and unit), None)


def _scaling(entry: TdmsObject, owners: list[dict[str, Any]]) -> Any:
    """npTDMS's scaling for a channel, from its own properties, its group's or the file's."""
    for properties in owners:
        keys = [key for key in properties if key.startswith("NI_Scale[")]
        if not keys:
            continue
        if properties.get("NI_Scaling_Status") == "scaled":
            return None
        numbers = [int(n[0]) for key in keys if (n := re.search(r"\d+", key))]
        if max(properties.get("NI_Number_Of_Scales", 0), *numbers) > _MAX_SCALES:
            raise LookupError(f"it has over {_MAX_SCALES} steps")
        from nptdms.scaling import get_scaling

        if (scaling := get_scaling(properties, {}, {})) is not None:
            return scaling
        if properties.get("NI_Number_Of_Scales") != 0:
            kinds = (str(value) for key, value in properties.items() if key.endswith("Scale_Type"))
            raise LookupError(f"its steps are {', '.join(kinds)}")
    shape = entry.shape
    raw = shape and shape.code == DAQMX and any(scaler.bit is None for scaler in shape.scalers)
    if raw and not any(properties.get("NI_Number_Of_Scales") == 1 for properties in owners):
        raise LookupError("the file holds raw DAQmx counts without one")
    return None


def scaled(
    index: TdmsIndex, path: str, scales: Sequence[ChannelScale], file: BinaryFile, rows: int
) -> Pieces:
    """Yield a channel's samples in its first unit.

    Args:
        index: The file's index.
        path: The channel's object path.
        scales: What `scales_of` gave.
        file: The open file.
        rows: About the most samples to yield at once.
    """
    shape = index.entries[path].shape
    bits = {scaler.number: scaler.bit for scaler in shape.scalers} if shape else {}

    def raw(scaler: int | None) -> Pieces:
        bit = None if scaler is None else bits[scaler]
        for piece in file.samples(index.extents(path, scaler), rows):
            yield (piece if bit is None else (piece >> bit) & 1).astype(np.float64, copy=False)

    streams: dict[int | None, Iterator[Any]] = {s: raw(s) for s in index.scalers(path)}
    done = 0
    for pieces in zip(*streams.values(), strict=False):
        begin = 0
        for scale in scales:
            end = len(pieces[0]) if scale is scales[-1] else min(scale.end - done, len(pieces[0]))
            if end > begin:
                parts = {key: piece[begin:end] for key, piece in zip(streams, pieces, strict=True)}
                yield _applied(scale, parts, path)
                begin = end
        done += len(pieces[0])


def _applied(scale: ChannelScale, streams: dict[int | None, Any], path: str) -> Any:
    values = next(iter(streams.values()))
    if scale.scaling is not None:
        try:
            values = scale.scaling.scale(SimpleNamespace(data=values, scaler_data=streams))
        except Exception as error:  # npTDMS raises plain Exception too
            cause, cure = f"its NI scale fails ({error})", "choose other channels, or log it scaled"
            raise InputError(cause, place=path, cure=cure) from None
    return scale.to_first_unit.to_si(values) if scale.to_first_unit else values
