"""The `[belt]` table: a toothed belt on two pulleys, its cord and its teeth."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    AngularSpeed,
    Force,
    Length,
    NonNegative,
    Positive,
    Section,
    Stress,
    Unit,
    problem,
)

Area = Annotated[Positive, Unit("m^2")]
Teeth = Annotated[int, Field(ge=6, le=100_000)]


class Belt(Section):
    """A toothed belt drive. Torque and speed are those of the first pulley."""

    module: Length
    """The belt's pitch over pi."""
    pulley_teeth: tuple[Teeth, Teeth]
    """The tooth counts of the two pulleys: `[40, 60]`."""
    teeth: Teeth
    """The number of teeth on the belt."""
    pretension: Force
    """F0, the tension of each span at rest. The shafts carry about twice this."""
    torque: Annotated[NonNegative, Unit("N*m")] | None = None
    """The constant torque, for a life without a log."""
    speed: AngularSpeed | None = None
    """The constant speed, for a life without a log or from a log without a speed."""
    torque_channel: str | None = None
    """The torque or power channel that loads the belt, where there are several."""
    speed_channel: str | None = None
    """The speed channel that turns the pulley, where there are several."""
    reliability: Annotated[float, Field(gt=0, lt=1), Unit("1")] = 0.9
    """The share of belts that reach the life."""
    cord: Literal["5L15", "15L15", "20ST", "35ST", "75SA"] | None = None
    """A cord of the library. 5L15 and 15L15 are steel, the others glass."""
    cords: Annotated[int, Field(ge=1)] | None = None
    """How many cords lie across the belt's width."""
    cord_curve: str | None = None
    """A curve file from `rigbench fit`, in cord stress, in place of the library's curve."""
    cord_diameter: Length | None = None
    """Default: the library's."""
    cord_area: Area | None = None
    """The net section of one cord. Default: the library's."""
    cord_modulus: Stress | None = None
    """The cord's modulus of elasticity. Default: the library's."""
    tooth: Literal["autoclaved", "rigid-pressed", "micro-reinforced"] | None = None
    """A tooth of the library. It needs `tooth_area`, `tooth_v0` and `tooth_scatter`."""
    tooth_curve: str | None = None
    """A curve file from `rigbench fit`, in force on one tooth or in stress, in place of `tooth`."""
    tooth_area: Area | None = None
    """The loaded flank of one tooth, which turns its force into the curve's stress."""
    tooth_v0: Stress | None = None
    """v0 of a library tooth's curve, which the source does not give."""
    tooth_scatter: Stress | None = None
    """The standard deviation of a library tooth's endurance limit. The source gives none."""
    teeth_in_mesh: Annotated[float, Field(ge=1)] | None = None
    """How many teeth share the force equally. Default: those on the smaller pulley, at most 6."""
    width_ratio: Positive = 1.0
    """The belt's width over that of the specimens behind a `tooth_curve` in force."""

    @property
    def pitch_radii(self) -> tuple[float, float]:
        """rho = m z/2 of each pulley."""
        return self.module * self.pulley_teeth[0] / 2, self.module * self.pulley_teeth[1] / 2

    @property
    def slack_torque(self) -> float:
        """The torque at which the slack span loses all its tension."""
        return 2 * self.pretension * self.pitch_radii[0]

    @model_validator(mode="after")
    def _has_a_part(self) -> Self:
        if not (self.cord or self.cord_curve or self.tooth or self.tooth_curve):
            raise problem("names no cord and no tooth", "add cord, tooth, or a curve file for one")
        if self.teeth <= max(self.pulley_teeth):
            raise problem("the belt is too short for its pulleys", "check the counts", "teeth")
        return self

    @model_validator(mode="after")
    def _cord_is_complete(self) -> Self:
        if (self.cord or self.cord_curve) and self.cords is None:
            raise problem("is missing", "say how many cords lie across the belt", "cords")
        for key in ("cord_diameter", "cord_area", "cord_modulus"):
            if self.cord_curve and not self.cord and getattr(self, key) is None:
                raise problem("is missing", "add it, or name a cord of the library", key)
        return self

    @model_validator(mode="after")
    def _tooth_is_complete(self) -> Self:
        if self.tooth is None:
            return self
        if self.tooth_curve:
            raise problem("tooth and tooth_curve each set the tooth's curve", "keep one")
        if self.tooth_area is None:
            raise problem("is missing", "give the tooth's height times its width", "tooth_area")
        if self.tooth_v0 is None:
            cure = "assume one (the cords have 17 to 35 % of their limit), or use tooth_curve"
            raise problem("the source gives no v0 for its teeth", cure, "tooth_v0")
        if self.tooth_scatter is None and self.reliability != 0.5:
            cause = "the source gives no scatter for its teeth, so only the median life is known"
            cure = "assume one (the cords have 11 to 17 % of their limit), or set reliability = 0.5"
            raise problem(cause, cure, "tooth_scatter")
        return self
