"""What the analysis of a gear finds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rigbench.analysis.gears.application_factor_k_a import FlankDuty
from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.tooth_cycles import ToothLoads
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.wear import WearResult

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class GearResult:
    """Loads are relative to `nominal_torque`, in N m. The flank with more damage comes first.

    `cycles` are there if the rig has a crack or endurance limits, and `life` if it has the limits.
    """

    nominal_torque: float
    slope: float
    seconds: float
    duties: tuple[FlankDuty, ...]
    revolutions_for_k_a: dict[str, float]
    teeth: ToothResult
    wear: WearResult | None
    mesh: MeshResult | None
    cycles: ToothLoads | None
    life: ToothLife | None
    warnings: tuple[str, ...]

    @property
    def revolutions(self) -> float:
        """Of the pinion, in either direction."""
        return sum((duty.revolutions for duty in self.duties), 0.0)

    @property
    def k_a(self) -> float | None:
        """None if the gear never turned."""
        return self.duties[0].k_a if self.duties else None

    @property
    def k_int_quasi_static(self) -> float | None:
        """None if the gear never turned."""
        return self.teeth.governing.k_int if self.teeth.governing else None

    def to_json(self) -> dict[str, Any]:
        flanks: dict[str, dict[str, Any]] = {
            duty.name: {"revolutions": duty.revolutions, "k_a": duty.k_a, "peak_load": duty.peak}
            | {"equivalent_revolutions": duty.equivalent_revolutions}
            for duty in self.duties
        }
        for flank in self.teeth.flanks:
            flanks.setdefault(flank.name, {})["quasi_static"] = flank.to_json()
        governing = self.teeth.governing
        return {
            "revolutions": self.revolutions,
            "k_a": self.k_a,
            "k_int_quasi_static": self.k_int_quasi_static,
            "k_int_quasi_static_std": governing.std if governing else None,
            "worst_tooth_quasi_static": governing.worst_tooth if governing else None,
            "nominal_torque_nm": self.nominal_torque,
            "slope": self.slope,
            "flanks": flanks,
            "wear_um": self.wear.depth * 1e6 if self.wear else None,
            "wear": self.wear.to_json() if self.wear else None,
            "revolutions_for_k_a": self.revolutions_for_k_a,
            "seconds": self.seconds,
            **({"miner": self.life.to_json()} if self.life else {}),
            **(self.mesh.to_json() if self.mesh else {}),
        }

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        def torques(edges: Any, cell: int) -> list[float]:
            return list(edges[cell : cell + 2] * self.nominal_torque)

        span = ["torque from [N*m]", "torque to [N*m]"]
        duty = [
            (d.name, *torques(d.edges, int(cell)), d.counts[cell])
            for d in self.duties
            for cell in np.flatnonzero(d.counts)
        ]
        spectra = [
            (f.name, tooth + 1, *torques(f.edges, cell), f.spectra[tooth, cell])
            for f in self.teeth.flanks
            for tooth, cell in np.argwhere(f.spectra)
        ]
        tables = {
            "revolutions_at_load": pd.DataFrame(duty, columns=["flank", *span, "revolutions"]),
            "tooth_loads": self.teeth.table(),
            "tooth_spectra": pd.DataFrame(spectra, columns=["flank", "tooth", *span, "count"]),
        }
        if self.wear:
            history = self.wear.history.T * (1, 1e6, 1e6)
            tables["wear"] = pd.DataFrame(
                history, columns=["time [s]", "steady [um]", "impact [um]"]
            )
        return tables | (self.mesh.tables() if self.mesh else {})
