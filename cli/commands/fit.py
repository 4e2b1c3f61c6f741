"""`rigbench fit`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rigbench.cli.options import Json, OutFolder, Read, rig_from
from rigbench.cli.output import run


def command(
    specimens: Annotated[
        Path,
        typer.Argument(
            metavar="SPECIMENS",
            help="A table of lives and run-outs, with loads for a curve; or a folder of runs.",
        ),
    ],
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="basquin, knee, random-limit, kinetic, staircase or weibull."
        ),
    ],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="ml, or least-squares on the failures alone.")
    ] = "ml",
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="UNIT", help="The loads' unit, or for weibull the lives'."),
    ] = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What the loads are: amplitude, range or maximum."),
    ] = None,
    ratio: Annotated[
        float | None, typer.Option(metavar="R", help="The tests' minimum load over their maximum.")
    ] = None,
    runout_at: Annotated[
        str | None,
        typer.Option(metavar="CYCLES", help="Specimens that reached this count are run-outs."),
    ] = None,
    survival: Annotated[
        list[str] | None,
        typer.Option(metavar="P", help="A curve's survival. Repeatable. Default: 50% and 90%."),
    ] = None,
    confidence: Annotated[
        str, typer.Option(metavar="P", help="Of the two-sided intervals and bounds.")
    ] = "90%",
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="LOAD", help="Give the life at this load. Repeatable."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Compare the batches in this column.")
    ] = None,
    factor: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Plot the batches against this column.")
    ] = None,
    tolerance: Annotated[
        str, typer.Option(metavar="P", help="Count the specimens for this precision (kinetic).")
    ] = "5%",
    shape: Annotated[
        float | None,
        typer.Option(metavar="BETA", help="A known Weibull shape, for few failures or none."),
    ] = None,
    life: Annotated[
        str | None,
        typer.Option("--life", metavar="LIFE", help="Plan a test that shows this life (weibull)."),
    ] = None,
    read: Read = None,
    as_json: Json = False,
    out: OutFolder = None,
) -> None:
    """Fit an S-N curve or a Weibull life. --out also writes a curve.json for rig files."""
    from rigbench.workflows.commands.fit import fit

    reading = rig_from(None, None, read=read).log
    work = partial(
        fit,
        specimens,
        model,
        method=method,
        unit=unit,
        measure=measure,
        ratio=ratio,
        runout_at=runout_at,
        survival=survival or (0.5, 0.9),
        confidence=confidence,
        at=at or (),
        by=by,
        factor=factor,
        tolerance=tolerance,
        shape=shape,
        life=life,
        reading=reading,
    )
    run(lambda progress: work(progress=progress), as_json, out)
