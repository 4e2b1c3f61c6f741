"""Nominal root and flank stress of a gear pair, after ISO 6336-2 and -3, or GOST 21354."""

import math

from rigbench.analysis.gears.dynamic_factor_k_v import virtual_teeth
from rigbench.core.gear_geometry import GearPair, involute


def root_thickness(module: float, pressure_angle: float) -> float:
    """Tooth thickness at the root of a standard rack profile, after Kharchenko and Nosov (2012).

    Args:
        module: In m.
        pressure_angle: In rad.

    Returns:
        The thickness, in m.
    """
    return module * (math.pi / 2 + 2.5 * math.tan(pressure_angle))


def form_factors(pair: GearPair, member: int) -> tuple[float, float]:
    """The form factor and the stress correction factor, after ISO 6336-3, method B.

    The load acts at the outer point of single contact. No credit is taken for overlap (f_eps = 1).
    An internal gear is taken as cut by a tool with the basic rack's root radius.
    Lengths in here are in modules.

    Args:
        pair: The gears.
        member: 0 for the pinion, 1 for the wheel.

    Returns:
        Y_F and Y_S.
    """
    z, x, alpha = virtual_teeth(pair)[member], pair.profile_shift[member], pair.pressure_angle
    h_fp, rho_fp = pair.dedendum, pair.root_radius
    e = math.pi / 4 - h_fp * math.tan(alpha) - (1 - math.sin(alpha)) * rho_fp / math.cos(alpha)
    g = rho_fp - h_fp + x
    side = math.copysign(1, z)
    tangent = math.pi / 3 if z > 0 else math.pi / 6  # the 30 and the 60 degree tangent
    h = 2 / z * (math.pi / 2 - e) - tangent
    theta = math.pi / 6
    for _ in range(50):
        theta = 2 * g / z * math.tan(theta) - h
    to_fillet = g / math.cos(theta) - rho_fp
    chord = z * math.sin(tangent - theta) + 2 * math.sin(tangent) * to_fillet
    fillet = rho_fp + 2 * g**2 / (math.cos(theta) * (abs(z) * math.cos(theta) ** 2 - 2 * g))

    base = z * math.cos(alpha)
    tip = z + (pair.tip_diameters[member] - pair.diameters[member]) / pair.module
    contact_ratio = pair.contact_ratio / math.cos(pair.base_helix_angle) ** 2
    roll = math.sqrt(max(tip**2 - base**2, 0)) / 2
    roll -= side * math.pi * math.cos(alpha) * (contact_ratio - 1)
    loaded = 2 * side * math.hypot(roll, base / 2)
    alpha_e = math.acos(base / loaded)
    gamma = (math.pi / 2 + 2 * x * math.tan(alpha)) / z + involute(alpha) - involute(alpha_e)
    alpha_f = alpha_e - gamma
    arm = (
        (math.cos(gamma) - math.sin(gamma) * math.tan(alpha_f)) * loaded
        - z * math.cos(tangent - theta) - 2 * math.cos(tangent) * to_fillet
    ) / 2  # fmt: skip

    y_f = 6 * arm * math.cos(alpha_f) / (chord**2 * math.cos(alpha))
    slenderness, notch = chord / arm, chord / (2 * fillet)
    return y_f, (1.2 + 0.13 * slenderness) * math.pow(notch, 1 / (1.21 + 2.3 / slenderness))


def iso_root_stress(pair: GearPair, force: float, member: int, form: float | None = None) -> float:
    """The nominal root stress sigma_F0 for a solid rim, after ISO 6336-3:2006, method B.

    Args:
        pair: The gears.
        force: The tangential force, in N.
        member: 0 for the pinion, 1 for the wheel.
        form: Replaces the product Y_F Y_S, if given.

    Returns:
        The stress, in Pa.
    """
    helix = min(abs(math.degrees(pair.helix_angle)), 30)
    y_beta = 1 - min(pair.overlap_ratio, 1) * helix / 120
    form = form or math.prod(form_factors(pair, member))
    return force / (pair.face_width * pair.module) * form * y_beta


