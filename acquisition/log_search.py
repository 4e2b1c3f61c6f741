"""Finding logs in folders."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from rigbench.acquisition.runs import is_run
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, written_files

_DEPTH = 8
_NOT_LOGS = {
    ".toml", ".html", ".json", ".md", ".py", ".ipynb", ".ini", ".db", ".png", ".jpg", ".pdf",
    ".docx", ".tdms_index",
}  # fmt: skip


def entries(folder: Path, depth: int = _DEPTH) -> Iterator[Path]:
    """Walk a folder, without following links to folders.

    Args:
        folder: The folder, which may be a run itself.
        depth: How many levels of subfolders to enter.

    Yields:
        Its files and runs, except hidden ones and rigbench's own tables.
    """
    if is_run(folder):
        yield folder
        return
    try:
        inside = sorted(folder.iterdir())
    except OSError:
        return
    results = written_files(folder)
    for entry in inside:
        if entry.name.startswith((".", "__", "~$")):
            continue
        if not entry.is_dir():
            yield from [entry] if entry.name not in results or entry.suffix == ".toml" else ()
        elif depth and not entry.is_symlink():
            yield from entries(entry, depth - 1)


def may_be_log(entry: Path) -> bool:
    """Whether an entry may be a log: not if its name says that it is something else.

    Args:
        entry: A file or a run.
    """
    if entry.is_dir():
        return True
    suffix = entry.suffix.lower()
    return _is_zipped_log(entry) if suffix == ".zip" else suffix not in _NOT_LOGS


def _is_zipped_log(archive: Path) -> bool:
    """Whether it holds one log, which would not count twice by lying unpacked beside it."""
    from rigbench.acquisition.formats.archives import only_log

    name = only_log(archive)
    if name is None or Path(name).suffix.lower() in _NOT_LOGS:
        return False
    unpacked_folder = archive.with_suffix("")
    beside = {entry.name for entry in entries(archive.parent, depth=0) if entry != archive}
    return name not in beside | {entry.name for entry in entries(unpacked_folder)}


def is_folder_or_pattern(source: PathLike) -> bool:
    """Whether a source is a folder of logs or a pattern, and not one file or run.

    Args:
        source: A path as the user gave it.
    """
    path = Path(source)
    return not is_run(path) if path.is_dir() else _is_pattern(path)


def find_logs(sources: Sequence[PathLike]) -> list[Path]:
    """List the logs that the user named.

    Args:
        sources: Files, runs, folders and patterns.

    Returns:
        Each log once, in the order of the sources.
    """
    paths: dict[str, Path] = {}
    for source in map(Path, sources):
        logs = [source]
        if is_folder_or_pattern(source):
            tops = _matches(source) if _is_pattern(source) else [source]
            nested = (entries(top) if top.is_dir() else [top] for top in tops)
            logs = [entry for group in nested for entry in group if may_be_log(entry)]
            logs = [log for log in logs if log.name not in written_files(log.parent)]
        if not logs:
            raise InputError("there is no log here", file=source, cure="check the path")
        for log in logs:
            paths.setdefault(os.path.realpath(log), log)
    return list(paths.values())


def fingerprint(log: Path) -> list[tuple[int, int, int]]:
    """Fingerprint a log, to notice when it changes.

    Args:
        log: A file or a run.

    Returns:
        For each of its files that is not empty: the size in bytes, and the times of the last write
        and the last change of status in ns. The latter is 0 in a run.
    """
    parts = sorted(log.glob("*.sqlite")) + sorted(log.glob("*-wal")) if log.is_dir() else [log]
    stats = []
    for part in parts:
        try:
            stat = part.stat()
        except OSError:
            continue
        changed = 0 if log.is_dir() else stat.st_ctime_ns
        stats += [(stat.st_size, stat.st_mtime_ns, changed)] if stat.st_size else []
    return stats


def _matches(pattern: Path) -> list[Path]:
    """The parts of a run are no logs of their own."""
    paths = map(Path, sorted(glob.glob(str(pattern), recursive=True)))  # noqa: PTH207
    return [path for path in paths if not is_run(path.parent)]


def _is_pattern(path: Path) -> bool:
    return any(sign in str(path) for sign in "*?[") and not os.path.exists(path)  # noqa: PTH110
