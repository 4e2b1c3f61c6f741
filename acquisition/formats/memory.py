"""Arrays and pandas objects as logs."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rigbench.acquisition.formats.column_log import ColumnLog
from rigbench.acquisition.formats.column_names import is_unit_symbol
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions

_SECOND = np.timedelta64(1, "s")
_CURE = "give an array, a mapping of names to arrays, a DataFrame or a path"


def open_arrays(data: Any, reading: ReadOptions) -> Log:
    """Open data in memory as a log. The time is detected as in a file, and may be the index.

    Args:
        data: One signal, a matrix with a column for each, a mapping of them, a Series or a
            DataFrame. Names may end in a unit, as `"torque [N m]"` does.
        reading: The user's options, which overrule what is detected.
    """
    contents = Contents(nullcontext)
    is_matrix = not (isinstance(data, Mapping) or hasattr(data, "iloc"))
    named = _named(data)
    for level in range(data.index.nlevels if hasattr(data, "iloc") else 0):
        if index := _index(data.index.get_level_values(level), [name for name, _ in named]):
            contents.columns.append(index)
    for name, values in named:
        if column := _column(name, values):
            numbered = name == ("column 1" if is_matrix else "0")
            contents.columns.append(replace(column, numbered=numbered))
        elif len(values):
            contents.left_out.append(name)
    try:
        return ColumnLog("data", (), "arrays", contents, reading)
    except InputError as error:
        raise error.at("the data") from None


def _index(index: Any, names: list[str]) -> Column | None:
    """An index that may be the time."""
    if index.name is None and index.dtype.kind in "iu":
        return None
    name = "time" if index.dtype.kind in "mM" else "index" if index.name is None else index.name
    column = _column(str(name), index)
    if column is None or (column.spelled and name in names):
        return None
    return replace(column, is_index=True, numbered=index.name is None)


def _column(name: str, values: Any) -> Column | None:
    array, unit, since = _array(name, values), None, None
    if not len(array):
        return None
    if array.dtype.kind == "M" and len(known := array[~np.isnat(array)]):
        seconds = float((known[0] - np.datetime64(0, "s")) / _SECOND)
        since = Moment(seconds, zoned=bool(getattr(getattr(values, "dtype", 0), "tz", None)))
        array = array - known[0]
    if array.dtype.kind == "m":
        array, unit = array / _SECOND, "s"
    if array.dtype.kind in "biuf":
        return Column(name, unit, len(array), partial(_slices, array), since=since)
    if array.dtype.kind in "OU":
        return Column(name, None, len(array), partial(_texts, array), spelled=True)
    return None


def _named(data: Any) -> list[tuple[str, Any]]:
    if isinstance(data, Mapping):
        return [(str(name), values) for name, values in data.items()]
    if hasattr(data, "iloc"):
        if data.ndim == 1:
            data = data.to_frame("signal" if data.name is None else data.name)
        return [(_label(name), values) for name, values in data.items()]
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise InputError("the data's rows differ in length", cure=_CURE) from None
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim == 2:
        series = array.T if array.shape[0] >= array.shape[1] else array
        return [(f"column {number}", values) for number, values in enumerate(series, 1)]
    return [("signal", array)]


def _label(name: object) -> str:
    """Columns of two levels are often a name over a unit."""
    if isinstance(name, tuple) and len(name) == 2 and is_unit_symbol(str(name[1])):
        return f"{name[0]} [{name[1]}]"
    return str(name)


def _array(name: str, values: Any) -> Any:
    if getattr(getattr(values, "dtype", None), "tz", None):
        values = getattr(values, "dt", values).tz_convert(None)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    if hasattr(values, "to_numpy") and hasattr(values, "isna") and values.dtype.kind in "biuf":
        values = values.to_numpy(float, na_value=np.nan)
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f'"{name}" is not one series of samples', cure=_CURE)
    try:
        return array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        return array


def _slices(array: Any, file: None, rows: int) -> Pieces:
    return (array[first : first + rows] for first in range(0, len(array), rows))


def _texts(array: Any, file: None, rows: int) -> Pieces:
    for piece in _slices(array, file, rows):
        yield np.array([_text(cell) for cell in piece], object)


def _text(cell: object) -> str:
    return "" if cell is None or str(cell) in ("<NA>", "NaT") else str(cell)
