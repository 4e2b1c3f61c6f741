"""Reads a column's samples in any lengths, whatever pieces the file stores them in."""

from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Pieces
from rigbench.core.arrays import Floats


class SampleQueue:
    """A column's samples as floats, to be taken in any lengths.

    Args:
        pieces: What `Column.read` yields.
    """

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = filter(len, pieces)
        self._head: Any = np.empty(0)

    def available(self) -> int:
        """How many samples can be taken without joining pieces. Zero at the column's end."""
        if not len(self._head):
            with np.errstate(all="ignore"):  # damaged bytes may spell any float
                self._head = next(self._pieces, self._head)
        return len(self._head)

    def take(self, count: int) -> Floats:
        """Take the next samples.

        Args:
            count: How many.

        Returns:
            So many samples, or fewer at the column's end.
        """
        parts = []
        while count and self.available():
            parts.append(self._head[:count])
            self._head, count = self._head[count:], count - len(parts[-1])
        with np.errstate(all="ignore"):
            whole = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
            return np.require(whole, np.float64, ["C", "A"])
