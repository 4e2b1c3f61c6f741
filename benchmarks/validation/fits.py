"""S-N fits against published fits, a peer, and simulated campaigns."""

import math
import os
from pathlib import Path

import pandas as pd

from benchmarks.campaigns_study import study
from benchmarks.validation.table import comparison, section
from rigbench.analysis.sn.maximum_likelihood import CurveEstimate, Method, estimate
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.specimens import Specimens
from rigbench.workflows.commands.fit import fit


def fitted(file: Path, model: str, method: Method = "ml") -> CurveEstimate:
    load, cycles, runout = pd.read_csv(file)[["load", "cycles", "runout"]].to_numpy(float).T
    return estimate(MODELS[model], Specimens(load, cycles, runout == 1), method)


def beside(label: str, ours: dict[str, float], **theirs: float) -> list[tuple[str, float, float]]:
    return [(f"{label}: {name}", value, ours[name]) for name, value in theirs.items()]


def laminate(file: Path) -> str:
    random = fitted(file, "random-limit")
    ours = random.model.values | {"log_likelihood": random.log_likelihood}
    ours["b0"] -= math.log(1000)
    published = {"b0": 30.272, "b1": -5.100, "sigma": 0.2895, "limit_mean": 5.366}
    published |= {"limit_sigma": 0.0314, "log_likelihood": -86.221}
    rows = []
    for model, method, theirs in (
        ("basquin", "ml", {"intercept": 46.1508, "slope": 16.0508, "scatter": 0.2269}),
        ("basquin", "least-squares", {"slope": 15.3954}),
        (
            "kinetic",
            "ml",
            {"endurance_limit": 263.248, "v0": 24.467, "scatter": 9.986, "q": 2.579e9},
        ),
        (
            "kinetic",
            "least-squares",
            {"endurance_limit": 272.906, "v0": 26.824, "scatter": 9.0916, "q": 1.1684e9},
        ),
    ):
        rows += beside(f"{model}, {method}", fitted(file, model, method).model.values, **theirs)
    return section(
        "Laminate panels",
        "125 specimens in MPa, 10 of them run-outs, measured by Shimokawa and Hamaguchi (1987). "
        "Pascual and Meeker (1999) fitted the random fatigue limit to them. They count in "
        "kilocycles, so ln 1000 is taken from our b0 here.",
        comparison(beside("random-limit", ours, **published)),
        "These references are separate calculations on the same data, not published figures. "
        "Least squares drops the run-outs, and puts the kinetic limit above a load at which 17 of "
        "25 specimens broke.",
        comparison(rows, digits=6),
        level=3,
    )


def knee(file: Path) -> str:
    theirs = {"slope": 6.66, "endurance_limit": 333.6, "knee_cycles": 455_450.0}
    rows = beside("knee", fitted(file, "knee").model.values, **theirs)
    rows += beside("basquin", fitted(file, "basquin").model.values, slope=19.0)
    return section(
        "A curve with a knee",
        "pyLife's 40 test specimens, and the fit of its `MaxLikeFull` (version 2.3.1). One "
        "straight line through them has nearly three times the slope, and `fit` warns of that.",
        comparison(rows, digits=6),
        level=3,
    )


def staircase(file: Path) -> str:
    return section(
        "Staircase",
        "12 specimens of S34MnV steel in MPa, measured by Ekaputra et al. (2020), by Dixon and "
        "Mood's formula. The order of the tests is a reconstruction.",
        comparison(beside("staircase", fit(file, "staircase").parameters, endurance_limit=282.0)),
        level=3,
    )


def campaigns() -> str:
    found = study("5L15", 16, "ml", 200, bounds=False)
    return section(
        "Simulated campaigns",
        "On 200 simulated campaigns of 80 specimens of cord 5L15, the median endurance limit of "
        f"the kinetic likelihood fit is off by {100 * found.median_error:+.1f} %, and its 90 % "
        f"interval covers the true one in {100 * found.coverage:.1f} % of them. "
        "The campaigns are drawn from the same model that is fitted, so this checks the fit and "
        "not the model. `python -m benchmarks.campaigns_study` gives more cases.",
        level=3,
    )


def markdown() -> str:
    parts = ["The public specimen tables were not at hand when this page was written."]
    if samples := os.environ.get("RIGBENCH_SAMPLES"):
        folder = Path(samples, "sn")
        parts = [
            laminate(folder / "laminate_panel.csv"),
            knee(folder / "pylife_test.csv"),
            staircase(folder / "staircase_s34mnv.csv"),
        ]
    return section("S-N fits", *parts, campaigns())
