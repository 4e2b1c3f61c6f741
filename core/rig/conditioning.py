"""The `[conditioning]` table: what is done to a log before it is analysed."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import Frequency, Section, Unit, problem

Instant = Annotated[float, Unit("s")]


class Conditioning(Section):
    """Steps in the order of these keys. Times are the log's own, as `inspect` shows them."""

    start: Instant | None = None
    """Leave out the samples before this time."""
    end: Instant | None = None
    """Leave out the samples after this time."""
    spikes: dict[str, str | float] = Field(default_factory=dict)
    """By channel: replace a sample that is further than this from the median of its neighbours.
    A plain number is in the channel's own unit."""
    spike_width: Annotated[int, Field(ge=1, le=50)] = 2
    """The most samples that one spike may last."""
    offset: dict[str, str | float] = Field(default_factory=dict)
    """By channel: subtract this. A plain number is in the channel's own unit."""
    zero: dict[str, tuple[Instant, Instant]] = Field(default_factory=dict)
    """By channel: subtract its mean between these two times."""
    low_pass: Frequency | None = None
    """The cut-off of a Butterworth filter that runs forwards and backwards, so delays nothing."""
    low_pass_order: Annotated[int, Field(ge=1, le=8)] = 4
    """The filter's order in each direction."""
    low_pass_channels: list[str] | None = None
    """The channels to filter. Default: all but angles and cycle counters."""
    resample: Frequency | None = None
    """The new sample rate. Downsampling first filters the channels at 0.4 times this rate."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise problem("the end is not after the start", "swap or correct them", "end")
        if self.low_pass_channels is not None and self.low_pass is None:
            raise problem("there is no cut-off", 'add one, like low_pass = "50 Hz"', "low_pass")
        for name, (start, end) in self.zero.items():
            if end <= start:
                raise problem("the end is not after the start", "swap them", f"zero.{name}")
            if name in self.offset:
                raise problem("this channel has an offset too", "keep one", f"zero.{name}")
        return self
