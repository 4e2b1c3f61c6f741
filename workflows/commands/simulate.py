"""`simulate`: a rig's model through one duty, with its modes."""

from pathlib import Path

from rigbench.analysis.simulation.result import SimulationResult
from rigbench.analysis.simulation.run import (
    SummarisingLog,
    driven_model,
    modes_only,
    simulation_result,
)
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.units import seconds_of
from rigbench.simulators.dynamics import models
from rigbench.simulators.dynamics.chain import input_units
from rigbench.workflows.commands.export import check_target, write_log
from rigbench.workflows.sources import LogSource, open_source


def simulate(
    rig: RigSource,
    *,
    out: PathLike | None = None,
    duration: str | float | None = None,
    log: LogSource | None = None,
    progress: Progress = no_progress,
) -> SimulationResult:
    """Simulate the rig's model.

    Args:
        out: A new file for the signals.
        duration: In s, or text such as "30 s". Default: one duty, or as long as `log` lasts.
        log: Has the measured channels that drive the model, if any do.

    Returns:
        A summary of each signal in SI, the modes, and the machine's key figures.
    """
    loaded, seconds = load_rig(rig), seconds_of(duration)
    if out is not None:
        check_target(out)
    if input_units(loaded) and log is None and out is None:
        return modes_only(loaded)
    if log is None:
        model = models.simulate(loaded, seconds or None)
    elif input_units(loaded):
        model = driven_model(loaded, seconds, open_source(log, loaded), progress)
    else:
        cure = "leave the log out, or give a body a drive_channel, load_channel or speed_channel"
        raise InputError("no measured channel drives this model", file=loaded.file, cure=cure)
    signals = SummarisingLog(model)
    if out is None:
        for _ in signals.read():
            progress("Simulating", model.fraction_read)
    else:
        write_log(signals, out, progress=progress)
    return simulation_result(loaded, signals, None if out is None else Path(out))
