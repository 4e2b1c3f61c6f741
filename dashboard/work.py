"""Calling workflows from a page: with progress, without tracebacks, and not twice."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

import streamlit as st

from rigbench.core.errors import RigbenchError
from rigbench.core.log import Progress
from rigbench.dashboard import markup, workspace

T = TypeVar("T")


@contextmanager
def guarded() -> Iterator[None]:
    """Turn a failure into a message, and carry on with the page below the block."""
    try:
        yield
    except RigbenchError as error:
        markup.message(workspace.shortened(str(error)), "error")
    except Exception as error:
        logging.getLogger("rigbench.dashboard").exception("A page failed")
        fault = f"This is a fault in rigbench ({type(error).__name__})."
        markup.message(f"{fault} Its terminal has the details.", "error")


@contextmanager
def progress_bar(task: str) -> Iterator[Progress]:
    """Show a progress bar while the block runs, at first labelled with `task`."""
    place, shown = st.empty(), time.monotonic()

    def report_progress(now: str, done: float | None) -> None:
        nonlocal shown
        if time.monotonic() - shown > 0.2:
            shown = time.monotonic()
            place.progress(min(max(done or 0.0, 0.0), 1.0), markup.literal(now))

    place.progress(0.0, markup.literal(task))
    try:
        yield report_progress
    finally:
        place.empty()


def is_remembered(slot: str, inputs: object) -> bool:
    """Whether `remembered` already holds a result in `slot` for these `inputs`."""
    return bool(st.session_state.get(f"kept {slot}", (None,))[0] == repr(inputs))


def remembered(slot: str, inputs: object, task: str, work: Callable[[Progress], T]) -> T:
    """Run a computation with a progress bar, or return its result from the last time.

    Args:
        slot: The name under which this browser's session keeps one result.
        inputs: It runs again only when their `repr` changes.
        task: The progress bar's first label.
        work: The computation.
    """
    if not is_remembered(slot, inputs):
        with progress_bar(task) as progress:
            st.session_state[f"kept {slot}"] = repr(inputs), work(progress)
    return cast(T, st.session_state[f"kept {slot}"][1])
