"""`rigbench check`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, Settings, Simulate, rig_from
from rigbench.cli.output import progress_bar, say, show
from rigbench.core.errors import HardwareError


def command(
    rig: Annotated[
        Path | None,
        typer.Argument(metavar="[RIG]", help="The rig file. Without one, only list what is here."),
    ] = None,
    simulate: Simulate = False,
    alert: Annotated[
        bool, typer.Option("--alert", help="Send a trial alert to each address, and a heartbeat.")
    ] = False,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Validate a rig file, reach each device, show its readings, and list ports and devices."""
    from rigbench.workflows.commands.check import check

    with progress_bar() as progress:
        result = check(rig_from(rig, settings), simulate=simulate, alert=alert, progress=progress)
    show(result, as_json)
    for error in dict.fromkeys(result.errors):
        say(f"Error: {error}")
    if result.errors:
        raise typer.Exit(HardwareError.exit_status)
