"""What `fit` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from rigbench.analysis.sn.curve_file import FORMAT, CurveFile
from rigbench.analysis.sn.evaluation import Evaluation, FitOptions
from rigbench.analysis.sn.model import CurveParameter
from rigbench.analysis.sn.specimens import Specimens
from rigbench.analysis.sn.staircase import Staircase
from rigbench.core.json_keys import JsonResult, Key, Merged, json_text
from rigbench.core.specimens import LoadMeasure

Rows = list[dict[Any, Any]]


@dataclass(frozen=True)
class Batch(JsonResult):
    """Specimens that share a curve, and their fit.

    Attributes:
        name: Empty if the table is not split.
        factor: The batch's value in the factor column, if there is one.
        specimens: Their test results.
        ratio: Their minimum load over their maximum, if it is known.
        fit: None if the model could not be fitted.
        refusal: Why it could not.
    """

    name: str
    factor: float | None
    specimens: Specimens
    ratio: float | None
    fit: Evaluation | Staircase | None = None
    refusal: str = ""

    JSON_KEYS = (
        Key("specimens", lambda batch: len(batch.specimens)),
        Key("runouts", lambda batch: batch.specimens.runout.sum()),
        "ratio",
        Key("parameters", "fit.values"),
        Key("intervals", "fit.intervals"),
        Key("refusal", lambda batch: batch.refusal or None, optional=True),
        Merged("fit"),
    )


_NO_ONE_CURVE = {"parameters": None, "intervals": None}
_COMPARISON_KEYS = ("factor", "same_curve_p", Key("batches", keys=("name", "factor", Merged(""))))


@dataclass(frozen=True)
class FitResult(JsonResult):
    """One model fitted to each batch. In JSON, named batches are listed under `batches`.

    Attributes:
        source: The name of the specimen table.
        inputs: The files that were read.
        model: The model's name.
        options: What was asked.
        unit: That of the loads and the parameters, if it is known.
        measure: Whether the loads are amplitudes, ranges or maxima, if that is known.
        batches: By rising factor. A table that is not split makes one nameless batch.
        factor: The heading of the factor column, if there is one.
        same_curve_p: The p-value of the test that one curve serves all batches, if it was made.
        notes: The warnings about the table and its outliers.
        how: How the table was read.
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
    how: dict[str, str]

    kind: ClassVar[str] = "fit"
    JSON_KEYS = (
        "source",
        "model",
        Key("method", lambda r: "dixon-mood" if r.model == Staircase.name else r.options.method),
        "unit",
        "measure",
        Key("confidence", "options.confidence"),
        Merged(lambda r: r.batches[0] if len(r.batches) == 1 else _NO_ONE_CURVE),
        Merged(lambda r: r if r.batches[0].name else None, _COMPARISON_KEYS),
        "warnings",
    )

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
        """A parameter's unit, or "" if it depends on an unknown unit of the loads.

        Args:
            parameter: One that the fit reports.
        """
        unknown = self.unit is None and "{load}" in parameter.unit
        return "" if unknown else parameter.unit.replace("{load}", self.unit or "")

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
            warnings=(*self.notes, *fit.curve_warnings),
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
                yield "strengths", band.strengths.rows(band.survival)
                yield "lives", band.lives.rows(band.survival)
            yield "ranking", fit.ranking.rows
        yield "residuals", pd.DataFrame(columns).to_dict("records")

    def _frame(self, name: str, rows: Rows) -> pd.DataFrame:
        loads = ("load", "own_limit", *(("lower", "upper") if name == "strengths" else ()))
        headings = {column: f"{column} [{self.unit}]" for column in loads if self.unit}
        if name == "lives":
            headings |= {"lower": "lower [cycles]", "upper": "upper [cycles]"}
        return pd.DataFrame(rows).rename(columns=headings)
