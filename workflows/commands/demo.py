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
    """A rig file, and a run of it. `unknowns` are the keys in which the model is wrong."""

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
    """Start the rig in real time, in a process of its own, for two hours at most."""
    file = rig or init("drivetrain", unused(Path(folder) / "example-rig.toml"))
    run = unused(Path(folder) / "example-live")
    return start_recording(file, run, simulate=True, duration=_LIVE_SECONDS)
