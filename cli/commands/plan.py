"""`rigbench plan`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Rate, Read, RigOption, Settings, rig_from
from rigbench.cli.output import run


def command(
    logs: Annotated[
        list[Path],
        typer.Argument(
            metavar="LOG...",
            help="The duty in service: a log, a campaign, or a table of torque, speed and hours.",
        ),
    ],
    life: Annotated[str, typer.Option(help='The service life to prove, such as "20000 h".')],
    max_torque: Annotated[str, typer.Option(help='At the measured shaft, such as "1200 N*m".')],
    max_speed: Annotated[str, typer.Option(help='At the measured shaft, such as "3000 rpm".')],
    rig: RigOption = None,
    max_power: Annotated[str | None, typer.Option(help='Such as "250 kW".')] = None,
    min_torque: Annotated[str | None, typer.Option(help="The lowest torque of a block.")] = None,
    max_ratio: Annotated[
        float | None, typer.Option(help="No part gets more than this times its target damage.")
    ] = None,
    max_frequency: Annotated[
        str | None, typer.Option(help="How fast the rig can swing its torque, to test a shaft.")
    ] = None,
    omit_below: Annotated[
        str | None, typer.Option(help="Leave service loads under this torque out of the target.")
    ] = None,
    settings: Settings = None,
    rate: Rate = None,
    read: Read = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Design the shortest block programme that does the damage of a service life."""
    from rigbench.workflows.commands.plan import plan
    from rigbench.workflows.sources import rig_for

    source = logs[0] if len(logs) == 1 else logs
    described = rig_from(rig_for(source, rig), settings, rate, read)
    run(
        lambda progress: plan(
            source,
            described,
            life=life,
            max_torque=max_torque,
            max_speed=max_speed,
            max_power=max_power,
            min_torque=min_torque,
            max_ratio=max_ratio,
            max_frequency=max_frequency,
            omit_below=omit_below,
            progress=progress,
        ),
        as_json,
        out,
    )
