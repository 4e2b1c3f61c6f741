"""K_int with mesh dynamics, and the mesh model's K_V. After Grzesica and Skoć (see k_int.py)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.dynamic_factor_k_v import IsoMesh, iso_mesh
from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.analysis.gears.k_int import ToothResult, ToothSpectra
from rigbench.analysis.gears.load_spectra import IDLE
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.mesh import Mesh
from rigbench.core.state import Stateful
from rigbench.simulators.dynamics.mesh import MeshRun, ToothPeaks, mesh_model, steady_peaks

_CRAWL = 0.002  # of the resonance speed: slow enough to count as static
_FASTEST = 20.0  # times the resonance speed
_PERIODS = 50_000  # of the natural vibration: the most that a steady run takes
_MESH_KEYS = (
    "k_v_iso",
    Key("speed_rpm", "speed", unit="rpm"),
    Key("resonance_rpm", "iso.resonance", unit="rpm"),
    Key("single_stiffness_n_per_mm_um", "iso.single_stiffness", unit="N/(mm*um)"),
    Key("mesh_stiffness_n_per_mm_um", "iso.mesh_stiffness", unit="N/(mm*um)"),
    Key("reduced_mass_kg", "reduced_mass"),
    Key("flanks", lambda self: {flank.name: flank for flank in self.teeth.flanks}),
)


class GearMesh:
    """A gear's mesh model. Loads are relative to the nominal one, and speeds are the pinion's."""

    def __init__(self, gear: Gear) -> None:
        self.gear, self.settings = gear, gear.mesh or Mesh()
        pair, unit_load = gear.pair, self.settings.unit_load
        self.torque = pair.torque_at(unit_load) if unit_load else gear.rated_torque
        self.iso = iso = iso_mesh(gear, self.torque)
        body = iso.mesh_stiffness * pair.face_width, iso.mass * pair.face_width, iso.tip_relief
        self.model = mesh_model(pair, self.settings, *body)

        perfect = mesh_model(pair, Mesh(damping_ratio=1.0), *body)
        loads, crawl = self.torque * np.geomspace(1 / 8, 8, 13), _CRAWL * iso.resonance
        self._static = np.array([steady_peaks(perfect, load, crawl, 2, 1)[0] for load in loads])
        self._sharing = np.maximum(loads / self._static, 1.0)

    def relative(self, peaks: Floats) -> Floats:
        """The loads that would put these peaks on one of a set of perfect teeth, turning slowly.

        So a pair that never carries the whole load, as in a helical gear, still starts from 1.
        """
        loads: Floats = peaks * np.interp(peaks, self._static, self._sharing) / self.torque
        return loads

    def k_v(self, speed: float, load: float = 1.0) -> float:
        """The model's K_V: the K_int of a constant load at a constant speed, over that load."""
        teeth, n = self.gear.teeth[0], max(speed / self.iso.resonance, _CRAWL)
        pattern = math.lcm(teeth, len(self.model.wheel)) // teeth
        turns = max(1, min(pattern * math.ceil(4 / pattern), int(_PERIODS * n / teeth), 200))
        settle = 2 + math.ceil(3 * n / self.settings.damping_ratio)
        run = load * self.torque, n * self.iso.resonance, settle, turns * teeth
        peaks = self.relative(steady_peaks(self.model, *run)).reshape(turns, teeth) / load
        return float(
            np.mean(equivalent_load((peaks**self.gear.slope).sum(0), turns, self.gear.slope))
        )


