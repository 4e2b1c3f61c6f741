"""`rigbench inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli import output
from rigbench.cli.options import Json, OutFolder, Rate, Read, RigOption, Settings, rig_from


def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A log file, or a run.")],
    rig: RigOption = None,
    rate: Rate = None,
    read: Read = None,
    settings: Settings = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Show how a log is read: its channels, gaps and faults."""
    from rigbench.workflows.commands.inspect import inspect
    from rigbench.workflows.sources import rig_for

    chosen = rig_from(rig_for(log, rig), settings, rate, read)
    output.run(lambda progress: inspect(log, chosen, progress=progress), as_json, out)
