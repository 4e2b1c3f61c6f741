"""All that users script against, as lines of text.

`python -m tests.release.surface` adds what is new to `released.txt`, at a release.
"""

import importlib
import inspect
import tempfile
from pathlib import Path

import pandas as pd
import typer

from rigbench import workflows
from rigbench.cli.main import app
from rigbench.core import load_rig
from rigbench.core.rig.reference import sections
from rigbench.core.rig.templates import templates
from rigbench.workflows.commands.fit import MODEL_NAMES, example_specimens

RELEASED = Path(__file__).with_name("released.txt")
MODULES = [
    "core", "workflows", "workflows.watching", "reports", "analysis.rainflow", "analysis.damage",
    "acquisition.formats", "acquisition.runs", "acquisition.drivers",
]  # fmt: skip


def names():
    for module in (importlib.import_module(f"rigbench.{name}") for name in MODULES):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            yield f"name {full}"
            if inspect.isfunction(thing):
                for place, each in enumerate(inspect.signature(thing).parameters.values()):
                    by_place = each.kind is each.POSITIONAL_OR_KEYWORD
                    optional = "" if each.default is each.empty else " optional"
                    yield f"name {full}({each.name})"
                    if by_place:  # a required argument may become optional, in the same place
                        yield f"name {full}({each.name}) at {place}"
                    yield f"name {full}({each.name}){f' at {place}' * by_place}{optional}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"flag {name}"
        yield from (f"flag {name} {o}" for each in command.params for o in each.opts if o[0] == "-")
    yield from (f"flag init {name}" for name in templates())
    yield from (f"flag fit --model {name}" for name in MODEL_NAMES)


def rig_keys():
    for path, section in sections():
        for name, field in section.model_fields.items():
            yield f"key {path}{'.' * bool(path)}{field.alias or name}"


def _paths(value, path):
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from list(_paths(item, f"{path}[]"))[1:]


def json_keys(folder):
    """From each workflow, run on the templates."""

    def rig(name, **settings):
        file = workflows.init(name, folder / f"{name}.toml")
        return load_rig(file, {"simulation.speedup": 1000, **settings})

    curve = {"load": "1 N*m", "stress": "1 MPa", "knee_amplitude": "99 MPa", "knee_cycles": 1e6}
    gearbox = rig("gearbox", **{"gear.mesh": {}, "channels.torque.fatigue": {**curve, "slope": 5}})
    hoist, run, lift = rig("hoist"), folder / "run", folder / "lift.csv"
    results = {
        "check": workflows.check(gearbox, simulate=True),
        "record": workflows.record(gearbox, run, simulate=True, duration=1),
        "inspect": workflows.inspect(run),
        "analyze": workflows.analyze(run),
        "campaign": workflows.campaign([run, folder / "absent.csv"], gearbox),
        "export": workflows.export(run, folder / "run.csv"),
        "simulate": workflows.simulate(hoist, out=lift),
        "compare": workflows.compare(lift, hoist, calibrate=["hoist.carriage_mass"]),
        "life:hoist": workflows.life(hoist, sweep={"crack.shape": ["through"]}),
        "life:gearbox": workflows.life(gearbox, run),
        "life:belt": workflows.life(rig("belt-rig")),
    }
    steps = {"load": [26, 28, 30, 28, 26, 28, 30, 28], "runout": [1, 1, 0, 0, 1, 1, 0, 0]}
    for model in MODEL_NAMES:
        table = pd.DataFrame(steps) if model == "staircase" else example_specimens()
        results[f"fit:{model}"] = workflows.fit(table, model)
    for name, result in results.items():
        yield from (f"json {path}" for path in _paths(result.to_json(), name))


def surface(folder):
    return {*names(), *flags(), *rig_keys(), *json_keys(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        known = RELEASED.read_text("utf-8").splitlines() if RELEASED.exists() else []
        lines = sorted({*known, *surface(Path(scratch))})
    RELEASED.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
