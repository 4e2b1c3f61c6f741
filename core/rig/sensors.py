"""The sensors that a channel can describe, each in a small table of its own."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    Duration,
    Force,
    Frequency,
    NonNegative,
    Positive,
    Section,
    Torque,
    Unit,
    problem,
)

Voltage = Annotated[Positive, Unit("V")]
Resistance = Annotated[Positive, Unit("ohm")]
LeadResistance = Annotated[NonNegative, Unit("ohm")]


class Bridge(Section):
    """A full strain-gauge bridge on an NI bridge input. It reads N*m or N."""

    rated_torque: Torque | None = None
    """The torque at which it gives `sensitivity`."""
    rated_force: Force | None = None
    """The force at which it gives `sensitivity`."""
    sensitivity: Annotated[float, Field(gt=0, le=0.25), Unit("1")]
    """Its output at the rated load, such as "2 mV/V"."""
    excitation: Voltage = 2.5
    """The excitation voltage from the module."""
    resistance: Resistance = 350.0
    """Its nominal resistance."""

    @model_validator(mode="after")
    def _one_rating(self) -> Self:
        if (self.rated_torque is None) == (self.rated_force is None):
            raise problem("a bridge has one rated load", "give rated_torque or rated_force")
        return self


class Strain(Section):
    """Strain gauges on an NI bridge input. They read um/m, and tension is positive."""

    bridge: Literal["quarter", "half-poisson", "half-bending", "full-bending"]
    """One gauge; one along the strain and one across; two, or four, with opposite strains."""
    gauge_factor: Annotated[float, Field(ge=0.5, le=5)]
    """From the gauges' package."""
    resistance: Resistance = 350.0
    """The resistance of one gauge."""
    lead_resistance: LeadResistance = 0.0
    """The resistance of one lead of a quarter or half bridge. Its effect is corrected."""
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    """For half-poisson: the part's Poisson's ratio."""
    excitation: Voltage = 2.5
    """The excitation voltage from the module."""


class Thermocouple(Section):
    """A thermocouple on an NI input. It reads °C."""

    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"]
    """The thermocouple type."""
    cold_junction: Annotated[float, Field(ge=223, le=374), Unit("K")] | None = None
    """The temperature at which its cold junction is held. Default: the module measures it."""


class Rtd(Section):
    """A platinum resistance thermometer after IEC 60751, on an NI RTD input. It reads °C."""

    wires: Literal[2, 3, 4]
    """How it is wired."""
    resistance: Annotated[Resistance, Field(le=1e4)] = 100.0
    """At 0 °C: "100 ohm" for a Pt100."""
    lead_resistance: LeadResistance = 0.0
    """With 2 wires: that of one wire. Twice this is subtracted."""
    excitation: Annotated[Positive, Unit("A")] | None = None
    """The module's current. Default: 1 mA for a Pt100, and 0.1 mA for a Pt1000."""

    @property
    def current(self) -> float:
        """The excitation, in A."""
        return self.excitation or 0.1 / self.resistance

    @model_validator(mode="after")
    def _leads_of_two_wires(self) -> Self:
        if self.lead_resistance and self.wires != 2:
            cause = f"with {self.wires} wires the module cancels the leads itself"
            raise problem(cause, "remove it", "lead_resistance")
        return self


class CurrentLoop(Section):
    """A 4 to 20 mA transmitter, with failure signals after NAMUR NE 43. It reads mA."""

    shunt: Annotated[Resistance, Field(le=500)] | None = None
    """The resistor across a voltage input. Default: none, on a current input."""


class Lvdt(Section):
    """A displacement transducer on an NI LVDT input. It reads metres."""

    sensitivity: Annotated[Positive, Unit("1/m")]
    """Such as "50 mV/V/mm"."""
    excitation: Voltage = 1.0
    """The supply's RMS voltage."""
    frequency: Frequency = 2500.0
    """The supply's frequency."""
    wires: Literal[4, 5] = 4
    """How it is wired."""


class Iepe(Section):
    """An IEPE (ICP) accelerometer. It reads m/s^2."""

    sensitivity: Annotated[Positive, Unit("V*s^2/m")]
    """Such as "100 mV/g" or "10.2 mV/(m/s^2)"."""
    excitation: Annotated[Positive, Unit("A")] = 0.002
    """The supply current."""

    @model_validator(mode="before")
    @classmethod
    def _g_is_gravity(cls, table: object) -> object:
        if isinstance(table, dict) and str(table.get("sensitivity")).endswith(("/g", "/G")):
            return {**table, "sensitivity": table["sensitivity"][:-1] + "gravity"}
        return table


class Encoder(Section):
    """A quadrature encoder on an NI counter. It reads rad, or rad/s if the role is speed."""

    pulses: Annotated[int, Field(gt=0, lt=2**30)]
    """Pulses a revolution on one track. All four edges are counted."""
    window: Annotated[Duration, Field(le=1)] = 0.02
    """The time, centred on each sample, over which speed is taken from the angle."""
    index: bool = False
    """Whether its index (Z) is wired. The angle is then a whole number of turns at the index."""
    index_phase: Literal["a-high-b-high", "a-high-b-low", "a-low-b-high", "a-low-b-low"] = (
        "a-high-b-high"
    )
    """The levels of tracks A and B during the index pulse, from the data sheet."""


class Pickup(Section):
    """A speed pickup with one track, on an NI counter. It reads rad/s, without direction."""

    teeth: Annotated[int, Field(gt=0, lt=2**30)]
    """Pulses a revolution."""
    window: Annotated[Duration, Field(le=1)] = 0.2
    """The least time over which whole pulses are timed, up to 1 s."""
    timeout: Annotated[Duration, Field(le=60)] = 1.0
    """With no pulse for this long, the shaft stands still."""


class Flange(Section):
    """A torque flange with a frequency output, on an NI counter. It reads N*m."""

    rated_torque: Torque
    """The torque at which it gives `centre` + `span`."""
    centre: Frequency = 10e3
    """Its output at no torque."""
    span: Frequency = 5e3
    """The rise of its output at the rated torque."""

    @model_validator(mode="after")
    def _span_within_centre(self) -> Self:
        if self.span > 0.8 * self.centre:
            raise problem("the span is too wide for the centre", "see the data sheet", "span")
        return self
