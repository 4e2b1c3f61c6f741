"""What the sections of a rig file are built from: a strict base class and quantities in SI."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, model_validator
from pydantic_core import PydanticCustomError, core_schema

from rigbench.core.errors import InputError, suggest
from rigbench.core.units import quantity


def problem(cause: str, cure: str | None = None, key: str = "") -> PydanticCustomError:
    """The error for a validator to raise, which `messages.explain` turns into an `InputError`.

    Args:
        cause: What is wrong.
        cure: What the user can do about it.
        key: The dotted key, relative to the section being validated.
    """
    return PydanticCustomError("rig", "{cause}", {"cause": cause, "cure": cure, "key": key})


class Section(BaseModel):
    """A table of the rig file. The docstring under each field is its entry in the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and cls.model_config.get("extra") == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in known:
                    raise problem("there is no such key", suggest(key, known), key)
        return table


@dataclass(frozen=True)
class Unit:
    """Marks a float that is written with a unit, `"5 mm"`, and held in this SI unit.

    Defaults are SI floats. `Unit("1")` takes a plain number or a percentage.
    """

    si: str

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(self._to_si, handler(source))

    def _to_si(self, value: Any) -> float:
        try:
            return quantity(value, self.si)
        except InputError as error:
            raise problem(error.cause, error.cure) from None


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]

Share = Annotated[float, Field(ge=0, le=1), Unit("1")]
Length = Annotated[Positive, Unit("m")]
Mass = Annotated[Positive, Unit("kg")]
Duration = Annotated[Positive, Unit("s")]
Frequency = Annotated[Positive, Unit("Hz")]
Force = Annotated[Positive, Unit("N")]
Torque = Annotated[Positive, Unit("N*m")]
Power = Annotated[Positive, Unit("W")]
Stress = Annotated[Positive, Unit("Pa")]
AngularSpeed = Annotated[Positive, Unit("rad/s")]
Angle = Annotated[float, Unit("rad")]
