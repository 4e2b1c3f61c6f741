"""A simulated Modbus TCP device: a gateway with the rig file's instruments behind it."""

import struct

from rigbench.core.rig.simulation import FaultKind
from rigbench.simulators.hardware.instruments import SimulatedModbus

_BUS_FAULTS: tuple[FaultKind, ...] = ("bad-crc", "framing-error", "wrong-baud", "streaming", "echo")
_TARGET_FAILED_TO_RESPOND = 0x0B


class ModbusGateway(SimulatedModbus):
    """A reply repeats the request's transaction and unit identifiers, and has no CRC.

    Trouble on its serial bus reaches the network only as exception 0B.
    """

    def answer(self, request: bytes) -> bytes:
        if len(request) != 12 or request[2:6] != b"\0\0\0\6":
            return b""
        body = b"" if any(map(self.faults.active, _BUS_FAULTS)) else self.serve(request[6:])
        body = body or bytes([request[6], request[7] | 0x80, _TARGET_FAILED_TO_RESPOND])
        return request[:4] + struct.pack(">H", len(body)) + body
