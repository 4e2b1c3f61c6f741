"""The `[diagnostics]` table: what is watched for gear and bearing faults, and what then happens."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    AngularSpeed,
    Duration,
    Frequency,
    NonNegative,
    Positive,
    Section,
    Unit,
    problem,
)

LONGEST_RECORD_S = 30.0

Tolerance = Annotated[float, Field(gt=0, le=1), Unit("1")]


class TransmissionError(Section):
    """Two encoders, whose difference is analysed like a vibration."""

    input: str
    """The angle channel on the measured shaft."""
    output: str
    """The angle channel on the other shaft."""
    ratio: Positive | None = None
    """The input's speed over the output's. Default: that of all stages together."""


class Diagnostics(Section):
    """Watching for gear and bearing faults in `analyze` and while recording. It may be empty."""

    channels: tuple[str, ...] | None = None
    """The channels to watch. Default: those with the role "vibration", or else the torque."""
    on_alarm: Literal["warn", "stop"] = "warn"
    """Whether an alarm during a recording also stops the rig."""
    speed: AngularSpeed | None = None
    """The measured shaft's speed, for a log with no tacho, angle or speed."""
    speed_channel: str | None = None
    """The tacho, angle or speed channel to use. Default: the first that works, in that order."""
    record: Duration | None = None
    """The length of the records that are judged. Default: 1 s, or up to 30 s for slow shafts."""
    run_in: Annotated[NonNegative, Unit("s")] = 0.0
    """So much running at the start is neither learnt nor judged."""
    learn_records: Annotated[int, Field(ge=3)] = 30
    """The limits at each speed and load are learnt from the first so many records there."""
    learn_for: Duration | None = None
    """Learn from all records in so much running after `run_in`, and from none later."""
    deviations: Annotated[float, Field(ge=2, le=50)] = 5.0
    """A limit lies so many standard deviations above the learnt mean, within fixed bounds."""
    in_a_row: Annotated[int, Field(ge=1, le=1000)] = 3
    """So many records in a row must pass a limit for an alarm."""
    speed_tolerance: Tolerance = 0.02
    """Speeds that differ by no more than this share their limits."""
    load_tolerance: Tolerance = 0.1
    """Torques that differ by no more than this share their limits."""
    envelope_band: tuple[Frequency, Frequency] | None = None
    """Such as `["2 kHz", "5 kHz"]`. Default: the band in which the fault lines stand out most."""
    transmission_error: TransmissionError | None = None

    @property
    def longest_confirmation(self) -> float:
        """The most seconds from a change to its alarm, at one speed and load."""
        return (self.in_a_row + 1) * (self.record or LONGEST_RECORD_S)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.envelope_band and self.envelope_band[0] >= self.envelope_band[1]:
            raise problem("is not a band", "write the lower frequency first", "envelope_band")
        if self.record and not 0.01 <= self.record <= 600:
            raise problem("must be from 0.01 s to 600 s", 'write it like "2 s"', "record")
        return self
