"""Lives of all gears of a gearbox from the true torque and angle. It imports no rigbench.

Each stage is turned step by step, as its carrier sees it. Every planet has its own place on the
sun and on the ring, and every tooth its own history on each flank. Each planet carries K_gamma
times its share, as in ISO 6336.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tests.duty import iso_stress
from tests.duty.reference import (
    FLANK_SLOPE,
    FLANKS,
    ROOT_SLOPES,
    mesh_history,
    tooth_cycles,
)
from tests.duty.train_parts import REQUIRED_HOURS, RING_FORM_FACTOR, WEAR_LIMIT, Stage

K_A_SLOPE = 6.6


@dataclass(frozen=True)
class Running:
    """A stage at work. Angles and torques are signed, about one axis."""

    stage: Stage
    turns: dict  # by member, at each sample; a planet's are relative to the carrier
    torque: np.ndarray  # from outside on the input member
    output_torque: np.ndarray  # handed on
    nominal_torque: float

    @property
    def pitches(self):
        """How many teeth have passed through one mesh."""
        first = "planet" if self.stage.planetary else "pinion"
        return self.turns[first] * self.stage.members[first]

    @property
    def force(self):
        """F_t of one mesh at an equal share."""
        stage = self.stage
        if stage.input == "carrier":
            arm = 2 * (stage.radius("sun") + stage.radius("planet"))
        else:
            arm = stage.radius(stage.input)
        return 1000 * self.torque / arm / stage.planets


def member_speeds(stage):
    """Of each member, over the input's. A planetary stage's come from Willis's equation."""
    if not stage.planetary:
        speeds = {"pinion": 1.0, "wheel": -stage.teeth[0] / stage.teeth[1]}
    else:
        sun, planet, ring = stage.teeth
        speeds = {"carrier": 1.0, "sun": 1 - ring / sun, "planet": ring / planet, "ring": 0.0}
    return {member: speed / speeds[stage.input] for member, speed in speeds.items()}


def run_stages(train, torque, angle, rpm):
    """Each stage's `Running`. Friction takes its share from the side that drives."""
    braking = train.stages[0].torque_ratio * torque * rpm < 0
    turns, nominal = angle / math.tau, train.nominal_torque / abs(train.stages[0].torque_ratio)
    for stage in train.stages:
        torque, turns = torque * stage.torque_ratio, turns * stage.speed_ratio
        nominal *= abs(stage.torque_ratio)
        speeds = member_speeds(stage)
        gain = speeds[stage.output]
        output = torque / gain * np.where(braking, 1 / stage.efficiency, stage.efficiency)
        yield Running(stage, {m: turns * s for m, s in speeds.items()}, torque, output, nominal)
        torque, turns, nominal = output, turns * gain, nominal / abs(gain) * stage.efficiency


@dataclass(frozen=True)
class Contact:
    """One place at which a gear meshes."""

    member: str
    body: int  # which of the planets
    mesh: int  # 0 for a pair or the sun's, 1 for the ring's
    side: int  # 0 for that mesh's pinion, 1 for its wheel
    offset: float  # in pitches
    flank: int = 1  # that a positive force loads


def contacts(stage):
    if not stage.planetary:
        return [Contact("pinion", 0, 0, 0, 0.0), Contact("wheel", 0, 0, 1, 0.0)]
    sun, planet, ring = stage.teeth
    found = []
    for body in range(stage.planets):
        at_sun = body * sun / stage.planets
        found += [
            Contact("sun", 0, 0, 0, at_sun),
            Contact("planet", body, 0, 1, at_sun),
            Contact("planet", body, 1, 0, at_sun + planet / 2, flank=-1),
            Contact("ring", 0, 1, 1, body * ring / stage.planets + planet / 2),
        ]
    return found


def stress(stage, contact, place, force):
    """At the root or on the flank, under a tangential force with all its load factors."""
    pair = stage.pair(contact.mesh)
    torque = force * pair.diameter(0) / 2000
    if pair.teeth[contact.side] > 0:
        formula = iso_stress.root_stress if place == "root" else iso_stress.flank_stress
        return formula(pair, contact.side, torque)
    if place == "root":
        return force / (pair.face_width * pair.module) * RING_FORM_FACTOR
    return iso_stress.flank_stress(pair, 0, torque) / iso_stress.single_contact_factor(pair, 0)


def curve(strength, member, place):
    """The endurance limit, the knee, the slopes above and below it, and the static limit."""
    if place == "root":
        limit, knee, slope = 2 * strength["root_limit"], 3e6, ROOT_SLOPES[strength["treatment"]]
        limit, static = limit * (0.7 if member == "planet" else 1), 2.5
    else:
        limit, knee, slope, static = strength["flank_limit"], 5e7, FLANK_SLOPE, 1.6
    iso = math.log(1e10 / knee) / -math.log(0.85)
    below = {"elementary": slope, "haibach": 2 * slope - 1, "iso": iso}[strength["miner"]]
    return limit, knee, slope, below, static * limit


def life_and_safety(strength, member, place, cycles, seconds):
    """`cycles` holds for each flank of each tooth the ranges, the counts and the peak stress."""
    limit, knee, slope, below, static = curve(strength, member, place)
    ranges, counts, peaks, owners = (np.concatenate(column) for column in zip(*cycles, strict=True))

    def hours(factor):
        ratio = factor * ranges / limit
        damage = np.bincount(owners, counts * ratio ** np.where(ratio < 1, below, slope)) / knee
        return seconds / 3600 / damage.max()

    at_static = static / peaks.max()
    safety = math.exp(brentq(lambda x: math.log(hours(math.exp(x)) / REQUIRED_HOURS), -4, 6))
    required = strength.get("required_safety", 1.0)
    return (hours(required) if required <= at_static else 0.0), min(safety, at_static)


