"""rigbench and dask as a user starts them: each in a process of its own, on this computer only."""

import json
import os
import random
import shutil
import socket
import subprocess
import sysconfig
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil
import pytest

LOOPBACK = "127.0.0.1"
DASK_LOCAL = ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
PATIENCE_S = 600


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


def _options(words, folder):
    """The installed program, and an environment without the settings of the tests."""
    program = shutil.which(words[0], path=sysconfig.get_path("scripts"))
    assert program, f"{words[0]} is not installed"
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("RIGBENCH_", "PYTEST_"))}
    return {
        "args": [program, *map(str, words[1:])],
        "cwd": folder,
        "env": {**kept, "PYTHONIOENCODING": "utf-8"},
        "stdin": subprocess.DEVNULL,
    }


def run(words, folder):
    """Run a program to its end."""
    options = _options(words, folder)
    done = subprocess.run(**options, capture_output=True, encoding="utf-8", timeout=PATIENCE_S)
    return Outcome(done.returncode, done.stdout, done.stderr)


@contextmanager
def serving(words, folder, ready):
    """A program's process, from when it has printed `ready`. It is killed at the end."""
    folder.mkdir(exist_ok=True)
    log, deadline = folder / ".output", time.monotonic() + PATIENCE_S
    options = _options(words, folder)
    with log.open("wb") as file, subprocess.Popen(**options, stdout=file, stderr=file) as process:
        try:
            while ready not in (said := log.read_text("utf-8", "replace")):
                assert process.poll() is None and time.monotonic() < deadline, said
                time.sleep(0.05)
            yield process
        finally:
            kill(process)


def kill(process):
    """End a process, and those that it started."""
    if process.poll() is None:
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()


def free_port():
    """One below those that the system hands out, so that it is still free a moment later."""
    while True:
        port = random.SystemRandom().randrange(20_000, 32_000)
        with suppress(OSError), socket.create_server((LOOPBACK, port)):
            return port


def scheduler(folder, port):
    """A running `dask scheduler`, as a context."""
    words = ["dask", "scheduler", "--host", LOOPBACK, "--port", port, *DASK_LOCAL]
    return serving(words, folder, "Scheduler at")


def worker(folder, address, *options):
    """A running `dask worker`, as a context."""
    words = ["dask", "worker", address, "--host", LOOPBACK, *DASK_LOCAL, *options]
    return serving([*words, "--local-directory", folder], folder, "Registered to")
