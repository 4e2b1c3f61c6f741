"""Bearing lives after ISO 281, with the loads from statics in space. It imports no rigbench.

Shafts lie along z. A rig file does not say which way they turn, nor the hand of a helix, and it
may leave out where the next shaft lies. Each such gearbox is built, and the shortest life taken.
"""

import itertools
import math

import numpy as np

from tests.duty.iso_stress import ALPHA
from tests.duty.train_parts import REQUIRED_HOURS
from tests.duty.train_reference import middles, run_stages, steps

Z = np.array([0.0, 0.0, 1.0])
UNKNOWN_DIRECTIONS = range(0, 360, 20)


def gears_on(runs, shaft):
    """The stage and member of each gear on a shaft. A belt between two stages parts theirs."""
    name, member = shaft.split(".")
    index = [run.stage.name for run in runs].index(name)
    found = [(runs[index], member)]
    first = index - (member == runs[index].stage.input)
    if member != "planet" and 0 <= first < len(runs) - 1:
        before, after = runs[first : first + 2]
        if after.stage.speed_ratio == 1:
            found = [(before, before.stage.output), (after, after.stage.input)]
    return found


def tooth_forces(run, member, direction, hand, sense):
    """Where each mesh pushes on a gear, and how hard: the point, and the force at each sample.

    `sense` is the sign of the torque that the shaft carries, at each sample.
    """
    stage = run.stage
    if member == "carrier":
        return
    is_input = member == stage.input
    helix = hand * math.radians(stage.helix_angle)
    internal = member == "wheel" and stage.teeth[1] < 0
    # The teeth hold an input against its torque, and drive an output.
    turning = sense * (-1 if is_input else 1)
    size = np.abs(run.force)
    for planet in range(stage.planets):
        angle = math.radians(direction) + math.tau * planet / stage.planets
        to_mate = np.array([math.cos(angle), math.sin(angle), 0.0]) * (1 if is_input else -1)
        # Both gears of an internal pair touch on the side to which the pinion is offset.
        outwards = -to_mate if member == "pinion" and stage.teeth[1] < 0 else to_mate
        tangential = np.outer(turning * size, np.cross(Z, outwards))
        apart = np.outer(
            size * math.tan(ALPHA) / math.cos(helix), outwards if internal else -outwards
        )
        axial = np.outer(turning * size * math.tan(helix), Z)
        point = abs(stage.radius(member)) * outwards + (stage.position or 0.0) * Z
        yield point, tangential + apart + axial


def reactions(forces, own, other):
    """The radial load of the bearing at z = `own`, from moments about the other; and the thrust."""
    moment = sum(np.cross(point - other * Z, force) for point, force in forces)
    thrust = sum(force[:, 2] for _, force in forces)
    return np.hypot(moment[:, 0], moment[:, 1]) / abs(own - other), np.abs(thrust)


def shaft_torque(runs, shaft):
    name, member = shaft.split(".")
    (run,) = (each for each in runs if each.stage.name == name)
    is_input = run.stage.input == ("carrier" if member == "planet" else member)
    return np.abs(run.torque if is_input else run.output_torque)


def possible_loads(train, runs, bearing):
    """The radial and axial load at each sample, for each gearbox that fits the rig file."""
    gears = gears_on(runs, bearing.shaft)
    run, member = gears[0]
    nothing = np.zeros(len(run.torque))
    if bearing.load:
        torque, radial, axial = bearing.load
        share = shaft_torque(runs, bearing.shaft) / torque if torque else nothing + 1
        yield radial * share, axial * share
        return
    if member == "planet":
        # Sun and ring push the same way round, and their radial forces cancel.
        yield 2 * run.stage.load_sharing * np.abs(run.force) / bearing.shared_by, nothing
        return
    (other,) = (
        each.position
        for each in train.bearings
        if each is not bearing and each.position is not None
        if [g[0].stage for g in gears_on(runs, each.shaft)] == [g[0].stage for g in gears]
        if gears_on(runs, each.shaft)[0][1] == member
    )
    known = all(run.stage.direction is not None for run, _ in gears)
    given = [run.stage.direction or 0.0 for run, _ in gears]
    turned = (0,) if known or len(gears) == 1 else UNKNOWN_DIRECTIONS
    hands = itertools.product(*((1, -1) if run.stage.helix_angle else (1,) for run, _ in gears))
    for turn, hand, sense in itertools.product(turned, hands, (1, -1)):
        directions = [given[0] + turn, *given[1:]]
        built = zip(gears, directions, hand, strict=True)
        forces = [
            f
            for gear, *how in built
            for f in tooth_forces(*gear, *how, sense * np.sign(run.torque))
        ]
        radial, axial = reactions(forces, bearing.position, other) if forces else (nothing, nothing)
        yield radial / bearing.shared_by, axial * bearing.locating / bearing.shared_by


def equivalent_load(bearing, radial, axial):
    radial, axial = radial + bearing.constant_radial, axial + bearing.constant_axial
    combined = bearing.x * radial + bearing.y * axial
    if bearing.e is None:
        return np.maximum(radial, combined)
    return np.where(axial <= bearing.e * radial, radial, combined)


def bearing_values(duty, bearing, seconds):
    """A bearing's revolutions, life and safety, by its name and the quantity."""
    run, member = gears_on(duty.runs(), bearing.shaft)[0]
    turns = steps(run.turns[member], duty.seen)
    # The forces follow the torque, so the statics are done once for each sign of torque and speed.
    signs = np.array([1.0, -1.0, 1.0, -1.0]), np.zeros(4), np.array([1.0, 1.0, -1.0, -1.0])
    unit_runs = list(run_stages(duty.train, *signs))
    quadrant = (duty.torque < 0) + 2 * (duty.rpm < 0)
    size = 1.0 if bearing.load and not bearing.load[0] else np.abs(duty.torque)
    damage = 0.0
    for radial, axial in possible_loads(duty.train, unit_runs, bearing):
        load = equivalent_load(bearing, size * radial[quadrant], size * axial[quadrant])
        each = (load / bearing.rating) ** bearing.exponent / 1e6
        damage = max(damage, float(turns @ middles(each, duty.seen)))
    hours = bearing.life_factor * seconds / 3600 / damage if damage > 1e-40 else math.inf
    return {
        (bearing.name, "revolutions"): float(turns.sum()),
        (bearing.name, "bearing life"): hours,
        (bearing.name, "bearing safety"): (hours / REQUIRED_HOURS) ** (1 / bearing.exponent),
    }
