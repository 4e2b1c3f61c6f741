"""The `[campaign]` table: how the logs of a campaign add up to a service life."""

from typing import Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import Duration, Section, Share, problem


class DutyShare(Section):
    """One kind of operation, as `[campaign.duties.NAME]`."""

    logs: str
    """The logs of this duty: a pattern for the end of their path, such as `"heavy_*.csv"`."""
    share: Share
    """Its share of the time in service."""


class Campaign(Section):
    """How `analyze` combines many logs."""

    service_life: Duration | None = None
    """The time to extrapolate to, such as `"20000 h"`. Default: the time logged."""
    duties: dict[str, DutyShare] = Field(default_factory=dict)
    """The kinds of operation. Default: the logs count in proportion to their lengths."""

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        total = sum(duty.share for duty in self.duties.values())
        if self.duties and not 0 < total <= 1.001:
            cure = "make them add up to 100 %, or to less if the machine rests in between"
            raise problem(f"the shares add up to {total:.1%}", cure, "duties")
        return self
