"""Warning of results that rest on the example values of a template."""

import tomllib
from collections.abc import Iterator
from functools import cache
from typing import Any

from rigbench.core.errors import InputError
from rigbench.core.rig.loading import parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.rig.templates import templates

_DECISIVE = {
    "fatigue": ("stress", "knee_amplitude"),
    "gear": ("module", "face_width"),
    "strength": ("root_limit", "flank_limit"),
    "wear": ("intensity", "half_width", "limit"),
    "ring": ("root_limit", "flank_limit"),
    "bearings": ("rating",),
    "crack": ("size",),
    "belt": ("pretension", "cord", "cords"),
}
"""By a table's name or its group's, the keys that set a life and differ from rig to rig."""


def example_warnings(rig: Rig) -> list[str]:
    """A warning if the rig has a template's name or first line, and still its decisive values."""
    for name, text, table in _templates():
        if rig.name != table["name"] and text.partition("\n")[0] not in rig.text:
            continue
        template = _parsed(text)
        if kept := [key for key in _keys(table, "") if _value(rig, key) == template.value(key)]:
            return [
                f'These values are still the examples of the template "{name}": {", ".join(kept)}. '
                "Any damage, wear or life that rests on them is only an example too; put in your "
                "own, or if they are right, change the rig's name and delete its first line."
            ]
    return []


@cache
def _templates() -> list[tuple[str, str, dict[str, Any]]]:
    """The name, text and table of each. They are read once, as every live checkpoint asks."""
    return [(name, text, tomllib.loads(text)) for name, text in templates().items()]


@cache
def _parsed(text: str) -> Rig:
    return parse_rig(text)


def _keys(table: dict[str, Any], path: str) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, dict):
            decisive = _DECISIVE.get("bearings" if path == "bearings." else key, ())
            yield from (f"{path}{key}.{own}" for own in decisive if own in value)
            yield from _keys(value, f"{path}{key}.")


def _value(rig: Rig, key: str) -> Any:
    try:
        return rig.value(key)
    except InputError:
        return None
