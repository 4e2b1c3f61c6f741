"""The full evaluation of one batch: fit, intervals, bands, ranking of the models, and warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from rigbench.analysis.sn.confidence_bands import ConfidenceBand, confidence_band
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.maximum_likelihood import CurveEstimate, Interval, Method, estimate
from rigbench.analysis.sn.model import CurveParameter, SNModel
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.residuals import OwnLimits, own_limits
from rigbench.analysis.sn.specimens import Specimens, survival_warnings, unlikely_slope
from rigbench.core.errors import InputError
from rigbench.core.json_keys import JsonResult, Key

FEW_FAILURES = 12
CLEARLY_BETTER = 6.0
"""A lead in AIC at which the other model is 20 times as likely."""


@dataclass(frozen=True)
class FitOptions:
    """What is asked of a fit.

    Attributes:
        method: Maximum likelihood, or least squares on the failures.
        survival: The survival probabilities of the curves.
        confidence: The two-sided confidence level of all intervals and bounds.
        at: Loads whose life is wanted, in the specimens' unit. Default: the tested ones.
        tolerance: The relative precision of the kinetic limit for which specimens are counted.
    """

    method: Method = "ml"
    survival: Sequence[float] = (0.5, 0.9)
    confidence: float = 0.9
    at: Sequence[float] = ()
    tolerance: float = 0.05


@dataclass(frozen=True)
class Ranking:
    """All models, fitted by maximum likelihood to the same specimens.

    Attributes:
        fits: By rising AIC, so the best first.
        refused: Why each other model could not be fitted, by its name.
    """

    fits: tuple[CurveEstimate, ...]
    refused: dict[str, str]

    @property
    def rows(self) -> list[dict[str, object]]:
        """One dict for each model, the best first and the refused ones last."""
        names = ("model", "log_likelihood", "aic", "refusal")
        fitted = [(fit.model.name, fit.log_likelihood, fit.aic, None) for fit in self.fits]
        refused = [(name, None, None, cause) for name, cause in self.refused.items()]
        return [dict(zip(names, row, strict=True)) for row in (*fitted, *refused)]


@dataclass(frozen=True)
class Evaluation(JsonResult):
    """A fitted curve with all that is reported about it.

    Attributes:
        estimate: The fit.
        values: The parameters and derived quantities by name, for loads in the specimens' unit.
        intervals: Their confidence intervals.
        bands: One for each survival probability at which a curve exists.
        ranking: All models on the same specimens.
        own_limits: Each specimen's endurance limit, for the kinetic model only.
        curve_warnings: Those warnings that hold whatever was asked, and go into the curve file.
        warnings: All of them.
    """

    estimate: CurveEstimate
    values: dict[str, float]
    intervals: dict[str, Interval]
    bands: tuple[ConfidenceBand, ...]
    ranking: Ranking
    own_limits: OwnLimits | None
    curve_warnings: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    JSON_KEYS = (
        Key("log_likelihood", "estimate.log_likelihood"),
        Key("strengths", lambda fit: [r for b in fit.bands for r in b.decades.rows(b.survival)]),
        Key("lives", lambda fit: [r for b in fit.bands for r in b.lives.rows(b.survival)]),
        Key("ranking", "ranking.rows"),
        Key("own_limits", optional=True),
    )

    @property
    def model(self) -> SNModel:
        """The curve."""
        return self.estimate.model

    @property
    def reported(self) -> tuple[CurveParameter, ...]:
        """What `values` and `intervals` hold."""
        return self.model.parameters + self.model.derived


def rank(specimens: Specimens) -> Ranking:
    """Fit every model by maximum likelihood, and rank them by Akaike's criterion."""
    fits, refused = [], {}
    for name, kind in MODELS.items():
        try:
            fits.append(estimate(kind, specimens))
        except InputError as error:
            refused[name] = error.cause
    return Ranking(tuple(sorted(fits, key=lambda fit: fit.aic)), refused)


