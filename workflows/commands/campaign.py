"""Analysing each log of a campaign, on this computer's cores or on a cluster."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

from rigbench.acquisition.log_search import find_logs
from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.gears.campaign import GearPart, combine_gear, flank_warnings
from rigbench.analysis.rainflow.campaign import combine, duty_of
from rigbench.core.errors import InputError, RigbenchError
from rigbench.core.files import PathLike
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.campaign import DutyShare
from rigbench.core.rig.loading import RigSource, load_rig, parse_rig
from rigbench.core.threads import cores
from rigbench.workflows.campaign_cache import CampaignCache, CampaignLog, entry_of
from rigbench.workflows.commands.analyze import Job

_LISTED = 10
_DECISIVE = 0.2  # of the damage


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
    good = [done[path] for path in paths if done[path].error is None]
    failed = [done[path] for path in paths if done[path].error is not None]
    if not good:
        raise InputError(f"no log could be analysed. The first: {failed[0].error}")
    warnings: list[str] = []
    combined = tuple(combine(good, loaded, warnings))
    gear, parts = None, tuple[GearPart, ...]()
    try:
        if all("gear" in entry.found for entry in good):
            gear, parts = combine_gear(good, loaded)
    except InputError as error:
        warnings.append(f"The gear's loads are not combined: {error}.")
    warnings += flank_warnings(good, parts)
    warnings[:0] = _warnings(good, failed, loaded.campaign.duties, parts)
    return CampaignResult(
        loaded, tuple(good), tuple(failed), combined, gear, tuple(warnings), parts
    )


def failure(log: Path, error: BaseException) -> CampaignLog:
    """The entry of a log that could not be analysed."""
    if isinstance(error, RigbenchError):
        text = str(error)
        return CampaignLog(log, error=text if log.name in text else f"{log}: {text}")
    return CampaignLog(log, error=f"{log}: rigbench failed on it ({type(error).__name__}: {error})")


def _entry(job: Job) -> CampaignLog:
    try:
        return entry_of(job.log, job.run())
    except Exception as error:  # whatever one log does, the others go on
        return failure(job.log, error)


def _locally(jobs: Sequence[Job]) -> Iterator[CampaignLog]:
    pool = ThreadPoolExecutor(cores(), "rigbench-log")
    try:
        yield from (
            future.result() for future in as_completed([pool.submit(_entry, j) for j in jobs])
        )
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(jobs: Sequence[Job], scheduler: str) -> Iterator[CampaignLog]:
    from rigbench.workflows.cluster import spread

    for job, outcome in spread(jobs, scheduler, entry_of):
        yield (
            failure(job.log, outcome)
            if isinstance(outcome, BaseException)
            else replace(outcome, log=job.log)
        )


def _warnings(
    good: Sequence[CampaignLog],
    failed: Sequence[CampaignLog],
    duties: dict[str, DutyShare],
    parts: Sequence[GearPart],
) -> Iterator[str]:
    yield from (f"Left out: {entry.error}." for entry in failed[:_LISTED])
    if len(failed) > _LISTED:
        yield f"{len(failed) - _LISTED} more logs are left out; the table of logs says why."
    if duties and (rest := 1 - sum(duty.share for duty in duties.values())) > 0.001:
        yield f"The duties leave {rest:.1%} of the time, which is taken to be free of load."
    logs: dict[str, list[Path]] = {}
    for entry in good:
        for text in entry.found["warnings"]:
            if not text.startswith("Miner: "):
                logs.setdefault(text, []).append(entry.log)
    doubts = [
        f"{paths[0]}{f' and {len(paths) - 1} more' * (len(paths) > 1)}: {text}"
        for text, paths in sorted(logs.items(), key=lambda item: -len(item[1]))
    ]
    yield from doubts[:_LISTED]
    if len(doubts) > _LISTED:
        yield f"{len(doubts) - _LISTED} more warnings stand with their logs, in the table and JSON."
    # What the teeth's life rests on matters only in the logs that set that life.
    for part in [part for part in parts if part.name != "wear"][:1]:
        for entry in (entry for entry in good if part.shares.get(str(entry.log), 0) >= _DECISIVE):
            of_teeth = (text for text in entry.found["warnings"] if text.startswith("Miner: "))
            yield from (f"{entry.log}, if it ran alone: {text}" for text in of_teeth)
