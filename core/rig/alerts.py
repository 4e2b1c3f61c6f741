"""The `[alerts]` table: who is told what.

Addresses hold passwords, and a rig file is copied into runs and reports. So the file names
environment variables, and only such as were plainly set for this purpose.
"""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rigbench.core.rig.schema import Duration, NonNegative, Section, Unit, problem

Occasion = Literal[
    "warning", "trip", "failure", "runout", "device_lost", "interrupted",
    "cleared", "device_back", "start", "end",
]  # fmt: skip
_USUAL: tuple[Occasion, ...] = (
    "warning", "trip", "failure", "runout", "device_lost", "interrupted",
)  # fmt: skip
_VARIABLE = re.compile(r"RIGBENCH_(ALERT|HEARTBEAT)[A-Z0-9_]{0,60}")
_CURE = (
    "put the address into an environment variable whose name is in capitals and begins with "
    'RIGBENCH_ALERT or RIGBENCH_HEARTBEAT, and name that, like to = ["RIGBENCH_ALERT_MAIL"]'
)


def _variable(name: Any) -> Any:
    """What is refused is not repeated: it may be a password."""
    if not (isinstance(name, str) and _VARIABLE.fullmatch(name)):
        raise problem("this is not the name of a variable for alerts", _CURE)
    return name


Variable = Annotated[str, BeforeValidator(_variable)]


class Alerts(Section):
    """Messages to people who are not at the rig. See [alerts](alerts.md)."""

    to: Annotated[tuple[Variable, ...], Field(max_length=20)] = ()
    """The environment variables that hold apprise addresses. Names begin with `RIGBENCH_ALERT`."""
    on: tuple[Occasion, ...] = _USUAL
    """The events that are reported. `end` is a run that is completed or stopped."""
    hold_back: Annotated[Duration, Field(le=86400)] = 600.0
    """A warning that comes again within this time is held back, and summarised afterwards."""
    wait_at_end: Annotated[NonNegative, Field(le=86400), Unit("s")] = 30.0
    """How long a recorder that has finished keeps trying to send what is left."""
    heartbeat: Variable | None = None
    """The environment variable that holds the web address of a monitor, which notices silence."""
    heartbeat_every: Duration = 60.0
    """The time from one heartbeat to the next."""

    @model_validator(mode="before")
    @classmethod
    def _no_address(cls, table: Any) -> Any:
        """Before any other check, whose message would quote the value."""
        if isinstance(table, cls):
            return table
        if not isinstance(table, dict):
            raise problem("this is not a table", f"write [alerts] above its keys; {_CURE}")
        for key, value in table.items():
            if re.search(r":/|@", f"{key} {value}"):
                cause = "a rig file must hold no address, since runs and reports keep a copy of it"
                raise problem(cause, _CURE, key if key.isidentifier() else "")
        return table

    @field_validator("to", "on", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _somebody(self) -> Self:
        if not (self.to or self.heartbeat):
            raise problem("nobody would be told", _CURE, "to")
        return self
