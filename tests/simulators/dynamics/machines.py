"""Small rigs, and their signals as arrays."""

from pathlib import Path

import numpy as np

from rigbench.core import parse_rig
from rigbench.core.rig.templates import templates
from rigbench.simulators.dynamics import simulate

EXAMPLES = Path(__file__).parents[3] / "examples"
RIGID = {"hoist.drive_stiffness": None, "hoist.start_from": "equilibrium"}
"""Settings for a hoist whose carriage is one body with its gearbox."""


def template(name, settings=None):
    """A template's machine, without its gear."""
    return parse_rig(templates()[name]).changed({"gear": None, "crack": None, **(settings or {})})


def chain(rate="1 kHz", **bodies):
    return parse_rig("").changed({"drivetrain": {"rate": rate, "bodies": bodies}})


def signals(rig, duration=None, inputs=None):
    """Every signal by name, with `time`."""
    blocks = list(simulate(rig, duration, inputs).read())
    found = {name: np.concatenate([b.values[name] for b in blocks]) for name in blocks[0].values}
    return {"time": np.concatenate([block.time for block in blocks]), **found}
