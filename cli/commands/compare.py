"""`rigbench compare`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import (
    Json,
    OutFolder,
    Rate,
    Read,
    Repeated,
    RigOption,
    Settings,
    rig_from,
)
from rigbench.cli.output import run, say
from rigbench.core.errors import InputError


def command(
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG", help="A log or a run. Several files are one test."),
    ],
    rig: RigOption = None,
    against: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="OTHER", help="A solver's result or a second measurement, as the model."
        ),
    ] = None,
    pair: Annotated[
        Repeated,
        typer.Option(metavar="OTHER=LOG", help="Two channels to compare, by name. Repeatable."),
    ] = None,
    against_read: Annotated[
        Repeated, typer.Option(metavar="KEY=VALUE", help="As --read, for the other log.")
    ] = None,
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
    """Hold a model or another log against a measurement, and calibrate a model."""
    from rigbench.analysis.agreement.result import CALIBRATED_FILE
    from rigbench.workflows.commands.compare import compare
    from rigbench.workflows.sources import LogSource, open_source, rig_for

    source = logs if len(logs) > 1 else logs[0]
    other: LogSource | None = against[0] if against and len(against) == 1 else against or None
    if other is not None:
        _refuse_model_settings(settings)
        other = (
            open_source(other, rig_from(None, None, None, against_read)) if against_read else other
        )
    elif against_read:
        raise InputError(
            "there is no other log", place="--against-read", cure="add --against OTHER"
        )
    loaded = rig_from(rig_for(source, rig) if against else rig, settings, rate, read)
    pairs = _pairs(pair)
    keys = calibrate or ()
    run(
        lambda progress: compare(
            source, loaded, against=other, pairs=pairs, calibrate=keys, progress=progress
        ),
        as_json,
        out,
    )
    if len(logs) == 2 and not against:
        say("The two logs were joined as one test. To compare them, write LOG --against OTHER.")
    if calibrate:
        hint = "Add --out DIR to keep the calibrated rig file."
        say(f"Calibrated rig file: {out / CALIBRATED_FILE}" if out else hint)


def _pairs(values: Repeated) -> dict[str, str]:
    """The log's channel by the other log's, from the values of `--pair`."""
    pairs: dict[str, str] = {}
    for value in values or ():
        theirs, equals, ours = (part.strip() for part in value.partition("="))
        if not theirs or (equals and not ours) or theirs in pairs:
            cure = 'name each channel once, as in --pair "shaft.tau=Torque"'
            raise InputError(f'"{value}" is not a new pair', place="--pair", cure=cure)
        pairs[theirs] = ours or theirs
    return pairs


def _refuse_model_settings(settings: Repeated) -> None:
    """A `--set` of a model's parameter would have no effect on another log."""
    from rigbench.simulators.dynamics.models import SECTIONS

    for key in (setting.partition("=")[0].strip() for setting in settings or ()):
        if key.split(".")[0] in (*SECTIONS, "motor", "simulation") or "compare.bounds" in key:
            cause, cure = f"{key} needs a model", "leave it out, or leave out --against"
            raise InputError(cause, place="--set", cure=cure)
