"""The staircase (up-and-down) test, after Dixon and Mood (1948)."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import log_ndtr, stdtrit

from rigbench.analysis.sn.maximum_likelihood import Interval
from rigbench.analysis.sn.model import CurveParameter, log_normal_density
from rigbench.analysis.sn.specimens import Specimens
from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.json_keys import JsonResult

MIN_SPECIMENS = 6
USUAL = 15
WRONG_LEVELS = 2
"""Specimens at a wrong level that get a warning, and not yet a refusal."""


@dataclass(frozen=True)
class Staircase(JsonResult):
    """The fatigue strength at the cycle count where tests were stopped, in the specimens' unit.

    Attributes:
        values: Its mean, `endurance_limit`, and its standard deviation, `scatter`.
        intervals: Their confidence intervals.
        step: The difference between neighbouring load levels.
        warnings: What the user should know.
    """

    values: dict[str, float]
    intervals: dict[str, Interval]
    step: float
    warnings: tuple[str, ...]

    JSON_KEYS = ("step",)
    name: ClassVar[str] = "staircase"
    title: ClassVar[str] = "Staircase"
    formula: ClassVar[str] = (
        "Mean and deviation from the less frequent outcome (Dixon and Mood, A method for obtaining "
        "and analyzing sensitivity data), with large-sample intervals. It gives no curve."
    )
    reported: ClassVar[tuple[CurveParameter, ...]] = (
        CurveParameter("endurance_limit", "Endurance limit", "{load}"),
        CurveParameter("scatter", "Standard deviation of the limit", "{load}", deviation=True),
    )


def staircase(specimens: Specimens, confidence: float) -> Staircase:
    """Evaluate a staircase test.

    After Dixon and Mood, A method for obtaining and analyzing sensitivity data.

    Args:
        specimens: In the order of testing. Their cycles are not used.
        confidence: The two-sided confidence level, between 0 and 1.
    """
    runout, n = specimens.runout, len(specimens)
    _check_outcomes(runout)
    lowest, step, level = _levels(specimens.load)
    _check_up_and_down(level, runout)
    use_failures = 2 * runout.sum() >= n
    counted = level[runout != use_failures]
    mean = lowest + step * float(counted.mean() + (-0.5 if use_failures else 0.5))
    spread = float(counted.var())  # (N B - A^2)/N^2
    scatter = 1.62 * step * (spread + 0.029) if spread >= 0.3 else 0.53 * step

    t = float(stdtrit(n - 2, (1 + confidence) / 2))
    of_mean, of_scatter = _errors((specimens.load - mean) / scatter)
    factor = math.exp(min(t * of_scatter, 50))
    intervals: dict[str, Interval] = {
        "endurance_limit": (mean - t * of_mean * scatter, mean + t * of_mean * scatter),
        "scatter": (scatter / factor, scatter * factor) if spread >= 0.3 else (None, None),
    }
    warnings = []
    if spread < 0.3:
        warnings.append(
            "The step is too wide to measure the deviation, which is assumed to be 0.53 steps."
        )
    if off := np.flatnonzero(np.diff(level) != np.where(runout[:-1], 1, -1)).tolist():
        warnings.append(
            f"Specimen {off[0] + 2} is not one step above a run-out or below a failure. Dixon and "
            "Mood's formulas hold only for a staircase; ignore this if the rows are out of order."
        )
    if n < USUAL:
        warnings.append(f"{n} specimens give a rough limit; a staircase usually has {USUAL} to 30.")
    values = {"endurance_limit": mean, "scatter": scatter}
    return Staircase(values, intervals, step, tuple(warnings))


def _check_outcomes(runout: Bools) -> None:
    """Refuse too few specimens, or only one outcome."""
    if runout.all() or not runout.any():
        cause = f"there are only {'run-outs' if runout.any() else 'failures'}"
        raise InputError(cause, cure="a staircase needs both outcomes; go on testing")
    if len(runout) < MIN_SPECIMENS:
        cause = f"too few specimens: {len(runout)}, and a staircase needs {MIN_SPECIMENS}"
        raise InputError(cause, cure="test more specimens")


def _levels(load: Floats) -> tuple[float, float, Ints]:
    """The lowest level, the step, and each specimen's number of steps above the lowest."""
    distinct = np.unique(load)
    if distinct[-1] <= 1.005 * distinct[0]:
        cure = "go up a step after each run-out, and down a step after each failure"
        raise InputError("all specimens are at one load level", cure=cure)
    gaps = np.diff(distinct)
    rough = float(gaps[gaps > gaps.max() / 5].min())  # smaller gaps are the rig's inaccuracy
    level = np.round((load - distinct[0]) / rough).astype(np.int64)
    step, lowest = np.polyfit(level, load, 1)
    if np.abs(lowest + step * level - load).max() > 0.1 * step:
        cause = "the load levels are not equally spaced, so this is no staircase"
        raise InputError(cause, cure="give the nominal levels, or use the knee model")
    return float(f"{lowest:.12g}"), float(f"{step:.12g}"), level


def _check_up_and_down(level: Ints, runout: Bools) -> None:
    """A staircase goes up between two levels as often as down, give or take one, in any order."""
    if level[runout].mean() >= level[~runout].mean():
        cause = "the specimens that broke had no higher loads than the run-outs"
        raise InputError(cause, cure="check that the runout column marks the unbroken ones")
    size = int(level.max()) + 2
    ups = np.bincount(level[runout] + 1, minlength=size)
    downs = np.bincount(level[~runout], minlength=size)
    if np.abs(ups - downs).max() > 1 + WRONG_LEVELS:
        cause = "the loads do not go up after run-outs and down after failures: it is no staircase"
        raise InputError(cause, cure="use the knee model for groups of specimens at fixed levels")


def _errors(z: Floats) -> tuple[float, float]:
    """Standard errors of mean and standard deviation, over the latter, by probit information."""
    weight = np.exp(2 * log_normal_density(z) - log_ndtr(z) - log_ndtr(-z))
    design = np.array([np.ones_like(z), z])
    of_mean, of_scatter = np.sqrt(np.diag(np.linalg.inv((design * weight) @ design.T)))
    return float(of_mean), float(of_scatter)
