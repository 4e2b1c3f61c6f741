"""Real connections on loopback: to pymodbus's own server, and to a serial server."""

import asyncio
import socket
import socketserver
import threading
import time
from contextlib import closing, contextmanager, suppress

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from rigbench.core import Block, Gap, HardwareError, parse_rig
from rigbench.workflows.devices import open_bench
from tests.acquisition.drivers.benches import Taken

LOOPBACK, PATIENCE_S = "127.0.0.1", 60
METER = """
    [devices.dev]
    driver = "modbus"
    {address}
    model = "SDM630"
    station = 7
    timeout = "20 s"
    pause = "0 s"
    rate = "20 Hz"
    [channels]
    voltage.device = "dev"
    power.device = "dev"
    a = {{ device = "dev", modbus = {{ address = 100, table = "holding", type = "int16", scale = 0.1 }} }}
    b = {{ device = "dev", modbus = {{ address = 101, table = "holding", type = "uint32" }} }}
    c = {{ device = "dev", modbus = {{ address = 103, table = "holding", type = "int32", word_order = "little" }} }}
"""  # noqa: E501
ADDRESSES = {
    FramerType.SOCKET: f'host = "{LOOPBACK}:{{}}"',
    FramerType.RTU: f'port = "socket://{LOOPBACK}:{{}}"',
}


def meter():
    inputs = [SimData(0, values=[230.25, *[0.0] * 25, 4500.5], datatype=DataType.FLOAT32)]
    holding = [
        SimData(100, values=-123, datatype=DataType.INT16),
        SimData(101, values=70000, datatype=DataType.UINT32),
        SimData(103, values=[0xFFFE, 0xFFFF], datatype=DataType.REGISTERS),
    ]
    coils, contacts = ([SimData(0, values=False, datatype=DataType.BITS)] for _ in range(2))
    return SimDevice(7, (coils, contacts, holding, inputs))


@contextmanager
def pymodbus_server(framer):
    """Its TCP port, and a function that cuts its connections."""

    async def start():
        server = ModbusTcpServer(meter(), framer=framer, address=(LOOPBACK, 0))
        await server.serve_forever(background=True)
        return server

    async def cut():
        for connection in list(server.active_connections.values()):
            connection.close()

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(PATIENCE_S)

    with closing(asyncio.new_event_loop()) as loop:
        (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()
        server = run(start())
        try:
            yield server.transport.sockets[0].getsockname()[1], lambda: run(cut())
        finally:
            run(server.shutdown())
            run(asyncio.sleep(0.01))
            loop.call_soon_threadsafe(loop.stop)
            thread.join()


def read_until(bench, done):
    taken, deadline = Taken([]), time.monotonic() + PATIENCE_S
    while not done(taken):
        assert time.monotonic() < deadline, taken.events()
        taken.items += bench.read()
    return taken


def across_a_cut(rig, cut):
    """What is read before a connection is cut, and until it is back."""
    with open_bench(rig) as bench:
        before = read_until(bench, lambda taken: taken.of(Block))
        cut()
        after = read_until(bench, lambda taken: taken.events("device_back") and taken.of(Block))
    assert after.events("device_lost")
    assert after.of(Gap)
    return Taken(before.items + after.items)


@pytest.mark.parametrize("framer", ADDRESSES)
def test_registers_are_read_from_pymodbus_also_after_a_cut_connection(framer):
    with pymodbus_server(framer) as (port, cut):
        taken = across_a_cut(parse_rig(METER.format(address=ADDRESSES[framer].format(port))), cut)
    expected = {"voltage": 230.25, "power": 4500.5, "a": -12.3, "b": 70000, "c": -2}
    for key, value in expected.items():
        assert taken.series(key)[1] == pytest.approx(value)


@pytest.mark.parametrize("framer", ADDRESSES)
def test_a_register_that_pymodbus_refuses_is_named(framer):
    with pymodbus_server(framer) as (port, _):
        rig = parse_rig(METER.format(address=ADDRESSES[framer].format(port)))
        rig = rig.changed({"channels.a.modbus.address": 900})
        with pytest.raises(HardwareError, match="refusal to read register 900"), open_bench(rig):
            pass


@contextmanager
def serial_server():
    """A thermometer behind a TCP port, and its connections. It sends each reply in two parts."""
    connections = []

    class Thermometer(socketserver.StreamRequestHandler):
        def handle(self):
            connections.append(self.connection)
            with suppress(OSError):
                for _ in self.rfile:
                    if connections[-1] is self.connection:
                        self.wfile.write(b"12")
                        self.wfile.write("5.4 °C\r\n".encode())

    with socketserver.ThreadingTCPServer((LOOPBACK, 0), Thermometer) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server.server_address[1], connections
        finally:
            server.shutdown()


def thermometer(port, timeout="20 s"):
    return parse_rig(f"""
        channels.x = {{ device = "dev", unit = "°C" }}
        [devices.dev]
        driver = "line"
        port = "socket://{LOOPBACK}:{port}"
        query = "T?"
        pattern = "{{x}} °C"
        timeout = "{timeout}"
    """)


def test_a_serial_server_is_read_also_after_it_drops_the_connection():
    with serial_server() as (port, connections):
        taken = across_a_cut(thermometer(port), lambda: connections[0].shutdown(socket.SHUT_RDWR))
    assert set(taken.series()[1]) == {125.4}
    assert "connection" in taken.events("device_lost")[0].message


def test_a_connection_that_has_died_in_silence_is_made_anew():
    with serial_server() as (port, connections):
        taken = across_a_cut(thermometer(port, "0.4 s"), lambda: connections.append(None))
    assert set(taken.series()[1]) == {125.4}


def test_a_serial_server_that_is_not_there_is_explained():
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))
        rig = thermometer(unused.getsockname()[1])
        with pytest.raises(HardwareError, match=r"dev\.port: .*no connection"), open_bench(rig):
            pass
