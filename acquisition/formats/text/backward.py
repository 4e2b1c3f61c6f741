"""Logs whose newest row comes first."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import numpy as np

from rigbench.acquisition.formats.text.batches import RowParser
from rigbench.acquisition.formats.text.source import TextSource

MOST_BYTES = 32 << 20
"""Up to this much text, the rows are held in memory to turn them round."""

_CAUSE = "the rows run backward in time"
TURNED = (
    f"{_CAUSE}, so they are read from the last to the first; "
    "to keep their order, give --read time=false and --rate"
)
NOT_TURNED = (
    f"{_CAUSE}, and cannot be turned round here, so the time is not used and the newest sample "
    "comes first; sort the file oldest first, or give --rate to read it in this order"
)


def can_be_turned(source: TextSource) -> bool:
    """Whether the file is short enough."""
    return all(size <= MOST_BYTES for size in accumulate(len(c.data) for c in source.chunks()))


def turned(batches: Iterable[RowParser]) -> Iterator[RowParser]:
    """The rows from the last to the first."""
    for rows in reversed(list(batches)):
        yield rows.only(np.arange(len(rows.lines))[::-1])
