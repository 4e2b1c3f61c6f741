"""Reading a rig file, however it was saved."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rigbench.core.encoding import decode, likely_encodings
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, existing_file
from rigbench.core.rig.model import Rig, validated

MAX_BYTES = 1 << 20

RigSource = Rig | PathLike

_HINTS = (
    (r"[“”„«»‘’]", 'replace the curly quotes with straight ones (")'),
    (r"[\u00a0\u200b\ufeff]", "remove the invisible character, or type the line again"),
    (r'"[^"]*\\', "write a Windows path in single quotes, or with forward slashes"),
    (r"=\s*[-+]?\d+,\d", "write a decimal point"),
    (r"=\s*[^\s\"'\[{]", 'put text and quantities in quotes, like "5 mm"'),
)


def parse_rig(text: str, path: PathLike | None = None) -> Rig:
    """Validate a rig file's text.

    Args:
        text: The TOML.
        path: Where it came from, for messages and for the files that it names.
    """
    text = _with_line_feeds(text)
    file = None if path is None else Path(path)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text).at(file or "the rig file") from None
    except RecursionError:
        raise InputError("brackets nest too deeply", file=file, cure="check the file") from None
    return validated(table, text, file, {})


def load_rig(source: RigSource, settings: Mapping[str, Any] | None = None) -> Rig:
    """Read and validate a rig file.

    Args:
        source: Its path, or a rig that is loaded already.
        settings: Values that override dotted keys, as `--set` does.
    """
    rig = source if isinstance(source, Rig) else parse_rig(read_rig_text(source), source)
    return rig.changed(settings) if settings else rig


def read_rig_text(file: PathLike) -> str:
    """A rig file's text, in any encoding. It is refused if a value depends on an ambiguous one.

    Args:
        file: Its path.
    """
    path = existing_file(file)
    if path.stat().st_size > MAX_BYTES:
        cure = "check that you named the rig file, and not a log"
        raise InputError("a rig file is at most 1 MiB", file=path, cure=cure)
    data = path.read_bytes()
    best, *others = likely_encodings(data)
    text = decode(data, best)
    for other in others:
        if _table(decode(data, other)) not in (None, _table(text)):
            cause = f"its letters can be read as {best} or as {other}"
            raise InputError(cause, file=path, cure="save it as UTF-8")
    return text


def _table(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(_with_line_feeds(text))
    except (tomllib.TOMLDecodeError, RecursionError):
        return None


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _syntax_error(message: str, text: str) -> InputError:
    cause = f"this is not valid TOML ({message.split(' (at ')[0]})"
    cure = 'write each line as key = "value", under its [table]'
    where = re.search(r"at line (\d+)", message)
    lines = text.split("\n")
    number = int(where[1]) if where else len(lines)
    if "overwrite" in message or "twice" in message:
        cure = "remove the key or table that is there twice"
    else:
        cure = next((hint for sign, hint in _HINTS if re.search(sign, lines[number - 1])), cure)
    return InputError(cause, place=f"line {number}", cure=cure)
