"""The frequency of a pulse train, from a count of its edges that is sampled at a steady rate."""

import numpy as np

from rigbench.core.arrays import Floats

_WRAP = 1 << 32


class PulseTimer:
    """Measures a frequency over whole pulses, with an error of one sample in the time taken.

    While a pulse is overdue, the frequency falls as the highest that is still possible. At the
    start it is NaN until it is known.

    Args:
        rate: The counter's sample rate, in Hz.
        window: The shortest time to measure over, in s.
        timeout: Seconds without a pulse after which the frequency is 0.
        was_turning: Whether the shaft turned before a gap. If not, a first window without a pulse
            means that it stands.
    """

    def __init__(self, rate: float, window: float, timeout: float, was_turning: bool) -> None:
        self.turning = was_turning
        self._rate = rate
        self._window, self._timeout = max(round(window * rate), 1), timeout * rate
        self._start_timeout = max(self._timeout, self._window) if was_turning else self._window
        self._seen = 0
        self._count: float | None = None
        # Samples at which the count rose: their number, and the pulses so far. The first is a
        # stand-in for the time before the start.
        self._at, self._pulses = np.array([-np.inf]), np.array([0.0])
        self._latest = 0.0

    def frequencies(self, counts: Floats) -> Floats:
        """The frequency in Hz at each sample.

        Args:
            counts: The next samples of the 32-bit edge counter.
        """
        numbers = self._seen + np.arange(len(counts), dtype=float)
        steps = np.diff(counts, prepend=counts[0] if self._count is None else self._count) % _WRAP
        rose, known = steps > 0, len(self._at)
        self._at = np.append(self._at, numbers[rose])
        self._pulses = np.append(self._pulses, self._pulses[-1] + np.cumsum(steps[rose]))
        timed = np.append(self._latest, self._pulse_rates(np.arange(known, len(self._at))))
        last = np.cumsum(rose)
        waited = numbers - self._at[known - 1 + last]
        frequency = np.minimum(timed[last], 1 / np.maximum(waited - 1, 1e-9))
        frequency[waited > self._timeout] = 0.0
        frequency[np.isinf(waited) & (numbers < self._start_timeout)] = np.nan
        self._seen, self._count, self._latest = self._seen + len(counts), counts[-1], timed[-1]
        keep = max(int(np.searchsorted(self._at, self._at[-1] - self._window, "right")) - 1, 0)
        self._at, self._pulses = self._at[keep:], self._pulses[keep:]
        self.turning = self.turning if np.isnan(frequency[-1]) else bool(frequency[-1])
        return np.asarray(frequency * self._rate)

    def _pulse_rates(self, edges: np.ndarray) -> Floats:
        """Pulses a sample at these edges, since the last edge that is a window before each."""
        at, pulses = self._at, self._pulses
        begin = np.searchsorted(at, at[edges] - self._window, "right") - 1
        steady = (pulses[edges] - pulses[begin]) / (at[edges] - at[begin])
        from_rest = (pulses[edges] - pulses[begin + 1]) / self._window
        timed = np.where(at[begin + 1] - at[begin] > self._timeout, from_rest, steady)
        return np.where(np.isinf(at[begin]) & (at[begin + 1] < self._start_timeout), np.nan, timed)
