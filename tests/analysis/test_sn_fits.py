"""Fits, intervals and bounds against closed forms and known truths."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.campaigns_study import study
from rigbench.analysis.sn.confidence_bands import confidence_band
from rigbench.analysis.sn.evaluation import FitOptions, evaluate, rank
from rigbench.analysis.sn.example import simulated_campaign
from rigbench.analysis.sn.kinetic_curve import KineticCurve
from rigbench.analysis.sn.likelihood_search import LikelihoodSearch
from rigbench.analysis.sn.maximum_likelihood import estimate
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.residuals import own_limits, probability_plot
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import staircase
from rigbench.core.errors import InputError

TRUTH = KineticCurve(100.0, 25.0, 8.0, 2e8)
LEVELS = (200, 160, 130, 110, 95)
BASQUIN, KINETIC, KNEE = MODELS["basquin"], MODELS["kinetic"], MODELS["knee"]


def specimens(load, cycles, runout=False):
    columns = np.broadcast_arrays(np.array(load, float), np.array(cycles, float), runout)
    return Specimens(columns[0], columns[1], columns[2].astype(bool))


def on_a_line():
    load = np.repeat([200.0, 260.0, 340.0], 3)
    return specimens(load, 1e18 * load**-5 * 10 ** np.random.default_rng(1).normal(0, 0.2, 9))


@pytest.mark.parametrize("method", ["ml", "least-squares"])
def test_without_runouts_a_lines_intervals_and_bounds_are_students(method):
    data = on_a_line()
    x, y = np.log10(data.load), np.log10(data.cycles)
    line, t = stats.linregress(x, y), stats.t.ppf(0.95, 7)
    fit = estimate(BASQUIN, data, method)
    slopes = (-line.slope - t * line.stderr, -line.slope + t * line.stderr)
    assert fit.interval(BASQUIN.parameters[1], 0.9) == pytest.approx(slopes, rel=1e-4)

    at = np.log10([210.0, 300.0, 600.0])
    half = t * line.stderr * np.sqrt(x.var() + (at - x.mean()) ** 2)
    lives = confidence_band(fit, 0.5, 0.9, (10**at).tolist()).lives
    assert np.log10(lives.lower) == pytest.approx(line.intercept + line.slope * at - half, abs=0.01)
    assert np.log10(lives.upper) == pytest.approx(line.intercept + line.slope * at + half, abs=0.01)
    assert lives.extrapolated.tolist() == [False, False, True]


@pytest.mark.parametrize("name", ["kinetic", "knee"])
def test_a_refit_at_either_end_of_an_interval_loses_the_allowed_likelihood(name):
    kind, data = MODELS[name], simulated_campaign(TRUTH, LEVELS, 8, 1e7, seed=1)
    fit, n = estimate(kind, data), len(data.failures)
    freedom = n - len(kind.parameters) + 1
    allowed = n / 2 * math.log(1 + stats.t.ppf(0.95, freedom) ** 2 / freedom)
    for parameter in kind.parameters[:3]:
        for end in fit.interval(parameter, 0.9):
            ranges = kind.ranges(data) | {parameter.name: (end, end)}
            held = LikelihoodSearch(kind, ranges, lambda model: model.objective(data))
            lost = fit.search.log_likelihood(fit.best) - held.log_likelihood(
                held.maximise(fit.model)
            )
            assert lost == pytest.approx(allowed, abs=0.01)


def test_quick_study_of_simulated_campaigns():
    found = study("5L15", 16, "ml", 60, bounds=False)
    fewest, most = stats.binom.interval(0.99, 60, 0.9)
    assert found.refused == 0
    assert abs(found.median_error) < 0.02
    assert fewest <= round(60 * found.coverage) <= most


@pytest.mark.parametrize("method", ["ml", "least-squares"])
def test_specimens_exactly_on_a_curve_give_it_back(method):
    load = np.array([105.0, 110, 120, 140, 170, 200])
    model = estimate(KINETIC, specimens(load, TRUTH.cycles(load)), method).model
    assert (model.endurance_limit, model.v0, model.q) == pytest.approx((100, 25, 2e8), rel=1e-4)


@pytest.mark.parametrize("method", ["ml", "least-squares"])
@pytest.mark.parametrize("scale", [0.01, 1, 1e6])
def test_specimens_exactly_on_a_line_give_it_back_without_scatter(method, scale):
    load = np.repeat([110.0, 150, 220, 300], 3)
    data = specimens(scale * load, np.ceil(1e6 * (load / 100) ** -5))
    fit = estimate(BASQUIN, data, method)
    assert fit.model.slope == pytest.approx(5, rel=1e-4)
    assert [parameter.name for parameter in fit.zero_deviations] == ["scatter"]


@pytest.mark.parametrize("kind", MODELS.values())
def test_the_unit_of_the_loads_does_not_matter(kind):
    mpa = simulated_campaign(TRUTH, LEVELS, 8, 1e7, seed=2)
    one, other = (
        estimate(kind, mpa),
        estimate(kind, Specimens(mpa.load * 1e6, mpa.cycles, mpa.runout)),
    )
    assert other.log_likelihood == pytest.approx(one.log_likelihood, abs=1e-2)
    assert other.model.cycles(np.array([150e6])) == pytest.approx(
        one.model.cycles(np.array([150.0])), rel=1e-3
    )


def test_the_true_model_ranks_first_and_its_residuals_are_normal():
    fits = rank(data := simulated_campaign(TRUTH, (300, *LEVELS), 40, 1e7, seed=3)).fits
    assert (fits[0].model.name, fits[-1].model.name) == ("kinetic", "basquin")
    expected, found = probability_plot(fits[0].model, data)
    assert np.median(np.abs(found - expected)) < 0.1


@pytest.mark.parametrize(
    ("load", "cycles"),
    [
        ((1250, 1200, 1150, 1100), (61, 93, 200, 202)),
        ((1100, 1125, 1150, 1175, 1200), (9.1e4, 9.6e4, 5.2e4, 6.0e4, 3.7e4)),
    ],
)
def test_few_specimens_at_close_loads_get_students_whole_interval(load, cycles):
    line, t = stats.linregress(np.log10(load), np.log10(cycles)), stats.t.ppf(0.95, len(load) - 2)
    fit, sides = estimate(BASQUIN, specimens(load, cycles)), np.array([-t, t])
    intercepts, slopes = (fit.interval(parameter, 0.9) for parameter in BASQUIN.parameters[:2])
    assert intercepts == pytest.approx(line.intercept + sides * line.intercept_stderr, rel=5e-3)
    assert slopes == pytest.approx(-line.slope + sides * line.stderr, rel=5e-3)


def test_specimens_needed_follow_students_rule():
    data, model = simulated_campaign(TRUTH, LEVELS[:2], 5, 1e7, 0), KINETIC(100, 25, 8, 2e8)
    found = own_limits(model, data, True, 0.95, 0.02)
    needed = next(n for n in range(2, 999) if stats.t.ppf(0.975, n - 1) * 0.08 / n**0.5 <= 0.02)
    assert (found.needed, found.more_needed) == (needed, needed - 10)
    assert found.normality_p == pytest.approx(stats.shapiro(found.limits).pvalue)


def test_runouts_do_not_make_normal_limits_look_abnormal():
    model = KINETIC(100, 25, 8, 2e8)
    campaigns = (simulated_campaign(TRUTH, (104, 100, 96), 60, 1e7, seed) for seed in range(60))
    rejected = sum(own_limits(model, c, True, 0.9, 0.05).normality_p < 0.05 for c in campaigns)
    assert rejected <= stats.binom.ppf(0.995, 60, 0.05)


def test_a_knee_between_levels_is_found_and_its_scatter_called_assumed():
    line = on_a_line()
    data = specimens([*line.load, 150, 150], [*line.cycles, 1e8, 1e8], [0] * 9 + [1, 1])
    result = evaluate(KNEE, data, FitOptions(survival=(0.5,)))
    assert 150 < result.values["endurance_limit"] < 200
    assert result.intervals["limit_scatter"] == (None, None)
    assert any("limit_scatter, so it is assumed" in warning for warning in result.warnings)


def test_a_slope_that_may_be_flat_has_an_open_interval():
    data = specimens([100, 100, 100, 104, 104, 104], [1e5, 9e5, 3e5, 8e5, 1e5, 2e5])
    result = evaluate(BASQUIN, data, FitOptions(survival=(0.5,)))
    assert result.intervals["slope"][0] is None
    assert any("do not bound" in warning for warning in result.warnings)


def test_a_deviation_that_may_be_zero_has_an_interval_from_zero():
    kind, load = MODELS["random-limit"], np.repeat([130.0, 160, 200, 260], 5)
    limits = np.random.default_rng(0).lognormal(math.log(100), 0.05, len(load))
    fit = estimate(kind, specimens(load, 1e9 * (load - limits) ** -2))  # sigma is zero
    assert fit.interval(kind.parameters[2], 0.9)[0] == 0


def test_a_bound_on_a_kink_of_the_likelihood_is_not_called_open(samples):
    load, cycles, runout = pd.read_csv(samples / "sn" / "pylife_test.csv").to_numpy(float).T
    fit = estimate(MODELS["random-limit"], specimens(load, cycles, runout))
    ends = fit.extremes(lambda model: math.log(model.strength(np.array([1e6]))[0]), 0.9)
    assert [bounded for _, bounded in ends] == [True, True]


SIX = np.array([100.0, 120, 140, 160, 180, 200])


@pytest.mark.parametrize(
    ("kind", "data", "cause"),
    [
        (BASQUIN, specimens([100, 200], [1e6, 1e5]), "too few"),
        (BASQUIN, specimens([100, 100.2, 99.9, 100, 80], SIX[:5] * 1e3, SIX[:5] > 170), "one load"),
        (KINETIC, specimens(SIX, 1e7, True), "only run-outs"),
        (KNEE, specimens(SIX, SIX**3), "rises"),
        (BASQUIN, specimens(SIX, 1e5), "rises"),
        (KNEE, on_a_line(), "no knee"),
        (KINETIC, specimens([100] * 3 + [200] * 3, 1e8 / SIX), "cannot show a bend"),
        (KINETIC, specimens(SIX, [1e6, 9e5, 7e5, 4e5, 1e5, 1e4]), "does not converge"),
        (MODELS["random-limit"], specimens(SIX, [1e6, 9e5, 7e5, 4e5, 1e5, 1e4]), "not converge"),
    ],
)
def test_refusals(kind, data, cause):
    with pytest.raises(InputError, match=cause):
        estimate(kind, data)


def up_and_down(load):
    return specimens(load, math.nan, np.append(np.diff(load) > 0, True))


def test_staircase_by_dixon_and_moods_formulas():
    load = [100, 110, 120, 110, 100, 110, 120, 130, 120, 110, 120, 130, 120]
    n, a, b = 5, 2 + 2 * 2, 2 + 2 * 4  # failures: one at 110, two at 120, two at 130
    mean, deviation = 110 + 10 * (a / n - 0.5), 16.2 * ((n * b - a**2) / n**2 + 0.029)
    result = staircase(up_and_down(load), 0.9)
    assert list(result.values.values()) == pytest.approx([mean, deviation])
    assert not any("not one step" in warning for warning in result.warnings)


def test_a_staircases_interval_covers_the_true_mean():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(200):
        load = [300.0]
        for limit in rng.normal(304, 12, 40):
            load.append(load[-1] + (10 if limit > load[-1] else -10))
        result = staircase(up_and_down(load).where(np.arange(40)), 0.9)
        low, high = result.intervals["endurance_limit"]
        covered += low <= 304 <= high
    assert 0.83 <= covered / 200 <= 0.97


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (up_and_down([100, 110, 100]), "too few"),
        (up_and_down([100, 110, 125, 110, 100, 110, 125]), "not equally spaced"),
        (specimens(SIX, math.nan), "only failures"),
        (specimens([100, 110, 120] * 5, math.nan, [1, 0, 0] * 5), "do not go up"),
        (specimens([100] * 6, math.nan, [0, 1] * 3), "one load level"),
        (specimens([100, 110] * 3, math.nan, [0, 1] * 3), "no higher loads"),
    ],
)
def test_staircase_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        staircase(data, 0.9)
