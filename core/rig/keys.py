"""Dotted keys, such as `hoist.carriage_mass` or `gear.teeth.0`: reading and setting them."""

import re
import tomllib
from collections.abc import Iterable, Mapping, MutableMapping
from contextlib import suppress
from typing import Any, get_args

from pydantic import BaseModel

from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.schema import Unit
from rigbench.core.rig.traceability import is_text_key


def unit_in(annotation: Any) -> str | None:
    """The SI unit that a field's type is marked with, or None.

    Args:
        annotation: The type, or a list of it and its metadata.
    """
    if isinstance(annotation, Unit):
        return annotation.si
    parts = annotation if isinstance(annotation, list) else get_args(annotation)
    return next(filter(None, map(unit_in, parts)), None)


def look_up(section: BaseModel, key: str, file: str) -> tuple[Any, str | None]:
    """A dotted key's value, and its SI unit or None.

    A section whose units depend on its other keys says so with a method `unit_of(name)`.

    Args:
        section: The rig, or one of its tables.
        key: Relative to `section`.
        file: The rig file's name, for the error if there is no such key.
    """
    node: Any = section
    unit = None
    for part in key.split("."):
        children = _children(node)
        if part not in children:
            cure = suggest(part, children) if children else "add its table to the rig file"
            raise InputError("there is no such key", file=file, place=key, cure=cure)
        if isinstance(node, BaseModel):
            field = type(node).model_fields.get(part)
            unit = unit_in([field.annotation, *field.metadata]) if field else None
            unit = unit or getattr(node, "unit_of", lambda _: None)(part)
        node = children[part]
    return node, unit


def _children(node: Any) -> dict[str, Any]:
    if isinstance(node, list | tuple):
        return {str(index): item for index, item in enumerate(node)}
    return dict(node) if isinstance(node, BaseModel | Mapping) else {}


def assign(table: Any, key: str, value: Any, file: str | None = None) -> None:
    """Set a dotted key in parsed TOML, adding tables on the way.

    Args:
        table: The TOML, which is changed in place.
        key: Such as `gear.teeth.0`.
        value: As the file would write it. None removes the key.
        file: The rig file's name, for errors.
    """
    parts = key.split(".")
    for depth, part in enumerate(parts, start=1):
        index: str | int = part
        if isinstance(table, list) and part.isdecimal() and int(part) < len(table):
            index = int(part)
        elif not isinstance(table, MutableMapping):
            cure = f"{'.'.join(parts[: depth - 1])} has no part {part}"
            raise InputError("there is no such key", file=file, place=key, cure=cure)
        elif part not in table and value is None:
            return
        elif part not in table and depth < len(parts):
            table[part] = {}
        if depth < len(parts):
            table = table[index]
        elif value is None:
            del table[index]
        else:
            table[index] = value


def edited_text(text: str, edits: Mapping[str, Any], table: Mapping[str, Any]) -> str:
    """The text of a changed rig file, with its comments and layout where they can be kept.

    Args:
        text: The file before the changes.
        edits: The new values, by dotted key.
        table: The parsed TOML after the changes, which the result must read as.
    """
    if not edits:
        return text
    import tomlkit

    with suppress(InputError, ValueError, LookupError):  # some layouts do not survive editing
        document = tomlkit.parse(text)
        for key, value in edits.items():
            assign(document, key, value)
        if tomllib.loads(edited := tomlkit.dumps(document)) == table:
            return edited
    return tomlkit.dumps(table)


def parse_value(text: str) -> Any:
    """Parse a value from the command line as TOML, or else keep it as text.

    Args:
        text: What stands after the `=`.
    """
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The values of `--set`, by dotted key.

    Args:
        settings: Texts of the form `KEY=VALUE`.
    """
    values = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (equals and key.strip()):
            cure = 'write it like gear.module="5 mm"'
            shown = re.sub(r"://.*", "://…", setting)  # an address may hold a password
            raise InputError(f'"{shown}" is not KEY=VALUE', place="--set", cure=cure)
        key, parsed = key.strip(), parse_value(value)
        as_typed = is_text_key(key) and not isinstance(parsed, str)  # 12.10 is not 12.1
        values[key] = value.strip() if as_typed else parsed
    return values
