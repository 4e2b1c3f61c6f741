"""Running tests in forks of one warm process, each under limits of time and memory."""

import contextlib
import multiprocessing
import os
import resource
import shutil
import signal
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NoReturn

import pytest

TOO_SLOW, CRASHED = "too slow", "crashed"
_MOST_BYTES = 6 << 30


class Failed(str):
    """The id of the test that failed."""


class Forks:
    """A pytest plugin. A fork ends at its first failure, before any report is written."""

    def __init__(self, config: pytest.Config, jobs: int) -> None:
        self._config, self._jobs = config, jobs
        self._pipe: Connection | None = None
        config.pluginmanager.register(self)

    def each(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        """Each task with what `work` made of it, or with `Failed`, `TOO_SLOW` or `CRASHED`."""
        running: dict[Connection, tuple[Any, int, Path]] = {}
        waiting = iter(tasks)
        try:
            while True:
                while len(running) < self._jobs and (task := next(waiting, None)) is not None:
                    ours, theirs = multiprocessing.Pipe(duplex=False)
                    scratch = Path(tempfile.mkdtemp(prefix="mutant-")).resolve()
                    if not (pid := os.fork()):
                        self._live(work, task, theirs, scratch)
                    theirs.close()
                    running[ours] = task, pid, scratch
                if not running:
                    return
                for pipe in wait(running):
                    answer = None
                    with pipe, contextlib.suppress(EOFError):
                        answer = pipe.recv()
                    task, pid, scratch = running.pop(pipe)
                    slow = _end(pid, scratch) in (-signal.SIGPROF, -signal.SIGALRM)
                    yield task, answer or (TOO_SLOW if slow else CRASHED)
        finally:
            for _, pid, scratch in running.values():
                _end(pid, scratch)

    def run(self, tests: Sequence[tuple[pytest.Item, float]]) -> None:
        """In a fork: run tests, each within its seconds of processor time."""
        for index, (item, seconds) in enumerate(tests):
            signal.setitimer(signal.ITIMER_PROF, seconds)
            signal.setitimer(signal.ITIMER_REAL, 120 + 20 * seconds)  # a deadlock uses no processor
            following = tests[index + 1][0] if index + 1 < len(tests) else None
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        signal.setitimer(signal.ITIMER_PROF, 0)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        if call.excinfo:
            self._answer(Failed(item.nodeid))

    def _live(self, work: Callable[[Any], Any], task: Any, pipe: Connection, scratch: Path) -> None:
        try:
            os.setsid()
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.setitimer(signal.ITIMER_PROF, 30)
            self._pipe, self._config._tmp_path_factory._basetemp = pipe, scratch
            self._answer(work(task))
        finally:
            os._exit(1)

    def _answer(self, answer: Any) -> NoReturn:
        self._pipe.send(answer)
        os._exit(0)


def _end(pid: int, scratch: Path) -> int:
    """End a fork and what its tests started. Returns its exit code."""
    for kill in (os.killpg, os.kill):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)
    status = os.waitpid(pid, 0)[1]
    shutil.rmtree(scratch, ignore_errors=True)
    return os.waitstatus_to_exitcode(status)
