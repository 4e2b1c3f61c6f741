"""The `[simulation]` table: what simulated hardware measures, and what goes wrong with it."""

from typing import Annotated, Any, Literal

from pydantic import Field

from rigbench.core.rig.schema import Duration, Frequency, NonNegative, Positive, Section, Unit

FaultKind = Literal[
    "coerced-rate", "drift", "overflow", "short-read", "reserved", "setup-failure", "unplugged",
    "silent", "truncated-line", "wrong-baud", "late-reply", "bad-crc", "saturated", "frozen",
    "framing-error", "streaming", "hold-up", "echo", "slow-turnaround",
    "broken-wire", "no-index", "watchdog-expired", "watchdog-needs-all-lines",
]  # fmt: skip


class Fault(Section):
    """One `[[simulation.faults]]` table."""

    kind: FaultKind
    """What goes wrong."""
    device: str | None = None
    """The device that it hits. Default: every device that can have this fault."""
    channel: str | None = None
    """For a fault of a sensor: the channel that it hits. Default: all of the device."""
    at: Annotated[NonNegative, Unit("s")] = 0.0
    """When it begins, on the run's timeline. At 0 it is there before devices are opened."""
    duration: Duration | None = None
    """How long it lasts. Default: for ever."""


class SignalTable(Section):
    """What one channel truly measures. Plain numbers are in the channel's `unit`."""

    source: str | None = None
    """The model's signal. Default: the one named like the channel, its column or its role."""
    mean: str | float | None = None
    """In place of the model: a steady value, such as "800 N*m"."""
    amplitude: str | float | None = None
    """In place of the model: the amplitude of a sine around `mean`."""
    frequency: Frequency = 1.0
    """The frequency of that sine."""
    noise: str | float | None = None
    """The sensor's noise, as a standard deviation. Default: 0.01 % of an analog input's range."""
    offset: str | float = 0.0
    """The sensor's zero error, which a tare removes."""


class Simulation(Section):
    """How `--simulate` stands in for the rig."""

    speedup: Annotated[Positive, Field(le=1e9)] = 1.0
    """How many times faster than real time to run, at most."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seeds the sensors' noise."""
    plan: bool = True
    """Whether torque and speed follow the programme of `[plan]`, if the rig has one."""
    truth: dict[str, Any] = Field(default_factory=dict)
    """Keys in which the simulated machine differs from its model, such as
    `"hoist.carriage_mass" = "2600 kg"`."""
    models: dict[str, str] = Field(default_factory=dict)
    """By name in NI MAX, what an NI device or module is, such as `cDAQ1Mod1 = "NI 9237"`.
    Default: the first model that fits its wiring."""
    signals: dict[str, SignalTable] = Field(default_factory=dict)
    """By channel, what it measures."""
    faults: tuple[Fault, ...] = ()
    """What goes wrong, and when."""
