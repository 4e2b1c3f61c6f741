"""Finding the separator, the first row of data and the spelling of numbers in a file's head."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median_low

from rigbench.acquisition.formats.limits import MAX_PREAMBLE_LINES, check_channels
from rigbench.acquisition.formats.names import is_time_name, split_unit
from rigbench.acquisition.formats.text.cells import (
    SINGLE,
    Cells,
    Kind,
    Style,
    TextLine,
    cell_at,
    is_comment,
    is_label,
    kind_of,
    readings,
    split,
    split_suffix,
)
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_PRIORS = {"\t": 1.5, ";": 1.5, "|": 1.4, ",": 1.2, SINGLE: 1.05, " ": 1.0}
_ROW_IN_A_CELL = re.compile(r"\d[,;][-+]?\d*\.\d+[,;][-+]?\d*\.\d")
_ONES = str.maketrans("0123456789", "1" * 10)
_SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 30_000


@dataclass(frozen=True)
class SampledRows:
    """A sample of the rows of data: their usual numbers of cells, and what each column holds."""

    rows: Sequence[Cells]
    widths: frozenset[int]
    kinds: tuple[Kind, ...]

    def column(self, index: int) -> list[str]:
        """The cells of a column that are not empty."""
        return [cell for row in self.rows if (cell := cell_at(row, index))]

    @cached_property
    def values(self) -> list[int]:
        """The columns of numbers or stamps."""
        return [index for index, kind in enumerate(self.kinds) if kind.is_value]


def spread(texts: Sequence[str], count: int = 60) -> list[str]:
    """Lines with digits, from all over; fewer if they are long."""
    count = max(min(count, 100_000 // (1 + max(map(len, texts), default=0))), 3)
    texts = [text for text in texts if re.search(r"\d", text)]
    step = len(texts) // count
    if step < 2:
        return texts
    return [texts[i * step + i % step] for i in range(count)]  # never in step with a pattern


def find_separator(texts: Sequence[str]) -> str:
    """The separator that leaves the most cells with digits as proper numbers or stamps."""
    sample = [text for text in spread(texts) if not is_comment(text, ",")]

    def score(separator: str) -> float:
        total = 0.0
        for text in sample:
            cells = split(text, separator)[:30]
            if len(cells) > 1 or separator == SINGLE:
                digits = [kind_of(cell).is_value for cell in cells if re.search(r"\d", cell)]
                if separator == " " and any(_ROW_IN_A_CELL.search(cell) for cell in cells):
                    continue
                leading = kind_of(next(filter(None, cells), "")).is_value
                total += sum(digits) / max(len(digits), 1) * (1.0 if leading else 0.5)
        return total * _PRIORS[separator]

    best = max(_PRIORS, key=score)
    whole = [text.strip() for text in sample if kind_of(text.strip()) is Kind.NUMBER]
    if best in (",", " ", SINGLE) and whole and len(whole) >= 0.9 * _led_by_digit(sample):
        return _one_or_two(texts, whole, best)
    return best


def _led_by_digit(texts: Sequence[str]) -> int:
    return sum(re.match(r"\s*[-+]?\d", text) is not None for text in texts)


def _one_or_two(texts: Sequence[str], numbers: list[str], best: str) -> str:
    """Lines like `1,5` are one number or two. The header, or rows of unlike width, tell which."""
    separator = "," if best == "," else " "
    widths = {len(split(split_suffix(text)[0], separator)) for text in numbers}
    if widths == {1}:
        return SINGLE
    start = next(i for i, text in enumerate(texts) if kind_of(text.strip()) is Kind.NUMBER)
    above = [text for text in texts[:start] if text.strip() and not is_comment(text, ",")]
    names = split(above[-1], separator) if above else []
    with_unit = len(names) == 2 and ", " in above[-1] and names[1] == split_unit(above[-1])[1]
    with_unit = with_unit and not is_time_name(names[0])
    if len(widths) > 1:
        return "," if separator == "," and len(names) == max(widths) and not with_unit else SINGLE
    if separator == " ":
        return SINGLE if len(names) == 1 else " "
    if names and len(names) not in widths:
        return SINGLE
    if (names and not with_unit) or "." in "".join(numbers):
        return ","
    cure = "say which with --read separator=comma or --read decimal=comma"
    raise InputError(f'"{numbers[0]}" may be one number or two', cure=cure)


def find_start(lines: Sequence[TextLine], separator: str, *, headed: bool) -> int:
    """The position of the first line that looks like most of the rows.

    `headed` says that the header is known to lie above `lines`.
    """
    votes: Counter[tuple[int, int, Kind]] = Counter()
    words = []
    for text in spread([line.text for line in lines]):
        cells = split(text, separator)
        check_channels(len(cells) - 2)
        kinds = [kind_of(cell) for cell in cells]
        values = [index for index, kind in enumerate(kinds) if kind.is_value]
        if values and not is_comment(text, separator) and not is_label(cells[0]):
            words.append(kinds.count(Kind.TEXT))
            votes[len(cells), values[0], kinds[values[0]]] += len(values) ** 2 * (
                1 if Kind.TEXT in kinds[:1] else 3
            )
    if not votes:
        raise no_numbers(len(lines))
    width, anchor, kind = votes.most_common(1)[0][0]
    most_words = median_low(words) + 2  # a line with more is a title that has numbers in it
    start = None
    for position, line in enumerate(lines[: MAX_PREAMBLE_LINES + 1]):
        cells = split(line.text, separator)
        check_channels(len(cells) - 2)
        kinds = [kind_of(cell) for cell in cells]
        if start is None:
            fits = len(cells) == width or (
                len(cells) > anchor + 1 and Kind.TEXT not in kinds[anchor:]
            )
            if (
                fits
                and kinds.count(Kind.TEXT) <= most_words
                and _is_row(cells, kinds, anchor, kind)
                and not is_comment(line.text, separator)
            ):
                start = position
        elif headed or position > start + 10 or _has_names(lines[:start][-3:], separator, width):
            break
        elif width > 1 and kinds == [Kind.TEXT] * width and position < len(lines) / 2:
            start = None  # those numbers were settings, above the header
    if start is None:
        raise no_numbers(len(lines))
    return start


def _is_row(cells: Cells, kinds: Sequence[Kind], anchor: int, usual: Kind) -> bool:
    if kinds[anchor] not in (usual, Kind.EMPTY) or is_label(cells[0]) or "=" in cells:
        return False
    values = sum(kind.is_value for kind in kinds)
    return kinds[anchor].is_value or values > kinds[anchor:].count(Kind.TEXT)


def _has_names(lines: Sequence[TextLine], separator: str, width: int) -> bool:
    rows = [split(line.text, separator) for line in lines]
    return any(sum(kind_of(cell) is Kind.TEXT for cell in row) >= width - 1 for row in rows)


def no_numbers(lines: int) -> InputError:
    """The error for a file without data."""
    where = f"in the first {MAX_PREAMBLE_LINES:,} lines" if lines > MAX_PREAMBLE_LINES else "in it"
    cure = "check that it is the right file, or give --read separator=… and --read data_line=…"
    return InputError(f"there are no rows of numbers {where}", cure=cure)


def sample_body(lines: Sequence[TextLine], separator: str, *, tags: bool) -> SampledRows:
    """The rows from the first of `lines`, which is one, up to the next line of names.

    With `tags`, lines that start with a word are settings.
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
        elif (
            rows
            and len(cells) > 1
            and all(kind_of(c) is Kind.TEXT for c in cells if c)
            and cells[1]
        ):
            break
    return body_of(rows or [first])


