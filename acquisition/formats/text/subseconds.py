"""Columns of milliseconds or microseconds that complete a time of whole seconds."""

import re
from dataclasses import replace
from itertools import pairwise

from rigbench.acquisition.formats.text.cells import Kind, cell_at
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.header import Header, Subsecond

_NAMES = {
    1e-3: re.compile(r"(time)?(ms|msecs?|milli(s|tm|secs?|seconds?|sekunden?)?)(ms)?"),
    1e-6: re.compile(r"(time)?([uμ]s|[uμ]secs?|micro(s|secs?|seconds?))([uμ]s)?"),
}
_SECONDS_NAME = re.compile(r"(?i)(.*[\W_]|)sec(?:ond)?s?")
_PART_NAME = re.compile(r"(?i)(?:(n|nano)|u|micro)sec(?:ond)?s?")
_COUNT = re.compile(r"\d{1,9}([.,]0+)?")
_WHOLE_SECONDS = re.compile(r".*\d:\d\d:\d\d(?![.,:\d]).*")


def with_subseconds(header: Header, body: SampledRows) -> Header:
    """Find the columns that follow a time of whole seconds, and start again with each second.

    Args:
        body: A sample of the rows of data.

    Returns:
        The header with those as `subseconds`, and no longer as channels.
    """
    for stamp in body.value_columns:
        if body.kinds[stamp] is not Kind.STAMP:
            continue
        parts: list[Subsecond] = []
        for index in range(stamp + 1, min(stamp + 3, len(body.kinds))):
            name = re.sub(r"[\W_]+", "", cell_at(header.labels, index).casefold())
            scale = next((scale for scale, names in _NAMES.items() if names.fullmatch(name)), None)
            if scale is None:
                break
            parts.append(Subsecond(stamp, index, scale))
        if parts and _complete(body, parts):
            ignored = header.ignored | {part.column for part in parts}
            return replace(header, subseconds=parts, ignored=ignored)
    return _with_stamp_pair(header, body)


def _with_stamp_pair(header: Header, body: SampledRows) -> Header:
    """The header with a `nanosec` that follows a `sec`, as ROS and POSIX write a time."""
    for index in body.value_columns:
        whole = _SECONDS_NAME.fullmatch(cell_at(header.labels, index))
        name = cell_at(header.labels, index + 1)
        if not whole or not name.startswith(whole[1]):
            continue
        if not (part := _PART_NAME.fullmatch(name.removeprefix(whole[1]))):
            continue
        scale = 1e-9 if part[1] else 1e-6
        cells = [*body.column(index), *(parts := body.column(index + 1))]
        counts = all(re.fullmatch(r"\d{1,12}(\.0)?", cell) for cell in cells)
        if parts and counts and max(map(float, parts)) * scale < 1:
            subseconds = [Subsecond(index, index + 1, scale)]
            return replace(header, subseconds=subseconds, ignored=header.ignored | {index + 1})
    return header


def _complete(body: SampledRows, parts: list[Subsecond]) -> bool:
    """Whether the `parts` are fractions of a second that rise within each second."""
    times = []
    for row in body.rows:
        stamp, cells = cell_at(row, parts[0].stamp), [cell_at(row, part.column) for part in parts]
        if _WHOLE_SECONDS.fullmatch(stamp) and all(map(_COUNT.fullmatch, cells)):
            counts = (float(cell.replace(",", ".")) for cell in cells)
            times.append((stamp, sum(n * p.scale for n, p in zip(counts, parts, strict=True))))
    if len(times) < 0.9 * len(body.rows) or any(fraction >= 1 for _, fraction in times):
        return False
    within = [b >= a for (one, a), (other, b) in pairwise(times) if one == other]
    across = [b < a for (one, a), (other, b) in pairwise(times) if one != other]
    restarts = len(within) <= len(across) or sum(across) >= 0.8 * len(across)
    return restarts and sum(within) >= 0.9 * len(within)
