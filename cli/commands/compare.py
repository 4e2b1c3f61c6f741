"""`rigbench compare`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Rate, Read, Settings, rig_from
from rigbench.cli.output import run, say


def command(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG", help="A log or a run. Several files are one test."),
    ],
    rig: Annotated[Path, typer.Option("--rig", metavar="RIG", help="The rig file with the model.")],
    calibrate: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="Fit this key, such as hoist.carriage_mass. Repeatable."),
    ] = None,
    out: OutFolder = None,
    rate: Rate = None,
    read: Read = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Hold a model against a measurement, and calibrate it."""
    from rigbench.analysis.agreement.result import CALIBRATED_FILE
    from rigbench.workflows.commands.compare import compare

    loaded = rig_from(rig, settings, rate, read)
    source = logs if len(logs) > 1 else logs[0]
    keys = calibrate or ()
    run(lambda progress: compare(source, loaded, calibrate=keys, progress=progress), as_json, out)
    if calibrate:
        hint = "Add --out DIR to keep the calibrated rig file."
        say(f"Calibrated rig file: {out / CALIBRATED_FILE}" if out else hint)
