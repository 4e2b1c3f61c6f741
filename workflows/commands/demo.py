"""A simulated rig to try things on. Its true stiffness and impacts differ from its model's."""

from dataclasses import dataclass
from pathlib import Path

from rigbench.core.files import PathLike, unused
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import load_rig
from rigbench.workflows.commands.init import init
from rigbench.workflows.recording import record, start_recording

_SECONDS = 12.0
_LIVE_SECONDS = 7200.0


@dataclass(frozen=True)
class Example:
    """A recorded example.

    Attributes:
        rig: The rig file.
        run: The run's folder.
        unknowns: The keys in which the model differs from the simulated machine.
    """

    rig: Path
    run: Path
    unknowns: tuple[str, ...]


def record_example(folder: PathLike, progress: Progress = no_progress) -> Example:
    """Write the rig file into `folder`, and record a short run beside it, faster than real time."""
    file = init("drivetrain", unused(Path(folder) / "example-rig.toml"))
    rig, run = load_rig(file, {"simulation.speedup": 100}), unused(Path(folder) / "example-run")
    record(rig, run, simulate=True, duration=_SECONDS, progress=progress)
    return Example(file, run, tuple(rig.simulation.truth))


def start_example(folder: PathLike, rig: PathLike | None = None) -> Path:
    """Start a simulated recording in a process of its own, to watch it live.

    Args:
        folder: Where the run is made.
        rig: A rig file (default: a new one of the example, in `folder`).

    Returns:
        The run's folder.
    """
    file = rig or init("drivetrain", unused(Path(folder) / "example-rig.toml"))
    run = unused(Path(folder) / "example-live")
    return start_recording(file, run, simulate=True, duration=_LIVE_SECONDS)
