"""The data of a gearbox with several stages and bearings, and the rig file that says the same.

Lengths are in mm, forces in N, torques in N m, stresses in MPa and angles in degrees.
"""

import math
from dataclasses import dataclass, field

from tests.duty.iso_stress import Pair
from tests.duty.parts import quantity, toml_table

REQUIRED_HOURS = 10_000.0
RING_FORM_FACTOR = 2.6
WEAR_LIMIT = 0.2


class SignedPair(Pair):
    """A pair whose wheel may be internal. Its teeth, diameters and curvatures are then negative."""

    def tip_curvature(self, member):
        return math.copysign(super().tip_curvature(member), self.teeth[member])


@dataclass(frozen=True)
class Stage:
    name: str
    teeth: tuple  # an internal gear's count is negative
    input: str
    module: float = 3.0
    face_width: float = 40.0
    planets: int = 1
    load_sharing: float = 1.0
    efficiency: float = 1.0
    torque_ratio: float = 1.0
    speed_ratio: float = 1.0
    helix_angle: float = 0.0  # the reference has stress and wear for spur gears only
    position: float | None = None
    direction: float | None = None
    strength: dict = field(default_factory=dict)  # keys of the rig file
    wear: dict = field(default_factory=dict)

    @property
    def planetary(self):
        return len(self.teeth) == 3

    @property
    def members(self):
        names = ("sun", "planet", "ring") if self.planetary else ("pinion", "wheel")
        return dict(zip(names, self.teeth, strict=True))

    @property
    def output(self):
        return {"sun": "carrier", "carrier": "sun", "pinion": "wheel", "wheel": "pinion"}[
            self.input
        ]

    def pair(self, first):
        """The mesh of the member at index `first` with the next."""
        return SignedPair(self.teeth[first : first + 2], self.module, self.face_width)

    def radius(self, member):
        return self.module * self.members[member] / 2 / math.cos(math.radians(self.helix_angle))


@dataclass(frozen=True)
class Bearing:
    name: str
    shaft: str
    kind: str = "ball"
    rating: float = 30e3
    load: tuple | None = None  # torque or None, radial, axial
    position: float | None = None
    locating: bool = False
    shared_by: int = 1
    constant_radial: float = 0.0
    constant_axial: float = 0.0
    x: float = 0.56
    y: float = 1.6
    e: float | None = None
    life_factor: float = 1.0

    @property
    def exponent(self):
        return 3 if self.kind == "ball" else 10 / 3


@dataclass(frozen=True)
class Train:
    stages: tuple
    bearings: tuple = ()
    nominal_torque: float = 200.0  # at the first stage's input

    def rig_text(self, load="torque", motion="speed"):
        tables = {f"channels.{role}": {"role": role} for role in (load, motion)}
        for stage in self.stages:
            tables |= stage_tables(stage)
        first = self.stages[0]
        keys = tables[f"stages.{first.name}"]
        keys["nominal_torque"] = quantity(self.nominal_torque, "N*m")
        if load == "power":
            keys["torque_ratio"] = first.torque_ratio * first.speed_ratio
        for bearing in self.bearings:
            tables |= bearing_tables(bearing)
        text = "\n".join(toml_table(name, keys) for name, keys in tables.items())
        return text.replace("= True", "= true").replace("= False", "= false")


def stage_tables(stage):
    path = f"stages.{stage.name}"
    keys = {key: getattr(stage, key) for key in ("input", "efficiency", "torque_ratio")}
    keys |= {"teeth": list(stage.teeth), "speed_ratio": stage.speed_ratio}
    keys |= {key: quantity(getattr(stage, key), "mm") for key in ("module", "face_width")}
    keys |= {key: quantity(getattr(stage, key), "deg") for key in ("helix_angle", "direction")}
    tables = {path: keys | {"position": quantity(stage.position, "mm")}}
    if stage.planetary:
        tables[path] |= {"planets": stage.planets, "load_sharing": stage.load_sharing}
    if stage.strength:
        limits = {
            key: quantity(stage.strength[key], "MPa") for key in ("root_limit", "flank_limit")
        }
        tables[f"{path}.strength"] = stage.strength | limits
        if stage.teeth[-1] < 0:
            tables[f"{path}.strength.{list(stage.members)[-1]}"] = {"form_factor": RING_FORM_FACTOR}
    if stage.wear:
        limit = quantity(WEAR_LIMIT, "mm")
        tables[f"{path}.wear"] = stage.wear | {"limit": limit, "impact_share": 0.0}
    return tables


def bearing_tables(bearing):
    keys = vars(bearing) | {"name": None, "load": None}
    keys |= {
        key: quantity(keys[key], "N") for key in ("rating", "constant_radial", "constant_axial")
    }
    tables = {f"bearings.{bearing.name}": keys | {"position": quantity(bearing.position, "mm")}}
    if bearing.load:
        units = {"torque": "N*m", "radial": "N", "axial": "N"}
        stated = zip(units.items(), bearing.load, strict=True)
        tables[f"bearings.{bearing.name}.load"] = {k: quantity(v, unit) for (k, unit), v in stated}
    return tables
