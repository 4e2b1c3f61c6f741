"""The product imports nothing that only the developers' environment has."""

import ast
import re
import sys
import tomllib
from importlib import metadata

from tests.release.shown import ROOT

BROUGHT_ALONG = {"distributed", "grpcio", "llvmlite", "pydantic-core"}
"""By dask[distributed], nidaqmx[grpc], numba and pydantic."""


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_every_imported_package_is_a_dependency_or_an_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        r for name, rs in project["optional-dependencies"].items() if name != "dev" for r in rs
    ]
    declared = {*map(plain, project["dependencies"] + extras), *BROUGHT_ALONG}
    homes = metadata.packages_distributions()
    known = {name for name, found in homes.items() if declared & set(map(plain, found))}
    known |= {*sys.stdlib_module_names, "rigbench"}
    files = [file for marker in ROOT.glob("*/py.typed") for file in marker.parent.rglob("*.py")]
    assert files
    assert [(file, name) for file in files for name in imported(file) if name not in known] == []
