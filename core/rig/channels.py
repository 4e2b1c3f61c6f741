"""The `[channels.NAME]` tables: what each channel is, and where it comes from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.fatigue import Fatigue
from rigbench.core.rig.inputs import Sensor
from rigbench.core.rig.recording import Processing
from rigbench.core.rig.schema import problem
from rigbench.core.rig.traceability import SensorRecord
from rigbench.core.units import conversion, converts

Role = Literal[
    "torque", "power", "speed", "angle", "force", "displacement", "stress", "strain", "pressure",
    "acceleration", "temperature", "voltage", "current", "efficiency", "cycles", "vibration",
    "tacho", "other",
]  # fmt: skip

_SI_UNITS: dict[str, tuple[str, ...]] = {
    "torque": ("N*m",), "power": ("W",), "speed": ("rad/s", "m/s"), "angle": ("rad",),
    "force": ("N",), "displacement": ("m",), "stress": ("Pa",), "strain": ("1",),
    "pressure": ("Pa",), "acceleration": ("m/s^2",), "temperature": ("K",), "voltage": ("V",),
    "current": ("A",), "efficiency": ("1",), "vibration": ("m/s^2", "m/s", "m", "V"),
}  # fmt: skip


def si_unit(role: str, unit: str | None = None) -> str | None:
    """The SI unit of a role, or None if it has none.

    Args:
        role: A channel's role, such as "torque".
        unit: The channel's unit, which decides between m/s and rad/s for a speed. A vibration is
            an acceleration, a velocity, a displacement or a voltage, and may have no unit.
    """
    if role == "vibration" and unit is None:
        return None
    choices = _SI_UNITS.get(role, ())
    if len(choices) > 1:
        return next((si for si in choices if converts(unit, si)), choices[0])
    return choices[0] if choices else None


class RigChannel(Sensor, Processing):
    """One channel of the rig."""

    column: str | None = None
    """Its name in the log. Default: the table's own name."""
    role: Role = "other"
    """What it measures. A "vibration" is an acceleration, a velocity or a displacement, or is in
    volts or without a unit. A "tacho" is a pulse train, in any unit or none."""
    pulses: Annotated[int, Field(gt=0, lt=2**30)] | None = None
    """For a tacho: its pulses in a turn of the measured shaft."""
    unit: str | None = None
    """Its unit. Needed where the log gives none; a run is recorded in it."""
    sensor: SensorRecord | None = None
    """Which sensor it is, and when that was calibrated."""
    fatigue: Fatigue | None = None
    """Turns the channel into stress and damage."""

    @model_validator(mode="after")
    def _unit_fits_role(self) -> Self:
        if self.unit is not None and (si := si_unit(self.role, self.unit)):
            try:
                conversion(self.unit, si)
            except InputError as error:
                raise problem(error.cause, error.cure, "unit") from None
        return self

    @model_validator(mode="after")
    def _tacho_has_pulses(self) -> Self:
        if self.role == "tacho" and self.pulses is None:
            cure = "add how many it gives in a turn of the measured shaft, such as pulses = 1"
            raise problem("a tacho needs its number of pulses", cure, "pulses")
        if self.role != "tacho" and self.pulses is not None:
            raise problem("only a tacho has this key", 'remove it, or set role = "tacho"', "pulses")
        return self
