"""`rigbench diagnose`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Rate, Read, RigOption, Settings, rig_from
from rigbench.cli.output import run


def command(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="A log, a run, or a series of records in order."),
    ],
    rig: RigOption = None,
    baseline: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOG", help="Learn the limits from this healthy log. Repeatable."),
    ] = None,
    speed: Annotated[
        str | None,
        typer.Option(help='Of the measured shaft, if no channel gives it, such as "1500 rpm".'),
    ] = None,
    settings: Settings = None,
    rate: Rate = None,
    read: Read = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Find damaged gears and bearings in vibration or torque."""
    from rigbench.workflows.commands.diagnose import diagnose
    from rigbench.workflows.sources import rig_for

    described = rig_from(rig_for(logs[0], rig), settings, rate, read)
    run(
        lambda progress: diagnose(
            logs, described, baseline=baseline, speed=speed, progress=progress
        ),
        as_json,
        out,
    )
