"""A serial port, on this computer or on the network, as bytes with the times at which they came."""

import errno
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.core.errors import HardwareError, RigbenchError

if sys.platform == "win32":
    _BROKEN: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _BROKEN = (OSError, termios.error)

_NOT_OPENED: tuple[type[Exception], ...] = (ValueError, NotImplementedError, *_BROKEN)
_MAX_BYTES = 65536
"""The most that is taken from the port in one go."""

TICK = 0.05
"""Seconds for which one read waits."""
LONGEST_STALL = 0.25
"""Seconds without a look at the port, after which the time of what it holds is unknown."""
TOO_BUSY = "the computer was too busy to read the instrument"


def serial_ports() -> dict[str, str]:
    """This computer's serial ports, each with its description. None of them is opened."""
    return {port.device: port.description for port in sorted(list_ports.comports())}


class NoReply(ReadingLost):
    """Nothing at all came in time."""


@dataclass(frozen=True)
class PortSettings:
    """How to open a port.

    Attributes:
        url: Its pyserial name or URL.
        key: The rig key that gave it: `port` or `host`.
        baud: In bit/s.
        framing: Data bits, parity and stop bits, such as "8N1".
        rts: The level of the RTS line.
    """

    url: str
    key: str
    baud: int
    framing: str
    rts: bool

    def wire_time(self, characters: int) -> float:
        """The seconds that so many characters take on the line, at 11 bits each."""
        return 11 * characters / self.baud

    @property
    def on_network(self) -> bool:
        """Whether it is a TCP connection."""
        return self.url.lower().startswith(("socket://", "rfc2217://"))


class Port:
    """An open port. It is never flushed unseen, since that would cut what is on its way.

    Attributes:
        stamp: The time of the latest reading on the timeline, in seconds.
    """

    def __init__(self, setup: Setup, settings: PortSettings) -> None:
        self._setup, self._clock, self._settings = setup, setup.clock, settings
        self._name = getattr(setup.device, settings.key)
        self._timeout = setup.device.timeout
        self._pending = b""
        self.stamp = -math.inf
        try:
            self._serial = serial.serial_for_url(
                setup.transport or settings.url,
                baudrate=settings.baud,
                bytesize=int(settings.framing[0]),
                parity=settings.framing[1],
                stopbits=int(settings.framing[2]),
                timeout=TICK,
                write_timeout=self._timeout,
                exclusive=True,
                do_not_open=True,
            )
            self._serial.dtr, self._serial.rts = True, settings.rts
            self._serial.open()
        except _NOT_OPENED as error:
            explain = self._not_connected if settings.on_network else self._not_opened
            raise explain(error) from None

    def _not_connected(self, error: Exception) -> HardwareError:
        cause = f'"{self._name}" takes no connection ({error.__context__ or error})'
        cure = "check the address and the TCP port, and that no other program is connected"
        return self._setup.failure(self._settings.key, cause, cure)

    def _not_opened(self, error: Exception) -> HardwareError:
        port, number = self._name, getattr(error, "errno", None)
        if number in (errno.EACCES, errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
            cure = "close the program that uses it; on Linux, also join the group dialout"
            return self._setup.failure("port", f'"{port}" is in use, or not yours to open', cure)
        ports = {} if self._setup.transport else serial_ports()
        listed = ", ".join(f'"{name}" ({what})' for name, what in ports.items())
        cure = f"this computer has {listed}"
        if not ports:
            cure = "this computer has no serial port: plug the adapter in and install its driver"
        missing = number == errno.ENOENT or "FileNotFoundError" in str(error)
        cause = f'there is no port "{port}"' if missing else f'"{port}" cannot be opened ({error})'
        return self._setup.failure("port", cause, f"{cure}, or try the rig with --simulate")

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Turn the errors of an unplugged port into ours."""
        try:
            yield
        except RigbenchError:
            raise
        except _BROKEN:
            what = "the connection to" if self._settings.on_network else "the port"
            cause = f'{what} "{self._name}" is gone'
            raise self._setup.failure(self._settings.key, cause, "check its cable") from None

    def _write(self, request: bytes) -> None:
        self.stamp = self._clock.now()
        self._serial.write(request)

    def _receive(self, wait: bool = False) -> int:
        """Take in all that has come, and count it. With `wait`, give a first byte one `TICK`."""
        data = bytearray(self._serial.read(1) if wait else b"")
        while len(data) < _MAX_BYTES and (waiting := self._serial.in_waiting):
            data += self._serial.read(waiting)
        self._pending += data
        return len(data)

    def _wait_for_more(self, deadline: float) -> bool:
        """Wait a moment for more bytes. False once `deadline`, by `Clock.elapsed`, has passed."""
        in_time = self._clock.elapsed() < deadline
        heard = self._receive(wait=in_time)
        if self._clock.elapsed() > deadline + LONGEST_STALL:
            raise ReadingLost(TOO_BUSY)
        return in_time or bool(heard and self._clock.elapsed() < deadline + TICK)

    def take(self, size: int, deadline: float) -> bytes:
        """The next `size` bytes, or fewer if `deadline`, in s by `Clock.elapsed`, passes."""
        while len(self._pending) < size and self._wait_for_more(deadline):
            pass
        data, self._pending = self._pending[:size], self._pending[size:]
        return data

    def discard(self) -> int:
        """Forget what has been received, and return how many bytes came since the last look."""
        heard = self._receive()
        self._pending = b""
        return heard

    def drain(self, max_delay: float) -> int:
        """Discard what comes until no late reply is to be expected.

        Args:
            max_delay: The longest that the last reply may have taken, in s. The line must stay
                quiet for somewhat longer.

        Returns:
            The number of bytes discarded.
        """
        quiet = min(1.2 * max_delay, max(3.0, 2.5 * self._timeout))
        began = heard = self._clock.elapsed()
        count = len(self._pending)
        while (now := self._clock.elapsed()) - heard < quiet:
            if now - began > 2 * quiet + 1:
                raise ReadingLost("a stream of bytes that does not stop")
            self._clock.sleep(TICK)
            if new := self.discard():
                heard, count = self._clock.elapsed(), count + new
                if self._sends_unasked(new):
                    break
        return count

    def _sends_unasked(self, heard: int) -> bool:
        """Whether `drain`, with these bytes of one `TICK`, has heard more than replies explain."""
        return False

    def close(self) -> None:
        """Close the port, even if it is gone."""
        connection = getattr(self._serial, "_socket", None)  # pyserial leaves a broken one open
        for part in filter(None, (self._serial, connection)):
            with suppress(*_BROKEN):
                part.close()
