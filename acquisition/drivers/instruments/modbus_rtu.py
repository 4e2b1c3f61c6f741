"""Modbus RTU through minimalmodbus, with one retry, and errors that tell their causes apart."""

import math

import minimalmodbus

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments.modbus_port import ModbusPort, ModbusRequest, Retry
from rigbench.acquisition.drivers.instruments.port import TICK, NoReply, PortSettings

_SHORTEST_FRAME = 5
_SLOW_TURNAROUND = 0.1
"""Seconds of rest that slow instruments need between a reply and the next request."""


class _DamagedReply(ReadingLost):
    """A reply came, but not as it was sent."""


class RtuPort(ModbusPort):
    """A serial bus on which this computer is the only master."""

    def __init__(self, setup: Setup, settings: PortSettings) -> None:
        super().__init__(setup, settings)
        self._round_trips: dict[ModbusRequest, float] = {}
        self._in_step, self._reply_owed = True, False

    def registers(self, request: ModbusRequest) -> list[int]:
        """After a failure there is no retry until `drain`: it would add to a backlog of replies."""
        rested = self._wait_for_pause()
        in_step, self._in_step = self._in_step, False
        owed, self._reply_owed = self._reply_owed, False
        self._refuse_unasked(request)
        began = self._clock.elapsed()
        try:
            words = self._exchange(request, self._timeout)
        except (NoReply, _DamagedReply) as error:
            if not in_step:
                raise
            words = self._retry(request, error, began)
            too_soon = isinstance(error, NoReply) and rested < _SLOW_TURNAROUND
            if too_soon and self._setup.device.pause is None:
                self.pause = _SLOW_TURNAROUND
        else:
            self._round_trips[request] = self._clock.elapsed() - began
        if owed:  # that reply may have come only now, with the true one right behind it
            self._refuse_late_reply(TICK / 2)
        self._in_step = in_step
        return words

    def _refuse_unasked(self, request: ModbusRequest) -> None:
        """Raise if the bus has not been quiet since the last reply."""
        self._receive()
        unasked, self._pending = self._pending, b""
        if bytes([request.station, request.function]) in unasked:
            cure = "let no other master use the bus, and raise timeout if replies are slow"
            raise ReadingLost("frames that were not asked for", cure=cure)
        if len(unasked) >= _SHORTEST_FRAME:
            raise ReadingLost("bytes that were not asked for")

    def drain(self, max_delay: float) -> int:
        count = super().drain(max_delay)
        self._in_step = self._reply_owed = True
        return count

    def _retry(self, request: ModbusRequest, error: ReadingLost, began: float) -> list[int]:
        """Ask once more. The reply counts only if it cannot well be the first one, come late.

        So it must come as promptly as usual, and no other may follow it.
        """
        self._wait_for_pause()
        self.discard()
        usual = self._round_trips.get(request, math.inf)
        words = self._exchange(request, min(1.5 * usual + TICK / 2, self._timeout))
        self._refuse_late_reply(self._clock.elapsed() - began)
        self._reply_owed = True
        silent = isinstance(error, NoReply)
        self.retry = Retry(error.cause, silent, usual < math.inf, self._clock.now())
        return words

    def _refuse_late_reply(self, max_delay: float) -> None:
        """Raise if another reply comes within `max_delay` seconds: the last was an old one."""
        if super().drain(max_delay) >= _SHORTEST_FRAME:
            raise ReadingLost("a late reply", cure="raise timeout")

    def _exchange(self, request: ModbusRequest, timeout: float) -> list[int]:
        wire = _Wire(self, self._settings, timeout, self._setup)
        instrument = minimalmodbus.Instrument(wire, request.station)
        instrument.clear_buffers_before_each_transaction = False
        instrument.handle_local_echo = wire.skips_echo
        try:
            words = instrument.read_registers(request.first, request.count, request.function)
        except minimalmodbus.ModbusException as error:
            if wire.received:
                self._await_end()
            raise _explained(error, request, wire) from None
        self._replied_at = self._clock.elapsed()
        return list(words)

    def _await_end(self) -> None:
        """Let the rest of a damaged reply pass, or the reply behind an echo."""
        self._replied_at = self._clock.elapsed()
        if super().drain(TICK / 2):
            self._replied_at = self._clock.elapsed()

    def send(self, frame: bytes) -> None:
        """Write a request."""
        self._write(frame)


class _Wire:
    """One exchange on the port, in the form that minimalmodbus takes. It keeps what passed."""

    is_open = True

    def __init__(self, port: RtuPort, settings: PortSettings, timeout: float, setup: Setup) -> None:
        self._port, self._clock, self._timeout = port, setup.clock, timeout
        self.port, self.baudrate = setup.transport or settings.url, settings.baud
        self.sent = self.received = b""
        self._deadline = 0.0
        self.skips_echo = bool(setup.device.echo)

    def open(self) -> None:
        """The port is open already, and stays so."""

    close = open

    def write(self, frame: bytes) -> None:
        self.sent, self._deadline = frame, self._clock.elapsed() + self._timeout
        self._port.send(frame)

    def read(self, size: int) -> bytes:
        data = self._port.take(min(size, _SHORTEST_FRAME), self._deadline)
        if data[1:2] != bytes([self.sent[1] | 0x80]):  # an exception reply has no more
            data += self._port.take(size - len(data), self._deadline)
        self.received += data
        return data


def _explained(error: Exception, request: ModbusRequest, wire: _Wire) -> ReadingLost:
    """Our error for one of minimalmodbus."""
    heard, expects_echo = wire.received, isinstance(error, minimalmodbus.LocalEchoError)
    if isinstance(error, minimalmodbus.NoResponseError) or not heard:
        return NoReply(f"no reply as station {request.station}")
    if isinstance(error, minimalmodbus.IllegalRequestError):
        return request.refusal()
    if isinstance(error, minimalmodbus.SlaveReportedException):
        return ReadingLost(f"an error ({error})", cure="see the instrument's display and manual")
    if expects_echo and heard[:3] == bytes([request.station, request.function, 2 * request.count]):
        return ReadingLost("its reply with no echo before it", cure="remove echo = true")
    if not wire.skips_echo and len(heard) > _SHORTEST_FRAME and wire.sent.startswith(heard[:8]):
        return ReadingLost("the request back", cure="the adapter echoes: set echo = true")
    return _DamagedReply("a damaged reply, with a bad CRC or length")
