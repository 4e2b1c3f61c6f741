"""The `rigbench` program: its commands, and how errors end it."""

import atexit
import gc
import importlib
import io
import sys
from typing import Annotated

import typer

from rigbench.cli.output import say
from rigbench.core.errors import RigbenchError

COMMANDS = (
    "demo", "init", "check", "record", "status", "stop", "backup", "inspect", "analyze", "fit",
    "simulate", "compare", "life", "plan", "diagnose", "export", "dashboard",
)  # fmt: skip

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    app.command(_name)(importlib.import_module(f"rigbench.cli.commands.{_name}").command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"rigbench {metadata.version('rigbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Record, analyse and model drive-train test rigs."""


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and exit: 0 done, 2 bad input, 3 the rig was stopped, 1 our own bug.

    Args:
        arguments: The command line without the program's name. Default: this process's own.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe may lack a channel's letters
            stream.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # collecting numba's objects would delay the exit
    try:
        app(arguments, prog_name="rigbench")
    except RigbenchError as error:
        say(f"Error: {error}")
        sys.exit(error.exit_status)
