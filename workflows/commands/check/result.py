"""The result of `check`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, ClassVar

from rigbench.acquisition.alerts import Delivery
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.rig.model import Rig

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class DeviceCheck:
    """A device or the relay: what it says that it is, or else what is wrong."""

    name: str
    driver: str
    identity: str
    error: str | None


@dataclass(frozen=True)
class Rehearsal:
    """The start of a recording, gone through with the relay held open.

    The watchdog, where `watchdog_s` is not 0, was started first and fed for `duration_s`.
    `energised_after` is true only of a simulated relay.
    """

    ok: bool
    watchdog_s: float
    duration_s: float
    energised_after: bool


@dataclass(frozen=True)
class ChannelCheck:
    """A channel over a moment: calibrated, not tared. A derived one has no raw value."""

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
    """A valid rig file, and how its hardware answered.

    `ports` and `ni_devices` are this computer's, by name. They are None where they were not
    looked for, as in a simulation, and `ni_devices` also without NI-DAQmx. `alerts` tells how a
    trial alert fared at each address, if one was sent.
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

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The readings."""
        import pandas as pd

        readings = pd.DataFrame([asdict(reading) for reading in self.channels])
        return {"readings": readings.rename(columns={"rate_hz": "rate [Hz]"})}