def gost_contact_ratio(pair: GearPair) -> float:
    """The estimate of the transverse contact ratio that Kharchenko and Nosov (2012) use."""
    wheel = 0 if pair.is_rack else 1 / pair.teeth[1]
    return (1.88 - 3.2 * (1 / pair.teeth[0] + wheel)) * math.cos(pair.helix_angle)


def gost_load_sharing(pair: GearPair, grade: int) -> float:
    """K_Falpha, the share of the load on one tooth, after Kharchenko and Nosov (2012).

    Args:
        pair: The gears.
        grade: Their GOST accuracy grade.
    """
    eps = gost_contact_ratio(pair)
    return min(1.0, (4 + (eps - 1) * (grade - 5)) / (4 * eps))


def gost_root_stress(
    pair: GearPair, force: float, member: int, grade: int, form: float | None = None
) -> float:
    """Root stress Y_F Y_beta K_Falpha F_t / (b m), after Kharchenko and Nosov, with Y_eps = 1.

    Args:
        pair: The gears.
        force: The tangential force F_t, in N.
        member: 0 for the pinion, 1 for the wheel.
        grade: The GOST accuracy grade.
        form: Y_F, which here includes the notch. Default: the formula attributed to GOST 21354.

    Returns:
        The stress, in Pa.
    """
    z, x = virtual_teeth(pair)[member], pair.profile_shift[member]
    form = form or 3.47 + 13.2 / z - 29.7 * x / z + 0.092 * x**2
    y_beta = max(0.7, 1 - pair.overlap_ratio * abs(math.degrees(pair.helix_angle)) / 120)
    return form * y_beta * gost_load_sharing(pair, grade) * force / (pair.face_width * pair.module)


def zone_factor(pair: GearPair) -> float:
    """The zone factor Z_H of ISO 6336-2, for the flanks' curvature at the pitch point."""
    working, transverse = pair.working_pressure_angle, pair.transverse_pressure_angle
    squared = 2 * math.cos(pair.base_helix_angle) / (math.cos(transverse) ** 2 * math.tan(working))
    return math.sqrt(squared)


def elasticity_factor(pair: GearPair) -> float:
    """The elasticity factor Z_E of ISO 6336-2, for two gears of one material, in Pa^0.5."""
    return math.sqrt(pair.youngs_modulus / (2 * math.pi * (1 - pair.poisson_ratio**2)))


def contact_ratio_factor(pair: GearPair) -> float:
    """The contact ratio factor Z_eps of ISO 6336-2."""
    transverse, overlap = pair.contact_ratio, min(pair.overlap_ratio, 1)
    return math.sqrt((4 - transverse) * (1 - overlap) / 3 + overlap / transverse)


def flank_stress(pair: GearPair, force: float) -> float:
    """The nominal contact stress sigma_H0 at the pitch point, after ISO 6336-2.

    Args:
        pair: The gears.
        force: The tangential force, in N.

    Returns:
        The stress, in Pa.
    """
    factors = zone_factor(pair) * elasticity_factor(pair) * contact_ratio_factor(pair)
    load = force * (pair.ratio + 1) / (pair.face_width * pair.diameters[0] * pair.ratio)
    return factors * math.sqrt(load / math.cos(pair.helix_angle))


def single_contact_factor(pair: GearPair, member: int) -> float:
    """The single pair tooth contact factor of ISO 6336-2.

    Args:
        pair: The gears.
        member: 0 for the pinion (Z_B), 1 for the wheel (Z_D).

    Returns:
        The stress at the member's inner point of single contact over that at the pitch point, and
        at least 1.
    """
    if member and pair.is_internal:
        return 1.0
    start, end = pair.contact_path
    inner = (end - pair.base_pitch, start + pair.base_pitch)[member]
    pitch = pair.base_diameters[0] / 2 * math.tan(pair.working_pressure_angle)
    line = pair.line_of_action
    spur = math.sqrt(pitch * (line - pitch) / (inner * (line - inner)))
    return max(1.0, spur - min(pair.overlap_ratio, 1) * (spur - 1))
