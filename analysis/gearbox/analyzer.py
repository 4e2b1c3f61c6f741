"""Reads the input shaft's torque and motion once, and passes them on to every mesh."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rigbench.analysis.campaign.parts import CombinedParts, combine_parts
from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.drive.reader import LOAD_ROLES, MOTION_ROLES, DriveReader
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum, ShaftSpectrumCounter
from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gearbox.member_lives import mesh_phases, stage_parts, stage_tooth_life
from rigbench.analysis.gearbox.result import GearboxResult, stage_result
from rigbench.analysis.gearbox.stage_warnings import (
    about_stage,
    merged_warnings,
    miner_warnings,
    stress_assumptions,
)
from rigbench.analysis.gears.pair_loads import RATIO_ON_POWER, PairLoads
from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, DerivedAnalyzer
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.kinematics import Gearbox, StageKinematics, StageMesh
from rigbench.core.planetary import needs_shifts
from rigbench.core.rig.model import Rig


def needs_load(rig: Rig) -> bool:
    """Whether the rig's stages or bearings ask for more than their revolutions."""
    rated = any(bearing.rating for bearing in rig.bearings.values())
    return rated or bool(rig.plan) or any(_is_loaded(stage) for stage in rig.gearbox.stages)


def _is_loaded(stage: StageKinematics) -> bool:
    return bool(
        stage.nominal_torque or stage.table.strength or stage.table.wear or stage.table.mesh
    )


class GearboxAnalyzer(Analyzer):
    """The stages of a rig that `[gear]` cannot describe, and the input shaft's spectrum."""

    SUBJECT = "the gearbox"
    STATE = ("reader", "shaft", "meshes")

    def __init__(self, setup: AnalysisSetup) -> None:
        self.gearbox, self.file = setup.rig.gearbox, setup.rig.file
        stages = self.gearbox.stages
        self.reader = DriveReader(
            setup.bound, setup.rig, self.gearbox.input, stages[0].place if stages else "bearings"
        )
        self.shaft = ShaftSpectrumCounter()
        motion = self.reader.motion_source
        self.meshes = [_pair_loads(s, motion, self.file) if setup.teeth else [] for s in stages]

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Analyzer | None:
        rig, roles = setup.rig, {channel.role for channel in setup.bound.values()}
        if not setup.count:
            return None
        if not setup.teeth:
            return cls(setup)
        if rig.gear:
            return DerivedAnalyzer(cls.SUBJECT, GearboxResult(rig.gearbox, (), None, of_gear=True))
        turns = roles.intersection(MOTION_ROLES) or rig.gearbox.input.speed
        driven = (rig.stages or rig.bearings) and turns and roles.intersection(LOAD_ROLES)
        return cls(setup) if driven or needs_load(rig) else None

    @property
    def names(self) -> list[str]:
        return self.reader.names

    def feed(self, item: Block | Gap) -> None:
        self._analyse(self.reader.feed(item))

    def _analyse(self, drives: list[DriveSamples]) -> None:
        for drive in drives:
            self.shaft.feed(drive)
            driving = drive.torque * drive.speed >= 0
            for stage, pairs in zip(self.gearbox.stages, self.meshes, strict=True):
                for mesh, pair in zip(stage.meshes, pairs, strict=False):
                    torque, ratio = mesh.pinion.torque_at(drive.torque, driving), mesh.pinion.speed
                    angle = drive.angle * ratio + _first_angle(mesh)
                    own = DriveSamples(drive.time, torque, drive.speed * ratio, angle, drive.joined)
                    with _placed(stage, self.file):
                        pair.feed(own, self.reader.motion.unwrapper.absolute)

    def result(self) -> GearboxResult:
        ended = self.copy()
        ended._analyse(ended.reader.finish())
        spectrum, reader = ended.shaft.result(), ended.reader
        results = [[pair.result(reader, own=False) for pair in pairs] for pairs in ended.meshes]
        texts = list(reader.warnings(float(spectrum.revolutions.sum())))
        if reader.cutter.power and abs(self.gearbox.input.torque_ratio) != 1:
            texts.append(RATIO_ON_POWER)
        if not (spectrum.revolutions.any() or any(results)):
            texts.append(
                "the shaft never turns; if its sensor is at fault, every life is far too long"
            )
        return _gearbox_result(self.gearbox, results, spectrum, self.file, texts)

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> CombinedParts:
        return combine_parts(logs, rig)

    @classmethod
    def lives(
        cls, logs: Sequence[tuple[GearboxResult, float]], seconds: float, rig: Rig
    ) -> tuple[list[RankedPart], list[str]]:
        parts, lives, assumed = list[RankedPart](), [], []
        running = (
            sum(count * (each.spectrum.seconds if each.spectrum else 0.0) for each, count in logs)
            / seconds
        )
        for index, stage in enumerate(() if rig.gear else rig.gearbox.stages):
            loads = [(each.stages[index].meshes, count) for each, count in logs if count]
            life = stage_tooth_life(stage, loads, running) if loads[0][0] else None
            parts += stage_parts(stage, loads, life, seconds)
            texts = list(stress_assumptions(loads[0][0] if life else ()))
            if stage.table.wear and not stage.table.wear.limit:
                texts.append("Wear: there is no life without a gear.wear.limit.")
            lives.append((stage, life))
            assumed.append((stage, texts))
        return parts, miner_warnings(lives) + merged_warnings(assumed)


