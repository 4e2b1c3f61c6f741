"""How a live rig is recorded and guarded."""

from typing import Annotated, Literal, Self

from pydantic import ByteSize, Field, model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.calibration import SensorCalibration
from rigbench.core.rig.limits import Level, Limits
from rigbench.core.rig.schema import Duration, Length, NonNegative, Positive, Section, Unit, problem
from rigbench.core.units import in_unit


class Recording(Section):
    """What a run keeps."""

    raw: Literal["all", "snapshots"] = "all"
    """Keep every sample, or only snapshots and the time around events. All are analysed."""
    snapshot_every: Duration = 600.0
    """The time from one snapshot to the next."""
    snapshot_length: Duration = 2.0
    """The length of a snapshot."""
    around_events: Annotated[NonNegative, Unit("s")] = 5.0
    """Raw data is kept this long before and after an event, and recorded this long after a trip."""
    disk_warn: ByteSize = ByteSize(2_000_000_000)
    """Less free disk space than this, such as `"2 GB"`, is a warning."""
    disk_trip: ByteSize = ByteSize(200_000_000)
    """Less free disk space than this stops the rig."""


class Endurance(Section):
    """Counts load cycles, measures each one, and ends the test."""

    load: str
    """The channel whose cycles are counted."""
    displacement: str | None = None
    """The channel that gives stiffness and loop energy. It must be on the same device."""
    gate: Level
    """The smallest load range that is a cycle, such as `"50 N"`. Set it well above the noise."""
    target_cycles: Annotated[int, Field(ge=1)] | None = None
    """The test ends here, as a run-out."""
    stiffness_drop: Annotated[float, Field(gt=0, lt=1), Unit("1")] | None = None
    """The specimen has failed when it has lost this share of its reference stiffness."""
    displacement_limit: Level | None = None
    """The specimen has failed when the displacement, in either direction, exceeds this."""
    settle_cycles: Annotated[int, Field(ge=0)] = 20
    """Cycles of running in. The median of the next 20 is the reference stiffness."""
    stall: Literal["warn", "trip"] = "warn"
    """What happens when the load stops cycling, or has not begun to after `start_up`, or when the
    displacement is unusable for 20 cycles."""
    start_up: Duration = 60.0
    """How long after the start the first cycle may take."""
    drift: Literal["warn", "trip"] = "warn"
    """What happens when 20 cycles in a row miss their load by more than `load_tolerance`."""
    load_tolerance: Annotated[float, Field(gt=0, lt=1), Unit("1")] | None = None
    """A share of the maximum that `[pulsator]` states, or else that the first 20 cycles after
    running in had. Default: 5 %. With neither this, `[pulsator]` nor `drift = "trip"`, a drift
    raises no alarm, and is only in the specimen's note."""
    table: str | None = None
    """The CSV file that each finished specimen is added to, relative to the run's parent folder."""
    measure: Literal["maximum", "amplitude", "range"] = "maximum"
    """Which measure of the cycles is the specimen's load in the table."""
    area: Annotated[Positive, Unit("m^2")] | None = None
    """The loaded area. With it, the table's load is a stress in MPa."""
    batch: str = ""
    """The specimen's batch, for comparing batches."""

    @model_validator(mode="after")
    def _has_displacement(self) -> Self:
        for key in ("stiffness_drop", "displacement_limit"):
            if getattr(self, key) is not None and self.displacement is None:
                raise problem("needs a displacement", 'add displacement = "CHANNEL"', key)
        return self


class Derived(Section):
    """A channel computed from others, at the sample times of the slowest of them."""

    formula: Literal["power", "efficiency", "dial-torque"]
    """Torque (or force) x speed; output power / input power; or dial x stiffness x arm."""
    of: tuple[str, ...]
    """The channels that the formula takes, in its order."""
    stiffness: Annotated[Positive, Unit("N/m")] | None = None
    """For `dial-torque`: the stiffness of the spring whose deflection the dial indicator reads."""
    arm: Length | None = None
    """For `dial-torque`: the distance from the cradle's axis to the spring."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        dial = self.formula == "dial-torque"
        if len(self.of) != (1 if dial else 2):
            wanted = {"power": '"torque", "speed"', "efficiency": '"output", "input"'}
            example = wanted.get(self.formula, '"dial"')
            raise problem("has the wrong number of channels", f"write [{example}]", "of")
        for key in ("stiffness", "arm"):
            if dial and getattr(self, key) is None:
                raise problem("this key is missing", "add it", key)
            if not dial and getattr(self, key) is not None:
                raise problem("only dial-torque has this key", "remove it", key)
        return self


class Processing(Section):
    """What the recorder does with a channel: calibrate, tare or derive it, then check limits."""

    calibration: SensorCalibration | None = None
    """Turns the device's reading into the channel's unit."""
    tare: Literal["never", "request", "start"] = "never"
    """When the channel is zeroed: on request, or also before the relay closes on a new run."""
    tare_limit: Level | None = None
    """The largest zero error that a tare removes; more is treated as a load. Default: 10 % of the
    channel's full scale at the start, and 5 % on request."""
    derived: Derived | None = None
    """Computes the channel from others, in place of a device."""
    limits: Limits = Field(default_factory=Limits)
    """The levels that warn and trip."""

    @model_validator(mode="after")
    def _limits_fit_unit(self) -> Self:
        try:
            self.limits.levels(getattr(self, "unit", None))
        except InputError as error:
            key = f"limits.{error.place}" if error.place else "limits"
            raise problem(error.cause, error.cure, key) from None
        try:
            if in_unit(self.tare_limit or 0, getattr(self, "unit", None), difference=True) < 0:
                raise InputError("it is negative", cure="remove the sign")
        except InputError as error:
            raise problem(error.cause, error.cure, "tare_limit") from None
        return self
