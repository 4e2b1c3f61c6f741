"""The whole rig file, validated."""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationError, model_validator

from rigbench.core.errors import InputError
from rigbench.core.files import inside_served_folder
from rigbench.core.kinematics import Gearbox, gearbox_of
from rigbench.core.rig import keys
from rigbench.core.rig.alerts import Alerts
from rigbench.core.rig.bearings import Bearing
from rigbench.core.rig.belt import Belt
from rigbench.core.rig.campaign import Campaign
from rigbench.core.rig.channels import RigChannel
from rigbench.core.rig.comparison import Compare
from rigbench.core.rig.conditioning import Conditioning
from rigbench.core.rig.devices import Device
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.rig.drivetrain import Drivetrain
from rigbench.core.rig.efficiency import Efficiency
from rigbench.core.rig.fatigue import Counting
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.hoists import Crane, Hoist
from rigbench.core.rig.inputs import Relay
from rigbench.core.rig.messages import explain
from rigbench.core.rig.motor import Motor
from rigbench.core.rig.plan import PlanTable
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.rig.recording import Endurance, Recording
from rigbench.core.rig.schema import Section, problem
from rigbench.core.rig.simulation import Simulation
from rigbench.core.rig.stages import Stage
from rigbench.core.rig.stands import BeltStand, Conveyor, Pulsator
from rigbench.core.rig.strength import Crack
from rigbench.core.rig.traceability import TestRecord

FORMAT = 1
_FIRST_STAGE_ONLY = ("speed", "torque_channel", "speed_channel")


@dataclass
class _Derived:
    """What a rig works out when first asked. Equal rigs stay equal, whether it was or not."""

    gearbox: Gearbox | None = field(default=None, compare=False)


