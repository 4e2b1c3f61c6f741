"""The mesh model's part of a report."""

import math

from rigbench.analysis.gears.dynamic_factor_k_v import N_PER_MM_UM
from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.core.formatting import number
from rigbench.reports.document import ReportSection, Table

METHODS = {
    "Mesh model": (
        "After Grzesica and Skoć: the load drives a model of the mesh with one coordinate on the "
        "line of action, one spring a tooth pair, tooth errors, damping and backlash. K_int is the "
        "mean over the teeth of the constant load that does the damage of a tooth's peaks. "
        "Stiffness and mass are after ISO 6336-1. Shafts, bearings and the housing are rigid."
    )
}


def section(result: MeshResult) -> ReportSection:
    """The teeth's dynamic loads, the resonance curve, and what the model was made of."""
    from rigbench.reports.figures import mesh as figures

    iso, settings = result.iso, result.mesh.settings
    rows = [
        ("Single stiffness c′ [N/(mm µm)]", iso.single_stiffness / N_PER_MM_UM),
        ("Mesh stiffness c_γα [N/(mm µm)]", iso.mesh_stiffness / N_PER_MM_UM),
        ("Reduced mass [kg]", result.reduced_mass),
        ("Main resonance [rpm]", iso.resonance * 60 / math.tau),
        ("Mean speed, weighted by damage [rpm]", result.speed * 60 / math.tau),
        ("Pitch error after running in [µm]", result.iso.pitch_error * 1e6),
        ("Profile error after running in [µm]", result.iso.profile_error * 1e6),
        ("Tip relief [µm]", result.iso.tip_relief * 1e6),
        ("Backlash [µm]", result.mesh.model.constants.backlash * 1e6),
        ("Damping ratio", settings.damping_ratio),
    ]
    text = (
        f"The load through the vibrating mesh gives K_int = {number(result.k_int)}. Taking outside "
        f"load and mesh dynamics as independent gives K_A K_V = {number(result.k_a)} × "
        f"{number(result.k_v)} = {number(result.k_a * result.k_v)}. The quasi-static K_int gives a "
        "tooth the peak torque of its whole pitch. Here two pairs share the load for part of it, "
        "so a torque that changes within an engagement can give the lower K_int."
    )
    if result.pooled_load > 1.01 * result.k_int:
        text += (
            " The teeth are loaded unevenly. K_int is their plain mean, whereas K_A pools the "
            f"damage of all; pooled in that way, they give {number(result.pooled_load)}. "
            "Go by the worst tooth."
        )
    plots = [figures.dynamic_loads(result), figures.resonance(result)]
    return ReportSection(
        "Mesh dynamics", text, plots, [Table("The mesh", ("Quantity", "Value"), rows)]
    )
