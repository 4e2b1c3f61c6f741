"""The rainflow residue of a stream: the reversals that have not closed, in bounded memory."""

import tempfile
import weakref
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rigbench.analysis.rainflow.closed_cycles import ClosedCycles, close_cycles, half_cycles
from rigbench.core.arrays import Floats
from rigbench.core.errors import HardwareError
from rigbench.core.state import Stateful

PAGE = 1 << 16
"""Memory holds two pages of reversals: all that a 16-bit converter can leave open."""


class Residue(Stateful):
    """A stack of open reversals, whose older pages move to a temporary file.

    Any reversal of a signal that keeps narrowing may yet close, so an exact count can forget none.
    Each page ends with the point that the next begins with.

    Args:
        sum_halves: Gives the pseudo-damage and the damage of half cycles. It is called once for
            each stored page.
    """

    STATE = ("top", "stored")

    def __init__(self, sum_halves: Callable[[ClosedCycles], Floats]) -> None:
        self.top: Floats = np.empty(0)
        self._sum_halves = sum_halves
        self._page_sums: list[Floats] = []  # of each stored page together with those before it
        self._file: IO[bytes] | None = None

    def push(self, samples: NDArray[Any], on_closed: Callable[[ClosedCycles], None]) -> int:
        """Count more samples.

        Args:
            samples: The next samples.
            on_closed: Is called with the cycles that close, and must use them at once.

        Returns:
            How many of the samples are missing.
        """
        cycles, self.top, missing = close_cycles(self.top, samples)
        on_closed(cycles)
        while self._page_sums and self._reaches_stored_page():
            self._page_sums.pop()
            cycles, self.top, _ = close_cycles(self._read(len(self._page_sums)), self.top)
            on_closed(cycles)
        while len(self.top) > 2 * PAGE:
            self._store(self.top[: PAGE + 1])
            self.top = self.top[PAGE:]
        return missing

    def pages(self) -> Iterator[Floats]:
        """All open reversals, from the oldest."""
        yield from map(self._read, range(len(self._page_sums)))
        yield self.top

    def half_cycle_sums(self) -> Floats:
        """The pseudo-damage and the damage of the whole residue, counted as half cycles."""
        return self._sums_with_stored(self.top)

    @property
    def stored(self) -> list[Floats]:
        """The pages in the file, for `save` and `restore`."""
        return list(self.pages())[:-1]

    @stored.setter
    def stored(self, pages: list[Floats]) -> None:
        self._page_sums = []
        for page in pages:
            self._store(page)

    def _sums_with_stored(self, points: Floats) -> Floats:
        sums = self._sum_halves(half_cycles(points))
        return sums + self._page_sums[-1] if self._page_sums else sums

    def _reaches_stored_page(self) -> bool:
        last_three = self._read(len(self._page_sums) - 1, PAGE - 2)
        return len(close_cycles(last_three, self.top[1:3])[0].lows) > 0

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
            file = self._seek(len(self._page_sums))
            file.write(page.tobytes())
            file.flush()
        except OSError as error:
            cause = f"cannot keep the open rainflow cycles in a temporary file ({error.strerror})"
            raise HardwareError(cause, cure="free some room in the temporary folder") from None
        self._page_sums.append(self._sums_with_stored(page))
