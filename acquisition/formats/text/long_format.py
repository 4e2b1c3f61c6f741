"""The long format of historians, in which a column says whose value each row holds."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rigbench.acquisition.formats.text.cells import Kind, cell_at, excerpt
from rigbench.acquisition.formats.text.head import FileHead
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.core.errors import InputError

_TAG = re.compile(
    r"(?i)_?(tag|channel|signal|variable|var|sensor|parameter|metric|field|kanal|messstelle)"
    r"[ _]?(name|id|index)?"
)
_VALUE = re.compile(r"(?i)_?(var|tag)?[ _]?(value|val|wert|messwert)")
_TURNING_POINT = re.compile(r"(?i)peak|valley|trough|max\w*|min\w*|up|down|high|low|[pv]")
_CURE = "export it with a column for each, or make that with a pivot table"


def check_long_format(head: FileHead, layout: Layout, *, as_stated: bool) -> list[str]:
    """Refuse rows that belong to several signals.

    Args:
        as_stated: Whether the user gave the first row's line, which turns the error into a warning.

    Returns:
        That warning, if there is one.
    """
    time = layout.times[0]
    clock = time.columns if time and time.columns else head.body.value_columns[:-1][:1]
    valued = any(_VALUE.fullmatch(name) for name in layout.columns)
    for index, (name, kind) in enumerate(zip(layout.names, head.body.kinds, strict=False)):
        named = _TAG.fullmatch(name) is not None
        if kind is not Kind.TEXT and not (named and valued and name in layout.columns):
            continue
        rows = [row for row in head.body.rows if cell_at(row, index)]
        tags = [row[index] for row in rows]
        times = [tuple(cell_at(row, i) for i in clock) for row in rows] if clock else []
        if _are_signals(tags, times, named=named, valued=valued):
            some = ", ".join(map(excerpt, list(dict.fromkeys(tags))[:3]))
            cause = f'the rows hold several signals, which the column "{name}" names ({some})'
            if as_stated:
                return [f"{cause}, and they are read as one; to part them, {_CURE}"]
            cure = f"{_CURE}; if they are one signal, give --read data_line={head.data_line}"
            raise InputError(cause, place=f"line {head.data_line}", cure=cure)
    return []


def _are_signals(
    tags: Sequence[str], times: Sequence[tuple[str, ...]], *, named: bool, valued: bool
) -> bool:
    """Whether the `tags` of rows at these `times` name several signals.

    `named` says that the column is called like `Tag`, and `valued` another like `Value`.
    """
    distinct = set(tags)
    if len(distinct) < 2 or all(map(_TURNING_POINT.fullmatch, distinct)):
        return False
    if named and valued:
        return True
    changes = sum(before != after for before, after in pairwise(tags))
    if len(distinct) > len(tags) / 3:
        return False
    if changes > len(tags) / 3 and (named or (valued and changes > 0.9 * len(tags))):
        return True
    # Each time comes once for each tag, be it in turns or one tag after the other.
    once_each = len(set(zip(tags, times, strict=False))) > 0.9 * len(tags)
    shared = once_each and len(set(times)) < 0.7 * len(tags)
    return shared and (named or changes > len(tags) / 3)
