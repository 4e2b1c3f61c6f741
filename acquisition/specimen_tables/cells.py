"""Parsing single cells of a specimen table. A cell that cannot be read raises `InputError`."""

import re
from typing import Any

import numpy as np
import pandas as pd

from rigbench.acquisition.specimen_tables.headings import measures_in
from rigbench.acquisition.specimen_tables.outcome_words import outcome_in
from rigbench.core.errors import InputError
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import split_quantity

_GROUPED = re.compile(r"\d{1,3}([,.' ])\d{3}(\1\d{3})*")
_POWER = re.compile(r"(?:([\d.,]+) ?[x×*·] ?)?10(?:\^(\d\d?)|([⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}))")
_REMARK = re.compile(r"(.*?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]),? ?([*†+→]+|[(\[]?[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]\D+)")
_FLAT_POWER = re.compile(r"([\d.,]+ ?[x×·] ?10)([3-9])")
"""A power whose exponent has dropped to the line, as it does when copied from a PDF."""
_PREFIXED = re.compile(r"([\d.,]+) ?(k|K|M|Mio\.?)")
_BRACKETED = re.compile(r"\((\d[^()]*)\)|\[(\d[^()]*)\]")
_LARGEST_LOGARITHM = 11
_EXPONENTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def plain(value: Any) -> Any:
    """A DataFrame's value as a Python value, with single spaces in text and None if it is empty.

    Args:
        value: Text, a NumPy scalar, NaN, or any other cell.
    """
    if isinstance(value, str):
        return " ".join(value.split()) or None
    if pd.isna(value) is True:
        return None
    return value.item() if isinstance(value, np.generic) else value


def label(cell: Any) -> str:
    """A cell's text, as the name of a batch.

    Args:
        cell: As `plain` gives it. An empty one is refused.
    """
    if cell is None:
        raise InputError("the cell is empty", cure="fill it in, or remove the row")
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def number(cell: Any) -> float:
    """A cell's finite number.

    Args:
        cell: A number, or text with a decimal point or comma and no unit.
    """
    text = repr(cell) if isinstance(cell, float) else label(cell)
    if not re.fullmatch(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?", text):
        raise InputError(f'"{text}" is not a number', cure="put any unit in the heading")
    value, rest = split_quantity(text)
    if rest:
        raise InputError(f'"{text}" is not a number', cure="remove its thousands separators")
    return value


def load(cell: Any) -> float:
    """A cell's load, in the column's unit.

    Args:
        cell: A number above zero, perhaps after ±.
    """
    value = number(cell.lstrip("± ") if isinstance(cell, str) else cell)
    if not 1e-12 < value < 1e15:
        cure = "give a number above zero; for compression, give the magnitude"
        raise InputError(f"{value:g} is out of range", cure=cure)
    return value


def count_and_remark(cell: str) -> tuple[str, str]:
    """Split a life such as `1e7 (run-out)` or `1e7*` into its count and its remark.

    Args:
        cell: The text. Words that name no outcome stay with the count, so that it is refused.

    Returns:
        The count's text and the remark. That is "()" for a count in brackets, and "" for none.
    """
    if match := _BRACKETED.fullmatch(cell):
        return match[1] or match[2], "()"
    match = _REMARK.fullmatch(cell)
    if match and (match[2][0] in "*†+→" or outcome_in(match[2])):
        return match[1], match[2]
    return cell, ""


def cycles(cell: Any, multiple: float = 1) -> float:
    """A cell's life, in cycles.

    Args:
        cell: A number, or text such as `>1e7`, `2x10^6` or `350k`. Plain cycles are whole, so a
            point or a comma before three digits separates thousands.
        multiple: The cycles that 1 in this column stands for.
    """
    count = number(_plain_count(cell, multiple) if isinstance(cell, str) else cell) * multiple
    if not 0 < count < 1e15:
        raise InputError(f"{count:g} is out of range", cure="give the cycles that it ran")
    if count < 1000 and abs(2 * count - round(2 * count)) > 1e-6:
        cure = 'remove thousands separators, or head the column "cycles [1e3]" or "cycles [1e6]"'
        if count < _LARGEST_LOGARITHM:
            cure = f'head the column "log N" if it holds logarithms to base 10; or else {cure}'
        raise InputError(f"{count:g} is not a whole number of cycles", cure=cure)
    return count


def _plain_count(cell: str, multiple: float) -> str:
    """A count such as `>2x10^6`, `350k` or `1,200,000`, rewritten as `number` reads it."""
    if multiple <= 1 and (flat := re.fullmatch(r"[>≥] ?10([5-9])", cell)):
        cure = f"write >1e{flat[1]} for a power of ten"
        raise InputError(f'"{cell}" seems to have lost a raised exponent', cure=cure)
    cell = count_and_remark(cell)[0].lstrip(">≥= ")
    if flat := _FLAT_POWER.fullmatch(cell):
        cell = f"{flat[1]}^{flat[2]}"
    if multiple <= 1 and (short := _PREFIXED.fullmatch(cell)):
        if _GROUPED.fullmatch(short[1]):
            raise InputError(f'"{cell}" may hold a thousands separator', cure="write it out")
        return f"{short[1]}e{6 if short[2][0] == 'M' else 3}"
    if power := _POWER.fullmatch(cell):
        return f"{power[1] or 1}e{power[2] or power[3].translate(_EXPONENTS)}"
    if (grouped := _GROUPED.fullmatch(cell)) and (multiple <= 1 or grouped[2]) and cell[0] != "0":
        return re.sub(r"\D", "", cell)
    return cell


def logarithm(cell: Any) -> float:
    """A life in cycles, from a column such as `log N`.

    Args:
        cell: The life's logarithm to base 10, perhaps after > or before a remark.
    """
    value = number(count_and_remark(cell)[0].lstrip(">≥= ") if isinstance(cell, str) else cell)
    if not 0 <= value < _LARGEST_LOGARITHM:
        raise InputError(f"{value:g} is no logarithm of a life to base 10", cure="give the cycles")
    return float(10**value)


def has_point_group(cell: Any) -> bool:
    """Whether a point in a cell may separate thousands, as in `34.200`.

    Args:
        cell: As `plain` gives it.
    """
    return isinstance(cell, str) and "." in cell and bool(_GROUPED.fullmatch(cell))


def measure(cell: Any) -> LoadMeasure | None:
    """The load measure in a cell of a `measure` column, or None if it is empty.

    Args:
        cell: Words that name exactly one of amplitude, range and maximum.
    """
    if cell is None:
        return None
    if len(named := measures_in(str(cell))) != 1:
        raise InputError(f'"{cell}" is no measure', cure="write amplitude, range or maximum")
    return named[0]
