"""Finding the channels among a MAT file's variables."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.matlab.rates import StatedRate, rate_for, stated_rates
from rigbench.acquisition.formats.missing_codes import CATMAN_OVER_RANGE

MAX_DEPTH = 16

_VALUES, _NAMES = ("values", "data", "value"), ("name", "label", "signalname", "title")


@dataclass(frozen=True)
class NumericVariable:
    """A vector or matrix of real numbers. Each series runs along the longer side.

    Attributes:
        length: The number of samples in a series.
        reads: A `Column.read` for each series.
    """

    length: int
    reads: list[Callable[[Any, int], Pieces]]


Node = NumericVariable | float | str | list["Node"] | dict[str, "Node"] | None
"""A matrix, a scalar, text, a cell or struct array, a struct, or None for anything else."""


@dataclass(frozen=True)
class _Timing:
    """The timing that applies to a variable.

    Attributes:
        rate: Its sample rate, if one is stated.
        warning: Why that rate is uncertain, or empty.
        origin: The first sample's time in seconds.
    """

    rate: StatedRate | None = None
    warning: str = ""
    origin: float = 0.0


def collect(variables: dict[str, Node], contents: Contents) -> Contents:
    """Add the series among a file's variables to its contents.

    Args:
        variables: The top-level variables, by name.
        contents: Receives the columns and warnings.

    Returns:
        The same `contents`.
    """
    if not _collect_listed(variables, contents):
        _collect_struct(variables, "", _Timing(), contents)
    return contents


def _collect_listed(variables: dict[str, Node], contents: Contents) -> bool:
    """Our own files list their channels in `channels`."""
    listing = variables.get("channels")
    entries = listing if isinstance(listing, list) else [listing]
    rows = [row for row in entries if isinstance(row, dict)]
    if not rows or any(set(row) != {"variable", "name", "unit", "time"} for row in rows):
        return False
    columns = [(time, time, "s", time, True) for time in {_text(row, "time"): 0 for row in rows}]
    for row in rows:
        variable, name, unit, time = (_text(row, k) for k in ("variable", "name", "unit", "time"))
        columns.append((variable, name, unit, time, False))
    for variable, name, unit, group, is_time in columns:
        matrix = _series(variables.get(variable))
        if matrix and matrix.reads:
            read = matrix.reads[0]
            contents.columns.append(Column(name, unit, matrix.length, read, group, is_time=is_time))
    return True


def _collect_struct(
    fields: dict[str, Node], group: str, outer: _Timing, contents: Contents
) -> None:
    """A struct's vectors share its time vector, or a scalar such as `fs` or `dt`."""
    scalars, units = _scalars(fields), _stated_units(fields)
    rates = stated_rates(scalars, units)
    if outer.rate and not any(rate.certain and not rate.subject for rate in rates):
        rates.append(replace(outer.rate, subject=()))
    origins = (value for key, value in scalars.items() if re.fullmatch("(?i)t_?start", key))
    origin = next((value for value in origins if abs(value) < 1e6), outer.origin)
    others = [key for key in fields if key not in scalars] if any(r.subject for r in rates) else []
    lengths: dict[StatedRate, set[int]] = {}
    for key, node in fields.items():
        header = fields.get(key.removesuffix("_Data") + "_Header")  # as catman exports
        if isinstance(header, dict) and isinstance(node, NumericVariable):
            node, contents.missing_codes = {**header, "values": node}, CATMAN_OVER_RANGE
        if key.endswith("_Header") or isinstance(node, float | str):
            continue
        rate, warning = rate_for(key, rates, others)
        if rate and outer.rate and rate.variable == outer.rate.variable and rate in rates[-1:]:
            warning = warning or outer.warning
        if rate and isinstance(node, NumericVariable):
            lengths.setdefault(rate, set()).add(node.length)
        before = len(contents.columns)
        _collect(key, node, group, _Timing(rate, warning, origin), contents)
        if key in units and isinstance(node, NumericVariable):
            added = contents.columns[before:]
            contents.columns[before:] = [replace(column, unit=units[key]) for column in added]
    _warn_of_unequal_lengths(lengths, contents)


