"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rigbench.core.errors import InputError

if TYPE_CHECKING:
    from rigbench.core.rig.loading import RigSource
    from rigbench.core.rig.model import Rig

Repeated = list[str] | None
"""The values of an option that may be given several times."""

RigArgument = Annotated[Path, typer.Argument(metavar="RIG", help="The rig file.")]
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="The run's folder.")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Use simulated hardware.")]
RigOption = Annotated[Path | None, typer.Option("--rig", metavar="RIG", help="The rig file.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write report.html, results.json and tables here."),
]
Settings = Annotated[
    Repeated,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key of the rig file. Repeatable."),
]
Rate = Annotated[
    str | None, typer.Option("--rate", metavar="RATE", help="The sample rate, such as 1kHz.")
]
Read = Annotated[
    Repeated,
    typer.Option(
        "--read",
        metavar="KEY=VALUE",
        help="Overrule a guess about the file: format, encoding, separator, decimal, thousands, "
        "header_line, units_line, data_line, time, time_unit, epoch, rate, date_order, gap, "
        "missing, sheet, member. Repeatable.",
    ),
]


def rig_from(
    source: "RigSource | None", settings: Repeated, rate: str | None = None, read: Repeated = None
) -> "Rig":
    """Load the rig file, and apply the options that override it.

    Args:
        source: The rig file. Without one, the options alone make the rig.
        settings: The values of `--set`, each `KEY=VALUE`.
        rate: The value of `--rate`, with its unit.
        read: The values of `--read`, each `KEY=VALUE`.
    """
    from rigbench.core.rig.keys import parse_settings
    from rigbench.core.rig.loading import load_rig, parse_rig

    overrides = [*(settings or ())]
    for setting in read or ():
        if "=" not in setting:
            cure = "write it like decimal=comma"
            raise InputError(f'"{setting}" is not KEY=VALUE', place="--read", cure=cure)
        overrides.append(f"log.{setting.strip().removeprefix('log.')}")
    if rate is not None:
        overrides.append(f"log.rate={rate}")
    return load_rig(source or parse_rig(""), parse_settings(overrides))
