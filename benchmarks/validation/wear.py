"""Gear wear under impacts, against the paper's table and its formula."""

import numpy as np

from benchmarks.validation.table import difference, section, table
from rigbench.analysis.gears.wear import hertz_half_width
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows import analyze

RIG = """
[channels.torque]
role = "torque"
unit = "N*m"

[log]
rate = "1 kHz"

[gear]
teeth = [40, 40]
module = "3 mm"
face_width = "30 mm"
helix_angle = "5 deg"
nominal_torque = "39 N*m"
speed = "1450 rpm"

[gear.wear]
intensity = 2.6e-7
half_width = "0.004 mm"
sliding = 0.57
"""
SHARES = (0.0, 0.005, 0.01, 0.02)
PRINTED = {
    10_000: (17.2, 17.3, 17.4, 17.6),
    30_000: (51.6, 52.0, 52.8, 53.2),
    60_000: (103.2, 104.0, 108.0, 112.0),
}


def markdown() -> str:
    rig, minute = parse_rig(RIG), {"torque": np.full(60_001, 39.0)}
    rates = [
        analyze(minute, rig.changed({"gear.wear.impact_share": share})).gear.wear.depth * 1e6
        for share in SHARES
    ]
    rows = [
        [
            minutes,
            f"{100 * share:g} %",
            printed,
            rate * minutes,
            difference(rate * minutes, printed),
        ]
        for minutes, row in PRINTED.items()
        for share, rate, printed in zip(SHARES, rates, row, strict=True)
    ]
    return section(
        "Wear under impacts",
        "Table 1 of the paper on gear wear under external dynamic loads. Ours is the wear in a "
        "simulated minute, times the minutes.",
        table(["Minutes", "Under impacts", "Paper [µm]", "rigbench [µm]", "Difference"], rows),
        "Misprints: 52.8, 53.2, 108.0 and 112.0 do not follow from the paper's formula. Its text, "
        f"2.7 % more wear at 2 %, does: we get {100 * (rates[-1] / rates[0] - 1):.2f} %. Its "
        "half-width of 0.004 mm is used here, although Hertz gives "
        f"{hertz_half_width(rig.gear.pair, 39) * 1e3:.3f} mm for its gears.",
    )
