"""Logs whose newest row comes first."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import numpy as np

from rigbench.acquisition.formats.text.batches import RowBatch
from rigbench.acquisition.formats.text.source import TextSource

MOST_BYTES = 32 << 20
"""Up to this much text, the rows are held in memory to reverse them."""

_CAUSE = "the rows run backward in time"
REVERSED = (
    f"{_CAUSE}, so they are read from the last to the first; "
    "to keep their order, give --read time=false and --rate"
)
NOT_REVERSED = (
    f"{_CAUSE}, and cannot be turned round here, so the time is not used and the newest sample "
    "comes first; sort the file oldest first, or give --rate to read it in this order"
)


def can_reverse(source: TextSource) -> bool:
    """Whether the file is short enough to be reversed in memory."""
    return all(size <= MOST_BYTES for size in accumulate(len(c.data) for c in source.chunks()))


def reversed_batches(batches: Iterable[RowBatch]) -> Iterator[RowBatch]:
    """Reverse a log in memory.

    Args:
        batches: All its rows, in the file's order.

    Yields:
        The rows from the last to the first.
    """
    for rows in reversed(list(batches)):
        yield rows.only(np.arange(len(rows.lines))[::-1])
