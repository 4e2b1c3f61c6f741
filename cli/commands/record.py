"""`rigbench record`."""

from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, RigArgument, Settings, Simulate, rig_from


def command(
    rig: RigArgument,
    out: Annotated[Path, typer.Option(metavar="RUN", help="The run's folder, which must be new.")],
    simulate: Simulate = False,
    duration: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Such as 10s or 48h. Default: until Ctrl+C or a limit."),
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on with the run.")] = False,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Record a rig, watch its limits, and analyse it live."""
    from rigbench.cli.output import show
    from rigbench.cli.status import live_status
    from rigbench.core.errors import HardwareError
    from rigbench.workflows.recording import record

    described = rig_from(rig, settings)
    with live_status(out) as progress:
        result = record(
            described, out, simulate=simulate, duration=duration, resume=resume, progress=progress
        )
    show(result, as_json)
    if result.outcome == "tripped":
        cure = "remove the cause, then carry on with --resume"
        raise HardwareError(f"the run tripped: {result.reason}", file=out, cure=cure)
