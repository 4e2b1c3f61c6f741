"""The `[bearings.NAME]` tables: each rolling bearing, its shaft and its load."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    Angle,
    Duration,
    Force,
    Length,
    NonNegative,
    Positive,
    Section,
    Torque,
    Unit,
    problem,
)

Load = Annotated[NonNegative, Unit("N")]


class BearingLoad(Section):
    """A load that is known at one torque, and follows the torque in proportion."""

    torque: Torque | None = None
    """On the bearing's shaft; for a planet's bearing, on the carrier. Without it the load is
    constant."""
    radial: Load = 0.0
    """F_r at that torque."""
    axial: Load = 0.0
    """F_a at that torque."""


class Bearing(Section):
    """One rolling bearing. `kind`, `rating` and a load give it a life after ISO 281."""

    shaft: str | None = None
    """A member of a stage, such as `"fast.wheel"`, `"slow.carrier"` or `"slow.planet"`, or for
    `[gear]` `"gear.pinion"` and `"gear.wheel"`. Default: the measured shaft."""
    kind: Literal["ball", "roller"] | None = None
    """Sets the life exponent, 3 or 10/3."""
    rating: Force | None = None
    """C, the basic dynamic load rating."""
    static_rating: Force | None = None
    """C_0. A higher load gets a warning, and limits the torque of a `plan`."""
    load: BearingLoad | None = None
    """Default: from the mesh forces. A planet's bearing needs nothing more for that, and any other
    a `position`."""
    position: Annotated[float, Unit("m")] | None = None
    """Along its shaft, which must have two such bearings, and a `position` in its stages."""
    locating: bool = False
    """Whether it takes the axial force of the helical teeth on its shaft."""
    shared_by: Annotated[int, Field(ge=1, le=8)] = 1
    """How many equal bearings share the mesh forces at this place, as two do in many planets."""
    constant_radial: Load = 0.0
    """Is added to the radial load, as for a weight or the pull of a belt."""
    constant_axial: Load = 0.0
    """Is added to the axial load, as for a preload."""
    x: NonNegative | None = None
    """X of P = X F_r + Y F_a, from the catalogue. Default: 1, which is safe."""
    y: NonNegative | None = None
    """Y, likewise. An axial load needs it."""
    e: Positive | None = None
    """P = F_r while F_a / F_r is no more than this. Default: P is the larger of the two forms."""
    life_factor: Annotated[float, Field(gt=0, le=50)] = 1.0
    """Multiplies the life: a_1 for a reliability other than 90 %, times a_ISO."""
    required_life: Duration | None = None
    """The life for which its safety is given. Default: that of the gears, or 10,000 h."""
    elements: Annotated[int, Field(ge=3, le=500)] | None = None
    """The number of balls or rollers in one row. With the two diameters it gives the fault
    orders."""
    element_diameter: Length | None = None
    """Of a ball or a roller."""
    pitch_diameter: Length | None = None
    """Of the circle through their centres."""
    contact_angle: Angle = 0.0
    """Zero for a radial bearing."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for group in (("kind", "rating"), ("elements", "element_diameter", "pitch_diameter")):
            missing = [key for key in group if getattr(self, key) is None]
            if 0 < len(missing) < len(group) and missing != ["rating"]:
                raise problem("is missing", f"give {', '.join(group)} together", missing[0])
        if self.load and not self.rating:
            raise problem("is missing", "a load gives a life only with kind and rating", "rating")
        if (self.element_diameter or 0) >= (self.pitch_diameter or 1):
            raise problem("must be under pitch_diameter", "check both", "element_diameter")
        axial = self.locating or self.constant_axial or (self.load and self.load.axial)
        if axial and self.rating and self.y is None:
            raise problem("an axial load needs it", "give x, y and e from the catalogue", "y")
        if self.load and self.shared_by > 1:
            raise problem("a stated load is that of one bearing", "divide the load", "shared_by")
        if self.load and self.locating:
            raise problem("a stated load already has its axial part", "remove one", "locating")
        return self
