"""MDF's value-to-text tables, which name states, and codes such as "not available".

In a table that also holds a scale, every text stands for a missing sample. Without one, the channel
may list states, so its codes stay numbers unless their text or their size shows that they are no
readings. That is our own rule.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rigbench.acquisition.formats.strided import as_text
from rigbench.core.arrays import Bools, Floats

_NO_VALUE = re.compile(
    r"(.* )?(not ?avail\w*|unavailable|n/?a|sna|invalid|not valid|no (value|data|signal)"
    r"|nicht verf\w+|ung(ü|ue)ltig|kein wert)( .*)?",
    re.IGNORECASE,
)
_NO_UNITS = ("", "-", "1", "enum", "none", "bit", "bool")
_LARGE_CODE = 127
_TOP = 0.97
"""Buses reserve the highest few per cent of a signal's values for codes."""


class _TableRow(NamedTuple):
    """One range of raw values.

    Attributes:
        lower: Its lowest value.
        upper: Its highest; for floats, the first value above it.
        meaning: A text, or another conversion.
    """

    lower: float
    upper: float
    meaning: Any

    def holds(self, raw: NDArray[Any]) -> Bools:
        """Which values lie in the range.

        Args:
            raw: Raw values.
        """
        below = raw < self.upper if raw.dtype.kind == "f" else raw <= self.upper
        return np.asarray((raw == self.lower) | ((raw >= self.lower) & below))


@dataclass(frozen=True)
class ValueTable:
    """A value-to-text table, with nested tables flattened.

    Attributes:
        rows: The ranges. The first that holds a value applies.
        default: The text or conversion for all other values.
    """

    rows: tuple[_TableRow, ...]
    default: Any

    @property
    def scales(self) -> list[Any]:
        """The conversions in the table that change a number."""
        meanings = [*(row.meaning for row in self.rows), self.default]
        return [each for each in meanings if not isinstance(each, str) and not _is_identity(each)]

    @property
    def unit(self) -> str | None:
        meanings = [self.default, *(row.meaning for row in self.rows)]
        return next(filter(None, (getattr(each, "unit", None) for each in meanings)), None)

    def states(self, unit: str | None) -> str | None:
        """List the first four codes and their texts.

        Args:
            unit: The channel's unit.

        Returns:
            The list; None if a scale or the unit shows that the channel holds readings, not states.
        """
        if self.scales or _is_unit(unit):
            return None
        named = [f"{r.lower:.10g} {r.meaning}" for r in self.rows if isinstance(r.meaning, str)]
        return ", ".join(named[:4]) + ", ..." * (len(named) > 4)

    def values(
        self, raw: NDArray[Any], valid: Bools, unit: str | None, warn: Callable[[str], None] | None
    ) -> Floats:
        """Convert raw values.

        Args:
            raw: The raw values.
            valid: Which of them to convert.
            unit: The channel's unit.
            warn: Receives the warnings. With None, no text is taken for a missing sample.

        Returns:
            Values in the channel's unit; NaN where not valid, or missing.
        """
        values, scaled = np.full(len(raw), np.nan), bool(self.scales)
        for row in (*self.rows, None):
            here = valid & row.holds(raw) if row else valid
            if not here.any():
                continue
            meaning = row.meaning if row else self.default
            valid = valid & ~here
            if not isinstance(meaning, str):
                values[here] = converted(meaning, raw[here])
                continue
            holds = f'holds "{meaning}"' if meaning else "holds values without a meaning"
            holds += f" (code {row.lower:.10g})" if row else ""
            if warn and (scaled or _is_no_reading(row, meaning, unit)):
                cure = "if they are readings, give --read missing=[]"
                warn(f"{holds}; those samples count as missing ({cure})")
                continue
            if warn and row and row.lower == row.upper and _is_unit(unit):
                cure = f"if it is no reading, give --read missing={row.lower:.10g}"
                warn(f"{holds}; the code is read as a number ({cure})")
            scale = None if isinstance(self.default, str) else self.default
            values[here] = converted(scale, raw[here])
        return values


