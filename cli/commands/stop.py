"""`rigbench stop`."""

from typing import Annotated

import typer

from rigbench.cli import output
from rigbench.cli.options import Json, OutFolder, RunArgument
from rigbench.core.errors import HardwareError


def command(
    run: RunArgument,
    timeout: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long to wait. Default: 15s.")
    ] = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Stop a rig that is being recorded, and wait until it has stopped."""
    from rigbench.workflows.commands.stop import TIMEOUT_S, stop

    result = stop(run, timeout=timeout or TIMEOUT_S)  # first, so that a bad --out delays no stop
    output.run(lambda _: result, as_json, out)
    if not result.ok:
        cure = "look at the machine, and stop it by hand"
        raise HardwareError("it is not known whether the rig has stopped", file=run, cure=cure)
