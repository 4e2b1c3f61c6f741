"""The mesh model's part of a report."""

from rigbench.analysis.gears.dynamic_k_int import MeshResult
from rigbench.core.findings import Finding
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


def findings(result: MeshResult) -> list[Finding]:
    """K_int, K_V and how they compare."""
    flank = result.teeth.governing
    if flank is None:
        return []
    worst = f"tooth {flank.worst_tooth} is the worst, at {number(flank.worst_load)}"
    iso = number(result.iso.k_v(result.speed))
    product = result.k_a * result.k_v
    note = f"K_A K_V is {number(product)}: {_against(product, flank.k_int)} the average tooth's "
    note += f"load, and {_against(product, flank.worst_load)} the worst tooth's."
    return [
        Finding("K_int", number(result.k_int), f"With mesh dynamics; {worst}."),
        Finding("K_V", number(result.k_v), f"Of the mesh model; {iso} after ISO 6336."),
        Finding("K_int / (K_A K_V)", number(result.ratio), note),
    ]


def _against(value: float, other: float) -> str:
    percent = round(100 * (value / other - 1)) if other else 0
    return f"{abs(percent)} % {'above' if percent > 0 else 'under'}" if percent else "level with"


def section(result: MeshResult) -> ReportSection:
    """The teeth's dynamic loads, the resonance curve, and what the model was made of."""
    from rigbench.reports.figures import mesh as figures

    facts, settings = result.to_json()["mesh"], result.mesh.settings
    rows = [
        ("Single stiffness c′ [N/(mm µm)]", facts["single_stiffness_n_per_mm_um"]),
        ("Mesh stiffness c_γα [N/(mm µm)]", facts["mesh_stiffness_n_per_mm_um"]),
        ("Reduced mass [kg]", facts["reduced_mass_kg"]),
        ("Main resonance [rpm]", facts["resonance_rpm"]),
        ("Mean speed, weighted by damage [rpm]", facts["speed_rpm"]),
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
