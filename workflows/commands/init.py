"""`init`: a rig file to start from."""

from pathlib import Path

from rigbench.core.errors import InputError, suggest
from rigbench.core.files import PathLike, new_file
from rigbench.core.rig.templates import templates


def init(template: str, out: PathLike = "rig.toml") -> Path:
    """Write a rig file from a template, and return its path.

    Args:
        template: The template's name, such as `drivetrain`.
        out: The new file, which must not exist.
    """
    known = templates()
    if template not in known:
        raise InputError(f'there is no template "{template}"', cure=suggest(template, known))
    with new_file(out) as scratch:
        scratch.write_text(known[template], encoding="utf-8")
    return Path(out)
