"""Everything that follows from the pinion's torque and motion: K_A, K_int, wear and damage."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rigbench.analysis.gears.drive import Drive
from rigbench.analysis.gears.loading import Engagements, FlankDuty, RevolutionsAtLoad
from rigbench.analysis.gears.teeth import ToothResult
from rigbench.analysis.gears.tooth_cycles import ToothCycles, ToothLoads
from rigbench.analysis.gears.tooth_life import ToothLife, tooth_life
from rigbench.analysis.gears.wear import FlankWear, WearResult
from rigbench.core.analyzer import Analyzer
from rigbench.core.block import Block, Gap
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.model import Rig
from rigbench.workflows.analyzing.drive import DriveReader
from rigbench.workflows.binding import Bound
from rigbench.workflows.meshing import MeshLoads, MeshResult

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


def stresses_teeth(rig: Rig) -> bool:
    """Whether a life follows from tooth stress: that of a crack, or a Miner life of the teeth."""
    strength = rig.gear and rig.gear.strength
    return bool(rig.crack or (strength and (strength.root_limit or strength.flank_limit)))


class GearAnalyzer(Analyzer):
    """Feeds the pinion's drive to each analysis that the `[gear]` table asks for."""

    STATE = ("reader", "duty", "teeth", "wear", "mesh", "cycles", "pieces")

    def __init__(self, bound: Mapping[str, Bound], rig: Rig, gear: Gear) -> None:
        self.gear = gear
        self.reader = DriveReader(bound, rig, gear)
        self.duty = RevolutionsAtLoad(gear.rated_torque, gear.slope)
        self.teeth = Engagements(gear.teeth[0], gear.rated_torque, gear.slope)
        self.wear = FlankWear(gear, gear.wear) if gear.wear else None
        self.mesh = MeshLoads(rig) if gear.mesh else None
        motion = self.reader.motion.measured if self.reader.turn else "stated"
        self.cycles = ToothCycles(gear, motion, bool(rig.crack)) if stresses_teeth(rig) else None
        self.pieces = 0

    def migrate(self, saved: dict[str, Any]) -> None:
        """The teeth's cycles are counted from here on, and the result says so."""

    def feed(self, item: Block | Gap) -> None:
        self._analyse(self.reader.feed(item))

    def _analyse(self, drives: list[Drive]) -> None:
        for drive in drives:
            self.pieces += not drive.joined
            for analyzer in (self.duty, self.teeth, self.wear, self.mesh):
                if analyzer is not None:
                    analyzer.feed(drive)
            if self.cycles:
                self.cycles.feed(drive, self.reader.motion.absolute)

    def result(self) -> GearResult:
        ended = self.copy()
        ended._analyse(ended.reader.finish())
        return ended._result()

    def _result(self) -> GearResult:
        duties, teeth = self.duty.result(), self.teeth.result()
        mesh = self.mesh.result(duties[0].k_a) if self.mesh and duties else None
        wear = self.wear.result() if self.wear else None
        cycles = self._tooth_loads(self.cycles, teeth, mesh) if self.cycles else None
        doubts = [f"Gear: {doubt}." for doubt in self._doubts(duties)]
        return GearResult(
            nominal_torque=self.gear.rated_torque,
            slope=self.gear.slope,
            seconds=self.duty.seconds,
            duties=duties,
            revolutions_for_k_a=self.duty.revolutions_for_k_a,
            teeth=teeth,
            wear=wear,
            mesh=mesh,
            cycles=cycles,
            life=tooth_life(self.gear, [(cycles, 1.0)]) if cycles else None,
            warnings=(*doubts, *(text for part in (wear, mesh) if part for text in part.warnings)),
        )

    def _tooth_loads(
        self, counter: ToothCycles, teeth: ToothResult, mesh: MeshResult | None
    ) -> ToothLoads:
        """With what the sensors leave unknown, and the mesh model's K_V if that is above ISO's."""
        cutter = self.reader.cutter
        loads = replace(
            counter.result(),
            noise=cutter.noise / self.gear.rated_torque,
            unseen_seconds=cutter.power.standing if cutter.power else 0.0,
        )
        if mesh and not (counter.stated_k_v or mesh.mesh.settings.unit_load):
            dynamic, static = mesh.teeth.governing, teeth.governing
            if dynamic and static and static.worst_load:
                k_v = dynamic.worst_load / static.worst_load
                return loads.with_k_v(k_v, "from the mesh model's worst tooth")
        return loads

    def _doubts(self, duties: tuple[FlankDuty, ...]) -> Iterator[str]:
        revolutions = sum(duty.revolutions for duty in duties)
        if not duties:
            yield "the pinion never turns in this log, so K_A and K_int are not defined"
        elif revolutions < 1:
            yield "the pinion makes less than one revolution, so not every tooth was loaded"
        if revolutions * self.gear.teeth[0] > self.duty.steps:
            per_tooth = self.duty.steps / (revolutions * self.gear.teeth[0])
            yield (
                f"there are only {per_tooth:.2g} samples to an engagement, so peaks between "
                "samples are missed and the teeth look more alike than they are"
            )
        yield from self.reader.doubts(revolutions)
        if self.pieces > 1 and self.reader.motion.measured == "speed":
            yield "the angle was lost in a gap, so teeth keep their numbers only between gaps"
        if self.cycles and self.cycles.seconds < 0.999 * self.duty.seconds:
            covered = f"{self.cycles.seconds:.4g} of {self.duty.seconds:.4g} s"
            yield f"the teeth's damage covers only the last {covered}; an earlier release kept none"
        for other in duties[1:]:
            close = other.equivalent_revolutions > duties[0].equivalent_revolutions / 2
            if close and other.k_a > 1.1 * duties[0].k_a:
                k_a = f"{other.k_a:.3g}"
                yield f"the {other.name} flank takes nearly as much damage, at a K_A of {k_a}"
        if self.reader.cutter.power and abs(self.gear.torque_ratio) != 1:
            yield (
                "torque_ratio multiplies the measured power, as an efficiency would; "
                "a gear ratio belongs in speed_ratio alone"
            )
        if duties and not 0.02 < duties[0].k_a < 10:
            yield f"K_A is {duties[0].k_a:.3g}; check the nominal load, the ratios and the units"
