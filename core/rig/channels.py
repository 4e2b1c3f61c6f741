"""The `[channels.NAME]` tables: what each channel is, and where it comes from."""

from typing import Literal, Self

from pydantic import model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.fatigue import Fatigue
from rigbench.core.rig.inputs import Sensor
from rigbench.core.rig.recording import Processing
from rigbench.core.rig.schema import problem
from rigbench.core.rig.traceability import SensorRecord
from rigbench.core.units import conversion, converts

Role = Literal[
    "torque", "power", "speed", "angle", "force", "displacement", "stress", "strain", "pressure",
    "acceleration", "temperature", "voltage", "current", "efficiency", "cycles", "other",
]  # fmt: skip

_SI_UNITS: dict[str, tuple[str, ...]] = {
    "torque": ("N*m",), "power": ("W",), "speed": ("rad/s", "m/s"), "angle": ("rad",),
    "force": ("N",), "displacement": ("m",), "stress": ("Pa",), "strain": ("1",),
    "pressure": ("Pa",), "acceleration": ("m/s^2",), "temperature": ("K",), "voltage": ("V",),
    "current": ("A",), "efficiency": ("1",),
}  # fmt: skip


def si_unit(role: str, unit: str | None = None) -> str | None:
    """The SI unit of a role, or None if it has none.

    Args:
        role: A channel's role, such as "torque".
        unit: The channel's unit, which decides between m/s and rad/s for a speed.
    """
    choices = _SI_UNITS.get(role, ())
    if len(choices) > 1:
        return next((si for si in choices if converts(unit, si)), choices[0])
    return choices[0] if choices else None


class RigChannel(Sensor, Processing):
    """One channel of the rig."""

    column: str | None = None
    """Its name in the log. Default: the table's own name."""
    role: Role = "other"
    """What it measures."""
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
