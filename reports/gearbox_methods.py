"""The paragraphs on how a gearbox's stages, teeth and bearings are rated."""

from rigbench.core.kinematics import Gearbox

MINER = (
    "After ISO 6336-6: each tooth of both gears takes one cycle an engagement, and every swing "
    "of the load while it is in mesh. Each flank is summed apart, with failure at a sum of 1. "
    "Safety is the factor on stress that would use up the required life, or reach the static limit."
    " Lives are for the stresses times the required safety."
)
_PLANETARY = (
    "The ring is fixed, and speeds follow Willis's equation. Each mesh is rated as a pair, seen "
    "from the carrier, under one planet's share of the torque times the load sharing factor K_γ. "
    "A tooth of the sun or the ring meets every planet in a turn against the carrier. A planet's "
    "teeth are loaded on both flanks, so its root limit is multiplied by 0.7. The dynamics of the "
    "planetary meshes, and the bending of a thin rim, are not covered."
)
_ISO_CURVES = (
    "The life factors Y_NT and Z_NT of ISO 6336-3 and -2. Past the knee, at 3e6 cycles for roots "
    "and 5e7 for flanks, the limit goes on falling, to 0.85 of it at 1e10 cycles. Beyond that the "
    "curve is continued at the same slope, and a life that rests on this is marked as extrapolated."
)
BEARINGS = {
    "Bearing life": "After ISO 281: L10 = (C / P)^p million revolutions, with p = 3 for balls and "
    "10/3 for rollers, summed over the revolutions at each load. 90 % of such bearings reach it. "
    "P = X F_r + Y F_a comes from the stated load, or from the mesh forces on a rigid shaft. "
    "Lubrication and dirt count only through life_factor. Safety is the factor on the load that "
    "would use up the required life."
}


def of_stages(gearbox: Gearbox) -> dict[str, str]:
    """By name, those that the stages of this `gearbox` call for, beyond the methods of a pair."""
    tables = [stage.table for stage in gearbox.stages]
    found = {"Planetary stages": _PLANETARY} if any(t.planetary for t in tables) else {}
    if any(table.strength and table.strength.miner == "iso" for table in tables):
        found["ISO 6336 life curves"] = _ISO_CURVES
    return found
