"""Parquet, through pyarrow. A unit comes from a field's metadata, or else from its name."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.time_axis.epochs import Moment

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_NUMERIC = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
_TEXT = (pa.types.is_string, pa.types.is_large_string, pa.types.is_date, pa.types.is_time)
_INDEX = re.compile(r"__index_level_\d+__")


def read_contents(path: Path) -> Contents:
    """List the channels of a Parquet file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents = Contents(partial(parquet.ParquetFile, path, buffer_size=1 << 16, pre_buffer=False))
    with contents.open() as file:
        fields, length = file.schema_arrow, file.metadata.num_rows
        check_channels(len(fields))
        if len(set(fields.names)) < len(fields):
            raise ValueError("two columns have the same name")
        firsts = {_facts(field).get("clock"): field.name for field in reversed(list(fields))}
        clocks = {clock: name for clock, name in firsts.items() if clock is not None}
        contents.columns += _ranges(fields, length)
        for field in fields:
            _add_field(field, file, clocks, contents)
    return contents


def _add_field(field: Any, file: Any, clocks: dict[str, str], contents: Contents) -> None:
    """Add a field's columns. `clocks` names the first field of each clock in our own exports."""
    facts, kind, length = _facts(field), field.type, file.metadata.num_rows
    name, unit = facts.get("name", field.name), facts.get("unit", facts.get("units"))
    scale, base, since = 1.0, None, None
    is_time, is_index = False if "clock" in facts else None, _INDEX.fullmatch(name)
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        scale, base, unit = _PER_SECOND[kind.unit], 0, "s"
        if pa.types.is_timestamp(kind):
            base = _first(file, field.name)
            since = Moment(base / scale, zoned=kind.tz is not None)
        name = "time" if is_index else name
    elif any(test(kind) for test in _TEXT) and not clocks:
        texts = partial(_texts, field.name)
        contents.columns.append(Column(name, unit, length, texts, spelled=True))
        return
    elif not any(test(kind) for test in _NUMERIC):
        contents.left_out.append(name)
        return
    elif is_index:
        name = "index"
    # In our own files, a null marks the row of another clock, and all share the time.
    owners = {facts["clock"]: field.name} if "clock" in facts else clocks or {"": field.name}
    for clock, owner in owners.items():
        read = partial(_read, field.name, owner if len(clocks) > 1 else None, base, scale)
        column = Column(name, unit, length, read, clock, is_time=is_time, since=since)
        if is_index:  # pandas stores it last
            contents.columns.insert(0, replace(column, is_index=True, numbered=True))
        else:
            contents.columns.append(column)


def _ranges(fields: Any, length: int) -> list[Column]:
    """A named index of even whole numbers, of which pandas stores only the start and the step."""
    columns = []
    for index in (fields.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index.get("name"):
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == length:  # else rows were cut out since
                read = partial(_counted, numbers)
                columns.append(Column(str(index["name"]), None, length, read, is_index=True))
    return columns


def _counted(numbers: range, file: Any, rows: int) -> Pieces:
    return (np.array(numbers[first : first + rows]) for first in range(0, len(numbers), rows))


def _facts(field: Any) -> dict[str, str]:
    items = (field.metadata or {}).items()
    return {key.decode(errors="replace").lower(): v.decode(errors="replace") for key, v in items}


def _first(file: Any, name: str) -> int:
    for batch in file.iter_batches(columns=[name]):
        if len(known := batch[name].drop_null()):
            return int(known.cast(pa.int64())[0].as_py())
    return 0


def _texts(name: str, file: Any, rows: int) -> Pieces:
    for batch in file.iter_batches(rows, columns=[name], use_threads=False):
        yield batch[name].cast(pa.string()).fill_null("").to_numpy(zero_copy_only=False)


def _read(
    name: str, owner: str | None, base: int | None, scale: float, file: Any, rows: int
) -> Pieces:
    from pyarrow import compute

    columns = list({name, owner or name})
    for batch in file.iter_batches(rows, columns=columns, use_threads=False):
        values = batch[name].filter(batch[owner].is_valid()) if owner else batch[name]
        if base is not None:
            values = compute.subtract(values.cast(pa.int64()), base)
        numbers = values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        yield numbers if scale == 1 else numbers / scale
