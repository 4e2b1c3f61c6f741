"""`analyze`: a log goes through the pipeline once."""

import os
from collections.abc import Sequence
from pathlib import Path

from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.workflows.log_analysis import Job, analyze_log
from rigbench.workflows.sources import LogSource


def analyze(
    source: LogSource,
    rig: RigSource | None = None,
    *,
    channels: Sequence[str] | None = None,
    slope: float | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """Statistics, spectrum and rainflow of a log's channels; with a rig, damage, K_int and wear.

    Args:
        source: A file, a run, a list of files that make one test, an array or a DataFrame.
        rig: A rig or its file. A run brings its own.
        channels: Which to analyse. Default: those that the rig lists, or else all.
        slope: The exponent of the pseudo-damage. Default: `rainflow.slope`, which is 5.
        scheduler: The address of a dask.distributed scheduler, which shares out a long run.
        progress: Told how far the work has come.
    """
    names = [channels] if isinstance(channels, str) else channels
    if scheduler is not None:
        return _on_cluster(source, None if rig is None else load_rig(rig), names, slope, scheduler)
    return analyze_log(source, rig, names, slope, progress)


def _on_cluster(
    source: object, rig: Rig | None, names: Sequence[str] | None, slope: float | None, address: str
) -> Analysis:
    from rigbench.workflows.cluster import spread

    if not isinstance(source, str | os.PathLike):
        cause = "a cluster takes files and runs one by one"
        raise InputError(cause, cure="leave out the scheduler")
    [(_, outcome)] = spread([Job(Path(source), rig, names, slope)], address, lambda _, whole: whole)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
