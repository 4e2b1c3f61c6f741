"""The rig-file reference, from the schema: `python -m rigbench.core.rig.reference FILE`."""

import ast
import inspect
import itertools
import json
import sys
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rigbench.core.rig.gear import Wear
from rigbench.core.rig.keys import unit_in
from rigbench.core.rig.mesh import Mesh
from rigbench.core.rig.model import Rig
from rigbench.core.rig.stages import Stage
from rigbench.core.rig.strength import StageStrength
from rigbench.core.units import conversion, usual_unit

_INTRODUCTION = """# The rig file

One TOML file describes a rig. Every table is optional, and `rigbench init` writes a file to start
from. `--set KEY=VALUE` overrides any key, as in `--set gear.module="4 mm"`.

A quantity is text with a unit, such as `"5 mm"`; any unit of the same kind as the one shown will
do. Torques may be written `N*m`, `Nm` or `kN-m`. For a speed, `Hz` and `1/min` count revolutions;
for a force, `kg` and `lb` mean their weight. A share is a number or a percentage. Files are named
relative to the rig file.

This page is written from the schema by `python -m rigbench.core.rig.reference docs/rig-file.md`.
"""
_WORDS = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    date: "a date, such as `2026-03-14`",
}


@cache
def meanings(section: type[BaseModel]) -> dict[str, str]:
    """The docstring under each key, by its name. pydantic could read them too, but at every start.

    Args:
        section: The class of a table.
    """
    docstrings = {}
    for owner in reversed(section.__mro__):
        if owner.__module__.startswith("rigbench."):
            body = ast.parse(inspect.getsource(owner)).body[0].body  # type: ignore[attr-defined]
            for field, below in itertools.pairwise(body):
                if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                    docstrings[ast.unparse(field.target)] = " ".join(
                        ast.literal_eval(below.value).split()
                    )
    return {name: docstrings.get(name, "") for name in section.model_fields}


def sections(
    section: type[BaseModel] = Rig, path: str = ""
) -> Iterator[tuple[str, type[BaseModel]]]:
    """Every table with its dotted name. `NAME` stands for a name, and `N` for a place in a list.

    Args:
        section: The class of the outermost table.
        path: Its dotted name.
    """
    yield path, section
    for name, field in section.model_fields.items():
        for suffix, inner in _tables_in(field.annotation):
            yield from sections(inner, f"{path}.{field.alias or name}{suffix}".lstrip("."))


def _tables_in(annotation: Any) -> Iterator[tuple[str, type[BaseModel]]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield "", annotation
    part = {dict: ".NAME", list: ".N", tuple: ".N"}.get(get_origin(annotation), "")
    for argument in get_args(annotation):
        yield from ((part + suffix, inner) for suffix, inner in _tables_in(argument))


def _kind(annotation: Any, unit: str | None = None) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kind(arguments[0], unit_in(list(arguments[1:])) or unit)
    if origin is Literal:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in arguments)
    kinds = [_kind(a, unit) for a in arguments if a not in (type(None), Ellipsis)]
    if origin is dict:
        return f"by name: {kinds[1]}"
    if origin in (list, tuple):
        return f"[{', '.join(kinds)}{', …' * (len(kinds) == 1)}]"
    if kinds:
        return " or ".join(dict.fromkeys(kinds))
    if unit:
        return "share" if unit == "1" else f"`{usual_unit(unit)}`"
    return _WORDS.get(annotation, "a size, such as `2 GB`" if "Byte" in str(annotation) else "any")


def _default(field: FieldInfo, unit: str | None) -> str:
    value = field.default
    if field.is_required():
        return "required"
    if field.default_factory or value is None or value == ():
        return ""
    if isinstance(value, float) and unit not in (None, "1"):
        shown = usual_unit(unit or "")
        return f'`"{conversion(shown, unit or "").from_si(value):.6g} {shown}"`'
    if "Byte" in str(field.annotation):
        return f'`"{value / 1e9:g} GB"`'
    return f"`{json.dumps(value)}`"


def markdown() -> str:
    """The whole page."""
    lines = [_INTRODUCTION]
    for path, section in sections():
        if path.startswith("stages.NAME.") and section in (Wear, Mesh):
            continue
        rows = []
        for name, field in section.model_fields.items():
            inherited = section in (Stage, StageStrength) and name not in section.__annotations__
            if not (inherited or any(_tables_in(field.annotation))):
                unit = unit_in([field.annotation, *field.metadata])
                kind = _kind(field.annotation, unit_in(field.metadata))
                cells = (
                    f"`{field.alias or name}`",
                    kind,
                    _default(field, unit),
                    meanings(section)[name],
                )
                rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        summary = " ".join((section.__doc__ or "").split("\n\n")[0].split())
        lines += [f"## [{path}]\n\n{summary}\n" if path else "## At the top\n"]
        lines += (
            ["| Key | Value | Default | Meaning |\n|---|---|---|---|", *rows, ""] if rows else []
        )
    return "\n".join(lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(markdown(), encoding="utf-8", newline="\n")