@dataclass(frozen=True)
class MeshResult(JsonResult):
    """K_int with mesh dynamics, beside the factors whose product usually stands for it.

    Attributes:
        teeth: Each tooth's loads, relative to the nominal one.
        k_a: The application factor of the same drive.
        k_v: The mesh model's dynamic factor, at the load K_A and at `speed`.
        speed: The pinion's mean speed, weighted by damage, in rad/s.
        iso: Stiffness, resonance and K_V after ISO 6336-1, at the load K_A.
        warnings: What the model assumes.
        mesh: The model itself.
    """

    JSON_KEYS = (
        "k_int",
        Key("k_int_std", "teeth.governing.std"),
        Key("worst_tooth", "teeth.governing.worst_tooth"),
        "k_v",
        Key("k_int_ratio", "ratio"),
        Key("mesh", "", keys=_MESH_KEYS),
    )
    teeth: ToothResult
    k_a: float
    k_v: float
    speed: float
    iso: IsoMesh
    warnings: tuple[str, ...]
    mesh: GearMesh = field(repr=False, compare=False)

    @property
    def k_int(self) -> float:
        """Of the flank that takes more damage."""
        return self.teeth.governing.k_int if self.teeth.governing else math.nan

    @property
    def k_v_iso(self) -> float:
        """K_V after ISO 6336-1, at the same load and speed."""
        return self.iso.k_v(self.speed)

    @property
    def reduced_mass(self) -> float:
        """Of the pair on the line of action, in kg."""
        return self.iso.mass * self.iso.pair.face_width

    @property
    def ratio(self) -> float:
        """K_int / (K_A K_V): above 1, the usual product understates the load."""
        return self.k_int / (self.k_a * self.k_v) if self.k_a else math.nan

    @property
    def pooled_load(self) -> float:
        """The equivalent load of all teeth together, with each tooth weighted by its damage."""
        if self.teeth.governing is None:
            return math.nan
        slope = self.mesh.gear.slope
        return float(np.nanmean(self.teeth.governing.loads**slope) ** (1 / slope))

    def speed_curve(self) -> Floats:
        """Rows of speed, the model's K_V and ISO's, from slow to past the resonance."""
        top = max(1.6 * self.iso.resonance, 1.1 * self.speed)
        speeds, load = np.linspace(top / 64, top, 64), self.k_a or 1.0
        return np.array([(s, self.mesh.k_v(s, load), self.iso.k_v(s)) for s in speeds]).T

    def tables(self) -> Tables:
        return {"dynamic_tooth_loads": self.teeth.table()}


class DynamicToothLoads(Stateful):
    """Runs the mesh model through the pinion's drive, and collects each tooth's peaks."""

    STATE = ("run", "spectra", "turned", "speed_sum")

    def __init__(self, gear: Gear) -> None:
        self.gear, self.mesh = gear, GearMesh(gear)
        self.run = MeshRun(self.mesh.model)
        self.spectra = ToothSpectra(gear.teeth[0], gear.slope)
        self.turned = 0.0  # the angle, weighted by damage
        self.speed_sum = 0.0  # that times the speed

    def feed(self, drive: DriveSamples) -> None:
        torque = drive.torque * (self.mesh.torque / self.gear.rated_torque)
        turned, speed = np.abs(np.diff(drive.angle)), np.abs(drive.speed[1:] + drive.speed[:-1]) / 2
        if speed.max() > _FASTEST * self.mesh.iso.resonance:
            cause = f"the pinion turns at {speed.max() * 60 / math.tau:.3g} rpm, past all resonance"
            cure = "check the speed's unit and speed_ratio"
            raise InputError(cause, place="gear.mesh", cure=cure)
        if not drive.joined:
            self._count(self.spectra, self.run.unfinished())
            self.run.start(torque[0], drive.angle[0])
        for peaks in self.run.feed(drive.time, torque, drive.angle):
            self._count(self.spectra, peaks)
        load = np.abs(drive.torque[1:] + drive.torque[:-1]) / (2 * self.gear.rated_torque)
        damage = turned * np.maximum(load, IDLE) ** self.gear.slope
        self.turned += float(damage.sum())
        self.speed_sum += float(damage @ speed)

    def _count(self, spectra: ToothSpectra, found: ToothPeaks) -> None:
        relative = self.mesh.relative
        spectra.engage(found.teeth, relative(found.drive), -relative(found.coast))

    def result(self, k_a: float) -> MeshResult:
        """`k_a` is the application factor of the same drive."""
        spectra = self.spectra.copy()
        self._count(spectra, self.run.unfinished())
        speed, load = self.speed_sum / (self.turned or 1.0), k_a or 1.0
        iso = iso_mesh(self.gear, load * self.mesh.torque)
        k_v = self.mesh.k_v(speed, load)
        warnings = tuple(f"Mesh: {warning}." for warning in self._warnings(iso, speed, k_v))
        return MeshResult(spectra.result(), k_a, k_v, speed, iso, warnings, self.mesh)

    def _warnings(self, iso: IsoMesh, speed: float, k_v: float) -> Iterator[str]:
        settings, (low, high) = self.mesh.settings, iso.resonance_range
        if settings.pitch_error is None and settings.pinion_errors is None:
            yield "the teeth are taken to have no pitch error; give gear.mesh.pitch_error"
        if low < speed / iso.resonance <= high:
            yield "the gear runs in its main resonance, where K_int hangs on the assumed damping"
        if k_v < 0.9 * iso.k_v(speed):
            yield f"the model's K_V, {k_v:.3g}, is well under ISO's {iso.k_v(speed):.3g}"
        if iso.pair.helix_angle:
            yield "helical teeth are modelled as staggered spur slices, without axial motion"