def evaluate(kind: type[SNModel], specimens: Specimens, options: FitOptions) -> Evaluation:
    """Fit a model and evaluate it, or raise InputError saying why the specimens do not allow it.

    Args:
        kind: The model's class.
        specimens: One batch.
        options: The method, and what to report.
    """
    fit, confidence = estimate(kind, specimens, options.method), options.confidence
    reported = kind.parameters + kind.derived
    loads = options.at or np.unique(specimens.load).tolist()
    if not options.at and len(loads) > 12:
        loads = np.quantile(loads, np.linspace(0, 1, 8), method="nearest").tolist()
    survivals = [p for p in options.survival if _has_curve_at(fit.model, p)]
    limits = None
    if isinstance(fit.model, Kinetic):
        censored = options.method == "ml"
        limits = own_limits(fit.model, specimens, censored, confidence, options.tolerance)
    values = {p.name: float(getattr(fit.model, p.name)) for p in reported}
    intervals = {p.name: fit.interval(p, confidence) for p in reported}
    bands = tuple(confidence_band(fit, p, confidence, loads) for p in survivals)
    result = Evaluation(fit, values, intervals, bands, rank(specimens), limits)
    own = (*_specimen_warnings(result, options), *_parameter_warnings(result))
    return replace(result, curve_warnings=own, warnings=(*own, *_request_warnings(result, options)))


def _has_curve_at(model: SNModel, survival: float) -> bool:
    limit = model.limit(survival)
    return limit is None or limit > 0


def _specimen_warnings(result: Evaluation, options: FitOptions) -> Iterator[str]:
    specimens = result.estimate.specimens
    broken, runouts = specimens.failures, int(specimens.runout.sum())
    exponent = any(p.name == "slope" and not p.unit for p in result.reported)  # not the kinetic one
    yield from unlikely_slope(result.values.get("slope") if exponent else None, specimens)
    if len(broken) < FEW_FAILURES:
        yield f"Only {len(broken)} specimens broke, so the curve is preliminary."
    if runouts and options.method == "least-squares":
        yield (
            f"Least squares leaves out the run-outs ({runouts}), which biases the curve and can "
            "put an endurance limit too high. The method ml counts them."
        )
    if runouts and specimens.cycles[specimens.runout].max() < np.median(broken.cycles):
        yield "The run-outs ran shorter than most failures. Check that the column is not inverted."
    scores = np.abs(result.model.score(specimens.load, specimens.cycles)) * ~specimens.runout
    if scores.max() > -ndtri(0.005 / len(broken)):
        worst = int(scores.argmax())
        yield (
            f"The failure at load {specimens.load[worst]:g} after {specimens.cycles[worst]:.0f} "
            f"cycles lies {scores[worst]:.1f} standard deviations from the curve. Check it."
        )
    if result.own_limits and (p := result.own_limits.normality_p) is not None and p < 0.05:
        yield (
            f"The specimens' own limits are not normal (Shapiro-Wilk p = {p:.2g}), so curves far "
            "from the median are doubtful."
        )


def _parameter_warnings(result: Evaluation) -> Iterator[str]:
    fit, model = result.estimate, result.model
    yield from _ranking_warnings(result)
    for name in fit.search.assumed:
        yield f"The specimens say nothing about {name}, so it is assumed, not fitted."
    for p in fit.zero_deviations:
        yield f"The estimate of {p.name} is as good as zero. Do not rely on curves off the median."
    loose = [name for name, ends in result.intervals.items() if None in ends]
    if loose := [name for name in loose if name not in fit.search.assumed]:
        yield f"The specimens do not bound {', '.join(loose)} on both sides. Test more levels."
    if (limit := model.limit()) is not None and limit < fit.specimens.load.min():
        yield "The endurance limit is an extrapolation: it lies under every load that was tested."


def _request_warnings(result: Evaluation, options: FitOptions) -> Iterator[str]:
    for survival in options.survival:
        if not _has_curve_at(result.model, survival):
            yield f"The limit scatters too much for a curve at {100 * survival:g} % survival."
        else:
            yield from survival_warnings(survival, len(result.estimate.specimens))
    if options.at and any(one.lives.extrapolated.any() for one in result.bands):
        yield "A life that was asked for lies outside the tested loads or cycles, and is marked."


def _ranking_warnings(result: Evaluation) -> Iterator[str]:
    fits = {fit.model.name: fit for fit in result.ranking.fits}
    if (own := fits.get(result.model.name)) is None:
        return
    best = result.ranking.fits[0]
    if (lead := own.aic - best.aic) < CLEARLY_BETTER:
        return
    better = f"{best.model.name} model fits clearly better (its AIC is lower by {lead:.0f})"
    if own.model.limit() is None and best.model.limit() is not None:
        yield f"A knee is evident, and one line through it has the wrong slope. The {better}."
    else:
        yield f"The {better}."
