"""Simulated serial instruments: the bytes that each answers with."""

import math
import re
import struct
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from rigbench.core.rig.instruments import FIELD, SDM630, WT300_ELEMENTS, WT310, Register
from rigbench.core.rig.wiring import input_of
from rigbench.simulators.hardware.serial_instrument import SimulatedInstrument


class SimulatedMagtrol(SimulatedInstrument):
    """A DSP6001 or DSP7000, whose display clips.

    The manuals' reply has digits only, and a letter for the direction. So a load that turns
    counterclockwise shows no minus, unless the rig file says that its torque has a sign.
    """

    def answer(self, request: bytes) -> bytes:
        newer = self.device.model == "DSP7000"
        if request != (b"OD1\r\n" if newer else b"OD\r\n"):
            return b""
        torque, speed = (self._value(name, ("torque", "speed")) for name in ("torque", "speed"))
        if speed < 0 and not self.device.signed_torque:
            torque = abs(torque)
        torque, width = min(max(torque, -999.0), 9999.0), 6 if newer else 5
        shown = next(text for places in (3, 2, 1, 0) if len(text := f"{torque:#.{places}f}") <= 5)
        rpm = min(abs(speed), 10.0**width - 1)
        return f"S{rpm:{width}.0f}T{shown}{'L' if speed < 0 else 'R'}\r\n".encode()


class SimulatedSylvac(SimulatedInstrument):
    """An indicator on a duplex Opto-RS cable, which takes its power from DTR and RTS."""

    USUAL = (4800, "7E2")

    def answer(self, request: bytes) -> bytes:
        if request != b"?\r":
            return b"ERR1\r"
        value = self._read(next(iter(self._channels)))
        return f"{value:+08.3f}\r".encode() if abs(value) < 1000 else b"ERR3\r"

    def greeting(self) -> bytes:
        return b"SY233.1.0\r"

    def powered(self, dtr: bool, rts: bool) -> bool:
        return dtr and not rts


class SimulatedMitutoyo(SimulatedInstrument):
    """An indicator on a USB-ITN cable."""

    def answer(self, request: bytes) -> bytes:
        if request != b"1\r":
            return b""
        value = self._read(next(iter(self._channels)))
        return f"01A{value:+09.4f}\r".encode() if abs(value) < 1000 else b"911\r"

    def greeting(self) -> bytes:
        return b"\0"


class SimulatedWt310(SimulatedInstrument):
    """A power meter that has to be told which items to send. Its elements share the power equally.

    The sum of a wiring system is the total for power, and the mean for voltage and current
    (IM WT310E-01EN, appendix 1). An item that the meter cannot measure is NAN.
    """

    def _prepare(self) -> None:
        self._model = self.device.model or ("WT333" if self.device.element in (2, 3) else "WT310")
        self._items: dict[int, tuple[str, str]] = {}

    def answer(self, request: bytes) -> bytes:
        command = request.decode().strip()
        if command == "*IDN?":
            return f"YOKOGAWA,{self._model},simulated,F1.01\r\n".encode()
        if item := re.fullmatch(r":NUM:NORM:ITEM(\d+) (\w+),([123]|SIGMA?)", command):
            names = {function: name for name, (function, _) in WT310.items()}
            self._items[int(item[1])] = names[item[2]], item[3]
        if command != ":NUM:NORM:VAL?":
            return b""
        values = (self._item(*item) for _, item in sorted(self._items.items()))
        line = ",".join(f"{value:.4E}".replace("-INF", "INF") for value in values)
        return f"{line}\r\n".encode()

    def _item(self, name: str, element: str) -> float:
        elements, value = WT300_ELEMENTS[self._model[:5]], self._value(name, WT310)
        if element.startswith("SIGM"):
            return value if len(elements) > 1 and name != "frequency" else math.nan
        if int(element) not in elements:
            return math.nan
        return value / len(elements) if name == "power" else value


class SimulatedLineInstrument(SimulatedInstrument):
    """Any instrument with text replies. It fills its readings into the rig file's `pattern`."""

    def _prepare(self) -> None:
        if self.device.query is None:
            self.period = 1 / (self.device.rate or 5.0)

    def answer(self, request: bytes) -> bytes:
        device = self.device
        end = device.terminator.encode("latin-1")
        if device.query is not None and request != device.query.encode("latin-1") + end:
            return b""
        fields = FIELD.findall(pattern := device.pattern or "")
        line = FIELD.sub(lambda field: self._number(field[1], fields), pattern)
        return line.encode("latin-1" if max(line) <= "\xff" else "utf-8") + end

    def _number(self, name: str, fields: Collection[str]) -> str:
        return f"{min(max(self._value(name, fields), -9.9e37), 9.9e37):.6g}"


class SimulatedModbus(SimulatedInstrument):
    """An RTU bus with the registers of the rig file, or an SDM630. Absent stations are silent."""

    _CODES: ClassVar = {"float32": "f", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I"}

    def answer(self, request: bytes) -> bytes:
        if len(request) != 8 or request != with_crc(request[:6]):
            return b""
        if not (body := self.serve(request[:6])):
            return b""
        reply = with_crc(body)
        if self.faults.active("bad-crc"):
            return reply[:3] + bytes([reply[3] ^ 0x01]) + reply[4:]
        return reply

    def unasked(self, request: bytes, time: float) -> bytes:
        """A second master on the bus sends the same `request` at `time` (s), and is answered."""
        return request + super().unasked(request, time)

    def turnaround(self) -> float:
        return 0.06 if self.device.model or self.faults.active("slow-turnaround") else 0.0

    def serve(self, request: bytes) -> bytes:
        """The reply to a station, a function, an address and a count, without any framing."""
        station, function, first, count = struct.unpack(">BBHH", request)
        wanted, stations = range(first, first + count), set()
        words = dict.fromkeys(range(0x48), b"\0\0") if self.device.model else {}
        for key, channel in self._channels.items():
            register = channel.modbus or SDM630[input_of(key, channel, SDM630)].register
            table = 4 if register.table == "input" else 3
            bus = (register.station or self.device.station, table)
            stations.add(bus[0])
            if bus == (station, function) and register.address in wanted:
                words |= enumerate(self._words(register, self._read(key)), register.address)
        if station not in stations:
            return b""
        if count > 50 or not all(address in words for address in wanted):
            return bytes([station, function | 0x80, 2])
        return bytes([station, function, 2 * count]) + b"".join(words[at] for at in wanted)

    def _words(self, register: Register, value: float) -> list[bytes]:
        value /= register.scale
        if register.type != "float32":
            limits = np.iinfo(register.type)
            value = math.floor(min(max(value, limits.min), limits.max) + 0.5)
        data = struct.pack(f">{self._CODES[register.type]}", value)
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        return words if register.word_order == "big" else words[::-1]


def with_crc(frame: bytes) -> bytes:
    """A Modbus RTU frame with its CRC-16."""
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


INSTRUMENTS: dict[str, type[SimulatedInstrument]] = {
    "magtrol": SimulatedMagtrol,
    "modbus": SimulatedModbus,
    "wt310": SimulatedWt310,
    "sylvac": SimulatedSylvac,
    "mitutoyo": SimulatedMitutoyo,
    "line": SimulatedLineInstrument,
}
