"""Keeping the cores busy: reading ahead, and running a block's jobs side by side."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

T = TypeVar("T")


def cores() -> int:
    """How many processors this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def read_ahead(items: Iterator[T]) -> Iterator[T]:
    """The same items, the next one being fetched while the caller works on this one."""
    try:
        with ThreadPoolExecutor(1, "rigbench-reader") as reader:
            coming = reader.submit(next, items, None)
            while (item := coming.result()) is not None:
                coming = reader.submit(next, items, None)
                yield item
    finally:
        getattr(items, "close", lambda: None)()


@cache
def _workers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), "rigbench-analyzer")


def run_all(jobs: Sequence[Callable[[], object]], *, parallel: bool) -> None:
    """Run `jobs` that share no state, on several threads if `parallel`, until all have ended."""
    if parallel and len(jobs) > 1 and cores() > 1:
        futures = [_workers().submit(job) for job in jobs]
        wait(futures)
        jobs = [future.result for future in futures]
    for job in jobs:
        job()
