"""pyserial's handler for `sim://` ports: the wire between a driver and a simulated instrument."""

import errno
import itertools
import math
import random
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import serial

from rigbench.core.rig.simulation import FaultKind
from rigbench.simulators.hardware.serial_instrument import SimulatedInstrument

_RESPONSE_TIME_S = 0.005
"""From a request to the start of its reply."""
_LATENESS = 1.5
"""How long a late reply takes, in timeouts."""
_STREAMING_PERIOD_S = 0.037
"""Seconds between the lines of an instrument that was left sending by itself, at the least."""
_BUFFER = 4096
"""Bytes that the computer keeps for a program that is not reading. Later ones are lost."""

_instruments: dict[str, SimulatedInstrument] = {}
_numbers = itertools.count(1)


@contextmanager
def plugged_in(instrument: SimulatedInstrument) -> Iterator[str]:
    """The URL at which `serial.serial_for_url` finds the instrument."""
    if __package__ not in serial.protocol_handler_packages:
        serial.protocol_handler_packages.append(str(__package__))
    url = f"sim://{instrument.device.driver}/{next(_numbers)}"
    _instruments[url] = instrument
    try:
        yield url
    finally:
        del _instruments[url]


class Serial(serial.SerialBase):
    """Replies take their time on the wire, by the instrument's clock. It has no thread.

    Each arrives in two halves, so that a driver can meet one that is under way.
    """

    def open(self) -> None:
        instrument = _instruments.get(self.port or "")
        if instrument is None or instrument.faults.active("unplugged"):
            raise serial.SerialException(errno.ENOENT, f"could not open port {self.port}")
        if instrument.faults.active("reserved"):
            raise serial.SerialException(errno.EACCES, f"could not open port {self.port}")
        self._instrument, self._faults = instrument, instrument.faults
        self._clock = instrument.clock
        self._opened, self._streamed = self._clock.now(), self._clock.elapsed()
        self._in_transit: deque[tuple[float, bytes]] = deque()
        self._arrived = bytearray()
        self._noise = random.Random(0)
        self._last_request, self._last_length = b"", 0
        self._replied_at = -math.inf
        self.is_open = True
        self._send(instrument.greeting(), self._clock.elapsed())

    def close(self) -> None:
        self.is_open = False

    def _reconfigure_port(self) -> None:
        """Settings are compared with the instrument's whenever they matter."""

    _update_dtr_state = _update_rts_state = reset_output_buffer = _reconfigure_port

    def write(self, data: Any) -> int:
        self._receive()
        request, now = bytes(data), self._clock.elapsed()
        if self._instrument.device.echo or self._on_serial_line("echo"):
            self._queue(request, now)
        deaf = 0 <= now - self._replied_at < self._instrument.turnaround()
        if self._garbled or self._instrument.period or deaf:
            return len(data)
        if reply := self._instrument.answer(request):
            self._last_request, self._last_length = request, len(reply)
            self._send(reply, now)
            self._replied_at = self._in_transit[-1][0] if self._in_transit else self._replied_at
        return len(data)

    def read(self, size: int = 1) -> bytes:
        deadline = self._clock.elapsed() + (self.timeout or 0.0)
        while len(self._arrived) < size and self.in_waiting < size:
            if (now := self._clock.elapsed()) >= deadline:
                break
            coming = self._in_transit and not self._faults.active("hold-up")
            due = min(self._in_transit[0][0] if coming else math.inf, self._streamed + self._period)
            self._clock.sleep(min(due, deadline) - now)
        data = bytes(self._arrived[:size])
        del self._arrived[:size]
        return data

    @property
    def in_waiting(self) -> int:
        self._receive()
        return len(self._arrived)

    def reset_input_buffer(self) -> None:
        self._receive()
        self._arrived.clear()

    def _on_serial_line(self, kind: FaultKind) -> bool:
        """Whether a fault of the serial line is at work. A gateway keeps those off the network."""
        return not self._instrument.device.host and self._faults.active(kind)

    @property
    def _garbled(self) -> bool:
        settings = (self.baudrate, f"{self.bytesize}{self.parity}{self.stopbits}")
        return settings != self._instrument.settings or self._on_serial_line("wrong-baud")

    @property
    def _period(self) -> float:
        """Seconds between the things that come unasked."""
        if self._garbled:
            return 0.01
        if self._instrument.period is None and self._on_serial_line("streaming"):
            return _STREAMING_PERIOD_S + 2 * self._wire_time(self._last_length)
        return self._instrument.period or math.inf

    def _wire_time(self, length: int) -> float:
        return float(11 * length / self.baudrate)

    def _send(self, reply: bytes, time: float) -> None:
        """Let the instrument begin a reply at `time`, with the faults that are at work."""
        if self._faults.active("silent") or not self._instrument.powered(self.dtr, self.rts):
            return
        if self._faults.active("truncated-line"):
            reply = reply[: 2 * len(reply) // 3]
        if reply and self._on_serial_line("framing-error"):  # such a character is read as NUL
            at = self._noise.randrange(len(reply))
            reply = reply[:at] + b"\0" + reply[at + 1 :]
        late = _LATENESS * self._instrument.device.timeout * self._faults.active("late-reply")
        self._queue(reply, time + _RESPONSE_TIME_S, late)

    def _queue(self, data: bytes, time: float, delay: float = 0.0) -> None:
        """Put bytes on the wire, behind those that are there: a late reply holds up the next."""
        due = max(time, self._in_transit[-1][0] if self._in_transit else -math.inf) + delay
        for half in filter(None, (data[: len(data) // 2], data[len(data) // 2 :])):
            due += self._wire_time(len(half))
            self._in_transit.append((due, half))

    def _stream(self, now: float) -> None:
        """Send what the instrument has sent by itself until now."""
        if (period := self._period) == math.inf:
            self._streamed = now
        self._streamed = max(self._streamed, now - _BUFFER / 4 * period)
        while self._streamed + period <= now + 1e-9:
            self._streamed += period
            if self._garbled:
                self._arrived += self._noise.randbytes(8)
            elif not self._in_transit or self._in_transit[-1][0] < self._streamed + period / 2:
                line = self._instrument.unasked(self._last_request, self._streamed)
                self._send(line, self._streamed)

    def _receive(self) -> None:
        if not self.is_open:
            raise serial.PortNotOpenError
        if self._faults.since("unplugged", self._opened):  # and `is_open` stays true
            raise serial.SerialException("device reports readiness to read but returned no data")
        now = self._clock.elapsed()
        self._stream(now)
        if self._faults.active("hold-up"):
            while len(self._in_transit) > _BUFFER:
                self._in_transit.pop()
            return
        while self._in_transit and self._in_transit[0][0] <= now + 1e-9:
            self._arrived += self._in_transit.popleft()[1]
        del self._arrived[_BUFFER:]
