"""Reading `curve.json`, the file that holds a fitted curve so that a rig file can name it."""

import json
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from rigbench.analysis.sn.fitted_curve import FittedCurve
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.specimens import survival_warnings
from rigbench.core.encoding import detect_encoding
from rigbench.core.errors import InputError, suggest
from rigbench.core.files import PathLike, existing_file
from rigbench.core.rig.messages import explain
from rigbench.core.rig.schema import Positive, Section, problem
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import conversion, converts

__all__ = ["FORMAT", "CurveFile", "FittedCurve", "load_curve", "read_curve"]

FORMAT = 1
MAX_BYTES = 1 << 20


class CurveFile(Section):
    """What `curve.json` holds.

    Attributes:
        format: The version of this layout.
        model: A name in `MODELS`.
        parameters: The model's, for loads in `unit`.
        unit: The unit of the loads, if it is known.
        measure: Whether the loads are amplitudes, ranges or maxima, if that is known.
        ratio: The specimens' minimum load over their maximum, if it is known.
        tested_loads: The lowest and the highest, in `unit`.
        tested_cycles: The fewest and the most.
        specimens: How many were tested.
        source: The name of the specimen table.
        warnings: Those of the fit that concern the curve itself.
    """

    format: int
    model: str
    parameters: dict[str, float]
    unit: str | None
    measure: LoadMeasure | None
    ratio: Annotated[float, Field(lt=1)] | None = None
    tested_loads: tuple[Positive, Positive]
    tested_cycles: tuple[Positive, Positive]
    specimens: int | None = None
    source: str = ""
    warnings: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _is_a_model(self) -> Self:
        if self.model not in MODELS:
            raise problem("there is no such model", suggest(self.model, MODELS), "model")
        wanted = MODELS[self.model].parameters
        if set(self.parameters) != {p.name for p in wanted}:
            cause = f"must be {', '.join(p.name for p in wanted)}"
            raise problem(cause, "fit the curve again", "parameters")
        for p in wanted:
            if not p.signed and self.parameters[p.name] <= 0:
                raise problem("must be above zero", "fit the curve again", f"parameters.{p.name}")
        return self


def read_curve(path: PathLike, survival: float = 0.5) -> FittedCurve:
    """Read a curve in stress or in force. One without a unit or a measure is refused.

    Args:
        path: A `curve.json`.
        survival: The survival probability, between 0 and 1.
    """
    file = existing_file(path)
    saved = _parse(file)
    if saved.unit is None:
        cure = "fit again with --unit MPa, or the right unit"
        raise InputError("the loads have no unit", file=file, place="unit", cure=cure)
    if saved.measure is None:
        cause = "it does not say whether the loads are amplitudes, ranges or maxima"
        cure = "fit again with --measure amplitude, range or maximum"
        raise InputError(cause, file=file, place="measure", cure=cure)
    si_unit = next((si for si in ("Pa", "N") if converts(saved.unit, si)), None)
    if si_unit is None:
        cause = f'"{saved.unit}" is neither a stress nor a force'
        raise InputError(cause, file=file, place="unit", cure="fit the specimens' stresses")
    model = MODELS[saved.model](**saved.parameters)
    limit = model.limit(survival)
    if limit is not None and limit <= 0:
        cause = f"the limit scatters too much for a curve at a survival of {survival:g}"
        raise InputError(cause, file=file, cure="choose a lower survival, or another model")
    scale = conversion(saved.unit, si_unit).scale
    tested = (saved.tested_loads[0] * scale, saved.tested_loads[1] * scale)
    extrapolation = survival_warnings(survival, saved.specimens) if saved.specimens else []
    warnings = tuple(f"{file.name}: {warning}" for warning in (*saved.warnings, *extrapolation))
    return FittedCurve(
        file.name, model, survival, si_unit, scale, saved.measure, saved.ratio, tested, warnings
    )


def load_curve(path: PathLike, survival: float = 0.5) -> FittedCurve:
    """Read a curve for a damage sum, whose `cycles` takes stress amplitudes in Pa.

    Args:
        path: A `curve.json` in stress. One in maxima needs its load ratio.
        survival: The survival probability, between 0 and 1.
    """
    curve = read_curve(path, survival)
    if curve.si_unit != "Pa":
        cause = "the curve's loads are forces, and this damage sum is in stress"
        raise InputError(cause, file=path, place="unit", cure="fit the specimens' stresses")
    if curve.measure == "maximum" and curve.ratio is None:
        cause = "the loads are maxima, which give no amplitudes without the load ratio"
        cure = "fit again with --ratio, the tests' minimum over their maximum"
        raise InputError(cause, file=path, place="ratio", cure=cure)
    return curve


def _parse(file: Path) -> CurveFile:
    cure = "name the curve.json that rigbench fit --out writes"
    data = file.read_bytes() if file.stat().st_size <= MAX_BYTES else b""
    try:
        table = json.loads(data.decode(detect_encoding(data)))
    except (ValueError, RecursionError):
        table = None
    if not (isinstance(table, dict) and "format" in table):
        raise InputError("this is not a curve file", file=file, cure=cure)
    if table["format"] != FORMAT:
        cause = f"this release reads format {FORMAT}, not {table['format']!r}"
        raise InputError(cause, file=file, place="format", cure="update rigbench")
    try:
        return CurveFile.model_validate(table)
    except ValidationError as error:
        raise explain(error).at(file) from None
