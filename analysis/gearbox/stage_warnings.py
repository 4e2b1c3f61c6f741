"""The warnings of all stages, with each kind given once."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.tooth_life_warnings import curve_warnings, listed
from rigbench.core.kinematics import StageKinematics

_PART = re.compile(r"\S+\.(?:pinion|wheel|sun|planet|ring) (?:root|flank)")
_KIND_LETTERS = 32
"""Warnings are of one kind if so many first letters agree, without figures and names of parts."""


def about_stage(stage: StageKinematics, text: str) -> str:
    """A pair's warning or error `text`, in the words and with the keys of this `stage`."""
    text = re.sub(r"\bgear\.(?=strength|mesh|wear)", f"{stage.place}.", text)
    if stage.table.planetary:
        text = re.sub(r"\bwheel\b(?![_.])", "planet", re.sub(r"\bpinion\b(?!\.)", "sun", text))
    return text


def merged_warnings(warnings: Iterable[tuple[StageKinematics, Iterable[str]]]) -> list[str]:
    """One warning of each kind, which names every stage or part that it holds for.

    Args:
        warnings: Each stage with those of its meshes. Where their figures differ, the first
            stage's are given.
    """
    kinds: dict[str, list[tuple[StageKinematics, str]]] = {}
    for stage, texts in warnings:
        for text in dict.fromkeys(each.removeprefix("Gear: ") for each in texts):
            kind = re.sub(r"[^A-Za-z]", "", _PART.sub("", text))[:_KIND_LETTERS]
            if any(other is stage for other, _ in kinds.get(kind, ())):
                kind = text
            kinds.setdefault(kind, []).append((stage, text))
    return [_merged(alike) for alike in kinds.values()]


def _merged(alike: Sequence[tuple[StageKinematics, str]]) -> str:
    (first, text), *others = alike
    own = about_stage(first, text)
    if not others:
        return f"Stage {first.name}: {own}"
    if len({about_stage(s, each).replace(f"{s.place}.", "") for s, each in alike}) == 1:
        names = listed([stage.name for stage, _ in alike])
        return f"Stages {names}: {own.replace(f'{first.place}.', 'stages.NAME.')}"
    names = listed([
        f"the {part[0]}" if (part := _PART.search(each)) else f"stage {stage.name}"
        for stage, each in others
    ])  # fmt: skip
    return f"Stage {first.name}: {own} A like warning holds for {names}."


def miner_warnings(lives: Iterable[tuple[StageKinematics, ToothLife | None]]) -> list[str]:
    """What the `lives` of the stages' teeth rest on, with the figures of the shortest."""
    rated = [(stage, life) for stage, life in lives if life]
    rated.sort(key=lambda each: -each[1].first.damage)
    return [
        *curve_warnings([place for _, life in rated for place in life.places]),
        *merged_warnings((stage, life.load_warnings) for stage, life in rated),
    ]


def stress_assumptions(meshes: Sequence[GearResult]) -> Iterator[str]:
    """What the tooth stresses in a stage's `meshes` assume."""
    return (text for mesh in meshes for text in mesh.stress_warnings)
