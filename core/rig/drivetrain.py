"""The `[drivetrain]` table: a chain of bodies, each joined to the one before it."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.machine import Inertia, Solved
from rigbench.core.rig.schema import (
    Duration,
    Frequency,
    Length,
    Mass,
    NonNegative,
    Positive,
    Section,
    problem,
)
from rigbench.core.units import quantity

MAX_BODIES = 100

_UNITS = {  # of a body that turns, and of one that slides
    "stiffness": ("N*m/rad", "N/m"),
    "damping": ("N*m*s/rad", "N*s/m"),
    "backlash": ("rad", "m"),
    "viscous_friction": ("N*m*s/rad", "N*s/m"),
    "dry_friction": ("N*m", "N"),
    "load": ("N*m", "N"),
    "ripple": ("N*m", "N"),
    "impact": ("N*m", "N"),
    "initial_speed": ("rad/s", "m/s"),
}


class BodyTable(Section):
    """A body that turns (`inertia`) or slides (`mass`). Its other keys take units to match."""

    inertia: Inertia | None = None
    """The moment of inertia, for a rotating body."""
    mass: Mass | None = None
    """The mass, for a sliding body."""
    ratio: Annotated[float, Field(ge=1e-6, le=1e6)] = 1.0
    """The previous body's speed divided by this one's. The spring sits after the gears."""
    radius: Length | None = None
    """Travel per radian of the drum, pinion or screw between a turning and a sliding body."""
    stiffness: Positive | None = None
    """The stiffness of the spring to the previous body, in N*m/rad or N/m."""
    damping: NonNegative = 0.0
    """The damping across that spring, in N*m*s/rad or N*s/m."""
    backlash: NonNegative = 0.0
    """The total backlash in that spring: an angle or a length."""
    viscous_friction: NonNegative = 0.0
    """Viscous friction to the ground, in N*m*s/rad or N*s/m."""
    dry_friction: NonNegative = 0.0
    """Dry friction to the ground, with sticking: a torque or a force."""
    load: float = 0.0
    """A constant torque or force against the forward direction. A negative one drives."""
    ripple: NonNegative = 0.0
    """The amplitude of a sine added to the load."""
    ripple_frequency: Frequency = 1.0
    """The frequency of that sine."""
    impact: float = 0.0
    """The peak of a half sine added to the load at the end of each `impact_interval`."""
    impact_interval: Duration = 1.0
    """From one impact to the next."""
    impact_time: Duration = 0.05
    """How long an impact lasts."""
    drive_channel: str | None = None
    """A measured torque or force that drives this body."""
    load_channel: str | None = None
    """A measured torque or force that holds it back."""
    speed_channel: str | None = None
    """A measured speed that it is made to follow."""
    initial_speed: float | None = None
    """On one body: the chain starts running, with its springs wound up. Default: at rest."""

    def unit_of(self, name: str) -> str | None:
        """The SI unit of a key that depends on how the body moves."""
        return _UNITS[name][self.mass is not None] if name in _UNITS else None

    @model_validator(mode="before")
    @classmethod
    def _in_si(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        if ("inertia" in table) == ("mass" in table):
            raise problem("a body either turns or slides", "give one of inertia and mass")
        converted = dict(table)
        for key in (key for key in _UNITS if key in table):
            try:
                converted[key] = quantity(table[key], _UNITS[key]["mass" in table])
            except InputError as error:
                raise problem(error.cause, error.cure, key) from None
        return converted

    @model_validator(mode="after")
    def _impacts_apart(self) -> Self:
        if self.impact and self.impact_time > self.impact_interval:
            raise problem("is longer than impact_interval", "shorten it", "impact_time")
        return self


class Drivetrain(Solved):
    """A chain. `[motor]`, if there is one, drives its first body."""

    duration: Duration = 10.0
    """How long `simulate` runs, unless measured channels drive the chain."""
    bodies: dict[str, BodyTable]
    """By name, in order. Signals are NAME_speed, NAME_angle or NAME_position, and for the spring
    that leads to a body, NAME_torque or NAME_force."""

    @model_validator(mode="after")
    def _joined(self) -> Self:
        if not 1 <= len(self.bodies) <= MAX_BODIES:
            cure = "add [drivetrain.bodies.NAME] tables, or merge small bodies"
            raise problem(f"a chain has 1 to {MAX_BODIES} bodies", cure, "bodies")
        before = None
        for name, body in self.bodies.items():
            _check_joint(before, body, f"bodies.{name}")
            before = body
        if sum(body.initial_speed is not None for body in self.bodies.values()) > 1:
            raise problem("several bodies have an initial_speed", "keep one", "bodies")
        return self


def _check_joint(before: BodyTable | None, body: BodyTable, place: str) -> None:
    if before is None:
        for key in ("ratio", "radius", "stiffness", "damping", "backlash"):
            if key in body.model_fields_set:
                cure = "a spring belongs to the body that it leads to; move the key there"
                raise problem("the first body has none before it", cure, f"{place}.{key}")
    elif body.stiffness is None:
        raise problem("nothing joins it to the body before", "add stiffness", place)
    elif ((before.mass is None) != (body.mass is None)) != (body.radius is not None):
        cause = "a radius belongs between a turning and a sliding body, and only there"
        raise problem(cause, "add or remove it", f"{place}.radius")
