"""The run itself, inside the copy: pytest collects the tests, and this plugin does the rest."""

import argparse
import gc
import importlib
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pytest

from benchmarks.mutation import swapping
from benchmarks.mutation.forks import Forks
from benchmarks.mutation.mutants import Definition, Mutant, definitions, mutants
from benchmarks.mutation.records import Records
from benchmarks.mutation.survey import survey, survey_plain
from benchmarks.mutation.trial import Trial

OTHER_SUBJECTS = (
    "tests/acquisition", "tests/dashboard", "tests/release", "tests/simulators",
    "tests/workflows/recording", "tests/cli/test_demo.py", "*/test_rainflow*", "*/test_sn_*",
    "*/test_agreement.py", "*/test_checking.py", "*/test_cluster.py", "*/test_comparing.py",
    "*/test_conditioning.py", "*/test_exporting.py", "*/test_signals.py", "*/test_sources.py",
    "*/test_specimen_tables.py", "*/test_trends.py",
)  # fmt: skip
"""Tests that are left out unless `--tests` names them."""


def run(options: argparse.Namespace) -> int:
    """Try the mutants that are left, and report. Returns 1 if any is still left."""
    found = [each for file in options.paths for each in definitions(Path(), file)]
    everything = [mutant for each in found for mutant in mutants(each)]
    records = Records(options.work / "outcomes.jsonl")
    left = everything if options.afresh else records.left(everything)
    if left and not options.report:
        arguments = options.tests or ["tests", *(f"--ignore-glob={p}" for p in OTHER_SUBJECTS)]
        arguments += ["-qq", "--capture=sys", "-p", "no:cacheprovider", "-p", "no:faulthandler"]
        arguments += ["--continue-on-collection-errors"]
        pytest.main(arguments, [_Plugin(found, left, records, options)])
    print(records.report(everything))
    return int(bool(records.left(everything)))


class _Plugin:
    def __init__(
        self,
        found: Sequence[Definition],
        left: Sequence[Mutant],
        records: Records,
        options: argparse.Namespace,
    ) -> None:
        self._definitions, self._left, self._records, self._options = found, left, records, options
        self._began = time.monotonic()

    def pytest_sessionstart(self) -> None:
        from hypothesis import Phase, settings

        phases = [Phase.explicit, Phase.generate]  # shrinking a failure would take long
        settings.register_profile("mutation", settings.default, phases=phases)
        settings.load_profile("mutation")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        modules = {definition.module for definition in self._definitions}
        for name in modules:
            file = Path(importlib.import_module(name).__file__).resolve()
            assert file.is_relative_to(Path.cwd()), f"{file} is not the copy"
        _warm_up()
        forks = Forks(session.config, self._options.jobs)
        self._say(f"{len(self._left)} mutants to try; surveying {len(session.items)} tests")
        tests = survey(forks, session.items, modules)
        for item in session.items:
            if item not in tests:
                self._say(f"left out, as it is skipped or fails as it is: {item.nodeid}")
        gc.unfreeze()
        loaded = swapping.Loaded(self._definitions)
        gc.freeze()
        plain = survey_plain(forks, tests, loaded, modules)
        self._say("trying the mutants")
        trial = Trial(forks, loaded, tests, plain, self._options.seconds)
        for done, (mutant, outcome) in enumerate(trial.outcomes(self._left), 1):
            self._records.add(mutant, outcome)
            if done % 100 == 0 or done == len(self._left):
                self._say(f"{done} of {len(self._left)}, in {mutant.definition.file}")
        return True

    def _say(self, text: str) -> None:
        print(f"{time.monotonic() - self._began:5.0f} s  {text}", file=sys.stderr, flush=True)


def _warm_up() -> None:
    """Build the registry of units and the rig file's validators, which most tests need."""
    from rigbench.core import parse_rig
    from rigbench.core.rig.templates import templates

    for text in templates().values():
        parse_rig(text)
    gc.freeze()
