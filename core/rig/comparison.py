"""The `[compare]` table: how a model is held against a measurement."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rigbench.core.rig.machine import Delay
from rigbench.core.rig.schema import Duration, Frequency, Positive, Section, Unit, problem

Tolerance = Annotated[Positive, Unit("1")]


class Tolerances(Section):
    """The largest errors with which a model still agrees. Each applies to every channel."""

    mean: Tolerance = 0.05
    """The error of the mean, relative to the measurement's RMS."""
    rms: Tolerance = 0.25
    """The RMS error of the oscillation beyond the noise, relative to the measured standard
    deviation. For a load, this and `peak` also apply to steady running alone."""
    peak: Tolerance = 0.10
    """The error of the peak, relative to the measured peak."""
    magnitude: Tolerance = 0.15
    """Sprague-Geers magnitude error of the oscillation."""
    phase: Tolerance = 0.15
    """Sprague-Geers phase error of the oscillation; 1 is half a period."""
    frequency: Tolerance = 0.05
    """The error of the dominant frequency."""
    damage: Annotated[float, Field(gt=1)] = 2.0
    """The factor, either way, on the pseudo-damage of a force, torque or stress."""
    k_int: Tolerance = 0.05
    """The error of the gear's K_int."""


class Compare(Section):
    """What `compare` pairs, and how it judges."""

    channels: dict[str, str] = Field(default_factory=dict)
    """The only pairs to compare, as model signal = "measured channel". Default: equal names."""
    start: Delay = 0.0
    """Where the compared interval begins, counted from the log's first sample."""
    end: Duration | None = None
    """Where it ends. Default: the end of the log."""
    max_lag: Delay | None = None
    """How far the model may be shifted in time. Default: half the interval, up to 30 s; any
    distance for a single lift; none for a model that measured channels drive."""
    bandwidth: Frequency | None = None
    """Both sides are low-passed here. Default: where the measurement sinks into white noise.
    From half the sample rate up, nothing is filtered and no noise is allowed for."""
    tolerances: Tolerances = Field(default_factory=Tolerances)
    bounds: dict[str, tuple[str | float, str | float]] = Field(default_factory=dict)
    """For calibration, as `"hoist.carriage_mass" = ["1 t", "4 t"]`. Default: from a fifth of the
    value to five times it, and either sign where the key allows that."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise problem("must come after start", "check both", "end")
        return self