def tooth_values(running, seen, seconds):
    """K_int, and each gear's life and safety at root and flank."""
    stage, values = running.stage, {}
    strength = stage.strength
    factor = stage.load_sharing * strength.get("k_v", 1) * strength.get("k_beta", 1)
    cycles, owners, engagements = defaultdict(list), {}, defaultdict(list)
    # Teeth are numbered in the direction in which the input turns forwards.
    pitches = running.pitches * np.sign(
        member_speeds(stage)["planet" if stage.planetary else "pinion"]
    )
    for contact in contacts(stage):
        load, number = mesh_history(pitches + contact.offset, running.force, seen)
        tooth = number % abs(stage.members[contact.member])
        starts = np.flatnonzero(np.diff(number, prepend=number[0] - 1))
        peaks = [np.maximum.reduceat(flank * load, starts) for flank in FLANKS]
        if contact.member != "planet" or (contact.body, contact.mesh) == (0, 0):
            engagements[contact.member].append((tooth[starts], *peaks))
        for k in np.unique(tooth) if strength else ():
            meshing = tooth == k
            history = (factor * load * meshing)[meshing | np.roll(meshing, 1)]
            for flank in FLANKS:
                low, high, counts = tooth_cycles(history, flank * contact.flank)
                owner = owners.setdefault((contact.member, contact.body, k, flank), len(owners))
                for place in ("root", "flank"):
                    top, bottom = (stress(stage, contact, place, end) for end in (high, low))
                    row = top - bottom, counts, top, np.full(len(top), owner)
                    cycles[contact.member, place].append(row)
    for (member, place), own in cycles.items():
        hours, safety = life_and_safety(strength, member, place, own, seconds)
        values |= {(member, f"{place} life"): hours, (member, f"{place} safety"): safety}
    nominal = abs(Running(stage, {}, running.nominal_torque, 0, 0).force)
    for member, own in engagements.items():
        tooth, *peaks = (np.concatenate(column) for column in zip(*own, strict=True))
        values[member, "k_int"] = k_int(tooth, np.array(peaks) / nominal)
    return values


def on_flank(relative):
    """How much of a revolution counts for the positive flank. Idling counts for both."""
    return np.clip((relative + 0.1) / 0.05, 0, 1)


def k_int(tooth, peaks):
    """The mean over the teeth of each one's equivalent load, on the flank with more damage."""
    worse = max(peaks, key=lambda own: np.sum(own.clip(0) ** K_A_SLOPE))
    sums, counts = (
        np.bincount(tooth, worse.clip(0) ** K_A_SLOPE),
        np.bincount(tooth, on_flank(worse)),
    )
    return float(np.mean((sums[counts > 0] / counts[counts > 0]) ** (1 / K_A_SLOPE)))


def k_a(relative, turns):
    sums = {flank: np.sum(turns * (flank * relative).clip(0) ** K_A_SLOPE) for flank in FLANKS}
    worse = max(sums, key=sums.get)
    return float(sums[worse] / np.sum(turns * on_flank(worse * relative))) ** (1 / K_A_SLOPE)


def wear_depths(running, seen):
    """In mm, as a mean over the teeth of each gear, on its worse flank."""
    stage, depths = running.stage, defaultdict(float)
    force, pitches = stage.load_sharing * middles(running.force, seen), steps(running.pitches, seen)
    relative = middles(running.torque, seen) / running.nominal_torque
    growth = np.abs(relative) ** (stage.wear["pressure_exponent"] / 2)
    for contact in contacts(stage):
        pair = stage.pair(contact.mesh)
        width = 2 * iso_stress.half_width(pair, np.abs(force) * pair.diameter(0) / 2000)
        slid = width * iso_stress.mean_sliding(pair, contact.side)
        depth = pitches / abs(pair.teeth[contact.side]) * slid * stage.wear["intensity"] * growth
        for flank in FLANKS:
            loaded = flank * contact.flank * force > 0
            depths[contact.member, contact.body, flank] += depth[loaded].sum()
    return {m: max(d for key, d in depths.items() if key[0] == m) for m in stage.members}


def steps(position, seen):
    """The size of each step between two samples that are both seen."""
    return np.abs(np.diff(position))[seen[1:] & seen[:-1]]


def middles(signal, seen):
    return ((signal[1:] + signal[:-1]) / 2)[seen[1:] & seen[:-1]]


def stage_values(running, seen, seconds):
    """Every number of one stage, by the gear's name and the quantity."""
    stage, values = running.stage, tooth_values(running, seen, seconds)
    pitches = steps(running.pitches, seen)
    relative = middles(running.torque, seen) / running.nominal_torque
    for member, teeth in stage.members.items():
        places = sum(c.member == member and c.body == 0 and c.flank == 1 for c in contacts(stage))
        values[member, "revolutions"] = float(steps(running.turns[member], seen).sum())
        values[member, "tooth cycles"] = float(places * pitches.sum() / abs(teeth))
        values[member, "k_a"] = k_a(relative, pitches)
    for member, depth in wear_depths(running, seen).items() if stage.wear else ():
        values[member, "wear life"] = seconds / 3600 * WEAR_LIMIT / depth
    return {(f"{stage.name}.{member}", what): value for (member, what), value in values.items()}
