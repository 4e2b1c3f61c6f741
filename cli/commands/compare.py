"""`rigbench compare`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Settings
from rigbench.cli.output import run, say
from rigbench.cli.reading import Rate, Read, rig_with_reading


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

    loaded = rig_with_reading(rig, settings, rate, read)
    source = logs if len(logs) > 1 else logs[0]
    run(
        lambda tell: compare(source, loaded, calibrate=calibrate or (), progress=tell), as_json, out
    )
    if calibrate:
        hint = "Add --out DIR to keep the calibrated rig file."
        say(f"Calibrated rig file: {out / CALIBRATED_FILE}" if out else hint)
