"""Modbus TCP. pymodbus makes and reads the frames; each reply names the request that it answers."""

import logging
import struct

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments.modbus_port import ModbusPort, ModbusRequest
from rigbench.acquisition.drivers.instruments.port import NoReply, PortSettings
from rigbench.core.errors import HardwareError

logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # its errors are raised as ours

_HEADER = struct.Struct(">HHH")
"""Transaction identifier, protocol identifier, and the length of the rest."""
_REFUSALS = (1, 2, 3)
_GATEWAY_ERRORS = (10, 11)


class TcpPort(ModbusPort):
    """A connection to a Modbus TCP instrument, or to a gateway to a serial bus."""

    def __init__(self, setup: Setup, settings: PortSettings) -> None:
        super().__init__(setup, settings)
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._transaction = 0

    def registers(self, request: ModbusRequest) -> list[int]:
        self._wait_for_pause()
        self._transaction = self._transaction % 0xFFFF + 1
        kind = ReadInputRegistersRequest if request.function == 4 else ReadHoldingRegistersRequest
        message = kind(
            address=request.first,
            count=request.count,
            dev_id=request.station,
            transaction_id=self._transaction,
        )
        self._write(self._framer.buildFrame(message))
        reply = self._reply(request, self._clock.elapsed() + self._timeout)
        self._replied_at = self._clock.elapsed()
        if reply.isError():
            raise _reported(reply.exception_code, request)
        if (reply.function_code, len(reply.registers)) != (request.function, request.count):
            raise self._out_of_step()
        return list(reply.registers)

    def _reply(self, request: ModbusRequest, deadline: float) -> ModbusPDU:
        """The reply to the latest request. Those to earlier ones are passed over."""
        while frame := self._frame(deadline):
            _, station, transaction, body = self._framer.decode(frame)
            if transaction != self._transaction:
                continue
            try:
                reply = self._framer.decoder.decode(body)
            except ModbusException:
                reply = None
            if reply is None or station != request.station:
                raise self._out_of_step()
            return reply
        raise NoReply(f"no reply as station {request.station}")

    def _frame(self, deadline: float) -> bytes:
        """The next frame, which is empty if none begins in time."""
        if not (header := self.take(_HEADER.size, deadline)):
            return b""
        _, protocol, length = _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
        if protocol or not 3 <= length <= 254 or len(rest := self.take(length, deadline)) < length:
            raise self._out_of_step()
        return header + rest

    def _out_of_step(self) -> HardwareError:
        """The error after which only a new connection tells where a frame begins."""
        cause = f'"{self._name}" gives a reply that is broken, or no Modbus TCP'
        cure = 'if it is a serial server that passes RTU frames on, use port = "socket://HOST:PORT"'
        return self._setup.failure("host", cause, cure)

    def drain(self, max_delay: float) -> int:
        """Discard nothing, whatever `max_delay` (s): a late reply is known by its identifier."""
        return 0


def _reported(code: int, request: ModbusRequest) -> ReadingLost:
    if code in _REFUSALS:
        return request.refusal()
    if code in _GATEWAY_ERRORS:
        cure = "check station, pause, and the gateway's baud rate and wiring"
        return ReadingLost(f"no reply as station {request.station} behind the gateway", cure=cure)
    cure = "check station, and see the instrument's display and manual"
    return ReadingLost(f"an error (Modbus exception {code})", cure=cure)
