"""Everything that one campaign says about one curve, and what to beware of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from rigbench.analysis.sn.confidence_bands import ConfidenceBand, band
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.maximum_likelihood import CurveEstimate, Interval, Method, estimate
from rigbench.analysis.sn.model import CurveParameter, SNModel
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.residuals import OwnLimits, own_limits
from rigbench.analysis.sn.specimen_warnings import unlikely_slope
from rigbench.analysis.sn.specimens import Specimens, survival_warnings
from rigbench.core.errors import InputError

FEW_FAILURES = 12
CLEARLY_BETTER = 6.0
"""A lead in AIC at which the other model is 20 times as likely."""


@dataclass(frozen=True)
class FitOptions:
    """What is asked of a fit. `at` holds loads whose life is wanted."""

    method: Method = "ml"
    survival: Sequence[float] = (0.5, 0.9)
    confidence: float = 0.9
    at: Sequence[float] = ()
    tolerance: float = 0.05


@dataclass(frozen=True)
class Ranking:
    """The likelihood fits with the best first, and why the other models could not be fitted."""

    fits: tuple[CurveEstimate, ...]
    refused: dict[str, str]


@dataclass(frozen=True)
class Evaluation:
    """A fitted curve with its intervals, bounds and rivals.

    `doubts` are the `warnings` that concern the curve itself, whatever is asked of it.
    """

    estimate: CurveEstimate
    values: dict[str, float]
    intervals: dict[str, Interval]
    bands: tuple[ConfidenceBand, ...]
    ranking: Ranking
    own_limits: OwnLimits | None
    doubts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def model(self) -> SNModel:
        """The curve."""
        return self.estimate.model

    @property
    def reported(self) -> tuple[CurveParameter, ...]:
        """What `values` and `intervals` hold."""
        return self.model.parameters + self.model.derived


def rank(specimens: Specimens) -> Ranking:
    """Every model, on the likelihood that they share."""
    fits, refused = [], {}
    for name, kind in MODELS.items():
        try:
            fits.append(estimate(kind, specimens))
        except InputError as error:
            refused[name] = error.cause
    return Ranking(tuple(sorted(fits, key=lambda fit: fit.aic)), refused)


def evaluate(kind: type[SNModel], specimens: Specimens, options: FitOptions) -> Evaluation:
    """Fit a model, or raise InputError saying why these specimens do not allow it."""
    fit, confidence = estimate(kind, specimens, options.method), options.confidence
    reported = kind.parameters + kind.derived
    loads = options.at or np.unique(specimens.load).tolist()
    if not options.at and len(loads) > 12:
        loads = np.quantile(loads, np.linspace(0, 1, 8), method="nearest").tolist()
    limits = None
    if isinstance(fit.model, Kinetic):
        censored = options.method == "ml"
        limits = own_limits(fit.model, specimens, censored, confidence, options.tolerance)
    result = Evaluation(
        fit,
        {p.name: float(getattr(fit.model, p.name)) for p in reported},
        {p.name: fit.interval(p, confidence) for p in reported},
        tuple(band(fit, p, confidence, loads) for p in options.survival if _exists(fit.model, p)),
        rank(specimens),
        limits,
    )
    slope = unlikely_slope(result.values, specimens)
    doubts = (*slope, *_on_specimens(result, options), *_on_curve(result))
    return replace(result, doubts=doubts, warnings=(*doubts, *_on_request(result, options)))


def _exists(model: SNModel, survival: float) -> bool:
    limit = model.limit(survival)
    return limit is None or limit > 0


def _on_specimens(result: Evaluation, options: FitOptions) -> Iterator[str]:
    specimens = result.estimate.specimens
    broken, runouts = specimens.failures, int(specimens.runout.sum())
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
            f"cycles lies {scores[worst]:.1f} deviations from the curve. Check it."
        )
    if result.own_limits and (p := result.own_limits.normality_p) is not None and p < 0.05:
        yield (
            f"The specimens' own limits are not normal (Shapiro-Wilk p = {p:.2g}), so curves far "
            "from the median are doubtful."
        )


def _on_curve(result: Evaluation) -> Iterator[str]:
    fit, model = result.estimate, result.model
    yield from _on_rivals(result)
    for name in fit.search.assumed:
        yield f"The specimens say nothing about {name}, so it is assumed, not fitted."
    for p in fit.vanished:
        yield f"The estimate of {p.name} is as good as zero. Do not rely on curves off the median."
    loose = [name for name, ends in result.intervals.items() if None in ends]
    if loose := [name for name in loose if name not in fit.search.assumed]:
        yield f"The specimens do not bound {', '.join(loose)} on both sides. Test more levels."
    if (limit := model.limit()) is not None and limit < fit.specimens.load.min():
        yield "The endurance limit is an extrapolation: it lies under every load that was tested."


def _on_request(result: Evaluation, options: FitOptions) -> Iterator[str]:
    for survival in options.survival:
        if not _exists(result.model, survival):
            yield f"The limit scatters too much for a curve at {100 * survival:g} % survival."
        else:
            yield from survival_warnings(survival, len(result.estimate.specimens))
    if options.at and any(one.lives.extrapolated.any() for one in result.bands):
        yield "A life that was asked for lies outside the tested loads or cycles, and is marked."


def _on_rivals(result: Evaluation) -> Iterator[str]:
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
