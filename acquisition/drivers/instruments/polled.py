"""The base class of instruments: polling at a steady rate, never taking an old reply as new."""

import math
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

import numpy as np

from rigbench.acquisition.drivers.base import Driver, ReadingLost, Setup
from rigbench.acquisition.drivers.instruments.port import TOO_BUSY, NoReply, Port, PortSettings
from rigbench.acquisition.drivers.instruments.text_port import TextPort
from rigbench.core.block import Block, Event, Item
from rigbench.core.errors import suggest
from rigbench.core.rig.devices import tcp_address
from rigbench.core.rig.wiring import input_of

_MAX_SLEEP_S = 0.25
_MAX_AWAY_S = 1.0
"""Seconds away from the port after which readings count as missed."""
_MAX_SILENCES = 4
"""Missing replies in a row after which a TCP connection is made anew: it can die unnoticed."""

AnyPort = TypeVar("AnyPort", bound=Port)


class Instrument(Driver, Generic[AnyPort]):
    """The driver of a polled instrument. A subclass gives `connect` and `poll`.

    A reading has the time at which it was asked for. Replies carry nothing that ties them to a
    request. So after any failure the next reply is thrown away too, and the line must then stay
    quiet for as long as has passed since the failed request.

    Attributes:
        period: Seconds between readings.
        unasked: Whether the instrument sends by itself, and is only listened to.
        polls: Attempts at a reading since it was opened. 0 while it is being opened.
    """

    BAUD: ClassVar[int] = 9600
    FRAMING: ClassVar[str] = "8N1"
    RATE: ClassVar[float] = 5.0
    RTS: ClassVar[bool] = True

    def __init__(self, setup: Setup, units: Mapping[str, str | None]) -> None:
        device = setup.device
        url, key = _address(setup)
        baud, framing = device.baud or self.BAUD, device.framing or self.FRAMING
        self.settings = PortSettings(url, key, baud, framing, self.RTS)
        super().__init__(setup, units, device.rate or self.RATE)
        self.period = 1 / (device.rate or self.RATE)
        self.unasked = False
        self.polls = 0
        self._where = str(device.host or device.port)
        self._port: AnyPort | None = None
        self._notes: dict[str, None] = {}
        self._due = -math.inf
        self._left_at = math.inf
        self._unsettled_since: float | None = None
        self._silences = 0

    @abstractmethod
    def connect(self) -> AnyPort:
        """Open the port."""

    @abstractmethod
    def poll(self, port: AnyPort) -> Mapping[str, float]:
        """One reading by key. Raises `ReadingLost` if there is none.

        Over range is infinite, with the sign of its side where that is known. No data is NaN.
        """

    def prepare(self, port: AnyPort) -> None:
        """Set the instrument up: when opening, and after a failure, as it may have restarted."""

    def note(self, message: str) -> None:
        """Put a `message` about the instrument on the run's record."""
        self._notes[f"{self.setup.name}: {message}"] = None

    def usual_cure(self) -> str:
        """What to try when an instrument cannot be opened and its replies do not tell why."""
        line = f"set to {self.settings.baud} baud, {self.settings.framing}"
        if self.settings.on_network:
            line = "set to the same baud rate and framing as the serial server"
        pace = f", and to send at {1 / self.period:g} Hz" if self.unasked else ""
        return f"check that this is its port, that it is on, and that it is {line}{pace}"

    def open(self) -> None:
        self._port = port = self.connect()
        self.identity = self.identity or ("simulated" if self.setup.transport else self._where)
        self._left_at, self._silences, self.polls = math.inf, 0, 0
        try:
            self._reading(port, prepare=True)
        except ReadingLost:  # the first exchange may meet the remains of an earlier one
            try:
                self._reading(port, prepare=True)
            except ReadingLost as error:
                cause = f'the instrument on "{self._where}" gives {error.cause}'
                raise self.setup.failure("", cause, error.cure or self.usual_cure()) from None

    def read(self) -> Sequence[Item]:
        clock, port = self.setup.clock, self._port
        if port is None:
            raise self.setup.failure(self.settings.key, "the port is closed", None)
        try:
            if clock.now() - self._left_at > _MAX_AWAY_S + self.period and not self.unasked:
                self._unsettled_since = min(self._unsettled_since or math.inf, clock.elapsed())
                raise ReadingLost(TOO_BUSY)
            if not (self.unasked or self._wait_until_due()):
                return []
            self.polls += 1
            reading = self._reading(port)
        except NoReply as error:
            self._silences += 1
            if self.settings.on_network and self._silences >= _MAX_SILENCES:
                raise self.setup.failure(self.settings.key, error.cause, error.cure) from None
            raise
        finally:
            self._left_at = clock.now()
        self._silences = 0
        return self._items(port.stamp, reading)

    def _wait_until_due(self) -> bool:
        """Sleep for `_MAX_SLEEP_S` at most, and return whether the next reading is due."""
        clock = self.setup.clock
        if self._unsettled_since is not None:  # a long wait would let a late reply look prompt
            self._due = min(self._due, self._left_at + self.setup.device.timeout / 2)
        if (wait := self._due - clock.now()) > 0:
            clock.sleep(min(wait, _MAX_SLEEP_S))
            if wait > _MAX_SLEEP_S:
                return False
        if self._unsettled_since is None or self.period <= self.setup.device.timeout:
            now = clock.now()
            self._due = (self._due if now - self._due < self.period / 2 else now) + self.period
        else:
            self._due = clock.now() + self.setup.device.timeout / 2
        return True

    def _items(self, stamp: float, reading: Mapping[str, float] | None) -> list[Item]:
        items: list[Item] = [Event(stamp, "device_note", note) for note in self._notes]
        self._notes.clear()
        if reading is not None:
            values = {key: np.array([value]) for key, value in reading.items()}
            stamps = np.array([stamp])
            items.append(Block(values, 1 / self.period, stamps=stamps, clock=self.setup.name))
        return items

    def _reading(self, port: AnyPort, prepare: bool = False) -> Mapping[str, float] | None:
        """A reading, or None if it was spent on getting back in step."""
        clock = self.setup.clock
        unsettled = self._unsettled_since
        if unsettled is None and not self.unasked:
            self._unsettled_since = clock.elapsed()
        with port.watched():
            if prepare or unsettled is not None:
                self.prepare(port)
            reading = self.poll(port)
            if unsettled is not None:
                port.drain(clock.elapsed() - unsettled)
        self._unsettled_since = None
        return reading if unsettled is None else None

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()


