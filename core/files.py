"""Reading and writing files so that a failure is explained, and nothing is lost."""

import itertools
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rigbench.core.errors import InputError, suggest

PathLike = str | os.PathLike[str]


WRITTEN_LIST = ".rigbench-files.json"
SERVED_FOLDER = "RIGBENCH_SERVED_FOLDER"
"""The environment variable that keeps the dashboard, and all it starts, inside one folder."""


def inside_served_folder(path: PathLike) -> Path:
    """Return a path, or refuse it if it leads out of the folder that the dashboard serves.

    Args:
        path: Any path. Outside the dashboard all are allowed.
    """
    served = os.environ.get(SERVED_FOLDER)
    # The first test only reads the text: on Windows, resolving a network path contacts its host.
    for resolve in (os.path.abspath, os.path.realpath) if served else ():
        if "\0" in str(path) or not Path(resolve(path)).is_relative_to(resolve(served or "")):
            cause = "this is outside the folder that the dashboard serves"
            raise InputError(cause, file=path, cure="copy it into that folder")
    return Path(path)


def unused(path: PathLike) -> Path:
    """A path that does not exist yet.

    Args:
        path: The one that is wanted. If it exists, -2, -3, ... is added before its suffixes.
    """
    wanted = Path(path)
    stem, dot, suffixes = wanted.name.partition(".")
    numbered = (wanted.with_name(f"{stem}-{n}{dot}{suffixes}") for n in itertools.count(2))
    return next(free for free in itertools.chain([wanted], numbered) if not os.path.lexists(free))


def existing_file(path: PathLike) -> Path:
    """Return a path, or raise `InputError` if it is no readable file with something in it.

    Args:
        path: As the user gave it.
    """
    file = inside_served_folder(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder", file=file, cure="name a file in it")
        with file.open("rb") as stream:
            if not stream.read(1):
                raise InputError("the file is empty", file=file, cure="save or copy it again")
    except (FileNotFoundError, NotADirectoryError):
        hint = suggest(file.name, (other.name for other in file.parent.glob(f"*{file.suffix}")))
        cure = hint if hint.endswith("?") else "check the path"
        raise InputError("there is no such file", file=file, cure=cure) from None
    except OSError as error:
        cure = "close the program that holds it, or check its permissions"
        raise InputError(f"cannot be read ({error.strerror})", file=file, cure=cure) from None
    return file


@contextmanager
def new_file(path: PathLike, *, replace: bool = False) -> Iterator[Path]:
    """Write a file atomically: yield a scratch path, and rename it if the block succeeds.

    Args:
        path: The file to make. Its folder is made if need be.
        replace: Whether an existing file may be overwritten.
    """
    target = inside_served_folder(path)
    if target.exists() and not replace:
        raise InputError("the file exists", file=target, cure="choose another name, or remove it")
    scratch = target.with_name(f".{os.getpid()}.partial.{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        cure = "close the program that holds it, free some space, or choose another place"
        raise InputError(f"cannot be written ({error.strerror})", file=target, cure=cure) from None


def written_files(folder: Path) -> list[str]:
    """The names of the result files that earlier commands wrote into a folder.

    Args:
        folder: One that was given to `--out`.
    """
    try:
        return [str(name) for name in json.loads((folder / WRITTEN_LIST).read_bytes())]
    except (OSError, ValueError, TypeError):
        return []