def converted(conversion: Any, raw: NDArray[Any]) -> Any:
    """Apply a numeric conversion. Bit fields stay as they are.

    Args:
        conversion: One of asammdf's, a `partial` of the raw values, or None.
        raw: The raw values.

    Returns:
        Values in the channel's unit.
    """
    if isinstance(conversion, partial):
        return conversion(raw)
    return conversion.convert(raw, ignore_value2text_conversions=True) if conversion else raw


def value_table_of(conversion: Any, version: str) -> ValueTable | None:
    """The value-to-text table of a conversion.

    Args:
        conversion: One of asammdf's, or None.
        version: The file's MDF version, such as "4.10".

    Returns:
        The table; None if the conversion is of another kind.
    """
    kind = getattr(conversion, "conversion_type", None)
    if version < "4":
        return _version_3(conversion, kind) if kind in (11, 12) else None
    if kind not in (7, 8):
        return None
    blocks, rows = conversion.referenced_blocks, []
    lower, upper = ("val", "val") if kind == 7 else ("lower", "upper")
    for number in range(conversion.val_param_nr // (1 if kind == 7 else 2)):
        low, high = conversion[f"{lower}_{number}"], conversion[f"{upper}_{number}"]
        if inner := value_table_of(block := blocks[f"text_{number}"], version):
            rows += [
                _TableRow(max(low, r.lower), min(high, r.upper), r.meaning) for r in inner.rows
            ]
        rows.append(_TableRow(low, high, inner.default if inner else _meaning(block)))
    default = blocks["default_addr"]
    inner = value_table_of(default, version) or ValueTable((), _meaning(default))
    rows = [row for row in rows if row.lower <= row.upper]
    return ValueTable((*rows, *inner.rows), inner.default)


def _version_3(conversion: Any, kind: object) -> ValueTable:
    if kind == 11:
        numbers = range(conversion.ref_param_nr)
        pairs = ((conversion[f"param_val_{n}"], conversion[f"text_{n}"]) for n in numbers)
        return ValueTable(tuple(_TableRow(code, code, _meaning(text)) for code, text in pairs), "")
    blocks = conversion.referenced_blocks
    rows = tuple(
        _TableRow(conversion[f"lower_{n}"], conversion[f"upper_{n}"], _meaning(blocks[f"text_{n}"]))
        for n in range(conversion.ref_param_nr - 1)
    )
    default = _meaning(blocks["default_addr"])
    if formula := re.search(r'"([^"*]+)\*\s*\{X\}([^"]*)"', default):  # "a*{X}+b"
        factor, offset = float(formula[1]), formula[2].replace(" ", "").replace("+-", "-")
        default = partial(np.polyval, [factor, float(offset or 0)])
    return ValueTable(rows, default)


def _meaning(block: Any) -> Any:
    return as_text(block or b"")[:200] if block is None or isinstance(block, bytes) else block


def _is_identity(conversion: Any) -> bool:
    trial = np.array([0.0, 1.0, 1000.0])
    with np.errstate(all="ignore"):
        return np.array_equal(converted(conversion, trial), trial)


def _is_unit(unit: str | None) -> bool:
    return (unit or "").strip().lower() not in _NO_UNITS


def _is_no_reading(row: _TableRow | None, word: str, unit: str | None) -> bool:
    """Whether a word in a table without a scale stands for a missing sample."""
    if _NO_VALUE.fullmatch(word.replace("_", " ")):
        return True
    if row is None:
        return False
    if row.lower == row.upper and _is_unit(unit):
        return abs(row.lower) >= _LARGE_CODE
    highest = (2**bits - 1 for bits in range(8, 65))
    return any(top - 2 <= row.upper <= top and row.lower >= _TOP * top for top in highest)
