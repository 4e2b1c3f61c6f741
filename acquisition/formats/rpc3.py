"""MTS RPC III time histories: a header of keys and values, then groups of each channel's points.

Written by hand because rpc3-file 1.0.0rc6 refuses a file that was cut short. By default it also
loads the whole file: 208 MB against our 109 MB on a 64 MB file, at the same speed.
"""

from pathlib import Path

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import Extent, HeaderReader, Slot, as_text, vector
from rigbench.acquisition.formats.timing import rate_from_step
from rigbench.core.errors import InputError

_BLOCK, _RECORD, _KEY = 512, 128, 32
_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def read_contents(path: Path) -> Contents:
    """List the channels of an RPC III file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    size = path.stat().st_size
    with path.open("rb") as stream:
        header = HeaderReader(stream, size)
        text = header.take(_BLOCK)
        text += header.take((int(_keys(text)["NUM_HEADER_BLOCKS"]) - 1) * _BLOCK)
    keys = _keys(text[: int(_keys(text[:_BLOCK])["NUM_PARAMS"]) * _RECORD])
    if keys["FILE_TYPE"] != "TIME_HISTORY" or keys["FORMAT"] not in _ORDERS:
        cause = f"this RPC III file holds {keys['FILE_TYPE']} as {keys['FORMAT']}"
        raise InputError(cause, cure="export a binary time history")
    dtype = np.dtype(_ORDERS[keys["FORMAT"]] + _TYPES[keys.get("DATA_TYPE", "SHORT_INTEGER")])
    channels, points = int(keys["CHANNELS"]), int(keys["PTS_PER_GROUP"])
    check_channels(channels)
    length = int(keys["FRAMES"]) * int(keys["PTS_PER_FRAME"])
    length = min(int(keys.get("SAMPLES", length)), length)  # the last frame may be padded
    if min(channels, points, length) <= 0:
        raise ValueError(f"it declares {channels} channels of {length} points, {points} a group")
    part = points * dtype.itemsize
    group, rate = channels * part, rate_from_step(float(keys["DELTA_T"]), 6)
    groups = min((size - len(text)) // group, length // points)
    contents, whole = Contents.of_file(path), 0
    for index in range(channels):
        last = len(text) + groups * group + index * part
        rest = min(max(size - last, 0) // dtype.itemsize, length - groups * points, points)
        slot = Slot(dtype, points, index * part, dtype.itemsize)
        extents = [Extent(slot, len(text), group, group, groups), vector(dtype.str, last, rest)]
        channel = f"CHAN_{index + 1}"
        scale = float(keys[f"SCALE.{channel}"]) if dtype.kind == "i" else 1.0
        name, unit = keys.get(f"DESC.{channel}", ""), keys.get(f"UNITS.{channel}")
        column = Column(name, unit, length, reader_for(extents, scale), rate_hz=rate, is_time=False)
        contents.columns.append(column)
        whole += groups * points + rest
    contents.warn_if_cut_short(whole, channels * length)
    return contents


def _keys(text: bytes) -> dict[str, str]:
    records = (text[at : at + _RECORD] for at in range(0, len(text), _RECORD))
    return {as_text(record[:_KEY]): as_text(record[_KEY:]) for record in records}
