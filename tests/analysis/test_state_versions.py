"""What each class saves, by version. A run of snapshots holds its test in nothing else."""

import importlib
import json
import pkgutil
from pathlib import Path

import rigbench.analysis
from rigbench.core.state import Stateful

LISTED = json.loads(Path(__file__).with_name("state_versions.json").read_text("utf-8"))
"""By class, the names in its `STATE` for each version. Add a version; never change one."""


def stateful_classes(base=Stateful):
    for kind in base.__subclasses__():
        yield from [kind] if kind.STATE and kind.__module__.startswith("rigbench.") else ()
        yield from stateful_classes(kind)


def all_classes():
    for module in pkgutil.walk_packages(rigbench.analysis.__path__, "rigbench.analysis."):
        importlib.import_module(module.name)
    return sorted(stateful_classes(), key=lambda kind: kind.__name__)


def test_a_state_changes_only_with_its_version():
    now = {(k.__name__, k.VERSION, " ".join(k.STATE)) for k in all_classes()}
    listed = {(name, int(v), state) for name, each in LISTED.items() for v, state in each.items()}
    assert len(now) > 30 and now - listed == set()


def test_each_later_version_has_a_migration():
    own = [kind for kind in all_classes() if kind.VERSION > 1]
    plain = Stateful.migrate, Stateful.load_state
    assert own and [kind for kind in own if (kind.migrate, kind.load_state) == plain] == []
