"""`rigbench life`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Rate, Read, RigArgument, Settings, rig_from
from rigbench.cli.output import run


def command(
    rig: RigArgument,
    log: Annotated[
        list[Path] | None,
        typer.Option(
            "--log",
            metavar="LOG",
            help="The duty that repeats. Default: the rig's model. Repeat it for a test in parts, "
            "or for the duties in the rig file's campaign table.",
        ),
    ] = None,
    duty: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="In place of a log: rows of torque, speed and hours."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="Try these values of a key. Repeat it for a grid."),
    ] = None,
    settings: Settings = None,
    rate: Rate = None,
    read: Read = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Work out the life of every gear, bearing, shaft and belt, and which ends first."""
    from rigbench.analysis.life.sweep import parse_sweeps
    from rigbench.workflows.commands.life import life

    described, swept = rig_from(rig, settings, rate, read), parse_sweeps(sweep or ())
    source = log[0] if log and len(log) == 1 else log or None
    run(
        lambda progress: life(described, source, duty=duty, sweep=swept, progress=progress),
        as_json,
        out,
    )
