"""Showing results and progress. Results go to standard output, all else to standard error."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from rich.console import Console

if TYPE_CHECKING:
    from rigbench.core.log import Progress
    from rigbench.core.result import Result

_SECONDS_BETWEEN_LINES = 5.0
_CLOSED = (errno.EPIPE, errno.EIO, errno.EBADF, errno.EINVAL)
"""EIO is a terminal that has hung up, and EINVAL a broken pipe on Windows."""


def say(message: str) -> None:
    """Print a `message` on standard error, unless that is closed."""
    if sys.stderr is not None:
        with ignoring_closed(sys.stderr):
            print(message, file=sys.stderr, flush=True)


@contextmanager
def ignoring_closed(stream: TextIO) -> Iterator[None]:
    """Let a closed pipe or terminal change neither what a command does nor its exit status."""
    try:
        yield
        stream.flush()
    except OSError as error:
        if error.errno not in _CLOSED:
            raise
        with Path(os.devnull).open("wb") as nowhere:  # Python flushes the stream again at its exit
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """A bar in a terminal, and a line now and then elsewhere."""
    console = Console(stderr=True)
    if not console.is_terminal:
        last = time.monotonic()

        def line(task: str, done: float | None) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                say(task if done is None else f"{task}: {done:.0%}")

        yield line
        return
    from rich import progress as bars

    label = bars.TextColumn("{task.description}", markup=False)
    columns = (label, bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn())
    with bars.Progress(*columns, console=console, transient=True) as bar:
        row = bar.add_task("Starting", total=None)
        yield lambda task, done: bar.update(
            row, description=task, total=None if done is None else 1.0, completed=done or 0.0
        )


def run(work: "Callable[[Progress], Result]", as_json: bool, out: Path | None = None) -> None:
    """Run a workflow with a progress bar, show its result, and write its report.

    Args:
        work: Calls the workflow.
        as_json: Whether to print JSON instead of the findings.
        out: The report's folder. With None, nothing is written.
    """
    from rigbench.reports.folder import check_folder, write

    if out is not None:
        check_folder(out)
    with progress_bar() as progress:
        result = work(progress)
        if out is not None:
            progress("Writing the report", None)
            report = write(result, out)
    show(result, as_json)
    if out is not None:
        say(f"Report: {report}")


def show(result: "Result", as_json: bool) -> None:
    """Print a result's findings, or its JSON if `as_json`, and then its warnings."""
    from rigbench.cli.terminal import print_report
    from rigbench.core.json_keys import json_text
    from rigbench.reports.document import build

    if sys.stdout is not None:
        with ignoring_closed(sys.stdout):
            if as_json:
                print(json_text(result.to_json()))
            else:
                print_report(build(result))
    for warning in result.warnings:
        say(f"Warning: {warning}")
