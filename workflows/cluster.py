"""Analyses on dask.distributed: a task for each log, and several for a long run.

The workers must see the logs under the same paths, and have the same rigbench.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from rigbench.acquisition.runs import Run, is_run, open_run
from rigbench.acquisition.runs.stream import Cursor
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError, RigbenchError
from rigbench.workflows.log_analysis import Job, with_log_facts
from rigbench.workflows.sources import open_source, rig_for

T = TypeVar("T")
PieceState = tuple[bytes, list[str]]
"""A pipeline's state, and the warnings of the reading."""

PIECE_BYTES = 1 << 27
_MOST_PIECES = 1000
_WAIT_S = 20


def spread(
    jobs: Sequence[Job], scheduler: str, keep: Callable[[Path, Analysis], T]
) -> Iterator[tuple[Job, T | BaseException]]:
    """Run analyses on a cluster.

    Args:
        jobs: One for each log.
        scheduler: The address of a dask.distributed scheduler.
        keep: Runs on the worker, and makes what is sent back from a log's path and analysis.

    Yields:
        Each job as it ends, with what `keep` made, or else with its error.
    """
    with _connected(scheduler) as client:
        from distributed import as_completed

        futures, submit = {}, partial(client.submit, pure=False)
        for job in jobs:
            remote = job.absolute()
            try:
                cuts = _cuts(remote)
            except RigbenchError as error:
                yield job, _explained(error, job)
                continue
            pieces = [submit(_piece, remote, *ends) for ends in itertools.pairwise(cuts)]
            rest = submit(_piece, remote, Cursor(), cuts[-1], False) if cuts else None
            futures[submit(_finish, remote, pieces, rest, keep)] = job
        for future in as_completed(futures, loop=client.loop):
            job = futures[future]
            outcome: T | BaseException
            try:
                outcome = future.result()
            except CancelledError:
                cause, cure = "the scheduler is gone", "start it, and run the command again"
                raise InputError(cause, place=scheduler, cure=cure) from None
            except Exception as error:
                outcome = _explained(error, job)
            yield job, outcome


def _explained(error: Exception, job: Job) -> Exception:
    """A job's error in the user's terms: with the log's path as it was given, and a cure."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        cure = "give the workers more memory, or leave out the scheduler"
        return InputError("each worker that tried it died", file=job.log, cure=cure)
    if isinstance(error, RigbenchError) and error.file == str(job.log.absolute()):
        error.file = str(job.log)
    return error


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        cure = 'install the extra "cluster": pip install "rigbench[cluster]"'
        raise InputError("dask is not installed", place="--scheduler", cure=cure) from None
    try:
        client = Client(scheduler, timeout=_WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = "check the address, such as tcp://server:8786, and that `dask scheduler` runs"
        raise InputError(f"no scheduler answers ({error})", place=scheduler, cure=cure) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_S)
        except TimeoutError:
            cure = f"start one with `dask worker {scheduler}`"
            raise InputError("the scheduler has no workers", place=scheduler, cure=cure) from None
        ours = metadata.version("rigbench")
        for worker, theirs in client.run(metadata.version, "rigbench", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):
                cause = f"this worker does not have rigbench {ours}"
                raise InputError(cause, place=worker, cure="install the same release there")
        yield client


def _cuts(job: Job) -> list[Cursor]:
    """Where to cut a run. Empty for a log that must be read from its start, or is short."""
    if not is_run(job.log):
        return []
    run = open_run(job.log)
    count = min(run.files[0].stat().st_size // PIECE_BYTES, _MOST_PIECES)
    rig = rig_for(run, job.rig)
    as_recorded = open_source(run, rig, conditioned=False).channels == run.channels
    if count < 2 or run.snapshots or rig.conditioning or not as_recorded:
        return []
    return run.cuts(count)


def _check_seen(job: Job) -> None:
    if not job.log.exists():
        cure = f"check that every worker sees it as {job.log}"
        raise InputError("a worker finds no such file", file=job.log, cure=cure)


def _opened(job: Job, merging: bool | None = None) -> tuple[Run, Pipeline]:
    """The run, with all its analyzers, or with those that do or do not merge."""
    _check_seen(job)
    run = open_run(job.log)
    setup = AnalysisSetup(run.channels, rig_for(run, job.rig), job.channels, job.slope, run.name)
    kept = [name for name, kind in ANALYZERS.items() if merging in (None, kind.MERGES)]
    return run, Pipeline(setup).keep(kept)


def _piece(job: Job, start: Cursor, end: Cursor, merging: bool = True) -> PieceState:
    run, pipeline = _opened(job, merging)
    start = replace(start, tails=list(start.tails))  # reading moves it, and tasks may share it
    for items in run.read_from(start, pipeline.names, end) if pipeline.names else ():
        for item in items:
            pipeline.feed(item)
    return pipeline.save(), run.warnings


def _finish(
    job: Job, pieces: list[PieceState], rest: PieceState | None, keep: Callable[[Path, Analysis], T]
) -> T:
    """`rest` holds the analyzers that had to read the run from its start."""
    if rest is None:
        _check_seen(job)
        return keep(job.log, job.run())

    def restored(state: bytes, merging: bool) -> Pipeline:
        pipeline = _opened(job, merging)[1]
        pipeline.restore(state)
        return pipeline

    run, whole = _opened(job)
    whole.adopt(restored(rest[0], False))
    for state, warnings in pieces:
        whole.merge(restored(state, True))
        for warning in warnings:
            run.warn(warning)
    run.how["pieces"] = str(len(pieces))
    return keep(job.log, with_log_facts(whole.result(run.name), run))
