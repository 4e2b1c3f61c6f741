"""The live analysis as it was last saved: a line of JSON, then the analyzers' state."""

import json
import os
import time
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from rigbench.acquisition.runs.stream import Cursor
from rigbench.core.errors import InputError
from rigbench.core.files import new_file
from rigbench.core.supervision import AnalysisAlarm

FILE = "analysis.state"
ALARMS_FILE = "analysis.alarms"
"""While recording: a checkpoint without state, which is written more often than a large one."""
LAGGING_S = 30.0
"""A checkpoint that is further behind the recording than this gives a warning."""


@dataclass(frozen=True)
class Checkpoint:
    """The saved live analysis.

    Attributes:
        cursor: How much of the stream it includes.
        headline: Its main numbers, by label.
        state: The analyzers' saved state.
        version: The layout of `state`.
        alarms: Those of its results.
    """

    cursor: Cursor = field(default_factory=Cursor)
    headline: dict[str, float] = field(default_factory=dict)
    state: bytes = b""
    version: int = 0
    alarms: tuple[AnalysisAlarm, ...] = ()


def save(folder: Path, checkpoint: Checkpoint) -> None:
    """Replace the checkpoint. It is on the disk before any raw data is removed for its sake."""
    write(folder, _content(checkpoint))


def save_alarms(folder: Path, checkpoint: Checkpoint) -> None:
    """Replace the `ALARMS_FILE`. A failure is passed over, since the next one follows soon."""
    with suppress(InputError), new_file(folder / ALARMS_FILE, replace=True) as scratch:
        scratch.write_bytes(_content(checkpoint))


def _content(checkpoint: Checkpoint) -> bytes:
    head = asdict(checkpoint)
    del head["state"]
    body = json.dumps(head).encode() + b"\n" + checkpoint.state
    return b"%08x " % zlib.crc32(body) + body


def write(folder: Path, content: bytes) -> None:
    """Replace the checkpoint file in the run's `folder` with `content`, atomically."""
    for tries_left in reversed(range(5)):
        try:
            with new_file(folder / FILE, replace=True) as scratch, scratch.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            return
        except InputError:  # Windows refuses while a reader has the old one open
            if not tries_left:
                raise
            time.sleep(0.05)


def load(folder: Path) -> Checkpoint:
    """The saved checkpoint, or an empty one if there is none or it is damaged.

    One that is there but cannot be opened raises, so that no analysis begins again and replaces it.
    """
    return parse(read(folder))


def parse(content: bytes) -> Checkpoint:
    """The checkpoint in a file's content, or an empty one."""
    crc, _, body = content.partition(b" ")
    if crc != b"%08x" % zlib.crc32(body):
        return Checkpoint()
    line, _, state = body.partition(b"\n")
    try:
        head = json.loads(line)
        alarms = tuple(AnalysisAlarm(*each) for each in head.get("alarms", ()))
        cursor = Cursor(**head["cursor"])
        return Checkpoint(cursor, head["headline"], state, head["version"], alarms)
    except (ValueError, LookupError, TypeError):  # laid out by a later release
        return Checkpoint()


def peek(folder: Path) -> Checkpoint:
    """Like `load`, but empty also if the file cannot be opened. It is for looking only."""
    try:
        return load(folder)
    except InputError:
        return Checkpoint()


def read(folder: Path) -> bytes:
    """The content of the checkpoint's file, if there is one."""
    file = folder / FILE
    try:
        for _ in range(5):
            with suppress(PermissionError):  # on Windows, while it is being replaced
                return file.read_bytes()
            time.sleep(0.02)
        return file.read_bytes()
    except FileNotFoundError:
        return b""
    except OSError as error:
        cure = "close the program that holds it, or check its permissions"
        raise InputError(f"cannot be read ({error.strerror})", file=file, cure=cure) from None