def _warn_of_unequal_lengths(lengths: dict[StatedRate, set[int]], contents: Contents) -> None:
    for rate, some in lengths.items():
        if min(some) < 0.9 * max(some):
            cause = f'"{rate.variable}" times vectors of {min(some):,} and {max(some):,} samples'
            contents.rate_warnings.append(f"{cause}; if they last equally long, one rate is wrong")


def _stated_units(fields: dict[str, Node]) -> dict[str, str]:
    """The units that text fields such as `torque_unit` give, by the field that they describe."""
    texts = ((key, node) for key, node in fields.items() if isinstance(node, str))
    return {m[1]: text for key, text in texts if (m := re.fullmatch("(?i)(.+?)_?units?", key))}


def _scalars(fields: dict[str, Node]) -> dict[str, float]:
    """The single numbers of a struct, and of the structs of settings in it."""
    scalars = {key: node for key, node in fields.items() if isinstance(node, float)}
    for key, node in fields.items():
        if isinstance(node, dict) and not key.endswith("_Header") and not _holds_signals(node):
            scalars |= {f"{key}.{name}": value for name, value in _scalars(node).items()}
    return scalars


def _holds_signals(node: Node) -> bool:
    if isinstance(node, dict | list):
        return any(map(_holds_signals, node.values() if isinstance(node, dict) else node))
    return isinstance(node, NumericVariable)


def _collect(name: str, node: Node, group: str, timing: _Timing, contents: Contents) -> None:
    if isinstance(node, NumericVariable):
        _collect_matrix(name, node, group, timing, contents)
    elif isinstance(node, list):
        for number, item in enumerate(node, 1):
            _collect(f"{name}_{number}", item, group, timing, contents)
    elif isinstance(node, dict):
        _collect_nested(name, node, group, timing, contents)
    elif node is None:
        contents.left_out.append(name)


def _collect_matrix(
    name: str, matrix: NumericVariable, group: str, timing: _Timing, contents: Contents
) -> None:
    rate, several = timing.rate, len(matrix.reads) > 1
    rate_hz, origin = (rate.rate_hz, timing.origin) if rate else (None, 0.0)
    for number, read in enumerate(matrix.reads, 1):
        label = f"{name}_{number}" if several else name
        column = Column(label, None, matrix.length, read, group, rate_hz, origin, numbered=several)
        contents.columns.append(column)
    if rate:
        contents.how["rate"] = f"from the variable {rate.variable}"
    if timing.warning:
        contents.rate_warnings.append(timing.warning)


def _collect_nested(
    name: str, struct: dict[str, Node], group: str, timing: _Timing, contents: Contents
) -> None:
    """A struct is a group, or one signal with its name and unit beside it, as Simulink writes."""
    series = [key for key, item in struct.items() if isinstance(item, NumericVariable)]
    values = [key for key in series if key.lower() in _VALUES]
    inner_group, before = f"{group}.{name}".lstrip("."), len(contents.columns)
    if len(values) != 1:
        _collect_struct(struct, inner_group, timing, contents)
        return
    label, unit = _text(struct, *_NAMES) or name, _text(struct, "unit", "units")
    fields = {label if key == values[0] else key: item for key, item in struct.items()}
    _collect_struct(fields, group if series == values else inner_group, timing, contents)
    for index, column in enumerate(contents.columns[before:], before):
        if unit and re.fullmatch(rf"{re.escape(label)}(_\d+)?", column.name):
            contents.columns[index] = replace(column, unit=unit)


def _text(fields: dict[str, Node], *keys: str) -> str:
    texts = (item for key, item in fields.items() if key.lower() in keys)
    return next((text for text in texts if isinstance(text, str) and text), "")


def _series(node: Node) -> NumericVariable | None:
    """A matrix, or a scalar as a series of one sample."""
    if isinstance(node, float):
        return NumericVariable(1, [lambda file, rows: iter([np.array([node])])])
    return node if isinstance(node, NumericVariable) else None
