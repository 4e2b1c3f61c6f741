"""`rigbench demo`."""

import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli import output
from rigbench.cli.commands.dashboard import NoBrowser, Port
from rigbench.cli.options import Json
from rigbench.cli.serving import serve
from rigbench.core.errors import InputError


def command(
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to work. Default: a new folder rigbench-demo."),
    ] = None,
    no_dashboard: Annotated[
        bool, typer.Option("--no-dashboard", help="Stop after the report.")
    ] = False,
    port: Port = None,
    no_browser: NoBrowser = False,
    as_json: Json = False,
) -> None:
    """Record a simulated rig, analyse it, calibrate its model, and show it live."""
    from rigbench.core.files import unused
    from rigbench.reports.folder import check_folder, write
    from rigbench.workflows import analyze, compare
    from rigbench.workflows.commands.demo import record_example

    folder = out or unused("rigbench-demo")
    check_folder(folder)
    output.say("1 of 3: recording a simulated drive whose shaft is stiffer than its model says")
    with output.progress_bar() as progress:
        example = record_example(folder, progress)
    output.say("2 of 3: analysing the run")
    with output.progress_bar() as progress:
        analysis = write(analyze(example.run, progress=progress), folder / "analysis")
    output.say("3 of 3: comparing the model with the run, and calibrating it\n")
    calibrate = partial(compare, example.run, example.rig, calibrate=example.unknowns)
    output.run(lambda progress: calibrate(progress=progress), as_json, folder)
    output.say(f"Load analysis: {analysis}")
    if no_dashboard or as_json or not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        output.say(f'To open the dashboard: {_program()} dashboard "{folder.resolve()}"')
    else:
        _show_live(folder, example.rig, port, not no_browser)


def _program() -> str:
    """`rigbench`, by its full path where its environment is not activated."""
    import shutil

    own = shutil.which("rigbench", path=Path(sys.executable).parent)
    if own is None or own == shutil.which("rigbench"):
        return "rigbench"
    return f'"{own}"' if " " in own else own


def _show_live(folder: Path, rig: Path, port: int | None, browser: bool) -> None:
    from rigbench.workflows import watching
    from rigbench.workflows.commands.demo import start_example

    output.say("\nStarting the simulated rig again, in real time.")
    try:
        start_example(folder, rig)
        serve(folder, port, browser)
    finally:
        output.say("Stopping the simulated rig.")
        for run in folder.glob("example-live*"):
            with suppress(InputError):  # it was stopped from the dashboard
                watching.request(run, "stop")
                deadline = time.monotonic() + 30
                while watching.status(run).recording and time.monotonic() < deadline:
                    time.sleep(0.1)
