"""What `fit` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from rigbench.analysis.sn.confidence_bands import Points
from rigbench.analysis.sn.curve_file import FORMAT, CurveFile
from rigbench.analysis.sn.evaluation import Evaluation, FitOptions
from rigbench.analysis.sn.model import CurveParameter
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.json_keys import json_text, plain
from rigbench.core.specimens import LoadMeasure

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Batch:
    """Specimens that share a curve. Without a `fit`, `refusal` says why."""

    name: str
    factor: float | None
    specimens: Specimens
    ratio: float | None
    fit: Evaluation | Staircase | None = None
    refusal: str = ""


@dataclass(frozen=True)
class FitResult:
    """One model fitted to each batch. Specimens that are not split make one nameless batch.

    Loads and parameters are in `unit`, the table's own. `same_curve_p` is the p-value of the
    test that one curve serves all batches. `how` says how the table was read.
    """

    source: str
    inputs: tuple[Path, ...]
    model: str
    options: FitOptions
    unit: str | None
    measure: LoadMeasure | None
    batches: tuple[Batch, ...]
    factor: str | None
    same_curve_p: float | None
    notes: tuple[str, ...]
    how: dict[str, str] = field(default_factory=dict)

    kind: ClassVar[str] = "fit"

    @property
    def parameters(self) -> dict[str, float]:
        """By name. Empty where batches are compared: each then has its own."""
        fit = self.batches[0].fit
        return fit.values if fit and len(self.batches) == 1 else {}

    @property
    def warnings(self) -> list[str]:
        """What the user should know before trusting the numbers."""
        warnings = list(dict.fromkeys(self.notes))
        for batch in self.batches:
            own = batch.fit.warnings if batch.fit else [f"Not fitted: {batch.refusal}."]
            warnings += [f'Batch "{batch.name}": {one}' if batch.name else one for one in own]
        return warnings

    def unit_of(self, parameter: CurveParameter) -> str:
        """A parameter's unit, or nothing where that of the loads is unknown."""
        unknown = self.unit is None and "{load}" in parameter.unit
        return "" if unknown else parameter.unit.replace("{load}", self.unit or "")

    def to_json(self) -> dict[str, Any]:
        """With `--by`, what belongs to one curve is under `batches`."""
        head = {
            "source": self.source,
            "model": self.model,
            "method": "dixon-mood" if self.model == Staircase.name else self.options.method,
            "unit": self.unit,
            "measure": self.measure,
            "confidence": self.options.confidence,
        }
        body = _batch_json(self.batches[0]) if len(self.batches) == 1 else {}
        if self.batches[0].name:
            listed = [{"name": b.name, "factor": b.factor, **_batch_json(b)} for b in self.batches]
            body = body or {"parameters": None, "intervals": None}
            body |= {"factor": self.factor, "same_curve_p": self.same_curve_p, "batches": listed}
        result: dict[str, Any] = plain({**head, **body, "warnings": self.warnings})
        return result

    def tables(self) -> dict[str, pd.DataFrame]:
        """Parameters and specimens; for a curve also strengths, lives and the ranking."""
        tables: dict[str, Rows] = {}
        for batch in self.batches:
            label = {"batch": batch.name} if batch.name else {}
            factor = {"factor": batch.factor} if self.factor else {}
            for name, rows in self._rows(batch):
                tables.setdefault(name, []).extend(label | factor | row for row in rows)
        return {name: self._frame(name, rows) for name, rows in tables.items() if rows}

    def files(self) -> dict[str, str]:
        """The curve files, which a rig file can name."""
        return {
            f"curve-{batch.name[:60]}.json" if batch.name else "curve.json": self._curve(batch, fit)
            for batch in self.batches
            if isinstance(fit := batch.fit, Evaluation)
        }

    def _curve(self, batch: Batch, fit: Evaluation) -> str:
        load, cycles = batch.specimens.load, batch.specimens.cycles
        saved = CurveFile(
            format=FORMAT,
            model=self.model,
            parameters=fit.model.values,
            unit=self.unit,
            measure=self.measure,
            ratio=batch.ratio,
            tested_loads=(load.min(), load.max()),
            tested_cycles=(cycles.min(), cycles.max()),
            specimens=len(load),
            source=Path(self.source).name,
            warnings=(*self.notes, *fit.doubts),
        )
        return json_text(saved.model_dump()) + "\n"

    def _rows(self, batch: Batch) -> Iterator[tuple[str, Rows]]:
        fit, specimens = batch.fit, batch.specimens
        columns = {"load": specimens.load, "cycles": specimens.cycles, "runout": specimens.runout}
        if fit:
            names = ("parameter", "value", "lower", "upper", "unit")
            cells = [
                (p.name, fit.values[p.name], *fit.intervals[p.name], self.unit_of(p))
                for p in fit.reported
            ]
            yield "parameters", [dict(zip(names, row, strict=True)) for row in cells]
        if isinstance(fit, Evaluation):
            columns["residual"] = fit.model.score(specimens.load, specimens.cycles)
            if fit.own_limits:
                columns["own_limit"] = fit.own_limits.limits
            for band in fit.bands:
                yield "strengths", _points(band.survival, band.strengths)
                yield "lives", _points(band.survival, band.lives)
            yield "ranking", _ranking(fit)
        yield "residuals", _records(columns)

    def _frame(self, name: str, rows: Rows) -> pd.DataFrame:
        loads = ("load", "own_limit", *(("lower", "upper") if name == "strengths" else ()))
        headings = {column: f"{column} [{self.unit}]" for column in loads if self.unit}
        if name == "lives":
            headings |= {"lower": "lower [cycles]", "upper": "upper [cycles]"}
        return pd.DataFrame(rows).rename(columns=headings)


def _records(columns: dict[str, Any]) -> Rows:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _points(survival: float, points: Points) -> Rows:
    return [{"survival": survival, **row} for row in _records(vars(points))]


def _ranking(fit: Evaluation) -> Rows:
    names = ("model", "log_likelihood", "aic", "refusal")
    rows: list[tuple[object, ...]]
    rows = [(one.model.name, one.log_likelihood, one.aic, None) for one in fit.ranking.fits]
    rows += [(name, None, None, cause) for name, cause in fit.ranking.refused.items()]
    return [dict(zip(names, row, strict=True)) for row in rows]


def _batch_json(batch: Batch) -> dict[str, Any]:
    fit = batch.fit
    body: dict[str, Any] = {
        "specimens": len(batch.specimens),
        "runouts": batch.specimens.runout.sum(),
        "ratio": batch.ratio,
        "parameters": fit.values if fit else None,
        "intervals": fit.intervals if fit else None,
    }
    if fit is None:
        return body | {"refusal": batch.refusal}
    if isinstance(fit, Staircase):
        return body | {"step": fit.step}
    return body | {
        "log_likelihood": fit.estimate.log_likelihood,
        "strengths": [row for band in fit.bands for row in _points(band.survival, band.decades)],
        "lives": [row for band in fit.bands for row in _points(band.survival, band.lives)],
        "ranking": _ranking(fit),
        **({"own_limits": vars(fit.own_limits)} if fit.own_limits else {}),
    }
