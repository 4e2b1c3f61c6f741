"""`rigbench status`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli import output
from rigbench.cli.options import Json, OutFolder


def command(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="The run's folder.")],
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Show where a run stands: its state, alarms, readings and disk space."""
    from rigbench.workflows.commands.status import status

    output.run(lambda _: status(run), as_json, out)
