"""The result of `plan`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.plan.limits import PlanLimits
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import FORMAT, PLAN_FILE, PlanBlock, PlanFile

OVER_TESTED = 1.25
"""A ratio above this is called over-tested."""
_BLOCK_KEYS = tuple(PlanBlock.model_fields)


@dataclass(frozen=True)
class PartRatio(JsonResult):
    """One part and failure mode.

    Attributes:
        name: `STAGE.MEMBER`, or the key of a bearing or a channel.
        mode: "root", "flank", "wear", "bearing" or "shaft".
        ratio: Its damage in the test, over that of the service life.
        planned: False for a shaft that the blocks cannot give its target.
    """

    JSON_KEYS = ("name", "mode", "ratio", "planned")
    name: str
    mode: str
    ratio: float
    planned: bool = True

    @property
    def label(self) -> str:
        """Such as "slow.ring flank"."""
        return f"{self.name} {self.mode}"

    @property
    def verdict(self) -> str:
        """ "under-tested", "on target" or "over-tested"."""
        if self.ratio < 0.999:
            return "under-tested"
        return "over-tested" if self.ratio > OVER_TESTED else "on target"


@dataclass(frozen=True)
class PlanResult(JsonResult):
    """A block programme that stands for a service life.

    Attributes:
        rig: With the parts.
        origin: Where the duty comes from, in words.
        life: The service life, in s.
        limits: What the blocks keep to.
        target: The load of the input shaft over that life.
        shafts: By key, Miner's sum over that life of each channel with an S-N curve.
        blocks: At the measured shaft, the highest torque first.
        parts: Each with its planned over target damage.
        warnings: What the plan assumes, and what it does not cover.
        sources: The files of the logs.
    """

    kind: ClassVar[str] = "plan"
    JSON_KEYS = (
        Key("rig", "rig.name"),
        Key("duty", "origin"),
        Key("life_h", "life", unit="h"),
        "hours",
        "acceleration",
        Key("blocks", keys=_BLOCK_KEYS),
        "parts",
        "warnings",
    )
    rig: Rig
    origin: str
    life: float
    limits: PlanLimits
    target: ShaftSpectrum
    shafts: Mapping[str, float]
    blocks: tuple[PlanBlock, ...]
    parts: tuple[PartRatio, ...]
    warnings: tuple[str, ...]
    sources: tuple[Path, ...] = ()

    @property
    def hours(self) -> float:
        """The length of the test."""
        return sum(block.hours for block in self.blocks)

    @property
    def acceleration(self) -> float:
        """The life over the length of the test."""
        return self.life / 3600 / self.hours

    def tables(self) -> Tables:
        """The programme for the rig's controller, and the parts."""
        columns = [
            "torque [N*m]",
            "speed [rpm]",
            "duration [h]",
            "amplitude [N*m]",
            "frequency [Hz]",
        ]
        used = len(columns) if any(block.amplitude_nm for block in self.blocks) else 3
        blocks = [[getattr(block, key) for key in _BLOCK_KEYS[:used]] for block in self.blocks]
        parts = [(part.name, part.mode, part.ratio, part.verdict) for part in self.parts]
        return {
            "programme": data_frame(blocks, columns[:used]),
            "parts": data_frame(parts, ["part", "mode", "planned over target damage", "verdict"]),
        }

    def files(self) -> dict[str, str]:
        """By its name, the text of the file that a rig's `[plan]` table names."""
        measured, target = self.rig.gearbox.measured, self.target
        saved = PlanFile(
            format=FORMAT,
            life_h=self.life / 3600,
            blocks=self.blocks,
            gearbox=gearbox_text(self.rig),
            torque_sign=1 if measured.torque > 0 else -1,
            torque_nm=(target.torque * measured.torque).tolist(),
            driving=target.driving.tolist(),
            revolutions=(target.revolutions * measured.speed).tolist(),
            shafts=dict(self.shafts),
            unplanned=tuple(part.name for part in self.parts if not part.planned),
        )
        return {PLAN_FILE: saved.model_dump_json() + "\n"}


def gearbox_text(rig: Rig) -> str:
    """The teeth and the rated bearings, by which a plan is told from that of another gearbox."""
    teeth = ["/".join(map(str, stage.table.counts)) for stage in rig.gearbox.stages]
    return ", ".join([*teeth, *sorted(name for name, b in rig.bearings.items() if b.rating)])
