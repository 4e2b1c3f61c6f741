"""Grzesica and Skoć's K_int, and the mesh model against ISO 6336."""

import math

import numpy as np

from benchmarks.validation.table import comparison, difference, section, table
from rigbench.analysis.gears.dynamic_k_int import GearMesh
from rigbench.core.rig.loading import parse_rig
from rigbench.core.rig.model import Rig
from rigbench.workflows import analyze
from rigbench.workflows.commands.life import life

RIG = """
[channels.torque]
role = "torque"
unit = "N*m"

[log]
rate = "10 kHz"

[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "800 N*m"
speed = "1440 rpm"
slope = 6

[gear.mesh]
pitch_error = 0
"""
PAIRS = {
    "Spur 25/75": {},
    "Spur 25/75, 8 µm pitch error": {"gear.mesh.pitch_error": "8 um"},
    "Spur 25/75, 18 µm tip relief": {"gear.mesh.tip_relief": "18 um"},
    "Spur 20/30": {"gear.teeth": [20, 30]},
    "Spur 20/30, damping ratio 0.17": {"gear.teeth": [20, 30], "gear.mesh.damping_ratio": 0.17},
    "Helical 25/75, 15°": {"gear.helix_angle": "15 deg"},
}


def checks() -> list[tuple[str, float, float]]:
    rig, level = parse_rig(RIG), np.full(50_000, 800.0)
    constant = analyze({"torque": level}, rig).gear
    stepped = analyze({"torque": np.append(level, 2 * level)}, rig).gear
    return [
        ("K_A at the nominal load", 1.0, constant.k_a),
        ("Quasi-static K_int at the nominal load", 1.0, constant.k_int_quasi_static),
        ("The same, half at twice the load (m = 6)", 1.78640, stepped.k_int_quasi_static),
    ]


def _consistency(rig: Rig) -> str:
    mesh = analyze({"torque": np.full(50_000, 800.0)}, rig).gear.mesh
    return (
        f"At a constant load the mesh model gives K_int = {mesh.k_int:.4f} and K_V = "
        f"{mesh.k_v:.4f}. Both come from that one model, so this shows only that they are computed "
        "consistently. The model itself is compared with ISO 6336 below."
    )


def resonance(mesh: GearMesh) -> float:
    """The speed of the highest K_V past the half-order resonance, as a share of ISO's n_E1."""
    shares = np.arange(0.65, 1.45, 0.01)
    return float(max(shares, key=lambda share: mesh.k_v(share * mesh.iso.resonance)))


def _against_iso(rig: Rig) -> str:
    rows, shares = [], (0.05, 0.2, 0.4, 0.7, 1.0, 1.5)
    for name, change in PAIRS.items():
        mesh = GearMesh(rig.changed(change).gear)
        speeds = [share * mesh.iso.resonance for share in shares]
        factors = [f"{mesh.k_v(speed):.2f} / {mesh.iso.k_v(speed):.2f}" for speed in speeds]
        rows.append([name, difference(resonance(mesh), 1.0), *factors])
    return table(["Pair", "Resonance", *(f"N = {share:g}" for share in shares)], rows)


def _study(rig: Rig) -> str:
    time = np.arange(40_000) / 1e4
    slow = 800 * (1 + 0.5 * np.sin(math.tau * 1.3 * time))
    impulsive = 800 * (1 + 2.0 * (np.random.default_rng(1).random(len(time) // 2) < 0.01).repeat(2))
    sweep = {
        "gear.mesh.unit_load": ["1 MPa", "2 MPa", "4 MPa"],
        "gear.mesh.pitch_mismatch": ["-8 um", "0 um", "8 um"],
    }
    slowly, sharply = (life(rig, {"torque": load}, sweep=sweep).sweep for load in (slow, impulsive))
    keys = ("k_a", "k_int", "k_int_ratio")
    rows = [
        [*one.settings.values(), one.lives.load_factors["k_v"]]
        + [case.lives.load_factors[key] for case in (one, other) for key in keys]
        for one, other in zip(slowly, sharply, strict=True)
    ]
    loads = [f"{kind}: {n}" for kind in ("Slow", "Impulsive") for n in ("K_A", "K_int", "ratio")]
    return table(["Q", "Pitch mismatch", "Slow: K_V", *loads], rows, 3)


def markdown() -> str:
    rig = parse_rig(RIG)
    return section(
        "Integrated load factor",
        'Grzesica and Skoć, "An influence of external and internal load of a gear on deterioration '
        'of teeth fatigue life resources". It has no table and no equations for its mesh, so these '
        "are closed forms. The gear has 25 and 75 teeth, module 5 mm and a 50 mm face, and carries "
        "800 N m at 1440 rpm.",
        comparison(checks()),
        _consistency(rig),
        "Misprints: equation 3 sums logarithms where it needs the logarithm of a sum, and equation "
        "8 takes the standard deviation about the nominal force where it needs the mean.",
        section(
            "K_int against K_A K_V",
            "The paper finds K_int above K_A K_V for its conveyor. Its load is not published, so "
            "here are two simulated ones: a slow swing of ±50 %, and pulses of 0.2 ms to three "
            "times the nominal load for 1 % of the time. The ratio is K_int / (K_A K_V).",
            _study(rig),
            "So the finding depends on the load. A tooth keeps the highest peak of its engagement, "
            "while K_A weighs a pulse by the angle that it lasts. The paper's deviation of +8 µm "
            "is taken as a mismatch of the base pitches; it gives no sign convention, so both are "
            "shown. At +8 µm K_V rises with Q, as in the paper, and otherwise it falls.",
            level=3,
        ),
        section(
            "The mesh model against ISO 6336",
            "K_V is given as model / ISO method B, at N times ISO's resonance speed. The damping "
            "ratio is 0.1. Resonance is where the model's K_V peaks above N = 0.65, against ISO's.",
            _against_iso(rig),
            "ISO allows for measurements 10 % higher, and 40 % off at resonance. **Spur teeth "
            "without relief fall outside the first band**: the model has resonances at a half, a "
            "third and so on of the main one, where ISO draws a straight line, and it has troughs "
            "between them. The 20/30 pair loses contact at resonance, which softens it and moves "
            "its peak down; with more damping it vibrates less, and the peak returns towards "
            "ISO's. Tooth stresses in `life` use the larger of the two factors.",
            level=3,
        ),
    )
