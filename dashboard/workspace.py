"""The folder that the dashboard serves."""

import os
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from rigbench.acquisition import log_search
from rigbench.acquisition.runs import is_run
from rigbench.core.errors import InputError
from rigbench.core.files import SERVED_FOLDER, inside_served_folder, new_file, unused
from rigbench.dashboard.access import require_write

_DEPTH = 4
_MOST_LISTED = 2000


def root() -> Path:
    """The folder that is served."""
    return Path(os.environ.setdefault(SERVED_FOLDER, str(Path.cwd().resolve())))


def path(name: str) -> Path:
    """The path of a `name` that the user picked or typed. One outside the folder is refused."""
    found = inside_served_folder(root() / name.strip().strip('"'))
    if os.path.isdir(found) and is_run(found):  # noqa: PTH112 (Path.is_dir raises on a long name)
        for part in found.iterdir():
            inside_served_folder(part)
    return found


def name_of(inside: Path) -> str:
    """A path as the pickers show it."""
    return inside.relative_to(root()).as_posix()


def shortened(text: str) -> str:
    """The `text` of a message, with its paths relative to the folder."""
    return text.replace(f"{root()}{os.sep}", "")


def runs() -> list[str]:
    """The runs, the latest first."""
    found = [entry for entry in _entries() if entry.is_dir()]
    return [name_of(run) for run in sorted(found, key=lambda run: -run.stat().st_mtime)]


def logs() -> list[str]:
    """The runs, and the files that may be logs or tables."""
    return [name_of(entry) for entry in _entries() if log_search.may_be_log(entry)][:_MOST_LISTED]


def rigs() -> list[str]:
    """The files that may be rig files."""
    files = [entry for entry in _entries() if entry.suffix.lower() == ".toml"]
    return [name_of(file) for file in files if file.name != "pyproject.toml"][:_MOST_LISTED]


def _entries() -> Iterator[Path]:
    return (entry for entry in log_search.entries(root(), _DEPTH) if not entry.is_symlink())


def save(name: str, content: bytes) -> str:
    """Write a new file, and return its name."""
    require_write()
    if not name.strip():
        raise InputError("the file has no name", cure="type one")
    with new_file(path(name)) as scratch:
        scratch.write_bytes(content)
    return name_of(path(name))


def keep_upload(name: str, content: bytes) -> str:
    """Write an uploaded file into `uploads/`, beside any earlier one of its name."""
    return save(name_of(unused(path(f"uploads/{PureWindowsPath(name).name}"))), content)
