"""Angle and speed from an encoder's counter."""

import math
from collections.abc import Mapping

import numpy as np

from rigbench.core.arrays import Bools, Floats, Ints

_WRAP = 1 << 32


class CounterUnwrapper:
    """The angle of a 32-bit counter, without its wraps. It carries on when the counter restarts."""

    _INITIAL = 0

    def __init__(self, pulses: int) -> None:
        self._step = 2 * math.pi / (4 * pulses)
        self.initial_angle = self._INITIAL * self._step
        self._total = 0
        self._count = self._INITIAL

    def restart(self) -> None:
        """The counter begins at `initial_angle` again."""
        self._count = self._INITIAL

    def angles(self, radians: Floats) -> Floats:
        """The unwrapped angles, in rad.

        Args:
            radians: The counter's next samples, as NI-DAQmx gives them.
        """
        counts = np.rint(radians / self._step).astype(np.int64)
        totals = self._total + np.cumsum(self._steps(counts))
        self._count, self._total = int(counts[-1]), int(totals[-1])
        return np.asarray(totals * self._step)

    def _steps(self, counts: Ints) -> Ints:
        return _nearest_zero(np.diff(counts, prepend=self._count), _WRAP)


class IndexedUnwrapper(CounterUnwrapper):
    """For a counter that the index sets to zero. The shaft turns less than half a turn a sample.

    The counter starts far from zero, so the first index pulse shows as a long jump.

    Attributes:
        from_index: The angles last read, counted from the index. NaN until that has passed.
        overdue: Which of them came after more than a turn without any index pulse.
    """

    _INITIAL = 1 << 30

    def __init__(self, pulses: int) -> None:
        super().__init__(pulses)
        self.from_index: Floats = np.empty(0)
        self.overdue: Bools = np.empty(0, bool)
        self._turn = 4 * pulses
        self._offset: int | None = None
        self._last_step = 0

    def restart(self) -> None:
        super().restart()
        self._offset, self._last_step = None, 0

    def _steps(self, counts: Ints) -> Ints:
        jumps = super()._steps(counts)
        steps = _nearest_zero(jumps, self._turn)
        first = 0
        if self._offset is None:
            indexed = np.abs(jumps) > self._INITIAL // 2
            first = int(indexed.argmax()) if indexed.any() else len(counts)
            if indexed.any():  # the counter does not show this step, so it is taken as the last
                steps[first] = steps[first - 1] if first else self._last_step
                total = self._total + int(steps[: first + 1].sum())
                self._offset = (int(counts[first]) - total) % self._turn
        self._last_step = int(steps[-1])
        before = np.arange(len(counts)) < first
        counted = self._total + np.cumsum(steps) + (self._offset or 0)
        self.from_index = np.where(before, np.nan, counted * self._step)
        self.overdue = before & (np.abs(counts - self._INITIAL) > self._turn)
        return steps


def _nearest_zero(steps: Ints, period: int) -> Ints:
    return (steps + period // 2) % period - period // 2


class Differentiator:
    """Turns angles into speeds by a central difference, which has no lag.

    That needs samples from after each one, so all channels are held back by half a window.

    Args:
        half_window: By the key of each speed channel, in samples.
        rate: The sample rate, in Hz.
    """

    def __init__(self, half_window: Mapping[str, int], rate: float) -> None:
        self._half_window = half_window
        self._rate = rate
        self._held: dict[str, Floats] = {}
        self._before = {key: np.empty(0) for key in half_window}

    def push(self, values: dict[str, Floats]) -> dict[str, Floats]:
        """The samples that are now complete, which may be none, with the speeds in rad/s.

        Args:
            values: The next samples of every channel. A speed channel holds its angle, in rad.
        """
        if not self._half_window:
            return values
        if self._held:
            values = {key: np.concatenate([self._held[key], new]) for key, new in values.items()}
        count = max(len(next(iter(values.values()))) - max(self._half_window.values()), 0)
        self._held = {key: column[count:] for key, column in values.items()}
        ready = {key: column[:count] for key, column in values.items()}
        for key, half_window in self._half_window.items():
            known = len(self._before[key])
            angle = np.concatenate([self._before[key], values[key]])
            index = np.arange(known, known + count)
            early, late = np.maximum(index - half_window, 0), index + half_window
            ready[key] = (angle[late] - angle[early]) / (late - early) * self._rate
            self._before[key] = angle[: known + count][-half_window:]
        return ready
