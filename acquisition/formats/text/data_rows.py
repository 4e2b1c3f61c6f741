"""Finding where the rows of data begin, and what each of their columns holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median_low

from rigbench.acquisition.formats.limits import MAX_PREAMBLE_LINES, check_channels
from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, is_label, kind_of
from rigbench.acquisition.formats.text.lines import TextLine, is_comment, split
from rigbench.core.errors import InputError

_SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 30_000


@dataclass(frozen=True)
class SampledRows:
    """A sample of the rows of data.

    Attributes:
        rows: The cells of each row that has a usual width.
        widths: The usual numbers of cells.
        kinds: What each column holds.
    """

    rows: Sequence[Cells]
    widths: frozenset[int]
    kinds: tuple[Kind, ...]

    def column(self, index: int) -> list[str]:
        """Collect one column.

        Args:
            index: The column's position, from 0.

        Returns:
            Its cells that are not empty.
        """
        return [cell for row in self.rows if (cell := cell_at(row, index))]

    @cached_property
    def value_columns(self) -> list[int]:
        """The positions of the columns of numbers or timestamps."""
        return [index for index, kind in enumerate(self.kinds) if kind.is_value]


def spread_lines(texts: Sequence[str], count: int = 60) -> list[str]:
    """Pick lines with digits, evenly spread.

    Args:
        texts: The lines to pick from.
        count: About how many to pick; fewer if they are long.

    Returns:
        The picked lines, in order.
    """
    count = max(min(count, 100_000 // (1 + max(map(len, texts), default=0))), 3)
    texts = [text for text in texts if re.search(r"\d", text)]
    step = len(texts) // count
    if step < 2:
        return texts
    return [texts[i * step + i % step] for i in range(count)]  # never in step with a pattern


def find_start(lines: Sequence[TextLine], separator: str, *, headed: bool) -> int:
    """Find the first line that looks like most of the rows.

    Args:
        lines: The top lines of the file.
        separator: The character between cells; a space stands for any run of blanks.
        headed: Whether the header is known to lie above `lines`.

    Returns:
        Its position in `lines`.
    """
    width, anchor, kind, most_words = _usual_row(lines, separator)
    start = None
    for position, line in enumerate(lines[: MAX_PREAMBLE_LINES + 1]):
        cells = split(line.text, separator)
        check_channels(len(cells) - 2)
        kinds = [kind_of(cell) for cell in cells]
        if start is None:
            wide = len(cells) > anchor + 1 and Kind.TEXT not in kinds[anchor:]
            fits = (wide or len(cells) == width) and kinds.count(Kind.TEXT) <= most_words
            fits = fits and not is_comment(line.text, separator)
            if fits and _is_row(cells, kinds, anchor, kind):
                start = position
        elif headed or position > start + 10 or _has_names(lines[:start][-3:], separator, width):
            break
        elif width > 1 and kinds == [Kind.TEXT] * width and position < len(lines) / 2:
            start = None  # those numbers were settings, above the header
    if start is None:
        raise no_rows_error(len(lines))
    return start


def _usual_row(lines: Sequence[TextLine], separator: str) -> tuple[int, int, Kind, int]:
    """A usual row's width, the position and kind of its first value, and its most text cells."""
    votes: Counter[tuple[int, int, Kind]] = Counter()
    words = []
    for text in spread_lines([line.text for line in lines]):
        cells = split(text, separator)
        check_channels(len(cells) - 2)
        kinds = [kind_of(cell) for cell in cells]
        values = [index for index, kind in enumerate(kinds) if kind.is_value]
        if values and not is_comment(text, separator) and not is_label(cells[0]):
            words.append(kinds.count(Kind.TEXT))
            weight = len(values) ** 2 * (1 if kinds[0] is Kind.TEXT else 3)
            votes[len(cells), values[0], kinds[values[0]]] += weight
    if not votes:
        raise no_rows_error(len(lines))
    most_words = median_low(words) + 2  # a line with more is a title that has numbers in it
    return *votes.most_common(1)[0][0], most_words


def _is_row(cells: Cells, kinds: Sequence[Kind], anchor: int, usual: Kind) -> bool:
    if kinds[anchor] not in (usual, Kind.EMPTY) or is_label(cells[0]) or "=" in cells:
        return False
    values = sum(kind.is_value for kind in kinds)
    return kinds[anchor].is_value or values > kinds[anchor:].count(Kind.TEXT)


def _has_names(lines: Sequence[TextLine], separator: str, width: int) -> bool:
    rows = [split(line.text, separator) for line in lines]
    return any(sum(kind_of(cell) is Kind.TEXT for cell in row) >= width - 1 for row in rows)


def no_rows_error(lines: int) -> InputError:
    """Word the error for a file without data.

    Args:
        lines: How many lines were searched.

    Returns:
        The error to raise.
    """
    where = f"in the first {MAX_PREAMBLE_LINES:,} lines" if lines > MAX_PREAMBLE_LINES else "in it"
    cure = "check that it is the right file, or give --read separator=… and --read data_line=…"
    return InputError(f"there are no rows of numbers {where}", cure=cure)


def sample_rows(lines: Sequence[TextLine], separator: str, *, tags: bool) -> SampledRows:
    """Sample the rows up to the next line of names.

    Args:
        lines: The lines from the first row on.
        separator: The character between cells; a space stands for any run of blanks.
        tags: Whether lines that start with a word are settings.

    Returns:
        The sample.
    """
    rows: list[Cells] = []
    first = split(lines[0].text, separator)
    anchor = next((i for i, cell in enumerate(first) if kind_of(cell).is_value), 0)
    for line in lines[: max(min(_SAMPLE_ROWS, _SAMPLE_CELLS // max(len(first), 1)), 5)]:
        cells = split(line.text, separator)
        if not any(cells) or is_comment(line.text, separator):
            continue
        setting = (tags and kind_of(cells[0]) is Kind.TEXT) or is_label(cells[0])
        if kind_of(cell_at(cells, anchor)) is not Kind.TEXT and len(cells) > anchor and not setting:
            rows.append(cells)
        elif rows and cell_at(cells, 1) and all(kind_of(c) is Kind.TEXT for c in cells if c):
            break
    return describe_rows(rows or [first])


def describe_rows(rows: Sequence[Cells]) -> SampledRows:
    """Find the usual widths of rows, and what each column holds.

    Args:
        rows: The cells of at least one row.

    Returns:
        The sample, without rows of an unusual width.
    """
    counts = Counter(map(len, rows))
    common = {width for width, count in counts.items() if count >= max(3, len(rows) / 12)}
    commonest = max(counts, key=lambda width: (counts[width], width == len(rows[0])))
    widths = frozenset(common or {commonest})
    rows = [row for row in rows if len(row) in widths]
    check_channels(max(widths) - 2)
    kinds = []
    for index in range(max(widths)):
        cells = [cell for row in rows if (cell := cell_at(row, index))]
        seen = Counter(map(kind_of, cells[:: len(cells) // 100 + 1]))
        kind = Kind.STAMP if seen[Kind.STAMP] > seen[Kind.NUMBER] else Kind.NUMBER
        if 4 * seen[kind] < seen[Kind.TEXT] and any(kind_of(c) is not kind for c in cells[-3:]):
            kind = Kind.TEXT
        kinds.append(kind if seen[kind] else Kind.EMPTY)
    return SampledRows(rows, widths, tuple(kinds))
