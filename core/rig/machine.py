"""What the tables that describe a machine share."""

from typing import Annotated

from pydantic import Field

from rigbench.core.rig.schema import Duration, NonNegative, Positive, Section, Unit

Inertia = Annotated[Positive, Unit("kg*m^2")]
Stiffness = Annotated[Positive, Unit("N/m")]
Damping = Annotated[NonNegative, Unit("N*s/m")]
TorsionalStiffness = Annotated[Positive, Unit("N*m/rad")]
TorsionalDamping = Annotated[NonNegative, Unit("N*m*s/rad")]
DampingRatio = Annotated[float, Field(ge=0, le=1), Unit("1")]
Delay = Annotated[NonNegative, Unit("s")]


class Solved(Section):
    """A machine whose motion is computed."""

    rate: Annotated[float, Field(ge=1, le=1e6), Unit("Hz")] = 1000.0
    """The sample rate of the model's signals."""
    step: Duration | None = None
    """The solver's longest step. Default: 1/40 of the shortest vibration period that matters."""
