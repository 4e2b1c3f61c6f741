"""Modbus instruments, on RTU or TCP: the Eastron SDM630, and any whose registers are given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments import polled
from rigbench.acquisition.drivers.instruments.modbus_port import ModbusPort, ModbusRequest, Retry
from rigbench.acquisition.drivers.instruments.modbus_rtu import RtuPort
from rigbench.acquisition.drivers.instruments.port import NoReply
from rigbench.core.block import Block, Item
from rigbench.core.errors import suggest
from rigbench.core.rig.instruments import SDM630, Register
from rigbench.core.rig.wiring import input_of

_MAX_REGISTERS = 50


class Modbus(polled.Instrument[ModbusPort]):
    """A Modbus instrument.

    Neighbouring registers are read together. If one request fails, the whole reading is lost.
    """

    RATE = 2.0

    def __init__(self, setup: Setup) -> None:
        model = setup.device.model
        if model not in (None, "SDM630"):
            cure = 'write "SDM630", or leave it out and give each channel a modbus table'
            raise setup.bad_key("model", f'"{model}" is not known', cure)
        registers: dict[str, Register] = {}
        units: dict[str, str | None] = {}
        for key, channel in setup.channels.items():
            name = input_of(key, channel, SDM630)
            if channel.modbus:
                registers[key], units[key] = channel.modbus, polled.stated_unit(setup, key)
            elif model is None:
                cure = 'write it like { address = 52, type = "float32" }'
                raise setup.bad_key("modbus", "this key is missing", cure, key)
            elif name in SDM630:
                registers[key], units[key] = SDM630[name].register, SDM630[name].unit
            else:
                cause = f'the SDM630 has no "{name}"'
                raise setup.bad_key("input", cause, suggest(name, SDM630), key)
        super().__init__(setup, units)
        self._requests = _requests(registers, setup.device.station, holes=model is not None)
        self._port_type = _port_type(setup)
        self._last_stamp = math.inf
        self._held: Sequence[Item] = ()

    def connect(self) -> ModbusPort:
        return self._port_type(self.setup, self.settings)

    def usual_cure(self) -> str:
        if self.setup.device.host:
            return "check station, and that this address serves Modbus TCP"
        bus = "that A and B are not swapped, and that the bus has no other master"
        return f"{super().usual_cure()}; also check station, {bus}"

    def read(self) -> Sequence[Item]:
        """As for any instrument, with a gap where a retry took the place of a reading."""
        if self._held:
            items, self._held = self._held, ()
            return items
        items = super().read()
        if self._port and items and isinstance(block := items[-1], Block):
            last, self._last_stamp = self._last_stamp, block.start
            retry = self._port.retry
            if retry and retry.ended > last and block.start - last > 1.5 * self.period:
                self._held = items
                raise ReadingLost(retry.cause)
        return items

    def poll(self, port: ModbusPort) -> Mapping[str, float]:
        """A reading. After a missing reply all is read anew, since it may only have been late."""
        pause, earlier = port.pause, port.retry
        values = self._read_all(port)
        if retry := _missed_since(earlier, port):
            values = self._read_all(port)
            if (again := _missed_since(retry, port)) and len(self._requests) > 1:
                raise _short_pause_error(port.pause)
            if again and not again.prompt:
                raise ReadingLost("replies only after a retry", cure="raise timeout, or pause")
        if port.pause != pause:
            self.note(f"it missed a request, so pause is now {port.pause * 1000:g} ms")
        return values

    def _read_all(self, port: ModbusPort) -> dict[str, float]:
        values, stamps = {}, []
        answered: set[int] = set()
        for request, registers in self._requests:
            try:
                words = port.registers(request)
            except NoReply as error:
                raise _no_reply_error(error, request, answered, port.pause) from None
            answered.add(request.station)
            stamps.append(port.stamp)
            for key, register in registers.items():
                values[key] = _value(register, words[register.address - request.first :])
        port.stamp = stamps[0]
        return values


def _missed_since(earlier: Retry | None, port: ModbusPort) -> Retry | None:
    """The port's latest retry, if it is newer than `earlier` and followed a missing reply."""
    retry = port.retry
    return retry if retry is not earlier and retry and retry.unanswered else None


def _no_reply_error(
    error: NoReply, request: ModbusRequest, answered: set[int], pause: float
) -> ReadingLost:
    """The error for a missing reply, given the stations that have just answered."""
    if request.station in answered:
        return _short_pause_error(pause)
    if answered:
        cure = "another station does answer, so check this one's address, settings and wiring"
        return ReadingLost(error.cause, cure=cure)
    return error


def _short_pause_error(pause: float) -> ReadingLost:
    longer = max(round(2000 * pause), 100)
    cure = f'it may need more rest between requests: try pause = "{longer} ms"'
    return ReadingLost("no reply to a request that closely follows another", cure=cure)


def _port_type(setup: Setup) -> type[ModbusPort]:
    if not setup.device.host:
        return RtuPort
    try:
        from rigbench.acquisition.drivers.instruments.modbus_tcp import TcpPort
    except ImportError:
        cause = "Modbus TCP needs the package pymodbus"
        cure = 'install the extra "modbus": pip install "rigbench[modbus]"'
        raise setup.bad_key("host", cause, cure) from None
    return TcpPort


def _value(register: Register, words: list[int]) -> float:
    """A register's scaled value. An integer at the end of its type means over range: infinite."""
    own = words[: _length(register)]
    data = np.array(own if register.word_order == "big" else own[::-1], ">u2")
    value = float(data.view(np.dtype(register.type).newbyteorder(">"))[0])
    if register.type != "float32":
        ends = np.iinfo(register.type)
        if value == ends.max or value == ends.min < 0:
            return math.copysign(math.inf, value)
    return value * register.scale


def _length(register: Register) -> int:
    return np.dtype(register.type).itemsize // 2


def _requests(
    registers: Mapping[str, Register], station: int, holes: bool
) -> list[tuple[ModbusRequest, dict[str, Register]]]:
    """The requests to make, each with the registers that it reads, by key.

    `holes` allows reading across unwanted registers, which many instruments refuse.
    """
    requests: list[tuple[ModbusRequest, dict[str, Register]]] = []
    for key, register in sorted(registers.items(), key=lambda item: item[1].address):
        bus = (register.station or station, 4 if register.table == "input" else 3)
        end = register.address + _length(register)
        for index, (request, read) in enumerate(requests):
            near = end - request.first <= _MAX_REGISTERS
            touching = register.address <= request.end or (holes and end <= 0x48)
            if (request.station, request.function) == bus and near and touching:
                longer = replace(request, end=max(request.end, end))
                requests[index] = longer, read | {key: register}
                break
        else:
            requests.append((ModbusRequest(*bus, register.address, end), {key: register}))
    return requests
