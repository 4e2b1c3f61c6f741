"""`rigbench analyze`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rigbench.cli import output
from rigbench.cli.options import Json, OutFolder, Rate, Read, RigOption, Settings, rig_from


def command(
    logs: Annotated[
        list[Path], typer.Argument(metavar="LOG...", help="Files, runs, folders or patterns.")
    ],
    rig: RigOption = None,
    channels: Annotated[
        list[str] | None,
        typer.Option("--channel", metavar="NAME", help="Analyse only this channel. Repeatable."),
    ] = None,
    slope: Annotated[
        float | None, typer.Option(help="The exponent of the pseudo-damage. Default: 5.")
    ] = None,
    join: Annotated[
        bool, typer.Option("--join", help="The logs are parts of one test: analyse them as one.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this dask.distributed cluster.")
    ] = None,
    rate: Rate = None,
    read: Read = None,
    settings: Settings = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Count cycles and damage, and work out K_A, K_int and wear.

    Several logs, a folder or a pattern make a campaign. With --out, a rerun skips unchanged logs.
    """
    from rigbench.acquisition.log_search import find_logs, is_folder_or_pattern
    from rigbench.workflows.commands.analyze import analyze
    from rigbench.workflows.sources import rig_for

    many = len(logs) > 1 or is_folder_or_pattern(logs[0])
    source = find_logs(logs) if many else logs[0]
    chosen = rig_from(rig_for(source, rig), settings, rate, read)
    options: dict[str, Any] = {"channels": channels, "slope": slope, "scheduler": scheduler}
    if many and not join:
        from rigbench.workflows.commands.campaign import campaign

        cache = out and out / ".rigbench-cache"
        output.run(
            lambda p: campaign(source, chosen, cache=cache, progress=p, **options), as_json, out
        )
    else:
        output.run(lambda p: analyze(source, chosen, progress=p, **options), as_json, out)
