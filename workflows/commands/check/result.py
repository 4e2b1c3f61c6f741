"""The result of `check`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import ClassVar

from rigbench.acquisition.alerts import Delivery
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class DeviceCheck:
    """How a device or the relay answered.

    Attributes:
        name: The device's name in the rig file.
        driver: Its driver's name.
        identity: What it says that it is; for the relay, its line.
        error: What is wrong, or None.
    """

    name: str
    driver: str
    identity: str
    error: str | None


@dataclass(frozen=True)
class Rehearsal:
    """The start of a recording, gone through with the relay held open.

    Attributes:
        ok: Whether a recording would start.
        watchdog_s: The watchdog's timeout in s, or 0 if there is none.
        duration_s: How long the relay was held open, with any watchdog being fed, in s.
        energised_after: Whether it was then energised, which only a simulated relay is.
    """

    ok: bool
    watchdog_s: float
    duration_s: float
    energised_after: bool


@dataclass(frozen=True)
class ChannelCheck:
    """A channel's readings over a moment: calibrated, not tared.

    Attributes:
        name: The channel's key.
        device: Its device's name.
        unit: After calibration.
        rate_hz: The nominal sample rate.
        samples: The number of valid samples.
        mean: In `unit`. None, like `min` and `max`, without a valid sample.
        min: In `unit`.
        max: In `unit`.
        raw_mean: Before calibration, in `raw_unit`. None for a derived channel.
        raw_unit: The device's.
    """

    name: str
    device: str
    unit: str | None
    rate_hz: float | None
    samples: int
    mean: float | None
    min: float | None
    max: float | None
    raw_mean: float | None
    raw_unit: str | None


@dataclass(frozen=True)
class CheckResult(JsonResult):
    """The result of `check`.

    Attributes:
        rig: The rig.
        simulated: Whether the hardware was simulated.
        devices: One for each device that a channel uses.
        relay: None if the rig has none.
        channels: One for each channel.
        ports: This computer's serial ports, described by name. None in a simulation.
        ni_devices: Its NI devices likewise. None also without NI-DAQmx.
        warnings: About settings and readings.
        rehearsal: None without a relay.
        alerts: How a trial alert fared at each address, if one was sent.
    """

    kind: ClassVar[str] = "check"
    JSON_KEYS = (
        Key("name", "rig.name"), Key("ok", lambda result: not result.errors), "simulated",
        "devices", "relay", "rehearsal", "alerts", "channels", "ports", "ni_devices", "warnings",
    )  # fmt: skip

    rig: Rig
    simulated: bool
    devices: Sequence[DeviceCheck] = ()
    relay: DeviceCheck | None = None
    channels: Sequence[ChannelCheck] = ()
    ports: Mapping[str, str] | None = None
    ni_devices: Mapping[str, str] | None = None
    warnings: Sequence[str] = ()
    rehearsal: Rehearsal | None = None
    alerts: Sequence[Delivery] = ()

    @property
    def errors(self) -> list[str]:
        """What keeps the rig from recording, or its alerts from arriving."""
        errors = [part.error for part in (*self.devices, self.relay) if part and part.error]
        failed = (each for each in self.alerts if each.error)
        return [*errors, *(f"the trial to {each.target} failed: {each.error}" for each in failed)]

    def tables(self) -> Tables:
        """The readings."""
        readings = data_frame([asdict(reading) for reading in self.channels])
        return {"readings": readings.rename(columns={"rate_hz": "rate [Hz]"})}