class Rig(Section):
    """One rig. Quantities are floats in SI. Make one with `load_rig` or `parse_rig`."""

    format: int = FORMAT
    """The version of the rig file's format."""
    name: str = "Rig"
    """What reports and the dashboard call the rig."""
    test: TestRecord = Field(default_factory=TestRecord)
    channels: dict[str, RigChannel] = Field(default_factory=dict)
    log: ReadOptions = Field(default_factory=ReadOptions)
    conditioning: Conditioning | None = None
    rainflow: Counting = Field(default_factory=Counting)
    gear: Gear | None = None
    stages: dict[str, Stage] = Field(default_factory=dict)
    bearings: dict[str, Bearing] = Field(default_factory=dict)
    plan: PlanTable | None = None
    crack: Crack | None = None
    belt: Belt | None = None
    diagnostics: Diagnostics | None = None
    efficiency: Efficiency | None = None
    campaign: Campaign = Field(default_factory=Campaign)
    devices: dict[str, Device] = Field(default_factory=dict)
    relay: Relay | None = None
    recording: Recording = Field(default_factory=Recording)
    alerts: Alerts | None = None
    endurance: Endurance | None = None
    motor: Motor | None = None
    drivetrain: Drivetrain | None = None
    hoist: Hoist | None = None
    crane: Crane | None = None
    pulsator: Pulsator | None = None
    belt_stand: BeltStand | None = None
    conveyor: Conveyor | None = None
    simulation: Simulation = Field(default_factory=Simulation)
    compare: Compare = Field(default_factory=Compare)

    _path: Path | None = PrivateAttr(None)
    _text: str = PrivateAttr("")
    _table: dict[str, Any] = PrivateAttr(default_factory=dict)
    _edits: dict[str, Any] = PrivateAttr(default_factory=dict)

    _derived: _Derived = PrivateAttr(default_factory=_Derived)

    @model_validator(mode="after")
    def _one_gearbox(self) -> Self:
        if self.gear and self.stages:
            raise problem("the rig has [stages] too", "write this pair as one of them", "gear")
        for name, stage in list(self.stages.items()):
            if name == "gear" or not re.fullmatch(r"[\w-]+", name):
                raise problem(
                    "a stage cannot have this name",
                    'use one word, other than "gear"',
                    f"stages.{name}",
                )
            if stage.pair.is_rack and name != list(self.stages)[-1]:
                raise problem(
                    "a rack drives no further stage", "put it last", f"stages.{name}.teeth"
                )
        for name, stage in list(self.stages.items())[1:]:
            for key in filter(stage.model_fields_set.__contains__, _FIRST_STAGE_ONLY):
                cause = "only the first stage is measured, and it drives the others"
                raise problem(cause, "move this key there", f"stages.{name}.{key}")
        for name, bearing in self.bearings.items():
            try:
                self.gearbox.shaft(bearing.shaft)
            except InputError as error:
                raise problem(error.cause, error.cure, f"bearings.{name}.shaft") from None
        stages = self.gearbox.stages if self.stages else ()
        if len(stages) == 1 and stages[0].table.plain and stages[0].nominal_torque:
            vars(self)["gear"] = stages[0].table  # one pair is analysed as [gear] is
        return self

    @property
    def gearbox(self) -> Gearbox:
        """The kinematics of `[stages]`, or of `[gear]` as one stage called "gear"."""
        if self._derived.gearbox is None:
            one = {"gear": Stage.model_construct(**dict(self.gear))} if self.gear else {}
            self._derived.gearbox = gearbox_of(
                self.stages or one, {k: c.role for k, c in self.channels.items()}
            )
        return self._derived.gearbox

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with the fields in `update` replaced, unchecked."""
        twin = super().model_copy(update=update, deep=deep)
        twin._derived = _Derived()
        return twin

    @property
    def file(self) -> str:
        """What messages call the rig file."""
        return str(self._path or "the rig file")

    @property
    def text(self) -> str:
        """The rig as TOML, with its comments and with every change made by `changed`."""
        return keys.edited_text(self._text, self._edits, self._table)

    def resolve(self, name: str) -> Path:
        """The path of a file that the rig file names.

        Args:
            name: As it is written there: absolute, or relative to the rig file's folder.
        """
        return inside_served_folder((self._path.parent if self._path else Path()) / name)

    def value(self, key: str) -> Any:
        """The value of a key, in SI.

        Args:
            key: Dotted, such as `hoist.carriage_mass`.
        """
        return keys.look_up(self, key, self.file)[0]

    def unit(self, key: str) -> str | None:
        """The SI unit of a key, or None if it is no quantity.

        Args:
            key: Dotted, such as `hoist.carriage_mass`.
        """
        return keys.look_up(self, key, self.file)[1]

    def changed(self, values: Mapping[str, Any]) -> "Rig":
        """A validated copy with some keys changed.

        Args:
            values: By dotted key, as the file would write them, such as "5 mm". None removes a key.
        """
        table = copy.deepcopy(self._table)
        for key, value in values.items():
            keys.assign(table, key, value, self.file)
        return validated(table, self._text, self._path, {**self._edits, **values})

    def changed_si(self, values: Mapping[str, float]) -> "Rig":
        """A validated copy with some quantities changed.

        Args:
            values: Numbers in SI, by dotted key.
        """
        written: dict[str, Any] = {}
        for key, value in values.items():
            unit = self.unit(key)
            written[key] = float(value) if unit in (None, "1") else f"{float(value)!r} {unit}"
        return self.changed(written)


def validated(table: dict[str, Any], text: str, path: Path | None, edits: dict[str, Any]) -> Rig:
    """Validate parsed TOML as a rig.

    Args:
        table: The TOML, with `edits` made.
        text: The file that it came from, before `edits`.
        path: That file's path, if it has one.
        edits: The values that were changed since, by dotted key.
    """
    file = path or "the rig file"
    if table.get("format", FORMAT) != FORMAT:
        cause = f"this release reads format {FORMAT}, not {table['format']!r}"
        raise InputError(cause, file=file, place="format", cure="update rigbench")
    try:
        rig = Rig.model_validate(table)
    except ValidationError as error:
        raise explain(error).at(file) from None
    rig._path, rig._text, rig._table, rig._edits = path, text, table, edits
    return rig
