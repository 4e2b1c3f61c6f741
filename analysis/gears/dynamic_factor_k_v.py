"""Mesh stiffness, resonance and the dynamic factor K_V after ISO 6336-1, method B. All in SI."""

import math
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import GearPair
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.mesh import Mesh

N_PER_MM_UM = 1e9
"""ISO's unit of stiffness per face width, in Pa."""

_FULL_LOAD = 100e3  # N/m; under it the teeth are softer
_STEEL = 206e9
_RESONANCE_END = 1.15


def virtual_teeth(pair: GearPair) -> tuple[float, float]:
    """z_n of pinion and wheel: the teeth of the spur gears that match the normal section."""
    factor = math.cos(pair.base_helix_angle) ** 2 * math.cos(pair.helix_angle)
    return pair.teeth[0] / factor, pair.teeth[1] / factor


def theoretical_stiffness(pair: GearPair) -> float:
    """c'_th, the stiffness of one pair of solid steel teeth per face width, in Pa."""
    (z1, z2), (x1, x2) = virtual_teeth(pair), pair.profile_shift
    z2 = math.inf if pair.is_internal else z2  # ISO takes an internal gear for a rack
    flexibility = (
        0.04723 + 0.15551 / z1 + 0.25791 / z2
        - 0.00635 * x1 - 0.11654 * x1 / z1 - 0.00193 * x2 - 0.24188 * x2 / z2
        + 0.00529 * x1**2 + 0.00182 * x2**2
    )  # fmt: skip
    return N_PER_MM_UM / flexibility


def _softening(line_load: Floats) -> Floats:
    """The share of their full stiffness that teeth have under a light load."""
    return np.sqrt(np.sqrt(np.minimum(1.0, line_load / _FULL_LOAD)))


def _resonance_start(line_load: Floats) -> Floats:
    """N_S, where the main resonance range begins, as a share of the resonance speed."""
    start: Floats = 0.5 + 0.35 * _softening(line_load) ** 2
    return start


def single_stiffness(pair: GearPair, line_load: float, blank_factor: float = 1.0) -> float:
    """c', the single stiffness: that of one pair of teeth.

    Args:
        pair: The gears.
        line_load: The tangential force per face width, in N/m.
        blank_factor: C_R, which is 1 for solid gears.

    Returns:
        The stiffness per face width, in Pa.
    """
    rack = (1 + 0.5 * (1.2 - pair.dedendum)) * (1 - 0.02 * (20 - math.degrees(pair.pressure_angle)))
    light = _softening(np.array(line_load))
    steel = 0.8 * theoretical_stiffness(pair) * blank_factor * rack * math.cos(pair.helix_angle)
    return float(steel * light * pair.youngs_modulus / _STEEL)


def reduced_mass(pair: GearPair, bores: tuple[float, float], density: float) -> float:
    """m_red, the reduced mass of both gears on the line of action.

    Args:
        pair: The gears.
        bores: The bore diameters of pinion and wheel, in m.
        density: In kg/m^3.

    Returns:
        The mass per face width, in kg/m.
    """
    inverse = 0.0
    circles = pair.tip_diameters, pair.root_diameters, pair.base_diameters
    gears = list(zip(*circles, bores, (pair.pinion_meshes, 1), strict=True))
    for tip, root, base, bore, meshes in gears[: 2 - pair.is_internal]:  # a ring does not yield
        if bore >= root:
            cause = f"a bore of {bore * 1e3:g} mm leaves no rim under the teeth"
            cure = f"keep it under the root diameter, {root * 1e3:.4g} mm"
            raise InputError(cause, place="gear.mesh.bore_diameters", cure=cure)
        mean = (tip + root) / 2
        inverse += meshes * base**2 / (math.pi / 8 * density * (mean**4 - bore**4))
    return 1 / inverse


def running_in_relief(flank_limit: float) -> float:
    """C_ay, the tip relief that unmodified teeth wear in.

    Args:
        flank_limit: sigma_Hlim, in Pa.

    Returns:
        The relief, in m.
    """
    return ((flank_limit / 97e6 - 18.45) ** 2 / 18 + 1.5) * 1e-6


