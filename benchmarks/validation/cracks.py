"""Crack growth against its formulas, a closed form, a separate sum, and damocles."""

import importlib.util
import math

import numpy as np

from benchmarks.validation import crack_sum
from benchmarks.validation.table import comparison, section
from rigbench.analysis.cracks import stress_intensity as intensity
from rigbench.analysis.cracks.growth import grow_crack
from rigbench.analysis.cracks.growth_rate import GrowthLaw, growth_law, opening, rate
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.core.rig.strength import Crack

Rows = list[tuple[str, float, float]]

STEEL = GrowthLaw(2.56e-11, 2.7, 121e6, threshold=4.4e6, p=0.25, q=0.25)
SPECTRUM = np.array([[900e6, 0, 1], [600e6, 300e6, 1], [500e6, -250e6, 1], [700e6, 70e6, 1]])
_NEWMAN_RAJU = {  # (shape, a/c, a/t): F at the c tip, F at the a tip, H1, H2, Q
    ("surface", 1.0, 0.2): (1.1674, 1.0479, 0.9100, 0.7308, 2.4640),
    ("surface", 1.0, 0.6): (1.3472, 1.0989, 0.7300, 0.1852, 2.4640),
    ("surface", 0.4, 0.4): (0.9017, 1.2334, 0.8464, 0.5153, 1.3228),
    ("corner", 1.0, 0.2): (1.1668, 1.1562, 0.9100, 0.7344, 2.4640),
    ("corner", 1.0, 0.6): (1.4110, 1.3072, 0.7300, 0.2176, 2.4640),
    ("corner", 0.4, 0.4): (0.8898, 1.3577, 0.8464, 0.5297, 1.3228),
}


def formulas() -> Rows:
    """Newman's opening function, easigrow's NASGRO test, and Tada's edge crack."""
    openings = {-1.0: 0.20328, 0.0: 0.27453, 0.1: 0.29161, 0.5: 0.52117, 0.7: 0.70079}
    easigrow = GrowthLaw(6.35e-10, 2.5, 35.16e6, p=1.0, q=1.0, constraint=2.0)
    return [
        *((f"f at R = {r:g}", f, opening(r, 2.5, 0.3)) for r, f in openings.items()),
        ("da/dN [m]", 3.2668e-8, rate(easigrow, 6.6e6, 0.0, 1e-3)),
        ("F at half depth, tension", 2.8266, intensity.edge_factor(0.5, False)),
        ("F at half depth, bending", 1.4752, intensity.edge_factor(0.5, True)),
    ]


def newman_raju() -> Rows:
    """Newman and Raju's factors in a wide plate."""
    rows = []
    for (shape, aspect, v), references in _NEWMAN_RAJU.items():
        factor = intensity.surface_factor if shape == "surface" else intensity.corner_factor
        tips = [factor(aspect, v, 0.0, phi) for phi in (0.0, math.pi / 2)]
        ours = *tips, *intensity.bending_factors(shape, aspect, v), intensity.shape_factor(aspect)
        names = (f"{shape}, a/c {aspect:g}, a/t {v:g}: {n}" for n in ("Fc", "Fa", "H1", "H2", "Q"))
        rows += zip(names, references, ours, strict=True)
    return rows


def closed_form() -> Rows:
    """Cycles by Paris's law in a thick plate, against its integral."""
    rows, stress, start, factor = [], 200.0, 1e-3, 1.122
    for n in (2.5, 3.0, 4.0):
        end = (60 / (factor * stress)) ** 2 / math.pi
        exact = (start ** (1 - n / 2) - end ** (1 - n / 2)) / (n / 2 - 1)
        exact /= 1e-11 * (factor * stress * math.sqrt(math.pi)) ** n
        law, cycles = GrowthLaw(1e-11, n, 60e6, nasgro=False), np.array([[stress * 1e6, 0, 1]])
        rows.append(
            (f"n = {n:g}", exact, grow_crack(Plate("through", 1e3, 1), law, cycles, start, 1).life)
        )
    return rows


def cycle_by_cycle() -> Rows:
    """Passes of a four-cycle spectrum by NASGRO, against a separate sum cycle by cycle."""
    cases = {
        "through": ("through", False, 0, 0),
        "through, in bending": ("through", True, 0, 0),
        "corner": ("corner", False, 0, 0),
        "surface, in bending": ("surface", True, 0, 0),
        "through, Wheeler": ("through", False, 1.3, 0),
        "corner, Willenborg": ("corner", False, 0, 2.5),
    }
    rows, in_mpa = [], (SPECTRUM[:, :2] / 1e6).tolist()
    for name, (shape, bending, wheeler, shut_off) in cases.items():
        keys = {
            "size": "0.7 mm", "material": "aisi-4340", "threshold": "4.4 MPa*m^0.5",
            "retardation": "wheeler" if wheeler else "willenborg" if shut_off else "none",
            "wheeler_exponent": wheeler, "shut_off_ratio": shut_off or None,
            "plastic_zone": "plane-stress",
        }  # fmt: skip
        law, plate = growth_law(Crack.model_validate(keys)), Plate(shape, 0.025, 0.035, bending)
        summed = crack_sum.passes(in_mpa, 7e-4, shape, bending, wheeler, shut_off)
        rows.append((name, summed, grow_crack(plate, law, SPECTRUM, 7e-4, 7e-4).life))
    return rows


def peer() -> Rows:
    """The package damocles, which shares our K for the edge crack but has its own integration."""
    import damocles
    from damocles import newman_raju as theirs

    law = damocles.NasgroLaw(2.56e-11, 2.7, 0.25, 0.25, dk1=4.4, cth_minus=0.0, alpha=2.5)
    edge = np.vectorize(lambda a: intensity.edge_factor(a / 0.025, False))
    geometry, plate = damocles.CustomGeometry(edge, 0.0237), Plate("through", 0.025, 0.035)
    rows = []
    for r in (-1.0, 0.0, 0.5):
        life = damocles.grow(7e-4, 200 * (1 - r), geometry, law, 121, r).cycles_to_failure[0]
        ours = grow_crack(plate, STEEL, np.array([[200e6, 200e6 * r, 1]]), 7e-4, 7e-4).life
        rows.append((f"NASGRO cycles at R = {r:g}", float(life), ours))
    for shape in ("surface", "corner"):
        for a, c in ((4.0, 8.0), (9.0, 6.0)):
            for tip, phi in (("c", 0.0), ("a", math.pi / 2)):
                reference = getattr(theirs, f"{shape}_crack_f")(a, c, 20.0, 25.0, phi)
                ours = getattr(intensity, f"{shape}_factor")(a / c, a / 20, c / 25, phi)
                rows.append((f"F, {shape}, a/c {a / c:g}, {tip} tip", float(reference), ours))
    return rows


def markdown() -> str:
    checks = [formulas, newman_raju, closed_form, cycle_by_cycle]
    parts = [section(each.__doc__.rstrip("."), comparison(each()), level=3) for each in checks]
    if importlib.util.find_spec("damocles"):
        parts.append(section(peer.__doc__.rstrip("."), comparison(peer()), level=3))
    else:
        parts.append("The package damocles was not installed, so its check was left out.")
    intro = (
        "These check the calculation. No life here was compared with a broken tooth. Of the "
        "references, only easigrow's rate and damocles come from others. The rest are the "
        "published formulas, worked out by code that shares nothing with rigbench, so they would "
        "not show a formula that we misread."
    )
    return section("Crack growth", intro, *parts)
