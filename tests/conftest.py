"""Fixtures for all tests."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rigbench.cli.main import main
from tests.processes import Outcome

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of public logs."""
    folder = os.environ.get("RIGBENCH_SAMPLES")
    if not folder:
        pytest.skip("RIGBENCH_SAMPLES does not name the folder of public logs")
    return Path(folder)


@pytest.fixture
def cli(capsys):
    """Runs `rigbench` in this process: `cli("inspect", path, "--json").json`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