def steady_gearbox(rig: Rig, torque: Floats, speed: Floats, seconds: Floats) -> GearboxResult:
    """The rig's stages under blocks of constant load.

    Args:
        rig: With `[stages]` or bearings.
        torque: At the input shaft in each block, in N m.
        speed: Its speed, in rad/s.
        seconds: How long the block lasts.
    """
    results, driving = [], torque * speed >= 0
    for stage in rig.gearbox.stages:
        pairs = _pair_loads(stage, "stated", rig.file, dynamic=False)
        with _placed(stage, rig.file):
            results.append([
                pair.steady(m.pinion.torque_at(torque, driving), speed * m.pinion.speed, seconds)
                for m, pair in zip(stage.meshes, pairs, strict=False)
            ])  # fmt: skip
    return _gearbox_result(
        rig.gearbox, results, ShaftSpectrum.steady(torque, speed, seconds), rig.file, []
    )


def _first_angle(mesh: StageMesh) -> float:
    """Of its pinion, in rad. A planet with an odd number of teeth meets the ring in mid-pitch."""
    teeth = mesh.gear.teeth[0]
    return math.pi / teeth * (teeth % 2) if mesh.members[1] == "ring" else 0.0


def _pair_loads(
    stage: StageKinematics, motion: str, file: str, dynamic: bool = True
) -> list[PairLoads]:
    """One for each mesh; none for a stage without a nominal load, which has only its cycles."""
    if not _is_loaded(stage):
        return []
    modelled = dynamic and stage.table.counts[-1] > 0
    with _placed(stage, file):
        return [
            PairLoads(
                mesh.gear,
                motion,
                dynamic=modelled,
                gearing=mesh.pinion.speed,
                phases=mesh_phases(stage),
            )
            for mesh in stage.meshes
        ]


def _gearbox_result(
    gearbox: Gearbox,
    meshes: list[list[GearResult]],
    spectrum: ShaftSpectrum,
    file: str,
    texts: list[str],
) -> GearboxResult:
    stages, by_stage = [], []
    for stage, results in zip(gearbox.stages, meshes, strict=True):
        with _placed(stage, file):
            stages.append(stage_result(stage, results, float(spectrum.revolutions.sum())))
        own = [
            *(results[0].warnings if results else ()),
            *(f"{text}." for text in _assumptions(stage)),
        ]
        by_stage.append((stage, own))
    by_stage.sort(key=lambda each: -_teeth_a_turn(each[0]))
    warnings = [f"Gearbox: {text}." for text in (*texts, *_power_flow(gearbox))]
    warnings += merged_warnings(by_stage)
    return GearboxResult(gearbox, tuple(stages), spectrum, tuple(warnings))


def _power_flow(gearbox: Gearbox) -> Iterator[str]:
    """A gearbox that is measured at its slow end is often driven from the other."""
    lossy = any(stage.table.efficiency < 1 for stage in gearbox.stages)
    first = gearbox.stages[0] if lossy else None
    if (
        first
        and first.ends[0] in ("wheel", "carrier")
        and "torque_ratio" not in first.table.model_fields_set
    ):
        yield (
            "positive power is taken to flow in at the slow, measured shaft, so that losses lower "
            f"the later torques. If it is the output, lives are too long: set {first.place}."
            "torque_ratio = -1. Otherwise set it to 1"
        )


def _teeth_a_turn(stage: StageKinematics) -> float:
    """How many pass a mesh in a turn of the input shaft. Sensors resolve the fastest mesh worst."""
    return stage.meshes[0].pinion.speed * stage.table.counts[0]


def _assumptions(stage: StageKinematics) -> Iterator[str]:
    """What is guessed or not covered in a stage's loads."""
    table = stage.table
    if table.load_sharing is None and stage.planets > 1 and _is_loaded(stage):
        yield f"K_γ = {stage.load_sharing:g} is assumed for its planets; give load_sharing"
    if (
        table.planetary
        and table.sized
        and table.profile_shift is None
        and needs_shifts(table.counts)
    ):
        yield "its planets fit only with profile shifts, which are estimated; give profile_shift"
    if table.mesh and table.counts[-1] < 0:
        yield "the mesh model covers only external pairs: there is no dynamic K_int, and ISO's K_V"


@contextmanager
def _placed(stage: StageKinematics, file: str) -> Iterator[None]:
    """Place a pair's errors in the table of its `stage`."""
    try:
        yield
    except InputError as error:
        error.cause, error.file = about_stage(stage, error.cause), file
        error.place = stage.place + (error.place or "gear").removeprefix("gear")
        raise
