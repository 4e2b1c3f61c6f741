"""`rigbench simulate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, Rate, Read, RigArgument, Settings, rig_from
from rigbench.cli.output import run


def command(
    rig: RigArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the signals here, in the extension's format."),
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 30s. Default: one duty.")
    ] = None,
    log: Annotated[
        Path | None,
        typer.Option(
            "--log", metavar="LOG", help="The log with the channels that drive the model."
        ),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write report.html, results.json and tables here."),
    ] = None,
    rate: Rate = None,
    read: Read = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Run a rig's model, and give its signals and natural frequencies."""
    from rigbench.workflows.commands.simulate import simulate

    loaded = rig_from(rig, settings, rate, read)
    work = partial(simulate, loaded, out=out, duration=duration, log=log)
    run(lambda progress: work(progress=progress), as_json, report)
