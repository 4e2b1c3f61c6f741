"""The gear under a measured load, against the gear under its model's."""

from dataclasses import dataclass

from rigbench.analysis.gears.result import GearResult
from rigbench.analysis.protocol import AnalyzerResult


@dataclass(frozen=True, eq=False)
class GearComparison(AnalyzerResult):
    """The gear's results for the `measured` load and for the `model`'s."""

    JSON_KEYS = ("measured", "model", "k_int_error", "damage_ratio")
    measured: GearResult
    model: GearResult
    warnings: tuple[str, ...] = ()

    @property
    def k_int(self) -> tuple[float, float]:
        """(measured, model): from the mesh model where the rig has one, and else quasi-static."""
        measured, model = (
            side.mesh.k_int if side.mesh else side.k_int_quasi_static or 0.0
            for side in (self.measured, self.model)
        )
        return measured, model

    @property
    def k_int_error(self) -> float:
        """The model's K_int over the measured one, less 1."""
        return self.k_int[1] / self.k_int[0] - 1

    @property
    def damage_ratio(self) -> float:
        """The teeth's damage under the model over that measured, in the same time."""
        loads = self.k_int[1] / self.k_int[0]
        return float(loads**self.model.slope * self.model.revolutions / self.measured.revolutions)
