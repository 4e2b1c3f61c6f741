"""The reversals of a stream that have not closed, in bounded memory."""

import tempfile
import weakref
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rigbench.analysis.rainflow.closing import ClosedCycles, close, halves
from rigbench.core.arrays import Floats
from rigbench.core.errors import HardwareError
from rigbench.core.state import Stateful

PAGE = 1 << 16
"""Memory holds two pages of reversals: all that a 16-bit converter can leave open."""


class Residue(Stateful):
    """A stack whose older pages move to a temporary file.

    Any reversal of a signal that keeps narrowing may yet close, so an exact count can forget none.
    Each page ends with the point that the next begins with. `weigh` gives the damage of half
    cycles; it is asked once for each page.
    """

    STATE = ("top", "stored")

    def __init__(self, weigh: Callable[[ClosedCycles], Floats]) -> None:
        self.top: Floats = np.empty(0)
        self._weigh = weigh
        self._weights: list[Floats] = []  # of each stored page together with those before it
        self._file: IO[bytes] | None = None

    def push(self, samples: NDArray[Any], take: Callable[[ClosedCycles], None]) -> int:
        """Hand the cycles that `samples` close to `take`. Returns how many samples are missing."""
        loops, self.top, missing = close(self.top, samples)
        take(loops)
        while self._weights and self._reaches_stored_page():
            self._weights.pop()
            loops, self.top, _ = close(self._read(len(self._weights)), self.top)
            take(loops)
        while len(self.top) > 2 * PAGE:
            self._store(self.top[: PAGE + 1])
            self.top = self.top[PAGE:]
        return missing

    def pages(self) -> Iterator[Floats]:
        """All open reversals, from the oldest."""
        yield from map(self._read, range(len(self._weights)))
        yield self.top

    def weight(self) -> Floats:
        """What `weigh` gives for all the half cycles."""
        return self._with_stored(self.top)

    @property
    def stored(self) -> list[Floats]:
        """The pages in the file, for `save` and `restore`."""
        return list(self.pages())[:-1]

    @stored.setter
    def stored(self, pages: list[Floats]) -> None:
        self._weights = []
        for page in pages:
            self._store(page)

    def _with_stored(self, points: Floats) -> Floats:
        weight = self._weigh(halves(points))
        return weight + self._weights[-1] if self._weights else weight

    def _reaches_stored_page(self) -> bool:
        last_three = self._read(len(self._weights) - 1, PAGE - 2)
        return len(close(last_three, self.top[1:3])[0].lows) > 0

    def _seek(self, page: int, point: int = 0) -> IO[bytes]:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as we do)
            weakref.finalize(self, self._file.close)
        self._file.seek(8 * (page * (PAGE + 1) + point))
        return self._file

    def _read(self, page: int, first: int = 0) -> Floats:
        return np.frombuffer(self._seek(page, first).read(8 * (PAGE + 1 - first)))

    def _store(self, page: Floats) -> None:
        try:
            file = self._seek(len(self._weights))
            file.write(page.tobytes())
            file.flush()
        except OSError as error:
            cause = f"cannot keep the open rainflow cycles in a temporary file ({error.strerror})"
            raise HardwareError(cause, cure="free some room in the temporary folder") from None
        self._weights.append(self._with_stored(page))
