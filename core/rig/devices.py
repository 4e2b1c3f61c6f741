"""The devices of a live rig."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from rigbench.core.errors import suggest
from rigbench.core.rig.schema import Duration, Frequency, Section, Unit, problem

_SERIAL = ("port", "rate", "baud", "framing", "timeout")
DRIVER_KEYS: dict[str, tuple[str, ...]] = {
    "nidaqmx": ("address", "rate"),
    "magtrol": (*_SERIAL, "model", "signed_torque"),
    "modbus": (*_SERIAL, "model", "station", "host", "pause", "echo"),
    "wt310": (*_SERIAL, "model", "element"),
    "sylvac": _SERIAL,
    "mitutoyo": _SERIAL,
    "line": (*_SERIAL, "query", "pattern", "terminator", "echo"),
    "replay": ("file", "rate"),
}
"""The drivers that come with rigbench, and the keys that each takes."""

_TCP_ADDRESS = re.compile(r"([\w.-]+|\[[\w:.%]+\])(?::(\d{1,5}))?", re.ASCII)


def tcp_address(text: str, usual_port: int = 0) -> str | None:
    """A network address as `HOST:PORT`, or None if the text is none.

    Args:
        text: A host, with or without a port.
        usual_port: The port if the text has none. 0 makes it required.
    """
    if (match := _TCP_ADDRESS.fullmatch(text)) and 0 < (
        port := int(match[2] or usual_port)
    ) < 2**16:
        return f"{match[1]}:{port}"
    return None


class Device(Section):
    """One `[devices.NAME]` table. A driver from another package may add keys of its own."""

    model_config = ConfigDict(extra="allow")

    driver: str
    """nidaqmx, magtrol, modbus, wt310, sylvac, mitutoyo, line, replay, or another package's."""
    address: str = "Dev1"
    """nidaqmx: the name of the device or chassis in NI MAX, such as "Dev1" or "cDAQ1"."""
    port: str | None = None
    """Serial drivers: such as "COM3", "/dev/ttyUSB0", or "socket://192.168.1.20:4001" for a
    serial server on the network."""
    host: str | None = None
    """modbus: for Modbus TCP, in place of `port`: "192.168.1.20", or "192.168.1.20:5020" if the
    TCP port is not 502."""
    rate: Annotated[Frequency, Field(ge=1e-3, le=1e7)] | None = None
    """Samples or readings a second. Default: 1 kHz for nidaqmx, 2 to 10 Hz for instruments."""
    baud: Annotated[int, Field(ge=50, le=4_000_000)] | None = None
    """The baud rate. Default: the instrument's usual one."""
    framing: Annotated[str, Field(pattern="^[78][NEO][12]$")] | None = None
    """Data bits, parity and stop bits, such as "8N1". Default: the instrument's usual ones."""
    timeout: Annotated[Duration, Field(le=60)] = 0.5
    """How long a reply may take. For magtrol the default is 1 s, as its manual asks."""
    model: str | None = None
    """magtrol: "DSP6001" (default) or "DSP7000". modbus: "SDM630", whose registers are known.
    wt310: "WT310", "WT332" or "WT333", to refuse any other meter, and to simulate that one."""
    signed_torque: bool = False
    """magtrol: true if the panel's torque changes its sign with the direction, and is to be kept
    as it is. Otherwise torque is negative while the shaft turns counterclockwise."""
    element: Literal[1, 2, 3, "sum"] = "sum"
    """wt310: the input element to read, or "sum" for the total of all phases that the meter has."""
    station: Annotated[int, Field(ge=0, le=255)] = 1
    """modbus: the instrument's address on the bus, 1 to 247, or its unit identifier on TCP."""
    pause: Annotated[float, Field(ge=0, le=10), Unit("s")] | None = None
    """modbus: the wait between a reply and the next request. Default: 70 ms for the SDM630 and
    none for others, and 100 ms once an instrument has missed a request that came sooner."""
    echo: bool | None = None
    """modbus: true if the RS-485 adapter echoes what it sends. line: false if a reply can be
    the same as the query, which is otherwise ignored as its echo."""
    query: str | None = None
    """line: what to send for a reading. Without it, the instrument sends by itself."""
    pattern: str | None = None
    """line: what a reply looks like, with `{input}` for each number, such as "T={oil} C"."""
    terminator: Annotated[str, Field(min_length=1)] = "\r\n"
    """line: what ends a query and a reply."""
    file: str | None = None
    """replay: the log to play, relative to the rig file."""

    @model_validator(mode="before")
    @classmethod
    def _keys_of_driver(cls, table: Any) -> Any:
        if isinstance(table, dict) and (known := DRIVER_KEYS.get(str(table.get("driver")))):
            for key in table:
                if key not in ("driver", *known):
                    cause = f"the {table['driver']} driver has no such key"
                    raise problem(cause, suggest(key, known), key)
            _check_modbus_tcp(table)
            if table["driver"] == "magtrol":
                return {"timeout": "1 s", **table}
        return table

    @model_validator(mode="after")
    def _station_on_bus(self) -> Self:
        if self.host is None and not 1 <= self.station <= 247:
            raise problem("a station on a serial bus is 1 to 247", "see its display", "station")
        return self


def _check_modbus_tcp(table: dict[str, Any]) -> None:
    if not isinstance(host := table.get("host"), str):
        return
    example = 'host = "192.168.1.20", or host = "192.168.1.20:5020" with a TCP port'
    if tcp_address(host, 502) is None:
        raise problem(f'"{host}" is no host name or address', f"write {example}", "host")
    for key in ("port", "baud", "framing", "echo"):
        if key in table:
            cause = "this key is for a serial port, and host is for Modbus TCP"
            raise problem(cause, f"remove it, and write only {example}", key)
