"""The file that holds a fitted curve, so that a rig file can name it."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from rigbench.analysis.sn.model import SNModel
from rigbench.analysis.sn.models import MODELS
from rigbench.analysis.sn.specimens import survival_warnings
from rigbench.core.arrays import Bools, Floats
from rigbench.core.encoding import detect_encoding
from rigbench.core.errors import InputError, suggest
from rigbench.core.files import PathLike, existing_file
from rigbench.core.rig.messages import explain
from rigbench.core.rig.schema import Positive, Section, problem
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import conversion, converts

FORMAT = 1
MAX_BYTES = 1 << 20
_ROUNDING = 1e-9


class CurveFile(Section):
    """What `curve.json` holds. Parameters and loads are in `unit`."""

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


@dataclass(frozen=True)
class FittedCurve:
    """A fitted curve at one survival probability, for loads in SI (`si_unit`: Pa or N).

    `scale` is the SI value of the model's unit. `ratio` is the specimens' minimum over maximum.
    """

    name: str
    model: SNModel
    survival: float
    si_unit: str
    scale: float
    measure: LoadMeasure
    ratio: float | None
    tested_loads: tuple[float, float]
    warnings: tuple[str, ...]

    def cycles(self, amplitude: Floats) -> Floats:
        """The life under cycles of these amplitudes at the specimens' own load ratio."""
        return self.life(amplitude * self._per_amplitude)

    @property
    def tested_amplitudes(self) -> tuple[float, float]:
        """The lowest and the highest amplitude of the specimens."""
        low, high = self.tested_loads
        return low / self._per_amplitude, high / self._per_amplitude

    def warnings_up_to(self, amplitude: float) -> list[str]:
        """The fit's warnings, and where a damage sum up to this amplitude (Pa) leaves its tests."""
        per_mpa = self._per_amplitude * 1e6
        low, high = (tested / 1e6 for tested in self.tested_amplitudes)
        tested = f"the tested amplitudes, {low:.4g} to {high:.4g} MPa"
        largest = f"the largest cycle, of amplitude {amplitude / 1e6:.4g} MPa"
        if amplitude / 1e6 > high * (1 + _ROUNDING):
            scope = f"the damage is extrapolated: {largest}, lies above {tested}"
        elif amplitude / 1e6 < low * (1 - _ROUNDING):
            scope = f"the damage is extrapolated: even {largest}, lies under {tested}"
        else:
            scope = f"any damage from cycles under {tested}, is extrapolated"
        if limit := self.model.limit(self.survival):
            scope += f"; under {limit * self.scale / per_mpa:.4g} MPa none is counted"
        return [*self.warnings, f"{self.name}: {scope}."]

    def load_of(self, low: Floats, high: Floats) -> Floats:
        """Cycles from `low` to `high` in the curve's own measure."""
        if self.measure == "maximum":
            return high
        return (high - low) / (2 if self.measure == "amplitude" else 1)

    def converted_load(self, low: Floats, high: Floats) -> Floats:
        """The load, in the curve's own measure, that does at its ratio R what these cycles do.

        By Smith, Watson and Topper, maximum x amplitude stays the same. At R, the amplitude is
        (1 - R) / 2 of the maximum. Without a ratio the cycles stay as they are.
        """
        if self.ratio is None:
            return self.load_of(low, high)
        product = np.maximum(high, 0) * (high - low) / 2
        return np.sqrt(product * (1 - self.ratio) / 2) * self._per_amplitude

    def life(self, load: Floats) -> Floats:
        """The cycles to failure under loads in the curve's own measure."""
        return self.model.cycles(np.asarray(load, dtype=np.float64) / self.scale, self.survival)

    def untested(self, load: Floats) -> Bools:
        """Which loads, in the curve's own measure, lie outside those of the specimens."""
        low, high = self.tested_loads
        return (load < low * (1 - _ROUNDING)) | (load > high * (1 + _ROUNDING))

    @property
    def _per_amplitude(self) -> float:
        if self.measure == "maximum":
            return math.nan if self.ratio is None else 2 / (1 - self.ratio)
        return 2.0 if self.measure == "range" else 1.0


def read_curve(path: PathLike, survival: float = 0.5) -> FittedCurve:
    """A curve in stress or in force. One that does not say what its loads are is refused."""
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
    doubts = survival_warnings(survival, saved.specimens) if saved.specimens else []
    warnings = tuple(f"{file.name}: {warning}" for warning in (*saved.warnings, *doubts))
    return FittedCurve(
        file.name, model, survival, si_unit, scale, saved.measure, saved.ratio, tested, warnings
    )


def load_curve(path: PathLike, survival: float = 0.5) -> FittedCurve:
    """A curve for a damage sum, whose `cycles` takes stress amplitudes in Pa."""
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
