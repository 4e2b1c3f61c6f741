"""The `[plan]` table: the test plan against which a log or a recording is proved."""

import json
import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from rigbench.core.arrays import Floats
from rigbench.core.encoding import detect_encoding
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, existing_file
from rigbench.core.rig.messages import explain
from rigbench.core.rig.schema import NonNegative, Positive, Section, problem

FORMAT = 1
PLAN_FILE = "plan.json"
_MAX_BYTES = 10 << 20
_PHASES = 64


class PlanTable(Section):
    """Adds each part's delivered over target damage to `analyze` and to the live analysis."""

    file: str
    """The `plan.json` that `rigbench plan --out` wrote."""
    stop: bool = False
    """Whether a recording ends once every planned part has had its target damage."""


class PlanBlock(Section):
    """One block of a programme, at the measured shaft. Each unit is in its key."""

    torque_nm: float
    speed_rpm: float
    hours: Positive
    amplitude_nm: NonNegative = 0.0
    """The torque swings by this much about `torque_nm`, as a sine."""
    frequency_hz: NonNegative = 0.0

    @property
    def speed(self) -> float:
        """In rad/s."""
        return self.speed_rpm * math.tau / 60


class PlanFile(Section):
    """What `plan.json` holds: the programme, and the service life's load at the measured shaft.

    Attributes:
        format: The version of this layout.
        life_h: The service life.
        blocks: The programme.
        gearbox: The teeth and the bearings for which it was made.
        torque_sign: That of the `torque_ratio` with which it was made.
        torque_nm: Each level of that load.
        driving: Whether power flows into the gearbox there.
        revolutions: Made at that level in the life.
        shafts: By a channel's key, its Miner's sum in the life.
        unplanned: Those channels that the programme cannot give that sum.
    """

    format: int
    life_h: Positive
    blocks: Annotated[tuple[PlanBlock, ...], Field(min_length=1)]
    gearbox: str
    torque_sign: Literal[1, -1]
    torque_nm: list[float]
    driving: list[bool]
    revolutions: list[NonNegative]
    shafts: dict[str, Positive]
    unplanned: tuple[str, ...]

    @model_validator(mode="after")
    def _equally_long(self) -> Self:
        if not len(self.torque_nm) == len(self.driving) == len(self.revolutions) > 0:
            raise problem("its lists differ in length", "make the plan again")
        return self

    @property
    def hours(self) -> float:
        """The length of the programme."""
        return sum(block.hours for block in self.blocks)

    def first_hours(self, hours: float) -> list[PlanBlock]:
        """The blocks of so many `hours` from the start, the last of them cut short."""
        blocks = []
        for block in self.blocks:
            if hours > 0:
                blocks.append(block.model_copy(update={"hours": min(block.hours, hours)}))
            hours -= block.hours
        return blocks


def block_levels(blocks: Sequence[PlanBlock]) -> Floats:
    """Rows of torque (N m), speed (rad/s) and seconds, with each of the `blocks`' swings in
    steps."""
    rows = []
    for block in blocks:
        phases = _PHASES if block.amplitude_nm else 1
        swing = block.amplitude_nm * np.sin((np.arange(phases) + 0.5) * math.tau / phases)
        rows += [
            (block.torque_nm + each, block.speed, block.hours * 3600 / phases) for each in swing
        ]
    return np.array(rows).T


def read_plan(path: PathLike) -> PlanFile:
    """The plan in the file at `path`."""
    file = existing_file(path)
    data = file.read_bytes() if file.stat().st_size <= _MAX_BYTES else b""
    try:
        table = json.loads(data.decode(detect_encoding(data)))
    except (ValueError, RecursionError):
        table = None
    if not (isinstance(table, dict) and "format" in table and "blocks" in table):
        cure = "name the plan.json that rigbench plan --out writes"
        raise InputError("this is not a plan file", file=file, cure=cure)
    if table["format"] != FORMAT:
        cause = f"this release reads format {FORMAT}, not {table['format']!r}"
        raise InputError(cause, file=file, place="format", cure="update rigbench")
    try:
        return PlanFile.model_validate(table)
    except ValidationError as error:
        raise explain(error).at(file) from None
