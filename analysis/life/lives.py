"""Which lives a rig file asks for, and working them out under a duty."""

from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.belts.result import BeltLife
from rigbench.analysis.cracks.tooth_crack_life import crack_life
from rigbench.analysis.gears.analyzer import stresses_teeth
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.load_factors import stress_factors
from rigbench.analysis.life.miner import miner_life
from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.life.result import Lives
from rigbench.analysis.life.wear import wear_life
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig


def needs_duty(rig: Rig) -> bool:
    """False for a rig with only a belt. One in which nothing has a life is refused."""
    gear = rig.gear
    if rig.crack and not gear:
        raise InputError(
            "a crack needs its gear",
            place="crack",
            cure="add a [gear] table"
            + "; a crack in one of several stages is not covered" * bool(rig.stages),
        )
    curves = any(channel.fatigue for channel in rig.channels.values())
    tables = [stage.table for stage in rig.gearbox.stages if not gear]
    rated = [*(b.rating for b in rig.bearings.values()), *(t.strength or t.wear for t in tables)]
    if any(rated) or stresses_teeth(rig) or curves or (gear and (gear.wear or gear.mesh)):
        return True
    if rig.belt:
        return False
    cure = (
        "add [crack], [gear.strength] with root_limit or flank_limit, [gear.wear], [belt], "
        "a bearing's rating, or a channel's fatigue table"
    )
    raise InputError("nothing in it has a life", cure=cure)


def lives_of(rig: Rig, duty: Duty | None, belt: BeltLife | None, sensitivity: bool) -> Lives:
    """Every life that the rig file asks for.

    Args:
        rig: With a crack, endurance limits, wear or S-N curves.
        duty: What the lives repeat. None if `needs_duty` is false.
        belt: The belt's life, if it has one.
        sensitivity: Whether to grow the crack at other thresholds too.
    """
    gear = rig.gear
    if duty is None:
        return Lives(None, None, None, None, None, belt)
    stress = crack = None
    if gear and stresses_teeth(rig):
        stress = stress_factors(gear, duty)
        crack = crack_life(gear, rig.crack, duty, stress, sensitivity) if rig.crack else None
    wear = wear_life(gear.wear.limit, duty) if gear and gear.wear else None
    parts, warnings = list[RankedPart](), list[str]()
    for name, kind in reversed(ANALYZERS.items()):
        logs = [
            (log.analysis.results[name], log.count)
            for log in duty.logs
            if name in log.analysis.results
        ]
        if logs:
            own, texts = kind.lives(logs, duty.seconds, rig)
            parts, warnings = parts + own, warnings + texts
    return Lives(
        duty,
        stress,
        crack,
        miner_life(rig, duty),
        wear,
        belt,
        name_of_pair(rig),
        tuple(parts),
        (*warnings, *_unranked(rig, parts)),
    )


def _unranked(rig: Rig, parts: list[RankedPart]) -> list[str]:
    """A warning of gears without a life, since one of them may fail before the first in `parts`."""
    stages, named = () if rig.gear else rig.gearbox.stages, {part.name for part in parts}
    gears = [f"{stage.name}.{member}" for stage in stages for member in stage.tooth_cycles]
    if not (parts and (missing := [gear for gear in gears if gear not in named])):
        return []
    return [
        f"The ranking leaves out {', '.join(missing)}, which may fail sooner; give root_limit and "
        "flank_limit in the stage's strength table."
    ]


def name_of_pair(rig: Rig) -> str:
    """What the parts of a rig's one pair begin with: its stage's name, or "gear"."""
    return next(iter(rig.stages), "gear")