@dataclass(frozen=True)
class IsoMesh:
    """A gear mesh under one load, as method B describes it.

    Attributes:
        pair: The gears.
        line_load: The tangential force per face width, in N/m.
        single_stiffness: c', per face width, in Pa.
        mass: m_red, per face width, in kg/m.
        pitch_error: The base pitch error after running in, in m.
        profile_error: The profile form error after running in, in m.
        tip_relief: C_a, in m.
    """

    pair: GearPair
    line_load: float
    single_stiffness: float
    mass: float
    pitch_error: float
    profile_error: float
    tip_relief: float

    @property
    def mesh_stiffness(self) -> float:
        """c_gamma_alpha, the mean stiffness over a mesh cycle, per face width, in Pa."""
        return self.single_stiffness * (0.75 * self.pair.contact_ratio + 0.25)

    @property
    def resonance(self) -> float:
        """n_E1, the pinion's speed at the main resonance, in rad/s."""
        return math.sqrt(self.mesh_stiffness / self.mass) / self.pair.teeth[0]

    @property
    def resonance_range(self) -> tuple[float, float]:
        """The main resonance range, as shares of `resonance`."""
        return float(_resonance_start(np.array(self.line_load))), _RESONANCE_END

    def k_v(self, speed: float) -> float:
        """The dynamic factor K_V under this mesh's own load.

        Args:
            speed: The pinion's, in rad/s.
        """
        return float(self.method_b(np.array(speed), np.array(self.line_load), np.array(1.0))[0])

    def method_b(self, speed: Floats, line_load: Floats, softer: Floats) -> tuple[Floats, Bools]:
        """The dynamic factor at other speeds and loads.

        Args:
            speed: The pinion's, in rad/s.
            line_load: The tangential force per face width, in N/m.
            softer: The stiffness under each load, over this mesh's own.

        Returns:
            K_V at each point, and whether that point is in the main resonance range.
        """
        deflection = line_load / (self.single_stiffness * softer)
        b_p, b_f = self.pitch_error / deflection, self.profile_error / deflection
        b_k = abs(1 - self.tip_relief / deflection)
        e = self.pair.contact_ratio + self.pair.overlap_ratio
        c2, c3, c4, c6 = 0.34, 0.23, 0.90, 0.47
        if e > 2:
            c2, c3 = 0.57 / (e - 0.3), 0.096 / (e - 1.56)
            c4, c6 = (0.57 - 0.05 * e) / (e - 1.44), 0.12 / (e - 1.74)
        c7 = 0.875 + 0.125 * math.sin(math.pi * (min(max(e, 1.5), 2.5) - 2))
        n = speed / (self.resonance * np.sqrt(softer))
        subcritical = 1 + n * (0.32 * b_p + c2 * b_f + c3 * b_k)
        resonant = 1 + 0.32 * b_p + c2 * b_f + c4 * b_k
        supercritical = 0.47 * b_p + c6 * b_f + c7
        past = np.clip((n - _RESONANCE_END) / (1.5 - _RESONANCE_END), 0, 1)
        below = n <= _resonance_start(line_load)
        k_v = np.where(below, subcritical, resonant + past * (supercritical - resonant))
        return k_v, ~below & (past == 0)


def dynamic_factors(gear: Gear, torque: Floats, speed: Floats) -> tuple[Floats, Bools]:
    """The dynamic factor at each sample of a log.

    Args:
        gear: The rig's gear.
        torque: The magnitude of the pinion's torque, in N m.
        speed: The magnitude of its speed, in rad/s.

    Returns:
        K_V at each sample, and whether that sample is in the main resonance range.
    """
    per_torque = 2 / (gear.pair.diameters[0] * gear.face_width)
    line_load = np.maximum(torque * per_torque, 1e-9)
    stated = gear.mesh is not None and gear.mesh.stiffness
    softer = np.ones(len(torque)) if stated else _softening(line_load)
    return iso_mesh(gear, _FULL_LOAD / per_torque).method_b(speed, line_load, softer)


def iso_mesh(gear: Gear, torque: float) -> IsoMesh:
    """The rig's mesh under one load.

    Args:
        gear: The rig's gear.
        torque: The pinion's, with K_A in it, in N m.
    """
    pair, mesh = gear.pair, gear.mesh or Mesh()
    line_load = 2 * torque / (pair.diameters[0] * pair.face_width)
    mass = reduced_mass(pair, mesh.bore_diameters, mesh.density)
    pitch_errors = [
        float(np.abs(errors - np.roll(errors, 1)).max()) if errors else mesh.pitch_error or 0.0
        for errors in (mesh.pinion_errors, mesh.wheel_errors)
    ]
    flank_limit = (gear.strength and gear.strength.flank_limit) or 1500e6
    return IsoMesh(
        pair,
        line_load,
        mesh.stiffness or single_stiffness(pair, line_load, mesh.blank_factor),
        mesh.reduced_mass / pair.face_width if mesh.reduced_mass else mass,
        max(*pitch_errors, abs(mesh.pitch_mismatch)) * (1 - mesh.running_in),
        mesh.profile_error * (1 - mesh.running_in),
        running_in_relief(flank_limit) if mesh.tip_relief is None else mesh.tip_relief,
    )
