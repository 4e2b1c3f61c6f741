"""The report of `fit`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from rigbench.analysis.sn.evaluation import Evaluation
from rigbench.analysis.sn.model import CurveParameter
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.result import Batch, FitResult
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.channel import with_unit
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
_CURVE_CAPTION = "Shades are the confidence bounds of each curve, point by point."
_RESIDUALS_CAPTION = (
    "If the model is right, the residuals show no trend with load and follow the line. "
    "A run-out's true residual is higher than its mark."
)
_MODELS_CAPTION = "A lead in AIC of under 2 means little. Models differ most beyond the data."


def report(result: FitResult) -> Report:
    """The report of a fit: one curve in full, or several batches side by side."""
    kind = MODELS.get(result.model, Staircase)
    methods = {kind.title: kind.formula}
    if kind is not Staircase:
        methods |= {"Fit": _METHODS[result.options.method], **_CURVE_METHODS}
    first = result.batches[0]
    if len(result.batches) == 1 and first.fit:
        findings = list(_findings(result, first, first.fit))
        summary = [_parameters(result, first.fit)]
        if isinstance(first.fit, Evaluation):
            summary += [_curve_table(result, first.fit, "Life"), _ranking(first.fit)]
    else:
        findings, summary = list(_batch_findings(result)), [_batches(result)]
        summary += [
            replace(_curve_table(result, batch.fit, "Life"), title=f'Life in batch "{batch.name}"')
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
    """To four significant digits, so that an estimated life does not print as an exact count."""
    return float(f"{value:.4g}")


def _interval(fit: Evaluation | Staircase, name: str) -> str:
    if fit.intervals[name] == (None, None):
        return "not bounded"
    ends = ("open" if end is None else number(_rounded(end)) for end in fit.intervals[name])
    return " to ".join(ends)


def _compared_parameters(fit: Evaluation | Staircase) -> list[CurveParameter]:
    """The parameters by which batches are compared."""
    chosen = [p for p in fit.reported if p.name in ("endurance_limit", "q")]
    return chosen or [p for p in fit.reported if not p.deviation]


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
        if (p_value := limits.normality_p) is not None:
            verdict = "not normal" if p_value < 0.05 else "may be normal"
            note = f"Shapiro-Wilk p = {p_value:.2g}."
            yield Finding("Own limits", verdict, note, "bad" if p_value < 0.05 else "plain")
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
    if (p_value := result.same_curve_p) is not None:
        shown = "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.2g}"
        verdict = "differ" if p_value < 0.05 else "no difference shown"
        yield Finding("Their curves", verdict, f"Likelihood-ratio test against one curve: {shown}.")


def _parameters(result: FitResult, fit: Evaluation | Staircase) -> Table:
    rows = [
        (p.label, p.name, _rounded(fit.values[p.name]), _interval(fit, p.name), result.unit_of(p))
        for p in fit.reported
    ]
    interval = f"{_percent(result.options.confidence)} interval"
    return Table("Parameters", ("Parameter", "Name", "Value", interval, "Unit"), rows)


def _batches(result: FitResult) -> Table:
    shown = _compared_parameters(next(batch.fit for batch in result.batches if batch.fit))
    columns = ["Batch", *filter(None, [result.factor]), "Specimens", "Run-outs"]
    for p in shown:
        columns += [with_unit(p.label, result.unit_of(p)), "Interval"]
    rows = []
    for batch in result.batches:
        row: list[object] = [batch.name, *([batch.factor] if result.factor else [])]
        row += [len(batch.specimens), int(batch.specimens.runout.sum())]
        for p in shown:
            fit = batch.fit
            row += [fit.values[p.name], _interval(fit, p.name)] if fit else [None, "not fitted"]
        rows.append(row)
    return Table("Batches", columns, rows)


def _curve_table(result: FitResult, fit: Evaluation, sought: Literal["Life", "Strength"]) -> Table:
    """The life at each load or the strength at each decade, with its confidence bounds."""
    load, rows = with_unit("Load", result.unit), []
    for band in fit.bands:
        points = band.lives if sought == "Life" else band.decades
        axes = (points.load, points.cycles) if sought == "Life" else (points.cycles, points.load)
        notes = ["extrapolated" if outside else "" for outside in points.extrapolated]
        for given, *values, note in zip(*axes, points.lower, points.upper, notes, strict=True):
            rows.append([_percent(band.survival), given, *map(_rounded, values), note])
    headings = (load, "Cycles") if sought == "Life" else ("Cycles", load)
    title = f"{sought}, with {_percent(result.options.confidence)} bounds"
    return Table(title, ("Survival", *headings, "Lower", "Upper", "Note"), rows)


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

    load = with_unit(f"load, {result.measure}" if result.measure else "load", result.unit)
    several = len(result.batches) > 1
    if several:
        fitted = next(batch.fit for batch in result.batches if batch.fit)
        plots = [sn.batches(result.batches, load)] if isinstance(fitted, Evaluation) else []
        for p in _compared_parameters(fitted):
            label = with_unit(p.label, result.unit_of(p))
            plots.append(sn.against_factor(result.batches, result.factor, p.name, label))
        survival = _percent(result.options.survival[0])
        caption = f"Curves are at {survival} survival. Shades and bars are confidence intervals."
        yield ReportSection("Comparison", caption, plots)
    for batch in result.batches:
        fit, title = batch.fit, f'Batch "{batch.name}"'
        if isinstance(fit, Staircase):
            plot = sn.staircase(fit, batch.specimens, load)
            yield ReportSection(title if several else "Tests", "", [plot])
        elif fit:
            curves, residuals = sn.curves(fit, load), sn.residuals(fit, load)
            strengths = _curve_table(result, fit, "Strength")
            if several:
                tables = [_parameters(result, fit), strengths, _ranking(fit)]
                yield ReportSection(title, "", [curves, residuals], tables)
                continue
            yield ReportSection("Curve", _CURVE_CAPTION, [curves], [strengths])
            yield ReportSection("Residuals", _RESIDUALS_CAPTION, [residuals, sn.normal_plot(fit)])
            yield ReportSection("Models", _MODELS_CAPTION, [sn.median_curves(fit, load)])
