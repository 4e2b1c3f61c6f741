"""The `[efficiency]` table: where power goes in and comes out, and how well it is measured."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.schema import Duration, NonNegative, Positive, Section, Unit, problem
from rigbench.core.units import quantity

SmallShare = Annotated[float, Field(ge=0, le=0.2), Unit("1")]
Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class PowerSide(Section):
    """One end of the test item. A channel is named by its key, or by its column in the log."""

    torque: str | None = None
    """The torque channel."""
    speed: str | None = None
    """The speed channel. Default: the other side's, through the ratio."""
    power: Names = ()
    """Power channels, which are added. A torque and a speed then only place the point on a map."""
    flip_sign: bool = False
    """Set it if this side's power reads negative while the input drives the output."""

    @model_validator(mode="after")
    def _gives_power(self) -> Self:
        if not (self.torque or self.power):
            raise problem("this side has no power", "name its torque channel, or its power")
        return self


class Accuracy(Section):
    """A channel's limits of error, from its data sheet. The two parts are added."""

    of_reading: SmallShare = 0.0
    """The part that grows with the reading, such as `"0.05 %"`."""
    of_full_scale: SmallShare = 0.0
    """The constant part, as a share of `full_scale`: a torque flange's accuracy class."""
    full_scale: str | None = None
    """The end of its range, such as `"2 kN*m"`."""
    over_range: str | None = None
    """Readings of this size or more are left out. Default: those beyond `full_scale`."""

    @model_validator(mode="after")
    def _has_full_scale(self) -> Self:
        if self.of_full_scale and self.full_scale is None:
            raise problem("of_full_scale needs it", 'add it, such as "2 kN*m"', "full_scale")
        return self


class Efficiency(Section):
    """Efficiency and loss at steady points, and their maps over torque and speed."""

    input: PowerSide
    output: PowerSide
    ratio: Positive | None = None
    """The input's speed over the output's. Default: that of all stages together."""
    points: Literal["steady", "rows"] | None = None
    """Search for steady points, or take each row as one. Default: rows if the log has no time."""
    settle: Annotated[NonNegative, Field(le=3600), Unit("s")] = 10.0
    """So much of the start of each steady stretch is left out."""
    average: Annotated[Duration, Field(ge=0.01)] = 10.0
    """The shortest time over which a point is averaged."""
    load_tolerance: SmallShare = 0.01
    """A steady torque or power stays within this share of its mean."""
    speed_tolerance: SmallShare = 0.005
    """A steady speed stays within this share of its mean."""
    accuracy: dict[str, Accuracy] = Field(default_factory=dict)

    @property
    def si_units(self) -> dict[str, str]:
        """The SI unit of each channel that it names, the input's first."""
        return dict(self._named())

    def _named(self) -> list[tuple[str, str]]:
        return [
            (name, unit)
            for side in (self.input, self.output)
            for names, unit in (([side.torque], "N*m"), ([side.speed], "rad/s"), (side.power, "W"))
            for name in names
            if name
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [name for name, _ in self._named()]
        if twice := next((name for name in names if names.count(name) > 1), None):
            cure = "name each channel once; for one speed on both sides, set ratio = 1"
            raise problem(f'"{twice}" is named twice', cure)
        if not (self.input.speed or self.output.speed or (self.input.power and self.output.power)):
            raise problem("a torque gives no power without a speed", "name a speed channel")
        for name, accuracy in self.accuracy.items():
            if name not in names:
                cure = f"use one of {', '.join(names)}"
                raise problem("neither side has this channel", cure, f"accuracy.{name}")
            for key in ("full_scale", "over_range"):
                written, place = getattr(accuracy, key), f"accuracy.{name}.{key}"
                try:
                    positive = written is None or quantity(written, self.si_units[name]) > 0
                except InputError as error:
                    raise problem(error.cause, error.cure, place) from None
                if not positive:
                    raise problem("must be above zero", "see the data sheet", place)
        return self
