"""What `--out DIR` writes: the report, the JSON and the tables."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from rigbench.core.errors import InputError
from rigbench.core.files import WRITTEN_LIST, PathLike, new_file, written_files
from rigbench.core.json_keys import json_text
from rigbench.core.result import Result, csv_bytes
from rigbench.reports.document import build


def check_folder(folder: PathLike, names: Iterable[str] = ("report.html", "results.json")) -> None:
    """Refuse a `folder` where one of the `names` is taken by a file that rigbench did not write."""
    path = Path(folder)
    if path.exists() and not path.is_dir():
        raise InputError("this is a file", file=path, cure="name a folder for the results")
    ours = written_files(path)
    for name in names:
        if (path / name).exists() and name not in ours:
            cause = "this file would be overwritten, and rigbench did not write it"
            raise InputError(cause, file=path / name, cure="move it, or choose another folder")


def result_files(result: Result) -> dict[str, bytes]:
    """`report.html`, `results.json`, the tables as CSV, and any files of the result's own.

    A result offers its own files, such as a fitted curve, through a method `files()`.
    """
    from rigbench.reports.page import render

    files = {
        "report.html": render(build(result)).encode(),
        "results.json": (json_text(result.to_json()) + "\n").encode(),
    }
    tables = {f"{name}.csv": csv_bytes(table) for name, table in result.tables().items()}
    own = {name: text.encode() for name, text in getattr(result, "files", dict)().items()}
    for name, content in {**tables, **own}.items():
        safe = re.sub(r"[^\w.-]+", "_", name)[-100:].lstrip(".")
        while safe.casefold() in map(str.casefold, files):
            safe = f"_{safe}"
        files[safe] = content
    return files


def write(result: Result, folder: PathLike) -> Path:
    """Write a result into `folder`, in place of an earlier one, and return the report's path."""
    path = Path(folder)
    files = result_files(result)
    check_folder(path, files)
    listed = sorted({*written_files(path), *files})
    for name, content in {WRITTEN_LIST: json.dumps(listed).encode(), **files}.items():
        with new_file(path / name, replace=True) as scratch:
            scratch.write_bytes(content)
    return path / "report.html"
