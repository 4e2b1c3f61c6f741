"""`export`: any log into a format that other programs read."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from rigbench.acquisition.formats import note_storage
from rigbench.acquisition.formats.writers.export_log import ExportLog
from rigbench.core.channel import Channel, find_channel
from rigbench.core.errors import InputError, errors_at
from rigbench.core.files import PathLike, new_file
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.result import Tables
from rigbench.core.rig.binding import bind
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.workflows.sources import LogSource, open_source

_WRITERS = {
    ".csv": "csv",
    ".parquet": "parquet",
    ".tdms": "tdms",
    ".mat": "matlab",
    ".xlsx": "excel",
}


@dataclass(frozen=True)
class Export(JsonResult):
    """The result of `export`.

    Attributes:
        log: The name of the log that was read.
        file: The file that was written.
        channels: Those in it.
        samples: The number of each channel's samples, without the missing ones.
        gaps: The number of gaps.
        how: How the log was read, by topic.
        warnings: From reading and from writing.
        notes_file: Holds the start and the gaps' reasons of a CSV file that has any.
    """

    kind: ClassVar[str] = "export"
    JSON_KEYS = (
        "log", "file", "how", Key("channels", "channel_rows"), "notes_file",
        Key("gap_count", "gaps"), "warnings",
    )  # fmt: skip

    log: str
    file: Path
    channels: tuple[Channel, ...]
    samples: tuple[int, ...]
    gaps: int
    how: dict[str, str]
    warnings: tuple[str, ...]
    notes_file: Path | None = None

    @property
    def channel_rows(self) -> list[dict[str, Any]]:
        """The name, unit, number of samples and rate in Hz of each channel."""
        return [
            {"name": c.name, "unit": c.unit, "samples": count, "rate_hz": c.rate_hz}
            for c, count in zip(self.channels, self.samples, strict=True)
        ]

    def tables(self) -> Tables:
        return {}


def export(
    source: LogSource,
    out: PathLike,
    rig: RigSource | None = None,
    *,
    channels: Sequence[str] | None = None,
    progress: Progress = no_progress,
) -> Export:
    """Write a log in another format. An existing file is never replaced.

    Args:
        source: A file, a run or an open log.
        out: The new file, whose extension chooses the format.
        rig: Its conditioning is applied first, and its keys may name channels.
        channels: The channels to write (default: all).
    """
    check_target(out)
    described = None if rig is None else load_rig(rig)
    log = open_source(source, described)
    keyed = bind(log.channels, described, log.name) if described and channels else {}
    chosen = [
        keyed[name].channel if name in keyed else find_channel(log.channels, name, log.name)
        for name in channels or ()
    ]
    return _write(ExportLog(log, list(dict.fromkeys(chosen)) or log.channels), out, progress)


def write_log(log: Log, path: PathLike, *, progress: Progress = no_progress) -> Export:
    """Write all of a log into a new file, in the format of its extension."""
    check_target(path)
    return _write(ExportLog(log, log.channels), path, progress)


def check_target(path: PathLike) -> None:
    """Refuse a file that could not be written, before the work that would fill it."""
    if Path(path).suffix.lower() not in _WRITERS:
        cure = f"end the name with one of {', '.join(_WRITERS)}"
        raise InputError("the name does not say which format to write", file=path, cure=cure)
    if Path(path).exists():
        raise InputError("the file exists", file=path, cure="choose another name, or remove it")
    if Path(path).suffix.lower() == ".csv":
        note_storage.check_room_beside(Path(path))


def _write(log: ExportLog, path: PathLike, progress: Progress) -> Export:
    file = Path(path)
    module = _WRITERS[file.suffix.lower()]
    writer = importlib.import_module(f"rigbench.acquisition.formats.writers.{module}")
    with errors_at(file), new_file(file) as scratch:
        task = f"Writing {file.name}"
        writer.write(log, scratch, lambda: progress(task, log.source.fraction_read))
        if module == "csv":
            note_storage.write_beside(file, scratch, log.noted())
    warnings = [*log.source.warnings, *log.warnings]
    if module in ("csv", "excel") and len({channel.clock for channel in log.channels}) > 1:
        warnings.append(
            "The channels are on different clocks, so a cell is empty where its channel has no "
            "sample. Parquet, TDMS and MAT keep the clocks apart."
        )
    samples = tuple(log.samples.values())
    beside = note_storage.beside(file) if module == "csv" and log.noted() else None
    how = dict(log.how)
    return Export(log.name, file, log.channels, samples, log.gaps, how, tuple(warnings), beside)
