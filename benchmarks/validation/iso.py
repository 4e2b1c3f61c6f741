"""Stiffness, K_V and tooth stress against three published calculations after ISO 6336."""

import math

from benchmarks.validation.table import comparison, section
from rigbench.analysis.gears import tooth_stress as stress
from rigbench.analysis.gears.dynamic_factor_k_v import N_PER_MM_UM, iso_mesh, theoretical_stiffness
from rigbench.analysis.gears.life_curves import tooth_curve
from rigbench.analysis.gears.root_and_pitting_damage import nominal_stress
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Strength

Rows = list[tuple[str, float, float]]
RPM = math.tau / 60


def iso_example() -> Rows:
    """ISO/TR 6336-30, example 1."""
    gear = Gear.model_validate({
        "teeth": [17, 103], "module": "8 mm", "face_width": "100 mm", "helix_angle": "15.8 deg",
        "profile_shift": [0.145, 0], "centre_distance": "500 mm", "dedendum": 1.4,
        "tip_diameters": ["159.66 mm", "872.35 mm"],
    })  # fmt: skip
    pair, mesh = gear.pair, iso_mesh(gear, 9000)
    return [
        ("c′th [N/(mm µm)]", 17.85584, theoretical_stiffness(pair) / N_PER_MM_UM),
        ("c′ [N/(mm µm)]", 12.37047, mesh.single_stiffness / N_PER_MM_UM),
        ("c_γα [N/(mm µm)]", 17.46485, mesh.mesh_stiffness / N_PER_MM_UM),
        ("Z_H", 2.39533, stress.zone_factor(pair)),
        ("Z_E [√MPa]", 189.8117, stress.elasticity_factor(pair) / 1e3),
        ("σ_H0 [MPa]", 1206.58207, stress.flank_stress(pair, 18000 / pair.diameters[0]) / 1e6),
    ]


def wind_turbine() -> Rows:
    """A KISSsoft report on the third stage of the NREL 5 MW gearbox."""
    gear = Gear.model_validate({
        "teeth": [24, 95], "module": "14 mm", "face_width": "360 mm", "helix_angle": "10 deg",
        "profile_shift": [0.48, 0.6691], "centre_distance": "861 mm",
        "tip_diameters": ["380.747 mm", "1395.376 mm"], "nominal_torque": "40953 N*m",
        "mesh": {
            "bore_diameters": ["179.10 mm", "1193.32 mm"], "blank_factor": 0.898,
            "pitch_error": "15.9 um", "profile_error": "22 um", "tip_relief": "2 um",
        },
    })  # fmt: skip
    pair, mesh = gear.pair, iso_mesh(gear, 1.25 * 40953)

    def loaded(place: str, member: int, k_beta: float) -> float:
        """With the report's K_A, K_V, K_beta and K_alpha."""
        strength = Strength(k_beta=k_beta, k_alpha=1.069)
        return nominal_stress(gear, strength, place, member, 1.25 * 1.092) / 1e6

    return [
        ("c′ [N/(mm µm)]", 13.832, mesh.single_stiffness / N_PER_MM_UM),
        ("Resonance n_E1 [rpm]", 2843, mesh.resonance / RPM),
        ("K_V", 1.092, mesh.k_v(1165.9 * RPM)),
        *_form_factors(gear, (1.18, 2.28), (1.24, 2.35)),
        ("σ_H0 [MPa]", 570.79, stress.flank_stress(pair, 2 * 40953 / pair.diameters[0]) / 1e6),
        ("σ_H [MPa]", 739.61, loaded("flank", 0, 1.15)),
        ("σ_F, pinion [MPa]", 195.64, loaded("root", 0, 1.136)),
        ("σ_F, wheel [MPa]", 211.85, loaded("root", 1, 1.136)),
    ]


def fzg() -> Rows:
    """GEARpie's output for the FZG type C pair."""
    gear = Gear.model_validate({
        "teeth": [16, 24], "module": "4.5 mm", "face_width": "14 mm", "root_radius": 0.375,
        "profile_shift": [0.1817, 0.1715], "centre_distance": "91.5 mm",
        "tip_diameters": ["82.636 mm", "118.544 mm"],
    })  # fmt: skip
    return [
        *_form_factors(gear, (1.689, 1.851), (1.583, 1.917)),
        ("Z_H", 2.342, stress.zone_factor(gear.pair)),
        ("Z_ε", 0.920, stress.contact_ratio_factor(gear.pair)),
    ]


def _form_factors(gear: Gear, *references: tuple[float, float]) -> Rows:
    return [
        (f"{symbol}, {name}", theirs, ours)
        for member, name in enumerate(("pinion", "wheel"))
        for symbol, theirs, ours in zip(
            ("Y_F", "Y_S"), references[member], stress.form_factors(gear.pair, member), strict=True
        )
    ]


def slopes() -> Rows:
    """The S-N slopes on torque, as they follow from the corners of ISO 6336's life curves."""
    limits = {"root_limit": "400 MPa", "flank_limit": "1500 MPa"}
    case, through = (
        Strength.model_validate({**limits, "treatment": treatment})
        for treatment in ("case-hardened", "through-hardened")
    )
    return [
        ("Pitting", 6.6112, tooth_curve(case, "flank", 0)[0].slope / 2),
        ("Root, through-hardened", 6.2249, tooth_curve(through, "root", 0)[0].slope),
        ("Root, case-hardened", 8.7378, tooth_curve(case, "root", 0)[0].slope),
    ]


def markdown() -> str:
    parts = [
        section(each.__doc__.rstrip("."), comparison(each(), 6), level=3)
        for each in (iso_example, wind_turbine, fzg, slopes)
    ]
    intro = (
        "The references are published results, not the standard's own text. Y_F takes no credit "
        "for overlap (f_ε = 1) and Y_β is that of the 2006 edition. Root diameters follow from the "
        "basic rack."
    )
    return section("Gear stiffness and stress after ISO 6336", intro, *parts)
