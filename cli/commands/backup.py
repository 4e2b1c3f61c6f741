"""`rigbench backup`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli import output
from rigbench.cli.options import Json, RunArgument


def command(
    run: RunArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The copy's folder, which must be new.")],
    as_json: Json = False,
) -> None:
    """Make a consistent copy of a run, also while it is being recorded."""
    from rigbench.workflows.commands.backup import backup

    output.run(lambda progress: backup(run, out, progress=progress), as_json)
