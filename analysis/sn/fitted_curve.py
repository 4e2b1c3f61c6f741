"""A fitted S-N curve as a damage sum uses it: in SI, at one survival probability."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.sn.model import SNModel
from rigbench.core.arrays import Bools, Floats
from rigbench.core.specimens import LoadMeasure

_ROUNDING = 1e-9


@dataclass(frozen=True)
class FittedCurve:
    """A fitted curve at one survival probability, for loads in SI.

    Attributes:
        name: The name of its file.
        model: The curve, for loads in the unit that it was fitted in.
        survival: The survival probability.
        si_unit: "Pa" or "N".
        scale: The model's unit of load, in `si_unit`.
        measure: Whether the model's loads are amplitudes, ranges or maxima.
        ratio: The specimens' minimum load over their maximum, if it is known.
        tested_loads: The lowest and the highest, in `si_unit` and in `measure`.
        warnings: Those of the fit, and of an extrapolated survival probability.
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
        """The life in cycles, at the specimens' own load ratio.

        Args:
            amplitude: In `si_unit`.
        """
        return self.life(amplitude * self._per_amplitude)

    @property
    def tested_amplitudes(self) -> tuple[float, float]:
        """The lowest and the highest amplitude of the specimens, in `si_unit`."""
        low, high = self.tested_loads
        return low / self._per_amplitude, high / self._per_amplitude

    def warnings_up_to(self, amplitude: float) -> list[str]:
        """The fit's warnings, and one on where a damage sum leaves the tested loads.

        Args:
            amplitude: The largest stress amplitude in the sum, in Pa.
        """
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
        """Load cycles in the curve's own measure, in `si_unit`.

        Args:
            low, high: Each cycle's minimum and maximum, in `si_unit`.
        """
        if self.measure == "maximum":
            return high
        return (high - low) / (2 if self.measure == "amplitude" else 1)

    def converted_load(self, low: Floats, high: Floats) -> Floats:
        """As `load_of`, for the equally damaging cycles at the specimens' load ratio R.

        By Smith, Watson and Topper, maximum x amplitude stays the same. At R, the amplitude is (1 -
        R) / 2 of the maximum. Without a ratio the cycles stay as they are.

        Args:
            low, high: Each cycle's minimum and maximum, in `si_unit`.
        """
        if self.ratio is None:
            return self.load_of(low, high)
        product = np.maximum(high, 0) * (high - low) / 2
        return np.sqrt(product * (1 - self.ratio) / 2) * self._per_amplitude

    def life(self, load: Floats) -> Floats:
        """The cycles to failure.

        Args:
            load: In `si_unit` and in the curve's own measure.
        """
        return self.model.cycles(np.asarray(load, dtype=np.float64) / self.scale, self.survival)

    def untested(self, load: Floats) -> Bools:
        """Which loads lie outside those of the specimens.

        Args:
            load: In `si_unit` and in the curve's own measure.
        """
        low, high = self.tested_loads
        return (load < low * (1 - _ROUNDING)) | (load > high * (1 + _ROUNDING))

    @property
    def _per_amplitude(self) -> float:
        if self.measure == "maximum":
            return math.nan if self.ratio is None else 2 / (1 - self.ratio)
        return 2.0 if self.measure == "range" else 1.0
