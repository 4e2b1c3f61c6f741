"""Analysing each log of a campaign, on this computer's cores or on a cluster."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

from rigbench.acquisition.log_search import find_logs
from rigbench.analysis.campaign.combining import combine
from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.campaign.summary import summarise
from rigbench.analysis.campaign.weights import CampaignLog, duty_of
from rigbench.core.errors import RigbenchError
from rigbench.core.files import PathLike
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig, parse_rig
from rigbench.core.threads import cores
from rigbench.workflows.campaign_cache import CampaignCache
from rigbench.workflows.log_analysis import Job
from rigbench.workflows.sources import rig_for


def campaign(
    logs: PathLike | Sequence[PathLike],
    rig: RigSource | None = None,
    *,
    channels: Sequence[str] | None = None,
    slope: float | None = None,
    cache: PathLike | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> CampaignResult:
    """Analyse many logs, and add them up as the rig's `[campaign]` table says.

    Args:
        logs: Files, runs, folders and patterns such as `"logs/*.tdms"`.
        rig: One rig for all. Without it, each run is analysed with its own.
        channels: As for `analyze`.
        slope: As for `analyze`.
        cache: A folder that keeps each log's result, so that a rerun skips unchanged logs.
        scheduler: The address of a dask.distributed scheduler. Default: this computer's cores.
        progress: Told how far the work has come.
    """
    loaded = parse_rig("") if rig is None else load_rig(rig)
    paths = find_logs([logs] if isinstance(logs, str | os.PathLike) else logs)
    for path in paths:
        duty_of(path, loaded)
    slope = loaded.rainflow.slope if slope is None else slope
    kept = CampaignCache(None if cache is None else Path(cache), loaded, channels, slope)
    stamps = {path: kept.stamp(path) for path in paths}
    done = {path: entry for path in paths if (entry := kept.get(path, stamps[path]))}
    own = loaded if loaded.text else None
    jobs = [Job(path, own, channels, slope) for path in paths if path not in done]
    for entry in _on_cluster(jobs, scheduler) if scheduler else _locally(jobs):
        kept.put(entry, stamps[entry.log])
        done[entry.log] = entry
        progress(f"Log {len(done)} of {len(paths)}", len(done) / len(paths))
    for path in paths:
        if own is None and done[path].error is None:  # each run was analysed with its own rig
            done[path] = replace(done[path], rig=rig_for(path, None))
    return combine([done[path] for path in paths], loaded)


def _failure(log: Path, error: BaseException) -> CampaignLog:
    """The entry of a log that could not be analysed."""
    if isinstance(error, RigbenchError):
        text = str(error)
        return CampaignLog(log, error=text if log.name in text else f"{log}: {text}")
    return CampaignLog(log, error=f"{log}: rigbench failed on it ({type(error).__name__}: {error})")


def _entry(job: Job) -> CampaignLog:
    try:
        return summarise(job.log, job.run())
    except Exception as error:  # whatever one log does, the others go on
        return _failure(job.log, error)


def _locally(jobs: Sequence[Job]) -> Iterator[CampaignLog]:
    pool = ThreadPoolExecutor(cores(), "rigbench-log")
    try:
        for future in as_completed([pool.submit(_entry, job) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(jobs: Sequence[Job], scheduler: str) -> Iterator[CampaignLog]:
    from rigbench.workflows.cluster import spread

    for job, outcome in spread(jobs, scheduler, summarise):
        if isinstance(outcome, BaseException):
            yield _failure(job.log, outcome)
        else:
            yield replace(outcome, log=job.log)
