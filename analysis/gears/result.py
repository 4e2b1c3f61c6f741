"""What the analysis of a gear finds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gears import findings
from rigbench.analysis.gears.application_factor_k_a import FlankDuty
from rigbench.analysis.gears.campaign import GearTotals
from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.analysis.gears.k_int import ToothResult
from rigbench.analysis.gears.load_spectra import FLANKS
from rigbench.analysis.gears.tooth_cycles import Flanks, ToothLoads
from rigbench.analysis.gears.tooth_life import ToothLife
from rigbench.analysis.gears.wear import WearResult
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.core.arrays import Floats
from rigbench.core.findings import Finding
from rigbench.core.json_keys import Key, Merged, json_object
from rigbench.core.result import Tables, data_frame


@dataclass(frozen=True)
class GearResult(AnalyzerResult):
    """The gear under one log's load. Loads are relative to `nominal_torque`.

    Attributes:
        nominal_torque: At the pinion, in N m.
        slope: The exponent p of K_A and K_int.
        seconds: The running time.
        duties: The revolutions at load and K_A of each loaded flank, that with more damage first.
        revolutions_for_k_a: By flank, those that its K_A refers to.
        teeth: Each tooth's loads, and the quasi-static K_int.
        wear: If the rig has `[gear.wear]`.
        mesh: K_int with mesh dynamics, if the rig has `[gear.mesh]`.
        cycles: Each tooth's load cycles, if the rig has a crack or endurance limits.
        life: The teeth's Miner sums, if the rig has endurance limits.
        stress_warnings: What the tooth stresses assume where the rig file is silent.
        wheel_teeth: The loads of the wheel's teeth, for its K_int.
        out_of_step: Like `cycles.members`, for each further phase at which planets engage.
        spectrum: The pinion's revolutions at each torque, for bearings and plans.
    """

    JSON_KEYS = (
        "revolutions",
        "k_a",
        "k_int_quasi_static",
        Key("k_int_quasi_static_std", "teeth.governing.std"),
        Key("worst_tooth_quasi_static", "teeth.governing.worst_tooth"),
        Key("nominal_torque_nm", "nominal_torque"),
        "slope",
        Key("flanks", "_flanks"),
        Key("wear_um", "wear.depth", unit="um"),
        "wear",
        "revolutions_for_k_a",
        "seconds",
        Key("miner", "life.by_place", optional=True),
        Merged("mesh"),
    )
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
    stress_warnings: tuple[str, ...] = ()
    wheel_teeth: ToothResult | None = None
    spectrum: ShaftSpectrum | None = None
    out_of_step: tuple[tuple[Flanks, ...], ...] = ()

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

    @property
    def load_factors(self) -> dict[str, float | None]:
        """K_A and K_int by their JSON keys; with a mesh model, also K_V and the ratio."""
        factors = {"k_a": self.k_a, "k_int_quasi_static": self.k_int_quasi_static}
        if mesh := self.mesh:
            std = mesh.teeth.governing.std if mesh.teeth.governing else None
            factors |= {"k_int": mesh.k_int, "k_int_std": std, "k_v": mesh.k_v}
            factors["k_int_ratio"] = mesh.ratio
        return factors

    @property
    def _flanks(self) -> dict[str, dict[str, Any]]:
        keys = ("revolutions", "k_a", Key("peak_load", "peak"), "equivalent_revolutions")
        flanks = {duty.name: json_object(duty, keys) for duty in self.duties}
        for flank in self.teeth.flanks:
            flanks.setdefault(flank.name, {})["quasi_static"] = flank
        return flanks

    @property
    def life_warnings(self) -> tuple[str, ...]:
        return self.life.warnings if self.life else ()

    @property
    def life_assumptions(self) -> tuple[str, ...] | None:
        return self.stress_warnings if self.life else () if self.wear else None

    def findings(self, warnings: Sequence[str]) -> Iterator[Finding]:
        yield from findings.mesh_findings(self.mesh) if self.mesh else ()
        if self.life:
            yield findings.damage_finding(self.life, self.seconds, warnings)
        if self.duties:
            own = self.revolutions_for_k_a[self.duties[0].name]
            yield findings.k_a_finding(self.duties[0], own, self.revolutions, self.nominal_torque)
            if self.teeth.governing:
                yield findings.quasi_static_finding(self.teeth.governing)
            yield from findings.wear_findings(self.wear, warnings) if self.wear else ()

    def totals(self) -> GearTotals:
        duties, wear = {duty.name: duty for duty in self.duties}, self.wear

        def by_flank(field: str) -> Floats:
            return np.array([getattr(duties.get(name), field, 0.0) for name in FLANKS])

        return GearTotals(
            nominal_torque=self.nominal_torque,
            slope=self.slope,
            seconds=self.seconds,
            revolutions=by_flank("revolutions"),
            revolutions_for_k_a=np.array([self.revolutions_for_k_a[name] for name in FLANKS]),
            equivalent_revolutions=by_flank("equivalent_revolutions"),
            peak=by_flank("peak"),
            damage={
                place.name: np.full(2, np.inf) if place.broken else place.by_flank(place.ranges)
                for place in (self.life.places if self.life else ())
            },
            wear=np.array(wear.by_flank) if wear else None,
            wear_factor=max(wear.wheel_ratio or 1.0, 1.0) if wear else 1.0,
            wear_limit=wear.limit if wear else None,
            life_warnings=self.life_warnings,
        )

    def log_columns(self) -> dict[str, Any]:
        cells = {key: self.load_factors.get(key) for key in ("k_a", "k_int_quasi_static", "k_int")}
        wear = self.wear.depth * 1e6 if self.wear else None
        return {"revolutions": self.revolutions, **cells, "wear_um": wear}

    def tables(self) -> Tables:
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
            "revolutions_at_load": data_frame(duty, columns=["flank", *span, "revolutions"]),
            "tooth_loads": self.teeth.table(),
            "tooth_spectra": data_frame(spectra, columns=["flank", "tooth", *span, "count"]),
        }
        if self.wear:
            history = self.wear.history.T * (1, 1e6, 1e6)
            tables["wear"] = data_frame(history, columns=["time [s]", "steady [um]", "impact [um]"])
        return tables | (self.mesh.tables() if self.mesh else {})
