"""Seeded gearboxes of one to three stages with bearings, and a rough duty for each."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tests.duty import train_reference as reference
from tests.duty.bearing_reference import bearing_values, gears_on
from tests.duty.generator import pick, rounded
from tests.duty.logs import kilowatts, table
from tests.duty.phases import PHASES, RATE, Drive
from tests.duty.train_parts import Bearing, Stage, Train

PAIRS = ((25, 75), (23, 58), (30, 31), (26, -78), (29, -70))
PLANETARY = (
    ((24, 30, -84), 3),
    ((24, 30, -84), 4),
    ((20, 31, -82), 3),
    ((35, 25, -85), 5),
    ((31, 27, -85), 4),
    ((21, 28, -77), 2),
)
TURNING = [name for name in PHASES if "rest" not in name and name != "idle"]


@dataclass(frozen=True, eq=False)
class TrainDuty:
    """The true signals at the measured shaft. They begin and end at rest and without load."""

    train: Train
    phases: tuple
    torque: np.ndarray  # N m
    rpm: np.ndarray
    angle: np.ndarray  # rad
    seen: np.ndarray  # False in a gap

    def runs(self):
        return list(reference.run_stages(self.train, self.torque, self.angle, self.rpm))

    def truth(self):
        """Every number, by the part's name and the quantity."""
        runs, seconds = self.runs(), np.sum(self.seen[1:] & self.seen[:-1]) / RATE
        values = {}
        for run in runs:
            values |= reference.stage_values(run, self.seen, seconds)
        for bearing in self.train.bearings:
            values |= bearing_values(self, bearing, seconds)
        return values

    def log(self, load="torque", motion="speed"):
        """What perfect sensors record. A gap is blank."""
        signals = {
            load: self.torque if load == "torque" else kilowatts(self.torque, self.rpm),
            motion: self.rpm if motion == "speed" else np.degrees(self.angle),
        }
        blanked = {role: np.where(self.seen, each, np.nan) for role, each in signals.items()}
        return table(np.arange(len(self.seen)) / RATE, **blanked)

    def with_gap(self):
        """Without a tenth of its samples, from the middle."""
        share = np.linspace(0, 1, len(self.seen))
        return replace(self, seen=(share < 0.45) | (share > 0.55))


def generate(seed, phases=None, stages=None):
    """A gearbox, or one of these `stages`, under two to four phases or the named ones."""
    rng = np.random.default_rng([seed, 2])
    stages = stages or [random_stage(rng, name) for name in "abc"[: rng.integers(1, 4)]]
    train = Train(tuple(stages))
    unit = list(reference.run_stages(train, np.ones(1), np.full(1, math.tau), np.ones(1)))
    fastest = max(abs(run.pitches[0]) for run in unit)  # pitches in a turn of the measured shaft
    locked = pick(rng, unit)
    teeth = abs(pick(rng, locked.stage.teeth)) / pick(rng, (1, locked.stage.planets))
    top_rpm = 60 * pick(rng, (60.0, 250.0, 600.0)) / fastest

    drive = Drive(rng, (abs(locked.pitches[0]), teeth), top_rpm)
    names = [name for name in PHASES if name != "locked_to_pinion"]
    phases = phases or (
        pick(rng, [name for name in TURNING if name in names]),
        *(pick(rng, names) for _ in range(rng.integers(1, 4))),
    )
    for name in phases:
        PHASES[name](drive)
    drive.reach(0, 0)
    torque, rpm, angle = map(np.concatenate, (drive.torque, drive.rpm, drive.angle))
    torque = torque * train.nominal_torque / abs(stages[0].torque_ratio)
    duty = TrainDuty(train, tuple(phases), torque, rpm, angle, np.ones(len(rpm), bool))
    runs = duty.runs()
    stages = tuple(with_materials(rng, run) for run in runs)
    return replace(duty, train=Train(stages, tuple(random_bearings(rng, runs))))


