"""Numbers whose sign stands apart from the digits, as in `-  1.5`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rigbench.acquisition.formats.text.source import Chunk

_DIGITS = r"(?=[.,]?\d)(?!\d+:)"


def has_spaced_signs(texts: Sequence[str], separator: str) -> bool:
    """Whether these rows have such numbers.

    Between spaces a dash may be a missing sample, so only a plus shows it.

    Args:
        texts: A sample of the rows.
        separator: The character between cells; a space stands for any run of blanks.
    """
    pattern = re.compile(_pattern(separator, "+" if separator == " " else "-+"))
    return sum(pattern.search(text) is not None for text in texts) > len(texts) / 20


def join_signs(text: str, separator: str) -> str:
    """Move each sign in a line next to its digits.

    Args:
        text: The line.
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The line without those spaces.
    """
    return re.sub(_pattern(separator), r"\1", text)


def join_signs_in_chunk(chunk: Chunk, separator: str) -> Chunk:
    """Move each sign in a chunk next to its digits.

    Args:
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The chunk without those spaces.
    """
    return replace(chunk, data=re.sub(_pattern(separator).encode(), rb"\1", chunk.data))


def _pattern(separator: str, signs: str = "-+") -> str:
    return rf'([{signs}])(?<![^\s"{re.escape(separator)}].) +{_DIGITS}'
