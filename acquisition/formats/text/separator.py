"""Finding the character that separates the cells."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.column_names import is_time_name, split_unit
from rigbench.acquisition.formats.text.cells import Kind, kind_of, split_suffix
from rigbench.acquisition.formats.text.data_rows import spread_lines
from rigbench.acquisition.formats.text.lines import ONE_COLUMN, is_comment, split
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

_PRIORS = {"\t": 1.5, ";": 1.5, "|": 1.4, ",": 1.2, ONE_COLUMN: 1.05, " ": 1.0}
_ROW_IN_A_CELL = re.compile(r"\d[,;][-+]?\d*\.\d+[,;][-+]?\d*\.\d")


def find_separator(texts: Sequence[str], reading: ReadOptions) -> str:
    """Find the separator that leaves the most cells with digits as numbers or timestamps.

    Args:
        texts: The top lines of the file.

    Returns:
        The separator; `ONE_COLUMN` if there is none.
    """
    if "," in (reading.decimal, reading.thousands):
        texts = [text if '"' in text else text.replace(",", "") for text in texts]
    sample = [text for text in spread_lines(texts) if not is_comment(text, ",")]

    def score(separator: str) -> float:
        total = 0.0
        for text in sample:
            cells = split(text, separator)[:30]
            if len(cells) > 1 or separator == ONE_COLUMN:
                digits = [kind_of(cell).is_value for cell in cells if re.search(r"\d", cell)]
                if separator == " " and any(_ROW_IN_A_CELL.search(cell) for cell in cells):
                    continue
                leading = kind_of(next(filter(None, cells), "")).is_value
                total += sum(digits) / max(len(digits), 1) * (1.0 if leading else 0.5)
        return total * _PRIORS[separator]

    best = max(_PRIORS, key=score)
    whole = [text.strip() for text in sample if kind_of(text.strip()) is Kind.NUMBER]
    led_by_digit = sum(re.match(r"\s*[-+]?\d", text) is not None for text in sample)
    if best in (",", " ", ONE_COLUMN) and whole and len(whole) >= 0.9 * led_by_digit:
        return _one_or_two(texts, whole, best)
    return best


def _one_or_two(texts: Sequence[str], numbers: list[str], best: str) -> str:
    """Lines like `1,5` are one number or two. The header, or rows of unlike width, tell which."""
    separator = "," if best == "," else " "
    widths = {len(split(split_suffix(text)[0], separator)) for text in numbers}
    if widths == {1}:
        return ONE_COLUMN
    start = next(i for i, text in enumerate(texts) if kind_of(text.strip()) is Kind.NUMBER)
    above = [text for text in texts[:start] if text.strip() and not is_comment(text, ",")]
    names = split(above[-1], separator) if above else []
    with_unit = len(names) == 2 and ", " in above[-1] and names[1] == split_unit(above[-1])[1]
    with_unit = with_unit and not is_time_name(names[0])
    if len(widths) > 1:
        all_named = len(names) == max(widths) and not with_unit
        return "," if separator == "," and all_named else ONE_COLUMN
    if separator == " ":
        return ONE_COLUMN if len(names) == 1 else " "
    if names and len(names) not in widths:
        return ONE_COLUMN
    if (names and not with_unit) or "." in "".join(numbers):
        return ","
    cure = "say which with --read separator=comma or --read decimal=comma"
    raise InputError(f'"{numbers[0]}" may be one number or two', cure=cure)