def random_stage(rng, name):
    common = {
        "module": pick(rng, (2.0, 3.0, 5.0)),
        "efficiency": pick(rng, (1.0, 0.97, 0.85)),
        "position": pick(rng, (-40.0, 60.0, 130.0)),
        "direction": pick(rng, (None, 0.0, 70.0, 180.0, 250.0)),
    }
    if rng.random() < 0.25:
        common |= {
            "torque_ratio": pick(rng, (1.9, -1.0, 0.5)),
            "speed_ratio": pick(rng, (0.5, 1.0)),
        }
    if rng.random() < 0.5:
        helix = pick(rng, (0.0, 0.0, 15.0, -25.0))
        member = pick(rng, ("pinion", "wheel"))
        return Stage(name, pick(rng, PAIRS), member, helix_angle=helix, **common)
    teeth, planets = pick(rng, PLANETARY)
    common |= {"planets": planets, "load_sharing": pick(rng, (1.0, 1.1, 1.35))}
    helix = pick(rng, (0.0,) * 5 + (12.0,))
    return Stage(name, teeth, pick(rng, ("sun", "carrier")), helix_angle=helix, **common)


def with_materials(rng, run):
    """Limits near the peak's stresses: the lives are finite, and far from the static limits."""
    stage = run.stage
    if stage.helix_angle:
        return stage
    strength = {
        "miner": pick(rng, ("haibach", "elementary", "iso")),
        "treatment": pick(rng, ("case-hardened", "through-hardened")),
        "k_v": pick(rng, (1.0, 1.15)),
        "k_beta": pick(rng, (1.0, 1.2)),
        "required_safety": pick(rng, (1.0, 1.0, 1.1)),
    }
    peak = np.abs(run.force).max() * stage.load_sharing * strength["k_v"] * strength["k_beta"]
    root, flank = (
        max(reference.stress(stage, each, place, peak) for each in reference.contacts(stage))
        for place in ("root", "flank")
    )
    strength["root_limit"] = rounded(root / 2 / rng.uniform(0.85, 1.35))
    strength["flank_limit"] = rounded(flank / rng.uniform(0.97, 1.25))
    wear = {"intensity": 2e-9, "pressure_exponent": pick(rng, (0.0, 1.807))}
    return replace(stage, strength=strength, wear=wear)


def random_bearings(rng, runs):
    """On each shaft a bearing with a stated load or two with positions, and one in the planets."""
    shafts = {}
    for run in runs:
        for member in (run.stage.input, run.stage.output, *["planet"] * run.stage.planetary):
            shaft = f"{run.stage.name}.{member}"
            first, its_member = gears_on(runs, shaft)[0]
            shafts.setdefault((first.stage.name, its_member), []).append((shaft, run))
    for number, names in enumerate(shafts.values()):
        shaft, run = pick(rng, names)
        force = rounded(np.abs(run.force).max())
        bearing = Bearing(
            f"b{number}",
            shaft,
            pick(rng, ("ball", "roller")),
            rating=rounded(3 * force),
            constant_radial=pick(rng, (0.0, 0.0, force / 8)),
            constant_axial=pick(rng, (0.0, 0.0, 0.0, force / 16)),
            e=pick(rng, (None, 0.275)),
            life_factor=pick(rng, (1.0, 0.62)),
        )
        if rng.random() < 0.3:
            torque = pick(rng, (None, *[rounded(run.nominal_torque)] * 3))
            yield replace(bearing, load=(torque, force / 2, pick(rng, (0.0, force / 4))))
        elif shaft.endswith("planet"):
            yield replace(bearing, shared_by=pick(rng, (1, 2)))
        else:
            if all(each.stage.planetary for _, each in names):  # it has no radial mesh force
                bearing = replace(bearing, constant_radial=force / 8)
            yield replace(bearing, position=0.0, locating=True, shared_by=pick(rng, (1, 1, 2)))
            yield replace(bearing, name=f"c{number}", shaft=pick(rng, names)[0], position=200.0)
