"""The `[simulation]` table: what simulated hardware measures, and what goes wrong with it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    Duration,
    Frequency,
    NonNegative,
    Positive,
    Section,
    Unit,
    problem,
)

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


class SimulatedDamage(Section):
    """A fault that grows in the simulated gearbox, and shows in its vibration channels."""

    part: str
    """A gear, such as `"fast.pinion"`, `"slow.planet"` or for `[gear]` `"gear.wheel"`; or the key
    of a bearing."""
    fault: Literal["tooth", "inner", "outer", "element", "cage"] = "tooth"
    """One tooth of a gear; or a bearing's inner race, outer race, rolling element or cage."""
    at: Annotated[NonNegative, Unit("s")] = 0.0
    """When it begins, on the run's timeline."""
    size: Annotated[NonNegative, Unit("1")] = 0.0
    """Its size then. At size 1 its impacts peak at about the RMS of the healthy vibration."""
    growth: Annotated[NonNegative, Unit("1/s")] = 0.0
    """How fast its size rises, such as `"20 %/s"` or `"50 %/h"`."""
    final_size: Annotated[Positive, Unit("1")] = 10.0
    """It grows no further than this."""
    resonance: Frequency | None = None
    """The frequency at which its impacts ring. Default: the highest of 600, 1400 and 3300 Hz that
    is within a third of the sample rate."""

    @model_validator(mode="after")
    def _shows(self) -> Self:
        if not (self.size or self.growth):
            cure = 'add growth = "20 %/s", or size = 3'
            raise problem("a fault of no size that does not grow never shows", cure, "growth")
        return self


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
    damage: SimulatedDamage | None = None
    """A gear or bearing fault that grows."""
