"""A port that gives whole lines or an error, and never a plausible part of one.

pyserial's `readline` does not do: when its timeout falls within "123.4", it returns "12" and then
"3.4" as a whole line, which reads as a valid number.
"""

import re
from collections import deque

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments.port import TICK, NoReply, Port, PortSettings

HARMLESS_SILENCE = 0.1
"""Seconds. A line is at most as late as the silence before its bunch was long."""
BUNCHED = "several readings at once, so that their times are unknown"

_LONGEST_LINE = 1024
_MAX_UNANSWERED = 30
_PART_OF_NUMBER = re.compile(rb"[-+.,\d\0\x7f-\xff]")
"""A byte that is part of a number, or may have been before it was damaged."""


class TextPort(Port):
    """Lines that close with `end`. It always knows whether it is in the middle of one.

    Attributes:
        came_after: A time, by `Clock.elapsed`, at which the latest line had not yet come.
    """

    def __init__(self, setup: Setup, settings: PortSettings, end: str) -> None:
        super().__init__(setup, settings)
        self._end = end.encode("latin-1")
        self._padding = bytes(set(b"\r\n") - set(self._end))
        self._in_old_line = False
        self._lengths: deque[int] = deque(maxlen=8)
        self._echoes: set[bytes] = set()
        self._grown = False
        self._unanswered = 0.0
        self._reply_owed = False
        self._streaming = False
        self.came_after = self._looked_at = self._clock.elapsed()

    def send(self, command: str) -> None:
        """Write a command. No line that has begun by now will pass for its reply."""
        self.discard()
        if self._pending and not self._pending.strip(b"\0"):
            self._forget_stray_nuls()
        request = command.encode("latin-1")
        if self._setup.device.echo is not False:
            self._echoes.add(request.removesuffix(self._end).strip(self._padding))
        self._write(request)

    def ask(self, command: str) -> str:
        """The line that answers a command. Raises `ReadingLost` if there is none."""
        if not (self._unanswered or self._reply_owed) and self.lines_waiting():
            self._streaming = True
        self.send(command)
        asked = self._clock.elapsed()
        self._unanswered = min(self._unanswered + 1, _MAX_UNANSWERED)
        try:
            reply = self.line(self._timeout)
        except ReadingLost:
            if not self._streaming and self._end not in self._pending:
                # The next line is thrown away in any case, so it need not be waited for twice.
                self._pending, self._in_old_line = b"", False
            raise
        self._unanswered -= 1
        self._refuse_backlog(reply, self._clock.elapsed() - asked)
        return reply

    def _refuse_backlog(self, reply: str, took: float) -> None:
        """Raise if newer readings are right behind a reply that `took` so many seconds.

        One may be, where the instrument also sends unasked. Where there is reason to expect
        them, they are given time to come.
        """
        owed, self._reply_owed = self._reply_owed and not self._streaming, False
        on_wire = self._settings.wire_time(len(reply) + len(self._end))
        if owed or (self._streaming and took > HARMLESS_SILENCE + on_wire):
            self._clock.sleep(TICK / 2 + 2 * on_wire)
            self._receive()
        later = [line for line in self._whole_lines() if re.search(rb"\d", line)]
        if len(later) > (0 if owed else 1) and later[-1].decode("latin-1") != reply:
            raise ReadingLost(BUNCHED)

    def line(self, timeout: float) -> str:
        """The next line, without its end. Raises `ReadingLost` unless it is whole in time.

        Damaged characters stay in it. Empty lines and the echoes of commands are passed over.

        Args:
            timeout: In s.
        """
        deadline = self._clock.elapsed() + timeout
        while True:
            paused = self._wait_for_end(deadline)
            line, _, self._pending = self._pending.partition(self._end)
            line = line.strip(self._padding)
            old, self._in_old_line = self._in_old_line, False
            if line and not old and line not in self._echoes:
                break
        self._grown = len(line) > min(self._lengths, default=len(line))
        self._lengths.append(len(line))
        if paused:
            self._refuse_merged_lines(line.decode("latin-1"))
        return line.decode("latin-1")

    def _refuse_merged_lines(self, line: str) -> None:
        """Raise if the line is longer than recent ones: after a pause, one has lost its end."""
        if self._grown:
            raise ReadingLost(f"two lines run together, {line[:24]!a}")

    def _wait_for_end(self, deadline: float) -> bool:
        """Wait until a line is whole. Returns whether it paused after a part of a number."""
        paused = False
        while self._end not in self._pending:
            head = self._pending
            if len(head) > _LONGEST_LINE or not self._wait_for_more(deadline):
                if self._end in self._pending:
                    break
                self._abandon_line()
                if head:
                    raise ReadingLost(f"a broken reply, {head[:24]!r}")
                raise NoReply("no reply")
            paused |= self._pending == head and bool(_PART_OF_NUMBER.match(head.rstrip()[-1:]))
        return paused

    def _receive(self, wait: bool = False) -> int:
        if self._end not in self._pending:
            self.came_after = self._looked_at
        received = super()._receive(wait)
        self._looked_at = self._clock.elapsed()
        return received

    def _whole_lines(self) -> list[bytes]:
        lines = (line.strip(self._padding) for line in self._pending.split(self._end)[:-1])
        return [line for line in lines if line and line not in self._echoes]

    def lines_waiting(self) -> int:
        """How many whole lines have come and are not yet read."""
        self._receive()
        return len(self._whole_lines())

    def discard(self) -> int:
        """Forget the lines that have come, and the one that is on its way once it is whole."""
        received = self._receive()
        if self._end in self._pending:
            self._in_old_line = False
            self._pending = self._pending.rpartition(self._end)[2]
        self._abandon_line()
        self._in_old_line |= received > _LONGEST_LINE  # a buffer that overflowed ends anywhere
        return received

    def _abandon_line(self) -> None:
        """Mark the line that has begun as old, unless it is only a prompt or blank space."""
        self._in_old_line |= bool(_PART_OF_NUMBER.search(self._pending))
        self._pending = self._pending[-_LONGEST_LINE // 2 :] if self._in_old_line else b""

    def _forget_stray_nuls(self) -> None:
        """NULs that nothing follows are no damaged beginning of a line."""
        if not self._receive(wait=True):
            self._pending, self._in_old_line = b"", False
        self.discard()

    def drain(self, max_delay: float) -> int:
        """As for any port, but an instrument that also sends unasked need not fall quiet.

        Args:
            max_delay: How late a reply may come, in s.

        Returns:
            The number of bytes that were discarded.
        """
        count = super().drain(max(max_delay, TICK))
        self._reply_owed, self._unanswered = True, 0.0
        return count

    def _sends_unasked(self, received: int) -> bool:
        """One reply may be heard in two parts. A line at full speed is most likely a backlog."""
        self._unanswered -= 0.5 if self._settings.wire_time(received) < 0.8 * TICK else 0.02
        self._streaming |= self._unanswered < -1
        return self._unanswered < -1
