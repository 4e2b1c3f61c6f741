"""`rigbench init`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json


def command(
    template: Annotated[
        str,
        typer.Argument(
            help="gearbox, wind-gearbox, conveyor, hoist, crane, pulsator, belt-rig or drivetrain."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write.")] = Path("rig.toml"),
    as_json: Json = False,
) -> None:
    """Write a rig file to start from."""
    from rigbench.core.json_keys import json_text
    from rigbench.workflows.commands.init import init

    path = init(template, out)
    print(json_text({"file": str(path)}) if as_json else f"Wrote {path}. Edit it to fit your rig.")
