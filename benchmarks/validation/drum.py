"""The rope drum and the ropes of Fidrovska, Suponiev and Karavan."""

from benchmarks.validation.hoist import template
from benchmarks.validation.table import comparison, section, table
from rigbench.core.rig.hoists import Drum, Rope
from rigbench.simulators.dynamics.crane import crane_machine, drum_stiffness, rope_area
from rigbench.simulators.dynamics.models import ModelLog

DRUMS = {  # (R / wall, R in m): N/m
    (20, 0.25): 0.87e9, (20, 0.5): 1.74e9, (50, 0.25): 0.22e9,
    (50, 0.5): 0.44e9, (100, 0.25): 0.78e8, (100, 0.5): 1.56e8,
}  # fmt: skip
ROPES = {8.1: (51.5, 1.54e4), 11.5: (103.8, 3.11e4), 17.5: (240.4, 7.21e4), 21.0: (346.2, 1.03e5)}


def _drums() -> str:
    rows = []
    for (slenderness, radius), printed in DRUMS.items():
        drum = Drum.model_construct(radius=radius, wall=radius / slenderness)
        rows.append((f"R/δ {slenderness}, R {radius} m [N/m]", printed, drum_stiffness(drum)))
    return comparison(rows, 4)


def _ropes() -> str:
    rows = []
    for diameter, (printed, stiffness) in ROPES.items():
        area = rope_area(Rope.model_construct(diameter=diameter / 1e3))
        lengths = " to ".join(f"{modulus * area / stiffness:.0f}" for modulus in (70e9, 140e9))
        rows.append([diameter, printed, area * 1e6, stiffness, lengths])
    columns = ["Rope [mm]", "Paper [mm²]", "rigbench [mm²]", "Paper [N/m]", "Length implied [m]"]
    return table(columns, rows, 4)


def _lift() -> str:
    rig, peaks = template("crane"), []
    for rigid in (False, True):
        machine = crane_machine(rig, rig.crane, rigid_drum=rigid)
        blocks = ModelLog(rig, machine, machine.duration).read(["rope_force"])
        peaks.append(max(block.values["rope_force"].max() for block in blocks) / 1e3)
    return (
        "The paper finds the rope force almost unchanged by the drum, and gives no data for its "
        f"crane. The assumed one of `rigbench init crane` lifts {rig.crane.load_mass / 1e3:g} t "
        f"with a peak of {peaks[0]:.1f} kN, and {peaks[1]:.1f} kN with a rigid drum."
    )


def markdown() -> str:
    return section(
        "Rope drum",
        'Fidrovska, Suponiev and Karavan, "Dynamic efforts during the operation of the lifting '
        "mechanism\". The drum's stiffness:",
        _drums(),
        "Misprint: these need a Poisson's ratio of 0.3, which is used here; the text says 0.35.",
        _ropes(),
        "The areas are those of two falls. The printed stiffnesses need very long ropes, so on a "
        "short one the drum can matter.",
        _lift(),
    )
