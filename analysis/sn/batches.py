"""Fitting each batch of specimens, and testing whether the batches share one curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from rigbench.analysis.sn.evaluation import Evaluation, FitOptions, evaluate
from rigbench.analysis.sn.maximum_likelihood import estimate
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.result import Batch, FitResult
from rigbench.analysis.sn.specimens import Specimens, outliers
from rigbench.analysis.sn.staircase import Staircase, staircase
from rigbench.core.errors import InputError
from rigbench.core.log import Progress
from rigbench.core.specimens import SpecimenSet


def fit_batches(
    read: SpecimenSet, model: str, options: FitOptions, progress: Progress
) -> FitResult:
    """Fit one model to each batch. Of several batches, some may fail to fit, but not all.

    Args:
        read: The specimens, as the table reader gives them.
        model: A name in `MODELS`, or "staircase".
        options: The method, and what to report.

    Returns:
        The batches by rising factor, with their fits.
    """
    batches, notes = [], list(read.warnings)
    for one in read.batches:
        batches.append(Batch(one.name, one.factor, Specimens(*one.rows), one.ratio))
        notes += outliers(batches[-1].specimens, one.places) + one.warnings
    batches.sort(key=lambda batch: batch.factor or 0.0)
    for done, batch in enumerate(batches):
        progress(f"Fitting {batch.name}".strip(), done / len(batches))
        try:
            batches[done] = replace(batch, fit=_fit(batch.specimens, model, options))
        except InputError as error:
            if len(batches) == 1:
                raise
            batches[done] = replace(batch, refusal=str(error))
    if not any(batch.fit for batch in batches):
        raise InputError(batches[0].refusal, place=f'batch "{batches[0].name}"')
    same_curve_p = _same_curve_p(batches) if options.method == "ml" else None
    return FitResult(
        read.name, read.files, model, options, read.unit, read.measure,
        tuple(batches), read.factor, same_curve_p, tuple(notes), read.how,
    )  # fmt: skip


def _fit(specimens: Specimens, model: str, options: FitOptions) -> Evaluation | Staircase:
    if model == Staircase.name:
        return staircase(specimens, options.confidence)
    return evaluate(MODELS[model], specimens, options)


def _same_curve_p(batches: Sequence[Batch]) -> float | None:
    """The p-value of the likelihood-ratio test of one curve for all against one for each batch."""
    fits = [batch.fit.estimate for batch in batches if isinstance(batch.fit, Evaluation)]
    if len(fits) < 2:
        return None
    columns = [(one.specimens.load, one.specimens.cycles, one.specimens.runout) for one in fits]
    together = Specimens(*map(np.concatenate, zip(*columns, strict=True)))
    try:
        pooled = estimate(type(fits[0].model), together)
    except InputError:
        return None
    gain = sum(fit.log_likelihood for fit in fits) - pooled.log_likelihood
    return float(chdtrc((len(fits) - 1) * len(pooled.model.parameters), max(2 * gain, 0.0)))
