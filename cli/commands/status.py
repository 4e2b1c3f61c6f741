"""`rigbench status`."""

from rigbench.cli import output
from rigbench.cli.options import Json, OutFolder, RunArgument


def command(
    run: RunArgument,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Show where a run stands: its state, alarms, readings and disk space."""
    from rigbench.workflows.commands.status import status

    output.run(lambda _: status(run), as_json, out)
