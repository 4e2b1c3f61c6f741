"""Sweeps: a rig for each combination of some keys' values."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rigbench.core.errors import InputError
from rigbench.core.rig.keys import parse_value
from rigbench.core.rig.model import Rig

MAX_CASES = 1000
_NOMINAL_LOADS = ("nominal_torque", "nominal_power", "unit_load")
_COMMA = re.compile(r",(?![^\[]*\])")
_UNIT = re.compile(r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*([^\d.\s].*|(?<=\s)1/.*)")

Sweep = Mapping[str, Sequence[Any]]
"""Dotted keys, each with its values as the rig file would spell them."""


def parse_sweeps(texts: Iterable[str]) -> dict[str, list[Any]]:
    """`KEY=A,B,C` texts, as given to `--sweep`. A unit after the last value holds for all."""
    sweep: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        words = [word.strip().strip("\"'") for word in _COMMA.split(listed)]
        if not (key and all(words)):
            cure = 'write it like "hoist.lift_height=5,10,20 m"'
            raise InputError(f'"{text}" is not KEY=A,B,C', place="--sweep", cure=cure)
        if key in sweep:
            raise InputError(f"{key} is swept twice", place="--sweep", cure="list its values once")
        values = [parse_value(word) for word in words]
        if unit := isinstance(values[-1], str) and _UNIT.fullmatch(values[-1]):
            values = [f"{v} {unit[1]}" if isinstance(v, int | float) else v for v in values]
        sweep[key] = values
    return sweep


def cases(rig: Rig, sweep: Sweep, has_log: bool) -> list[tuple[dict[str, Any], Rig]]:
    """Each combination's settings and rig. The last key varies fastest."""
    count = math.prod(len(values) for values in sweep.values())
    if not 0 < count <= MAX_CASES:
        cure = f"give from 1 to {MAX_CASES}"
        raise InputError(f"the sweep has {count} cases", place="--sweep", cure=cure)
    for key in sweep:
        if has_log and key.startswith(("hoist.", "crane.", "motor.", "conveyor.", "drivetrain.")):
            cause = "a log's loads do not depend on the model"
            raise InputError(cause, place=key, cure="sweep it without --log")
        if key in ("hoist.lift_height", "hoist.brake_at") and rig.crack and rig.crack.lifts:
            raise InputError("crack.lifts overrules this key", place=key, cure="remove the mix")
    combinations = [dict(zip(sweep, v, strict=True)) for v in itertools.product(*sweep.values())]
    return [(settings, _changed(rig, settings)) for settings in combinations] if sweep else []


def _changed(rig: Rig, settings: Mapping[str, Any]) -> Rig:
    """A nominal load replaces the file's, and a hoist's pinion keeps its diameter."""
    parts = (key.rpartition(".") for key in settings)
    loaded = [table for table, _, key in parts if key in _NOMINAL_LOADS]
    replaced = dict.fromkeys(f"{table}.{key}" for table in loaded for key in _NOMINAL_LOADS)
    changed = rig.changed({**replaced, **settings})
    hoist, gear = changed.hoist, changed.gear
    teeth_given = any(key.startswith("gear.teeth") for key in settings)
    if hoist and gear and "gear.module" in settings and not teeth_given:
        teeth = round(hoist.pinion_diameter * math.cos(gear.helix_angle) / gear.module)
        return changed.changed({"gear.teeth.0": teeth})
    return changed
