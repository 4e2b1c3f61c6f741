"""Timing the lines of an instrument that sends by itself, and dropping those that were held up."""

import math
from collections import deque

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments import port
from rigbench.acquisition.drivers.instruments.text_port import BUNCHED, HARMLESS_SILENCE, TextPort

_LONGEST_BACKLOG = 10.0
"""Seconds that a backlog may take to come in."""


class ListeningPort(TextPort):
    """Stamps lines on arrival. After a silence, a line counts only if no burst follows it.

    Args:
        period: The instrument's own time between lines, in s.
    """

    def __init__(self, setup: Setup, settings: port.PortSettings, end: str, period: float) -> None:
        super().__init__(setup, settings, end)
        self._period = period
        self._in_old_line = True  # the port may have opened in the middle of one
        self._last_line_at = -math.inf
        self._check_until = -math.inf
        self._lost = False
        self._silences: deque[float] = deque(maxlen=3)

    def skip_backlog(self) -> None:
        """Drop what came while nobody was listening."""
        if waiting := self.lines_waiting():
            now = self._clock.elapsed()
            self._last_line_at = min(self._last_line_at + waiting * self._period, now)
            self._check_until = now + self._timeout + self._period
        self.discard()

    def listen(self) -> str:
        """The next line. Raises `ReadingLost` unless it is whole and has only just been sent."""
        after_loss, self._lost = self._lost, True
        first = self._in_old_line and not self._lengths
        line = self.line(self._timeout + self._period * (2 if first else 1))
        now = self._clock.elapsed()
        self.stamp = max(self._clock.now(), self.stamp + 1e-6)
        silence, self._last_line_at = now - self._last_line_at, now
        if silence > HARMLESS_SILENCE:
            longest = min(silence, _LONGEST_BACKLOG) if silence < math.inf else self._timeout
            self._check_until = max(self._check_until, now + longest)
        if now - self.came_after > port.LONGEST_STALL:
            self.discard()
            raise ReadingLost(port.TOO_BUSY)
        if now < self._check_until:
            self._refuse_burst(len(line))
        self._lost = False
        if self._overdue(silence) or after_loss:
            self._refuse_merged_lines(line)
        return line

    def _overdue(self, silence: float) -> bool:
        """Whether a line is missing in so many seconds, by the rate and by the last few lines."""
        if silence == math.inf:
            return False
        usual = max(self._period, min(self._silences, default=0.0))
        self._silences.append(silence)
        return silence > max(1.5 * usual, HARMLESS_SILENCE)

    def _refuse_burst(self, length: int) -> None:
        """If the last line was the first of a burst, wait until that is over, and raise."""
        on_wire = self._settings.wire_time(length + len(self._end))
        window = min(port.TICK + on_wire, max(self._period / 2, port.TICK))
        give_up = min(self._check_until, self._clock.elapsed() + 1.0)
        if not self._too_many_lines(window, length):
            self._check_until = -math.inf
            return
        self.discard()
        while self._clock.elapsed() < give_up and self._too_many_lines(window, length):
            self.discard()
        self.discard()
        self._last_line_at = self._clock.elapsed()
        cure = "set rate to the instrument's own, and check what lies between it and the computer"
        raise ReadingLost(BUNCHED, cure=cure)

    def _too_many_lines(self, window: float, length: int) -> bool:
        """Whether more lines come within `window` seconds than the instrument's rate explains."""
        began = self._clock.elapsed()
        self._clock.sleep(window)
        waited = min(self._clock.elapsed() - began, window + HARMLESS_SILENCE)
        lines = max(self.lines_waiting(), len(self._pending) / (length + len(self._end)))
        return lines > 1.5 * waited / self._period
