"""Finding the decimal mark, thousands separator and unit suffix of each column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import mode

from rigbench.acquisition.formats.text.cells import Kind, Style, parse_both, split_suffix
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_ONES = str.maketrans("0123456789", "1" * 10)


def find_styles(
    body: SampledRows, reading: ReadOptions, default: str | None
) -> tuple[list[Style], Style, bool]:
    """Find the number format of each column.

    Args:
        body: A sample of the rows of data.
        default: The decimal mark for when every number could be read either way. With None, such
            numbers are refused.

    Returns:
        The format of each column, that of the file, and whether the decimal mark is certain.
    """
    cells = (body.column(i) if kind is Kind.NUMBER else [] for i, kind in enumerate(body.kinds))
    columns = [[split_suffix(cell) for cell in _examples(column)] for column in cells]
    marked = [
        [text for text, _ in column if not text.lstrip("+-").isdecimal()] for column in columns
    ]
    votes = [decimal_votes(column) for column in marked]
    stated = reading.decimal or {",": ".", ".": ","}.get(reading.thousands or "")
    evident = stated or _winner(sum(votes, Counter()))
    mixed = (c for c, m in zip(columns, marked, strict=True) if 0 < len(m) < len(c))
    if any(len(text) == 3 for column in mixed for text, _ in column):
        default = None  # 1.100 beside 950
    usual = evident or _undecided(marked, reading, default)
    styles = []
    for column, texts, own in zip(columns, marked, votes, strict=True):
        decimal = stated or (_winner(own) if own[usual] == 0 and own.total() > 1 else "") or usual
        suffix = mode(suffix for _, suffix in column) if column else ""
        seen = _thousands(texts, decimal) if reading.thousands is None else reading.thousands
        styles.append(Style(decimal, seen.replace(decimal or ".", ""), suffix))
    thousands = "".join(sorted({m for s in styles if s.decimal == usual for m in s.thousands}))
    styles = [replace(s, thousands=thousands) if s.decimal == usual else s for s in styles]
    return styles, Style(usual, thousands), bool(evident) or reading.thousands is not None


def _examples(cells: Sequence[str]) -> list[str]:
    """A few cells of each shape. Which digits they have matters only for a leading zero."""
    shapes: dict[str, list[str]] = {}
    for cell in dict.fromkeys(cells):
        shape = cell.translate(_ONES) + "0" * cell.lstrip("+-").startswith("0")
        shapes.setdefault(shape, []).append(cell)
    return [cell for alike in shapes.values() for cell in alike[:3]]


def decimal_votes(texts: Sequence[str]) -> Counter[str]:
    """Count the numbers that make sense with only one of the decimal marks.

    Args:
        texts: Numbers as text.

    Returns:
        The count for `"."` and for `","`.
    """
    pairs = [parse_both(text) for text in texts]
    return Counter("." if b is None else "," for a, b in pairs if (a is None) != (b is None))


def _winner(votes: Counter[str]) -> str:
    return max(".,", key=lambda mark: votes[mark]) if votes else ""


def _undecided(marked: Sequence[Sequence[str]], reading: ReadOptions, default: str | None) -> str:
    """The decimal mark where every number with a mark is like `1,234` or `1.234`."""
    ambiguous = sorted(t for column in marked for t in column if len(set(parse_both(t))) > 1)
    if not ambiguous:
        return ""
    marks = {"," if "," in text else "." for text in ambiguous}
    if len(marks) == 1 and (reading.thousands is not None or default in marks):
        return marks.pop()
    raise ambiguous_number(ambiguous[0])


def ambiguous_number(text: str) -> InputError:
    """Word the error for `1,234` in a file that does not show its decimal mark.

    Args:
        text: The number.

    Returns:
        The error to raise.
    """
    word = "comma" if "," in text else "point"
    cause = f'the {word} in "{text}" may be a decimal mark or a thousands separator'
    cure = f"say which with --read decimal={word} or --read thousands={word}"
    return InputError(cause, cure=cure)


def _thousands(texts: Sequence[str], decimal: str) -> str:
    marks = (". '" if decimal == "," else ", '") if texts else ""
    plain = Style(decimal)
    odd = [text for text in texts if plain.parse(text) is None]
    return "".join(m for m in marks if any(Style(decimal, m).parse(t) is not None for t in odd))
