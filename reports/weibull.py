"""The report of `fit --model weibull`."""

import math
from collections.abc import Iterator

from rigbench.analysis.weibull.result import WeibullResult, b_name
from rigbench.core.channel import with_unit
from rigbench.core.checksum import checksums
from rigbench.core.findings import Finding
from rigbench.core.formatting import number
from rigbench.reports.document import Report, ReportSection, Table

_MODEL = "The share that survives a life t is exp(−(t/scale)^shape). B10 is the life of 90 %."
_FITTED = (
    "Maximum likelihood; a suspension counts as a life that exceeds its own. Bounds are by "
    "Lawless's conditional method, which is exact if units are suspended only at failures."
)
_GIVEN = "The shape is given. Bounds are by Nelson's chi-squared method (Weibayes)."
_TEST = (
    "n units that each survive L times a life show a survival R at a confidence C if "
    "n ≥ ln(1 − C)/(L^shape ln R). The safe length takes the worse end of the shape's interval."
)
_CAPTION = (
    "Failures of one kind follow the line; a bend points to a second kind. Suspensions are not "
    "drawn, and move the ranks of the failures after them."
)


def report(result: WeibullResult) -> Report:
    """The report of a Weibull fit."""
    table, unit = result.table, result.unit
    lives = Table(
        f"Lives, with {_percent(result.confidence)} intervals",
        ("Name", "Survival", *(with_unit(name, unit) for name in ("Life", "Lower", "Upper"))),
        [
            (b_name(b.survival), _percent(b.survival), *map(_rounded, (b.life, b.lower, b.upper)))
            for b in result.lives
        ],
    )
    how = Table("How it was read", ("Setting", "Value"), list(table.how.items()))
    fit = _GIVEN if result.shape_given else _FITTED
    return Report(
        "Weibull fit",
        table.name,
        list(_findings(result)),
        result.warnings,
        [lives, _demonstration(result), how],
        lambda: _sections(result),
        {"Weibull": _MODEL, "Fit": fit, "Test without failures": _TEST},
        {"Unit of the lives": unit or "not stated", "Confidence": _percent(result.confidence)},
        lambda: checksums(table.files),
    )


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _rounded(value: float) -> float:
    """To four significant digits, so that an estimate does not print as an exact count."""
    return float(f"{value:.4g}")


def _findings(result: WeibullResult) -> Iterator[Finding]:
    def estimate(label: str, name: str, unit: str | None, meaning: str = "") -> Finding:
        ends = " to ".join(number(_rounded(end)) for end in result.intervals[name])
        note = f"{meaning}{_percent(result.confidence)} interval: {ends}."
        return Finding(label, number(_rounded(result.parameters[name]), unit), note)

    estimated, unit = not math.isnan(result.parameters["b10"]), result.unit
    if estimated:
        yield estimate("B10", "b10", unit, "The best estimate. ")
    note = f"With {_percent(result.lower_confidence)} confidence, 90 % of the units last so long."
    yield Finding("B10, lower bound", number(_rounded(result.intervals["b10"][0]), unit), note)
    if result.shape_given:
        yield Finding("Shape", number(result.parameters["shape"]), "Given, not fitted.")
    else:
        yield estimate("Shape", "shape", None)
    if estimated:
        yield estimate("Scale", "scale", unit, "63 % have failed by then. ")
    total, suspended = len(result.table.lives), int(result.table.suspended.sum())
    yield Finding("Units", str(total), f"Failed: {total - suspended}. Suspended: {suspended}.")


def _demonstration(result: WeibullResult) -> Table:
    plan, shown = result.demonstration, 2 if result.shape_given else 3
    goal = f"{b_name(plan.survival)} ≥ {number(plan.life, result.unit)}"
    title = f"A test without failures shows {goal} at {_percent(result.lower_confidence)}"
    title += " confidence"
    lengths = (
        f"Each runs, at shape {result.parameters['shape']:.3g}",
        "At the worst shape in its interval",
    )
    columns = ("Units", *(with_unit(name, result.unit) for name in lengths))
    rows = [(test.units, test.length, test.safe_length)[:shown] for test in plan.tests]
    return Table(title, columns[:shown], rows)


def _sections(result: WeibullResult) -> list[ReportSection]:
    from rigbench.reports.figures.weibull import probability_plot

    return [ReportSection("Probability plot", _CAPTION, [probability_plot(result)])]