def body_of(rows: Sequence[Cells]) -> SampledRows:
    """What these rows have in common."""
    counts = Counter(map(len, rows))
    common = {width for width, count in counts.items() if count >= max(3, len(rows) / 12)}
    widths = frozenset(
        common or {max(counts, key=lambda width: (counts[width], width == len(rows[0])))}
    )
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


def find_styles(
    body: SampledRows, reading: ReadOptions, default: str | None
) -> tuple[list[Style], Style, bool]:
    """The style of each column and of the file, and whether the decimal mark is certain.

    `default` is the decimal mark for when every number could be read either way.
    """
    columns = [
        [split_suffix(cell) for cell in _examples(body.column(index))]
        if kind is Kind.NUMBER
        else []
        for index, kind in enumerate(body.kinds)
    ]
    marked = [
        [text for text, _ in column if not text.lstrip("+-").isdecimal()] for column in columns
    ]
    votes = [decimal_votes(column) for column in marked]
    stated = reading.decimal or {",": ".", ".": ","}.get(reading.thousands or "")
    shown = stated or _winner(sum(votes, Counter()))
    if any(
        0 < len(m) < len(c) and any(len(t) == 3 for t, _ in c)
        for c, m in zip(columns, marked, strict=True)
    ):
        default = None  # 1.100 beside 950
    usual = shown or _undecided(marked, reading, default)
    styles = []
    for column, texts, own in zip(columns, marked, votes, strict=True):
        decimal = stated or (_winner(own) if own[usual] == 0 and own.total() > 1 else "") or usual
        suffix, count = (Counter(s for _, s in column).most_common(1) or [("", 0)])[0]
        seen = _thousands(texts, decimal) if reading.thousands is None else reading.thousands
        styles.append(Style(decimal, seen.replace(decimal or ".", ""), suffix if count else ""))
    thousands = "".join(sorted({m for s in styles if s.decimal == usual for m in s.thousands}))
    styles = [replace(s, thousands=thousands) if s.decimal == usual else s for s in styles]
    return styles, Style(usual, thousands), bool(shown) or reading.thousands is not None


