"""`stop`: ask a recorder to stop its rig, and see whether it did."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal

from rigbench.acquisition.recorder.interlock import RELAY_UNCONFIRMED
from rigbench.acquisition.runs import open_run
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.result import Tables
from rigbench.core.units import seconds_of
from rigbench.workflows import watching
from rigbench.workflows.commands.status import run_warnings

TIMEOUT_S = 15.0
_POLL_S = 0.1
_ASK_AGAIN_S = 1.0
"""A recorder that is just starting discards the requests that it finds."""

Answer = Literal["stopped", "already_ended", "recorder_dead", "no_answer"]
Relay = Literal["dropped", "unknown", "none"]


@dataclass(frozen=True)
class StopResult(JsonResult):
    """The result of `stop`.

    Attributes:
        answer: What the recorder did.
        message: The same in words.
        relay: `dropped` only if the recorder has said so; `none` for a rig without a relay.
        now: The run's status afterwards.
        warnings: Among them, that the machine may still be running.
    """

    kind: ClassVar[str] = "stop"
    JSON_KEYS = (
        Key("run", "now.folder"), Key("simulated", "now.simulated"), "ok", "answer", "message",
        "relay", Merged("now", ("state", "outcome", "reason", Key("time_s", "time"), "cycles")),
        "warnings",
    )  # fmt: skip

    answer: Answer
    message: str
    relay: Relay
    now: watching.Status
    warnings: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether the recorder has ended the test, and has dropped the relay if there is one."""
        return self.answer in ("stopped", "already_ended") and self.relay != "unknown"

    def tables(self) -> Tables:
        return {}


def stop(run: PathLike, *, timeout: float | str = TIMEOUT_S) -> StopResult:
    """Stop the rig that is being recorded, and wait until its run is closed.

    Args:
        run: The run's folder.
        timeout: The longest wait, in s or as text such as "1 min".

    Returns:
        What happened. A recorder that is dead or does not answer is no error, so look at `ok`.
    """
    folder, timeout_s = Path(run), _seconds(timeout)
    asked, alive, now = _ask_and_wait(folder, timeout_s)
    answer, message = _answer(now, asked, alive, timeout_s)
    relay: Relay = "dropped" if now.outcome and RELAY_UNCONFIRMED not in now.reason else "unknown"
    warnings = run_warnings(open_run(folder))
    if now.rig.relay is None:
        relay = "none"
        if answer != "already_ended":
            warnings.append("The rig file has no relay, so rigbench cannot stop the machine.")
    elif relay == "unknown":
        warnings.append("The relay's state is unknown, and the machine may still be running.")
    if alive and now.outcome:
        warnings.append(
            "A recorder still holds the run: it is finishing its work, or is about to resume."
        )
    return StopResult(answer, message, relay, now, tuple(warnings))


def _seconds(timeout: float | str) -> float:
    try:
        return seconds_of(timeout) or TIMEOUT_S
    except InputError as error:
        raise InputError(error.cause, place="--timeout", cure=error.cure) from None


def _ask_and_wait(folder: Path, timeout_s: float) -> tuple[bool, bool, watching.Status]:
    """Whether a running rig was asked to stop, whether its recorder still lives, and the status."""
    deadline, ask_at, asked = time.monotonic() + timeout_s, 0.0, False
    while True:
        alive, now = is_being_written(folder), watching.status(folder)
        if now.recording and time.monotonic() >= ask_at:
            _ask(folder)
            asked, ask_at = asked or now.outcome is None, time.monotonic() + _ASK_AGAIN_S
        if not (alive or now.recording) or time.monotonic() > deadline:
            return asked, alive or now.recording, now
        time.sleep(_POLL_S)


def _ask(folder: Path) -> None:
    try:
        watching.request(folder, "stop")
    except InputError:
        if watching.status(folder).recording:  # else it has just ended by itself
            raise


def _answer(now: watching.Status, asked: bool, alive: bool, timeout_s: float) -> tuple[Answer, str]:
    if now.outcome and asked:
        return "stopped", f"The test has ended: {now.reason}."
    if now.outcome:
        return "already_ended", f"The test had already ended: {now.reason}."
    if alive:
        text = f"The recorder has not answered in {timeout_s:g} s, and may be hung"
        return "no_answer", f"{text}; the request stays for it."
    text = "No recorder is at work on this run, and none has ended the test"
    return "recorder_dead", f"{text}; its data stops at {now.time:.1f} s."
