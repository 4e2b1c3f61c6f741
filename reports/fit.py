"""The report of `fit`."""

from collections.abc import Iterator
from dataclasses import replace

from rigbench.analysis.sn.confidence_bands import Points
from rigbench.analysis.sn.evaluation import Evaluation
from rigbench.analysis.sn.model import CurveParameter
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.result import Batch, FitResult
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, ReportSection, Table

_METHODS = {
    "ml": "Maximum likelihood. A run-out counts as a life that exceeds its cycles.",
    "least-squares": "Least squares on the failures. Run-outs are left out.",
}
_CURVE_METHODS = {
    "Intervals": "Likelihood-ratio intervals, two-sided, widened for small campaigns as Student's "
    "are. An end is open where the specimens do not bound it.",
    "Ranking": "Akaike's criterion (AIC) on one likelihood: the density of ln N for each failure, "
    "and the probability of survival for each run-out.",
}


def report(result: FitResult) -> Report:
    """One curve in full, or batches side by side."""
    kind = MODELS.get(result.model, Staircase)
    methods = {kind.title: kind.formula}
    if kind is not Staircase:
        methods |= {"Fit": _METHODS[result.options.method], **_CURVE_METHODS}
    first = result.batches[0]
    if len(result.batches) == 1 and first.fit:
        findings = list(_findings(result, first, first.fit))
        summary = [_parameters(result, first.fit)]
        if isinstance(first.fit, Evaluation):
            summary += [_lives(result, first.fit), _ranking(first.fit)]
    else:
        findings, summary = list(_batch_findings(result)), [_batches(result)]
        summary += [
            replace(_lives(result, batch.fit), title=f'Life in batch "{batch.name}"')
            for batch in result.batches
            if result.options.at and isinstance(batch.fit, Evaluation)
        ]
    if result.how:
        summary.append(Table("How it was read", ["Setting", "Value"], list(result.how.items())))
    ratios = dict.fromkeys(number(b.ratio) for b in result.batches if b.ratio is not None)
    return Report(
        f"S-N fit ({kind.title})",
        result.source,
        findings,
        result.warnings,
        summary,
        lambda: list(_sections(result)),
        methods,
        {
            "Unit of the loads": result.unit or "not stated",
            "Measure of the loads": result.measure or "not stated",
            "Load ratio": ", ".join(ratios) or "not stated",
            "Confidence": _percent(result.options.confidence),
        },
        lambda: checksums(result.inputs),
    )


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _rounded(value: float) -> float:
    """Estimates of cycles are no counts, so their last digits mean nothing."""
    return float(f"{value:.4g}")


