"""`fit --model weibull`, against MATLAB, SciPy, `reliability` and closed forms."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.weibull_study import PLANS, coverage
from rigbench import reports
from rigbench.analysis.weibull.estimate import plotting_positions
from rigbench.core import InputError
from rigbench.workflows import example_specimens, fit

LIVES, SUSPENDED = [412, 608, 755, 980, 500, 1100], [0, 0, 0, 0, 1, 1]
AUTOMOTIVE = (  # Krivtsov and Case: ten failures, then the suspensions
    "5248 7454 16890 17200 38700 45000 49390 69040 72280 131900 3961 4007 4734 6054 7298 10190 "
    "23060 27160 28690 37100 40060 45670 53000 67000 69630 77350 78470 91680 105700 106300 150400"
)


def weibull(lives=LIVES, suspended=SUSPENDED, **options):
    return fit(pd.DataFrame({"hours": lives, "suspended": suspended}), "weibull", **options)


def written(tmp_path, heading, marks, **options):
    rows = [mark.format(life) for life, mark in zip(LIVES, marks, strict=True)]
    (tmp_path / "t.csv").write_text("\n".join([heading, *rows]) + "\n", encoding="utf-8")
    return fit(tmp_path / "t.csv", "weibull", **options)


@pytest.mark.parametrize(
    ("lives", "failures", "expected"),
    [
        ([10, 20, 35, 52, 56, 63, 70, 70, 70, 70], 6, (1.6194, 74.643, 18.60)),
        (list(map(int, AUTOMOTIVE.split())), 10, (1.1544, 134651, 19170)),
        (LIVES, 4, (2.9975, 920.74, 434.6)),
    ],
)
def test_reference_fits(lives, failures, expected):
    found = weibull(lives, np.arange(len(lives)) >= failures).to_json()["parameters"]
    assert [found[name] for name in ("shape", "scale", "b10")] == pytest.approx(expected, rel=3e-4)


def test_the_bound_covers_with_six_units_and_four_failures():
    assert 0.93 <= coverage(*PLANS["6 units, stopped at the 4th failure"], 1000) <= 0.97


def test_the_shape_interval_of_two_failures_is_the_closed_form():
    """shape * ln(t2 / t1) is the absolute value of a standard logistic variable."""
    expected = [2 * math.atanh(p) / math.log(3) for p in (0.05, 0.95)]
    assert weibull([100, 300], [0, 0]).intervals["shape"] == pytest.approx(expected, rel=2e-3)


def test_the_order_of_the_rows_changes_nothing():
    assert weibull(LIVES[::-1], SUSPENDED[::-1]).intervals["b10"] == pytest.approx(
        weibull().intervals["b10"], rel=1e-9
    )


@pytest.mark.parametrize(
    ("heading", "failed", "suspended", "unit"),
    [
        ("Life [h],Status", "{},F", "{},S", "h"),
        ("km,F/S", "{},F", "{},S", "km"),
        ("Time to failure (hours),Type", "{},F", "{},S", "h"),
        ("cycles,failed", "{},1", "{},0", "cycles"),
        ("life,censored", "{},no", "{},yes", None),
        ("Mileage [km],Remark", "{},pitting", "{},still running", "km"),
        ("hours", "{}", "{}+", "h"),
        ("id,Operating hours", "a,{}", "b,>{}", "h"),
        ("hours", "{}", "{} (suspended)", "h"),
    ],
)
def test_suspensions_as_people_mark_them(tmp_path, heading, failed, suspended, unit):
    result = written(tmp_path, heading, [failed] * 4 + [suspended] * 2)
    assert (result.parameters["b10"], result.unit) == (pytest.approx(434.6, rel=2e-4), unit)


@pytest.mark.parametrize(
    ("heading", "failed", "suspended"),
    [
        ("hours,status", "{},1", "{},0"),
        ("hours,verdict", "{},fail", "{},pass"),
        ("hours,status", "{},OK", "{},OK"),
        ("hours", "{}", "{} S"),
        ("hours,km", "{},7", "{},8"),
        ("hours,id", "{},a", "{} S,b"),
    ],
)
def test_unclear_tables_are_refused(tmp_path, heading, failed, suspended):
    with pytest.raises(InputError, match=r"t\.csv"):
        written(tmp_path, heading, [failed] * 4 + [suspended] * 2)


def test_a_quantity_repeats_its_row():
    table = {"life": [10, 20, 35, 52, 56, 63, 70], "state": [*"FFFFFFS"], "qty": [1] * 6 + [4]}
    assert fit(pd.DataFrame(table), "weibull").parameters["shape"] == pytest.approx(1.6194, 1e-4)


@pytest.mark.parametrize(("failures", "words"), [(0, "none of the 6"), (1, "only one of the 6")])
def test_under_two_failures_need_a_shape(tmp_path, failures, words):
    marks = ["{},F"] * failures + ["{},S"] * (6 - failures)
    with pytest.raises(InputError, match=f"{words}.*--shape"):
        written(tmp_path, "hours,status", marks)
    result = written(tmp_path, "hours,status", marks, shape=2)
    scale_squared = 2 * np.sum(np.square(LIVES)) / stats.chi2.ppf(0.95, 2 * failures + 2)
    assert result.intervals["b10"][0] == pytest.approx(math.sqrt(-math.log(0.9) * scale_squared))
    reports.write(result, tmp_path / "out")
    saved = json.loads((tmp_path / "out/results.json").read_text("utf-8"))
    assert (saved["parameters"]["b10"] is None) == (failures == 0)


def test_a_test_without_failures():
    plan = weibull(survival=[0.999], life="50 days").demonstration
    assert (plan.life, plan.tests[-1].units) == (pytest.approx(1200), 2995)  # `reliability`
    for test in plan.tests:  # units that just miss the goal all pass one time in twenty
        passes = 0.999 ** (test.units * (test.length / 1200) ** 2.9975)
        assert passes == pytest.approx(0.05, rel=1e-3)
        assert test.safe_length >= test.length


def test_plotting_positions_are_johnsons():
    lives, suspended = np.array([10.0, 30, 45, 49, 82, 90, 96, 100]), np.zeros(8, bool)
    suspended[[0, 2, 7]] = True
    ranks = np.array([1.125, 2.4375, 3.75, 5.0625, 6.375])  # Abernethy's rivets
    assert plotting_positions(lives, suspended)[1] == pytest.approx((ranks - 0.3) / 8.4)


def test_mixed_loads_are_warned_of_and_unused_options_refused():
    assert any("one population" in text for text in fit(example_specimens(), "weibull").warnings)
    with pytest.raises(InputError, match="--by"):
        weibull(by="hours")
    with pytest.raises(InputError, match="--shape"):
        fit(example_specimens(), "basquin", shape=2)
