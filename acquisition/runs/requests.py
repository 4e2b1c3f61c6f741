"""What a watcher asks of the recorder, left as small files in the run's folder."""

import json
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from rigbench.core.files import new_file

Kind = Literal["stop", "tare", "marker", "acknowledge"]

KINDS = get_args(Kind)
FOLDER = "requests"


class Request(NamedTuple):
    """A request to the recorder.

    Attributes:
        kind: What to do.
        text: A marker's text, or the channel to tare (default: all).
        force: Whether a tare under load zeroes the displayed reading.
    """

    kind: Kind
    text: str = ""
    force: bool = False


def leave(folder: Path, request: Request) -> None:
    """Ask the recorder, which looks several times a second."""
    name = f"{time.monotonic_ns():020}-{uuid.uuid4().hex[:8]}.json"
    with new_file(folder / FOLDER / name) as scratch:
        scratch.write_text(json.dumps(request._asdict()), encoding="utf-8")


def take(folder: Path) -> list[Request]:
    """Remove and return the waiting requests, oldest first. Malformed files are removed too."""
    taken = []
    for file in sorted((folder / FOLDER).glob("[!.]*.json")):
        with suppress(OSError, ValueError, TypeError, KeyError):
            data = file.read_bytes()
            file.unlink()
            asked = json.loads(data)
            if asked["kind"] in KINDS:
                text, force = str(asked.get("text", "")), asked.get("force") is True
                taken.append(Request(asked["kind"], text, force))
    return taken