def _headed(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def _interval(fit: Evaluation | Staircase, name: str) -> str:
    if fit.intervals[name] == (None, None):
        return "not bounded"
    return " to ".join(
        "open" if end is None else number(_rounded(end)) for end in fit.intervals[name]
    )


def _leading(fit: Evaluation | Staircase) -> list[CurveParameter]:
    """The parameters by which batches are compared."""
    chosen = [p for p in fit.reported if p.name in ("endurance_limit", "q")]
    return chosen or [p for p in fit.reported if not p.spread]


def _findings(result: FitResult, batch: Batch, fit: Evaluation | Staircase) -> Iterator[Finding]:
    confidence = _percent(result.options.confidence)
    for p in fit.reported:
        if p.name in ("endurance_limit", "knee_cycles", "slope"):
            value = number(_rounded(fit.values[p.name]), result.unit_of(p))
            yield Finding(p.label, value, f"{confidence} interval: {_interval(fit, p.name)}.")
    total, runouts = len(batch.specimens), int(batch.specimens.runout.sum())
    yield Finding("Specimens", str(total), f"Broken: {total - runouts}. Run-outs: {runouts}.")
    if not isinstance(fit, Evaluation):
        return
    if limits := fit.own_limits:
        note = (
            f"Student's rule asks {limits.needed} failures for {_percent(limits.tolerance)}. It "
            "takes v0 and Q as known, so trust the limit's interval more."
        )
        yield Finding("More specimens needed", str(limits.more_needed), note)
        if (chance := limits.normality_p) is not None:
            verdict = "not normal" if chance < 0.05 else "may be normal"
            note = f"Shapiro-Wilk p = {chance:.2g}."
            yield Finding("Own limits", verdict, note, "bad" if chance < 0.05 else "plain")
    if result.unit is None or result.measure is None:
        note = "A damage sum refuses it until you fit with --unit and --measure."
        yield Finding("Curve file", "incomplete", note)


def _batch_findings(result: FitResult) -> Iterator[Finding]:
    fits = {batch.name: batch.fit for batch in result.batches if batch.fit}
    yield Finding("Batches", str(len(result.batches)), f"Fitted: {len(fits)}.")
    limits = {n: v for n, fit in fits.items() if (v := fit.values.get("endurance_limit"))}
    if len(limits) > 1:
        weakest, *_, strongest = sorted(limits, key=limits.__getitem__)
        note = f'{limits[strongest] / limits[weakest]:.3g} times that of "{weakest}".'
        yield Finding("Highest endurance limit", strongest, note)
    if (chance := result.same_curve_p) is not None:
        shown = "p < 0.001" if chance < 1e-3 else f"p = {chance:.2g}"
        verdict = "differ" if chance < 0.05 else "no difference shown"
        yield Finding("Their curves", verdict, f"Likelihood-ratio test against one curve: {shown}.")


def _parameters(result: FitResult, fit: Evaluation | Staircase) -> Table:
    rows = [
        (p.label, p.name, _rounded(fit.values[p.name]), _interval(fit, p.name), result.unit_of(p))
        for p in fit.reported
    ]
    interval = f"{_percent(result.options.confidence)} interval"
    return Table("Parameters", ("Parameter", "Name", "Value", interval, "Unit"), rows)


def _batches(result: FitResult) -> Table:
    shown = _leading(next(batch.fit for batch in result.batches if batch.fit))
    columns = ["Batch", *filter(None, [result.factor]), "Specimens", "Run-outs"]
    for p in shown:
        columns += [_headed(p.label, result.unit_of(p)), "Interval"]
    rows = []
    for batch in result.batches:
        row: list[object] = [batch.name, *([batch.factor] if result.factor else [])]
        row += [len(batch.specimens), int(batch.specimens.runout.sum())]
        for p in shown:
            fit = batch.fit
            row += [fit.values[p.name], _interval(fit, p.name)] if fit else [None, "not fitted"]
        rows.append(row)
    return Table("Batches", columns, rows)


def _point_rows(survival: float, points: Points, by_load: bool) -> Iterator[list[object]]:
    given, sought = (points.load, points.cycles) if by_load else (points.cycles, points.load)
    for *numbers, marked in zip(
        given, sought, points.lower, points.upper, points.extrapolated, strict=True
    ):
        rounded = map(_rounded, numbers[1:])
        yield [_percent(survival), numbers[0], *rounded, "extrapolated" if marked else ""]


def _lives(result: FitResult, fit: Evaluation) -> Table:
    rows = [row for band in fit.bands for row in _point_rows(band.survival, band.lives, True)]
    columns = ("Survival", _headed("Load", result.unit), "Cycles", "Lower", "Upper", "Note")
    return Table(f"Life, with {_percent(result.options.confidence)} bounds", columns, rows)


def _strengths(result: FitResult, fit: Evaluation) -> Table:
    rows = [row for band in fit.bands for row in _point_rows(band.survival, band.decades, False)]
    columns = ("Survival", "Cycles", _headed("Load", result.unit), "Lower", "Upper", "Note")
    return Table(f"Strength, with {_percent(result.options.confidence)} bounds", columns, rows)


def _ranking(fit: Evaluation) -> Table:
    fits = fit.ranking.fits
    rows: list[tuple[object, ...]] = [
        (one.model.name, one.log_likelihood, one.aic, round(one.aic - fits[0].aic, 1), "")
        for one in fits
    ]
    rows += [(name, None, None, None, cause) for name, cause in fit.ranking.refused.items()]
    columns = ("Model", "Log-likelihood", "AIC", "Behind the best", "Note")
    return Table("Models, best first", columns, rows)


def _sections(result: FitResult) -> Iterator[ReportSection]:
    from rigbench.reports.figures import sn

    load = _headed(f"load, {result.measure}" if result.measure else "load", result.unit)
    several = len(result.batches) > 1
    if several:
        fitted = next(batch.fit for batch in result.batches if batch.fit)
        plots = [sn.batches(result.batches, load)] if isinstance(fitted, Evaluation) else []
        for p in _leading(fitted):
            label = _headed(p.label, result.unit_of(p))
            plots.append(sn.against_factor(result.batches, result.factor, p.name, label))
        survival = _percent(result.options.survival[0])
        words = f"Curves are at {survival} survival. Shades and bars are confidence intervals."
        yield ReportSection("Comparison", words, plots)
    for batch in result.batches:
        fit, title = batch.fit, f'Batch "{batch.name}"' if several else "Curve"
        if isinstance(fit, Staircase):
            yield ReportSection(
                title if several else "Tests", "", [sn.steps(fit, batch.specimens, load)]
            )
        elif fit and several:
            tables = [_parameters(result, fit), _strengths(result, fit), _ranking(fit)]
            yield ReportSection(title, "", [sn.curves(fit, load), sn.residuals(fit, load)], tables)
        elif fit:
            words = "Shades are the confidence bounds of each curve, point by point."
            yield ReportSection(title, words, [sn.curves(fit, load)], [_strengths(result, fit)])
            words = (
                "If the model is right, the residuals show no trend with load and follow the line. "
                "A run-out's true residual is higher than its mark."
            )
            yield ReportSection("Residuals", words, [sn.residuals(fit, load), sn.normal_plot(fit)])
            words = "A lead in AIC of under 2 means little. Models differ most beyond the data."
            yield ReportSection("Models", words, [sn.rivals(fit, load)])
