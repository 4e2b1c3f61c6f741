"""`rigbench export`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, Rate, Read, RigOption, Settings, rig_from
from rigbench.cli.output import run


def command(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="A file or a run. Several are joined into one log."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A new .csv, .parquet, .tdms, .mat or .xlsx file.")
    ],
    rig: RigOption = None,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Export only this channel. Repeatable.")
    ] = None,
    rate: Rate = None,
    read: Read = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Write a log in another format, with its units and gaps."""
    from rigbench.workflows.commands.export import export

    described = rig_from(rig, settings, rate, read)
    run(lambda progress: export(logs, out, described, channels=channel, progress=progress), as_json)
