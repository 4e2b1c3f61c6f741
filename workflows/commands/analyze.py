"""`inspect` and `analyze`: a log goes through the pipeline once."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rigbench.acquisition.runs import Run, is_run, open_run
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig, parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.threads import read_ahead
from rigbench.workflows.sources import LogSource, open_source, with_conditioning


def rig_for(source: object, rig: RigSource | None) -> Rig:
    """The rig given; or else the one that a run was recorded with; or else an empty one."""
    if rig is not None:
        return load_rig(rig)
    if isinstance(source, str | os.PathLike) and is_run(source):
        source = open_run(source)
    return (
        parse_rig(source.rig_text, source.folder / "rig.toml")
        if isinstance(source, Run)
        else parse_rig("")
    )


def inspect(
    source: LogSource, rig: RigSource | None = None, *, progress: Progress = no_progress
) -> Analysis:
    """How a log is read, and each channel's statistics and quality. Nothing is conditioned."""
    rig = rig_for(source, rig)
    log = open_source(source, rig, conditioned=False)
    return run(log, Pipeline(log.channels, rig, file=log.name, count=False), progress)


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
    rig = rig_for(source, rig)
    log = open_source(source, rig, conditioned=False)
    if isinstance(log, Run) and log.snapshots and dict(rig) == dict(rig_for(log, None)):
        from rigbench.workflows.recording import live_analysis

        if slope in (None, rig.rainflow.slope):  # only the live analysis saw every sample
            pipeline = Pipeline(log.channels, rig, names, slope, file=log.name)
            whole = live_analysis(log.folder, progress=progress)
            chosen = [whole.channel(each.channel.name) for each in pipeline.channels]
            return replace(whole, channels=tuple(chosen)).warned([])
    log = with_conditioning(log, rig)
    return run(log, Pipeline(log.channels, rig, names, slope, file=log.name), progress)


def run(log: Log, pipeline: Pipeline, progress: Progress = no_progress) -> Analysis:
    """Feed a whole log to a pipeline."""
    for item in read_ahead(log.read(pipeline.names)):
        pipeline.feed(item)
        progress(f"Reading {log.name}", log.fraction_read)
    return described(log, pipeline)


def described(log: Log, pipeline: Pipeline) -> Analysis:
    """A pipeline's result, with what the log that fed it has to say."""
    result = pipeline.result(log.name).warned(log.warnings)
    return replace(result, how=dict(log.how), sources=log.files)


@dataclass(frozen=True)
class Job:
    """The analysis of one file or run, to be done in another thread or on another computer."""

    log: Path
    rig: Rig | None
    channels: Sequence[str] | None
    slope: float | None

    def run(self) -> Analysis:
        return analyze(self.log, self.rig, channels=self.channels, slope=self.slope)

    def absolute(self) -> "Job":
        """The same, with paths that do not depend on the working folder."""
        rig = self.rig and parse_rig(
            self.rig.text, self.rig.resolve(Path(self.rig.file).name).absolute()
        )
        return replace(self, log=self.log.absolute(), rig=rig)


def _on_cluster(
    source: object, rig: Rig | None, names: Sequence[str] | None, slope: float | None, address: str
) -> Analysis:
    from rigbench.workflows.cluster import spread

    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "a cluster takes files and runs one by one", cure="leave out the scheduler"
        )
    [(_, outcome)] = spread([Job(Path(source), rig, names, slope)], address, lambda _, whole: whole)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
