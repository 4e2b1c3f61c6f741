"""The toothed-belt paper's tables and statements."""

import math

from benchmarks.validation.table import comparison, difference, section, table
from rigbench.analysis.belts.library import CORDS, MM, MPA, SOURCE, TEETH
from rigbench.analysis.belts.loads import bending_stress

TABLE_1 = {  # filaments, their diameter [mm], net section [mm^2], breaking load [kgf], [MPa]
    "5L15": (5, 0.150, 0.089, 20, 2247),
    "15L15": (15, 0.150, 0.265, 60, 2260),
    "20ST": (1600, 0.009, 0.102, 11, 1147),
    "35ST": (2400, 0.009, 0.152, 24, None),
    "75SA": (8000, 0.009, 0.509, 65, None),
}
LIVES = {  # at 1.5 times the limit: the median, and at 90 % survival
    "5L15": (1_673_670, 954_504),
    "15L15": (347_977, 117_458),
    "20ST": (254_070, 103_308),
    "35ST": (302_208, 152_996),
    "75SA": (29_961, 13_229),
}
KNEES_IN_TEXT = {"5L15": 1e7, "15L15": 1e7, "20ST": 3e7, "75SA": 1e7}


def sections_table() -> str:
    rows = []
    for name, (count, diameter, area, load, strength) in TABLE_1.items():
        ours, cord = count * math.pi * diameter**2 / 4, CORDS[name].section
        given = (name, cord.diameter / MM, cord.modulus / MPA, area)
        rows.append((*given, ours, difference(ours, area), strength, round(load * 9.80665 / area)))
    areas = ("Section [mm²]", "From the filaments", "Difference")
    return table(("Cord", "d [mm]", "E [MPa]", *areas, "Strength [MPa]", "From the load"), rows)


def curves_table() -> str:
    rows = []
    for name, cord in CORDS.items():
        curve, printed = cord.curve, KNEES_IN_TEXT.get(name)
        off = difference(curve.knee_cycles, printed) if printed else None
        parameters = (value / MPA for value in vars(curve).values())
        rows.append((name, *parameters, printed, curve.knee_cycles, off))
    columns = ("Cord", "s_r [MPa]", "v0 [MPa]", "S_r [MPa]", "Q [MPa cycles]")
    return table((*columns, "Knee in the text", "Q/s_r", "Difference"), rows)


def lives_table() -> str:
    rows = []
    for name, lives in LIVES.items():
        curve = CORDS[name].curve
        for survival, life in zip((0.5, 0.9), lives, strict=True):
            ours = float(curve.cycles(1.5 * curve.endurance_limit, curve.limit(survival)))
            rows.append((f"{name}, {100 * survival:g} % survival [cycles]", life, ours))
    return comparison(rows)


def teeth_table() -> str:
    base, rows = TEETH["autoclaved"].endurance_limit, []
    for (name, tooth), printed in zip(TEETH.items(), (1.0, 1.1, 1.3), strict=True):
        ours = tooth.endurance_limit / base
        given = (name, tooth.endurance_limit / MPA, tooth.knee_cycles)
        rows.append((*given, printed, ours, difference(ours, printed)))
    columns = ("Tooth", "s_r [MPa]", "N0", "Gain in the text", "From s_r", "Difference")
    return table(columns, rows, digits=3)


def markdown() -> str:
    cord = CORDS["5L15"]
    bent = bending_stress(cord.section, 3 * MM * 30 / 2)
    return section(
        "Toothed belts",
        f"Source: {SOURCE}. The library contains its values as printed.",
        "Table 1, the cords. The printed strengths of the steel cords take 1 kgf as 10 N; that of "
        "20ST does not follow from its breaking load. No strength enters a life.",
        sections_table(),
        "Table 2, their curves. **Misprint:** the text puts the knees of 20ST and 75SA at 11 times "
        "what the table gives. rigbench uses the table, which is conservative, and says so.",
        curves_table(),
        "Lives at 1.5 times the limit. The references are a separate calculation from table 2.",
        lives_table(),
        "Teeth of module 7 mm. The paper gives no v0, no standard deviation and no area for "
        "them, so these are the user's assumptions, and the life is marked unverified.",
        teeth_table(),
        f"**Open point:** by the paper's E d/(2 rho), cord 5L15 on a pulley of module 3 mm and 30 "
        f"teeth (our choice) is bent to {bent / MPA:.0f} MPa, and lasts "
        f"{float(cord.curve.cycles(bent)):,.0f} cycles without any tension. The paper recommends "
        "that cord for that module, and gives neither its pulleys nor its tensions. We follow its "
        "formula, so lives on small pulleys are very short, and are marked as extrapolated.",
        "Not checked, since the text lists no specimens: the gains from a fabric facing (1.5), "
        "wire (1.8), hardness from 58.6 to 85.2 Shore A (3) and reinforcement (3.1). "
        "`fit --by` makes such comparisons from your own specimens.",
    )