class TextInstrument(Instrument[TextPort]):
    """An instrument whose replies are lines that close with `END`."""

    END: ClassVar[str] = "\r\n"
    _width: int | None = None

    def connect(self) -> TextPort:
        return TextPort(self.setup, self.settings, self.END)

    def check_width(self, reply: str, width: int) -> None:
        """Refuse a reply whose fixed-width field differs from the last: it lost a character.

        Args:
            reply: For the error's message.
            width: The field's length, in characters.
        """
        usual, self._width = self._width, width
        if usual not in (None, width):
            raise unreadable(reply)


def _address(setup: Setup) -> tuple[str, str]:
    """The name or URL of a device's port for pyserial, and the key that gives it."""
    host, port = setup.device.host, setup.device.port
    if host:
        return f"socket://{tcp_address(host, 502)}", "host"
    if not port:
        raise setup.bad_key("port", "this key is missing", '"rigbench check" lists the ports')
    scheme, _, address = port.partition("://")
    if scheme.lower() == "socket" and not tcp_address(address.partition("?")[0].rstrip("/")):
        cure = 'write it like "socket://192.168.1.20:4001"'
        raise setup.bad_key("port", f'"{port}" is no host with a TCP port', cure)
    return port, "port"


def inputs(setup: Setup, choices: Collection[str]) -> dict[str, str]:
    """By channel key, which of the instrument's quantities it measures.

    Args:
        choices: The names of the quantities that the instrument has.
    """
    quantities = {key: input_of(key, channel, choices) for key, channel in setup.channels.items()}
    for key, name in quantities.items():
        if name not in choices:
            cause = f'the instrument has no "{name}"'
            raise setup.bad_key("input", cause, suggest(name, choices), key)
    return quantities


def stated_unit(setup: Setup, key: str) -> str | None:
    """The raw unit of the channel `key` from the rig file, as its instrument sends none."""
    channel = setup.channels[key]
    unit = channel.raw_unit or (None if channel.calibration else channel.unit)
    if unit is None and channel.calibration is None and channel.role != "other":
        cause = "the instrument does not send its unit"
        raise setup.bad_key("raw_unit", cause, "give the one that its display shows", key)
    return unit


def unreadable(reply: str) -> ReadingLost:
    """The error for a reply that has not the instrument's format."""
    return ReadingLost(f"an unreadable reply, {reply[:24]!a}")
