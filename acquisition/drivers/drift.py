"""Keeping a device's own sample clock on the shared timeline."""

import math

from rigbench.core.clock import MAX_SLEW, Clock

_WINDOW_S = 5.0
_SETTLING_S = 10.0
"""Seconds in which an offset is worked off. Crystals 100 ppm apart then stay within 2 ms
and one sample."""


class Timebase:
    """The time of sample 0 of one unbroken acquisition, begun just now.

    The newest sample that the device reports lags the clock by the transfer time, which varies,
    plus the drift. The least lag in a window of some seconds shows the drift alone. The leading
    device steers the clock to cancel it; any other shifts its own origin.
    """

    def __init__(self, clock: Clock, rate: float, leads: bool) -> None:
        self.origin = self._seen_at = self._window_from = clock.now()
        self._clock, self._rate, self._leads = clock, rate, leads
        self._min_lag = math.inf
        self._initial_lag: float | None = None
        self._slew = 0.0

    def observe(self, acquired: int) -> None:
        """Update the drift estimate.

        Args:
            acquired: How many samples the device has just reported, in all since it started.
        """
        now = self._clock.now()
        half_a_sample = 0.5 / self._rate
        self.origin += max(-half_a_sample, min(self._slew * (now - self._seen_at), half_a_sample))
        self._seen_at = now
        self._min_lag = min(self._min_lag, now - self.origin - acquired / self._rate)
        if now - self._window_from < _WINDOW_S:
            return
        if self._initial_lag is None:
            self._initial_lag = self._min_lag
        offset = self._min_lag - self._initial_lag  # counting whole samples blurs it by up to one
        slew = math.copysign(max(abs(offset) - 1 / self._rate, 0.0), offset) / _SETTLING_S
        if self._leads:
            self._clock.steer(-slew)
        else:
            self._slew = max(-MAX_SLEW, min(slew, MAX_SLEW))
        self._window_from, self._min_lag = now, math.inf
