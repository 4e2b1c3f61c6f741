"""What a driver is. The recorder never calls one: it reads a `Bench` (see bench.py)."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from pydantic import ValidationError

from rigbench.core.block import Item
from rigbench.core.channel import Channel
from rigbench.core.clock import Clock
from rigbench.core.errors import HardwareError, InputError
from rigbench.core.rig.channels import RigChannel
from rigbench.core.rig.devices import Device
from rigbench.core.rig.messages import explain
from rigbench.core.rig.model import Rig
from rigbench.core.rig.schema import Section
from rigbench.core.rig.wiring import channels_of

Options = TypeVar("Options", bound=Section)


class ReadingLost(HardwareError):
    """Data was lost, but the connection is sound and need not be opened again."""


@dataclass(frozen=True)
class Setup:
    """What a driver is made from.

    Attributes:
        rig: The rig file.
        name: The device's key in it.
        clock: The timeline.
        transport: Takes the place of the real connection: a pyserial URL for a serial driver, and a
            gRPC channel for nidaqmx.
        leads: True for the one device that may steer the clock.
    """

    rig: Rig
    name: str
    clock: Clock
    transport: Any = None
    leads: bool = False

    @property
    def device(self) -> Device:
        """The device's table."""
        return self.rig.devices[self.name]

    @property
    def channels(self) -> Mapping[str, RigChannel]:
        """The channels that it measures, by key."""
        return channels_of(self.rig, self.name)

    def options(self, section: type[Options], channel: str | None = None) -> Options:
        """Validate a driver's own keys of the rig file.

        Args:
            section: The class that declares them.
            channel: A channel's key, to read its `options`. Default: the device's own extra keys.
        """
        table = self.channels[channel].options if channel else self.device.model_extra
        try:
            return section.model_validate(table or {})
        except ValidationError as invalid:
            error = explain(invalid)
            key = f"{'options.' if channel else ''}{error.place or ''}".rstrip(".")
            raise self.bad_key(key, error.cause, error.cure, channel) from None

    def failure(self, key: str, cause: str, cure: str | None) -> HardwareError:
        """The error for a device that fails.

        Args:
            key: The device's key that is most likely at fault, or "".
            cause, cure: What is wrong, and what the user can do.
        """
        place = f"devices.{self.name}.{key}".rstrip(".")
        return HardwareError(cause, file=self.rig.file, place=place, cure=cure)

    def bad_key(
        self, key: str, cause: str, cure: str | None, channel: str | None = None
    ) -> InputError:
        """The error for a wrong key in the rig file.

        Args:
            key: Within the table, or "" for the whole table.
            cause, cure: What is wrong, and what the user can do.
            channel: The channel whose table it is. Default: the device's table.
        """
        table = f"channels.{channel}" if channel else f"devices.{self.name}"
        place = f"{table}.{key}" if key else table
        return InputError(cause, file=self.rig.file, place=place, cure=cure)


class Driver(ABC):
    """Talks to one device. Making it checks the rig file, and touches no hardware.

    A driver only reads and raises. The bench gives it a thread, turns its errors into gaps and
    events, opens it again, and blanks saturated and frozen values.

    Attributes:
        channels: Named by rig key, in the raw unit, with the device's name as their `clock`.
            `open` may correct their rate.
        ranges: By key, the raw values beyond which an input is saturated, where known.
        delays: By key, the seconds by which the device itself makes a signal late, once open.
            The recorder removes them.
        noisy: The keys of inputs whose value stays the same only if they are frozen, once open.
        identity: What the device says that it is, once open.
    """

    def __init__(self, setup: Setup, units: Mapping[str, str | None], rate_hz: float | None):
        self.setup = setup
        self.channels = tuple(Channel(key, units[key], rate_hz, setup.name) for key in units)
        self.ranges: dict[str, tuple[float, float]] = {}
        self.delays: dict[str, float] = {}
        self.noisy: set[str] = set()
        self.identity = ""

    @abstractmethod
    def open(self) -> None:
        """Connect and configure, or raise `HardwareError`. `close` follows in either case."""

    @abstractmethod
    def read(self) -> Sequence[Item]:
        """Wait, on `setup.clock`, for the next samples; for a second or so at most.

        Blocks hold all the device's channels, timed on that clock. An invalid value is NaN.
        Raises `ReadingLost` to be asked again, any other `HardwareError` to be closed and opened
        first, and `EOFError` when there will never be more.
        """

    @abstractmethod
    def close(self) -> None:
        """Release the device. It never raises, and may be called at any time."""


class StopRelay(Protocol):
    """The relay that lets the rig run. It starts dropped. Call it from the reading thread."""

    def start(self) -> None:
        """Start the watchdog, before any other task runs. The first `Bench.read` calls it."""

    def energise(self) -> None:
        """Let the rig run. Raises `HardwareError`, as it always does once the watchdog failed."""

    def feed(self) -> None:
        """Hold the watchdog off. Call it after each `Bench.read`, energised or not; it is cheap.

        Raises `HardwareError` if the watchdog has already dropped the relay or the device is gone.
        """

    def drop(self) -> None:
        """Stop the rig at once. Harmless to repeat. Raises `HardwareError` if it cannot be sure."""

    def stop(self) -> None:
        """Drop the relay for good, and only then stop the watchdog. `Bench.stop` calls it."""
