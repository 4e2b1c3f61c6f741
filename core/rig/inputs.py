"""The keys that wire a channel to a device, and the stop relay to an output."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.instruments import Register
from rigbench.core.rig.schema import NonNegative, Section, Unit, problem
from rigbench.core.rig.sensors import (
    Bridge,
    CurrentLoop,
    Encoder,
    Flange,
    Iepe,
    Lvdt,
    Pickup,
    Rtd,
    Strain,
    Thermocouple,
)

SENSOR_TABLES = (
    "bridge", "strain", "lvdt", "iepe", "thermocouple", "rtd", "current_loop", "encoder", "pickup",
    "flange", "modbus",
)  # fmt: skip


class Relay(Section):
    """The stop relay, wired energise-to-run on a digital output. Not an emergency stop."""

    device: str
    """The nidaqmx device that has the output."""
    line: str
    """The output, such as "port0/line0" or "cDAQ1Mod4/port0/line0"."""
    watchdog: Annotated[NonNegative, Unit("s")] = 2.0
    """The device drops the relay by itself if it is not fed for this long. 0 where it has none."""


class Sensor(Section):
    """The keys of a channel that say where its raw values come from."""

    device: str | None = None
    """The `[devices]` table that measures it."""
    input: str | None = None
    """Where on the device: "ai0", "cDAQ1Mod1/ai0", "ctr0", or an instrument's quantity."""
    raw_unit: str | None = None
    """The unit that an instrument sends without saying so. Default: `unit`."""
    input_range: tuple[str | float, str | float] | None = None
    """The lowest and highest raw value, such as ["-10 V", "10 V"]. An NI input takes the nearest
    range that covers it. Beyond the range, a value counts as saturated."""
    terminals: Literal["differential", "rse", "nrse", "pseudo-differential"] | None = None
    """How an NI voltage input is wired. Default: the device's choice."""
    frozen_after: Annotated[NonNegative, Unit("s")] | None = None
    """A raw value that stays exactly the same this long counts as missing. 0 is never.
    Default: 1 s for NI analog inputs, which have noise, except on slow modules; else never."""
    delay: Annotated[float, Field(ge=0, le=10), Unit("s")] = 0.0
    """The delay of sensor and amplifier, from their data sheets. It is removed in the run."""
    bridge: Bridge | None = None
    """A torque or force bridge."""
    strain: Strain | None = None
    """Strain gauges in a quarter, half or full bridge."""
    lvdt: Lvdt | None = None
    """A displacement transducer."""
    iepe: Iepe | None = None
    """An accelerometer."""
    thermocouple: Thermocouple | None = None
    """A thermocouple."""
    rtd: Rtd | None = None
    """A platinum resistance thermometer."""
    current_loop: CurrentLoop | None = None
    """A 4 to 20 mA transmitter."""
    encoder: Encoder | None = None
    """A quadrature encoder. An angle and a speed channel may share one."""
    pickup: Pickup | None = None
    """A speed pickup with one track."""
    flange: Flange | None = None
    """A torque flange with a frequency output."""
    modbus: Register | None = None
    """The register that holds it."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Keys for a driver from another package."""

    @model_validator(mode="after")
    def _one_sensor(self) -> Self:
        given = [name for name in SENSOR_TABLES if getattr(self, name)]
        if len(given) > 1:
            raise problem(f"a channel has one sensor, not {' and '.join(given)}", "remove one")
        return self
