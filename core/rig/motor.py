"""The `[motor]` table: an induction motor, from its nameplate or its equivalent circuit."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    AngularSpeed,
    Frequency,
    Positive,
    Section,
    Unit,
    problem,
)

Ohms = Annotated[Positive, Unit("ohm")]


class Circuit(Section):
    """One phase of the equivalent star. Reactances are those at the supply's frequency."""

    stator_resistance: Ohms
    """R1, the stator resistance."""
    stator_reactance: Ohms
    """X1, the stator leakage reactance."""
    rotor_resistance: Ohms
    """R2', referred to the stator."""
    rotor_reactance: Ohms
    """X2', the rotor leakage reactance, referred to the stator."""
    magnetising_reactance: Ohms
    """Xm, the magnetising reactance."""
    outer_resistance: Ohms | None = None
    """The resistance of a second, starting cage in parallel with the first."""
    outer_reactance: Ohms | None = None
    """The starting cage's leakage reactance."""

    @model_validator(mode="after")
    def _whole_cage(self) -> Self:
        if (self.outer_resistance is None) != (self.outer_reactance is None):
            cure = "give both outer_resistance and outer_reactance, or neither"
            raise problem("half of the second cage is missing", cure)
        return self


class Motor(Section):
    """A three-phase cage motor switched direct on line. Give `power` and `speed`, or `circuit`."""

    voltage: Annotated[float, Field(ge=1, le=1e5), Unit("V")] = 400.0
    """The RMS line-to-line voltage."""
    frequency: Frequency = 50.0
    """The supply frequency."""
    poles: Annotated[int, Field(ge=2, le=48, multiple_of=2)] = 4
    """4 gives 1500 rpm without load at 50 Hz."""
    power: Annotated[float, Field(ge=1, le=1e9), Unit("W")] | None = None
    """The rated shaft power."""
    speed: AngularSpeed | None = None
    """The rated speed."""
    starting_torque: Annotated[float, Field(ge=0.2, le=5)] = 1.4
    """The torque at standstill, as a multiple of the rated torque."""
    breakdown_torque: Annotated[float, Field(ge=1.2, le=6)] = 2.3
    """The maximum torque, as a multiple of the rated torque."""
    starting_current: Annotated[float, Field(ge=2, le=15)] = 6.5
    """The current at standstill, as a multiple of the rated current."""
    power_factor: Annotated[float, Field(ge=0.4, le=0.97)] = 0.88
    """The power factor at rated load."""
    circuit: Circuit | None = None
    """The equivalent circuit. It wins over the nameplate."""

    @property
    def synchronous_speed(self) -> float:
        """In rad/s."""
        return 4 * math.pi * self.frequency / self.poles

    @model_validator(mode="after")
    def _described(self) -> Self:
        if self.circuit is not None:
            return self
        if self.power is None or self.speed is None:
            raise problem("the motor is not described", "add power and speed, or [motor.circuit]")
        if not 0.8 <= self.speed / self.synchronous_speed <= 0.999:
            rpm = self.synchronous_speed * 30 / math.pi
            cause = f"must lie a little under the synchronous {rpm:.0f} rpm"
            raise problem(cause, "check speed, poles and frequency", "speed")
        if self.starting_torque > self.breakdown_torque:
            raise problem("exceeds breakdown_torque", "check both", "starting_torque")
        return self