def _examples(cells: Sequence[str]) -> list[str]:
    """A few cells of each shape. Which digits they have matters only for a leading zero."""
    shapes: dict[str, list[str]] = {}
    for cell in dict.fromkeys(cells):
        shapes.setdefault(
            cell.translate(_ONES) + "0" * cell.lstrip("+-").startswith("0"), []
        ).append(cell)
    return [cell for alike in shapes.values() for cell in alike[:3]]


def decimal_votes(texts: Sequence[str]) -> Counter[str]:
    """How many numbers make sense with only one of the decimal marks."""
    pairs = [readings(text) for text in texts]
    return Counter("." if b is None else "," for a, b in pairs if (a is None) != (b is None))


def _winner(votes: Counter[str]) -> str:
    return max(".,", key=lambda mark: votes[mark]) if votes else ""


def _undecided(marked: Sequence[Sequence[str]], reading: ReadOptions, default: str | None) -> str:
    """The decimal mark where every number with a mark is like `1,234` or `1.234`."""
    doubtful = sorted(text for column in marked for text in column if len(set(readings(text))) > 1)
    if not doubtful:
        return ""
    marks = {"," if "," in text else "." for text in doubtful}
    if reading.thousands is not None and len(marks) == 1:
        return marks.pop()
    if default in marks and len(marks) == 1:
        return marks.pop()
    raise ambiguous_number(doubtful[0])


def ambiguous_number(text: str) -> InputError:
    """The error for `1,234` in a file that does not show its decimal mark."""
    word = "comma" if "," in text else "point"
    cause = f'the {word} in "{text}" may be a decimal mark or a thousands separator'
    return InputError(
        cause, cure=f"say which with --read decimal={word} or --read thousands={word}"
    )


def _thousands(texts: Sequence[str], decimal: str) -> str:
    marks = (". '" if decimal == "," else ", '") if texts else ""
    plain = Style(decimal)
    odd = [text for text in texts if plain.parse(text) is None]
    return "".join(m for m in marks if any(Style(decimal, m).parse(t) is not None for t in odd))
