"""Lives of a gear pair and its shaft from the true torque and angle. It imports no rigbench.

The gears are turned step by step. Tooth k of a member with z teeth carries the whole load while
floor(pinion angle / pitch) mod z is k. The duty repeats for ever, and each tooth meets the same
loads in every pass.
"""

import math
from dataclasses import dataclass

import numpy as np
import rainflow

from tests.duty import iso_stress
from tests.duty.iso_stress import PINION, WHEEL

MEMBERS = {"pinion": PINION, "wheel": WHEEL}
FLANKS = (1, -1)  # the sign of the torque that loads each
ROOT_SLOPES = {"case-hardened": 8.7378, "through-hardened": 6.2249}
FLANK_SLOPE = 2 * 6.6112


@dataclass(frozen=True)
class Truth:
    """`hours` holds "shaft", and "pinion" or "wheel" with "root", "flank" or "wear".

    An unlimited life is infinite. A root or flank without a limit is left out.
    """

    hours: dict
    seconds: float
    revolutions: float
    k_a: float


@dataclass(frozen=True)
class Curve:
    """An S-N curve."""

    knee_stress: float
    knee_cycles: float
    slope: float
    miner: str

    def damage(self, stresses, counts):
        ratio = stresses / self.knee_stress
        below = {
            "original": 0.0,
            "elementary": ratio**self.slope,
            "haibach": ratio ** (2 * self.slope - 1),
        }[self.miner]
        each = np.where(ratio >= 1, ratio**self.slope, below) / self.knee_cycles
        return float(np.sum(counts * each))


def evaluate(gearbox, time, torque, angle, seen=None):
    """The truth about one duty.

    Args:
        gearbox: The gears, the shaft and their materials.
        time: In s, so fine that torque and angle are straight between samples.
        torque: The pinion's, in N m.
        angle: The pinion's, in rad, not wrapped.
        seen: False for samples to leave out, with their time. The gears turn on through them.
    """
    seen = np.ones(len(time), bool) if seen is None else seen
    seen_steps = seen[1:] & seen[:-1]
    seconds = float(np.sum(np.diff(time)[seen_steps]))
    turns = np.abs(np.diff(angle))[seen_steps] / math.tau
    step_torque = ((torque[1:] + torque[:-1]) / 2)[seen_steps]

    damage = tooth_damage(gearbox, time, torque, angle, seen)
    damage["shaft"] = shaft_damage(gearbox.shaft, torque[seen])
    for name, member in MEMBERS.items():
        damage[f"{name} wear"] = wear(gearbox, member, step_torque, turns) / gearbox.wear.limit
    hours = {place: seconds / 3600 / d if d else math.inf for place, d in damage.items()}
    return Truth(hours, seconds, float(turns.sum()), k_a(gearbox, step_torque, turns))


def repeated_cycles(history):
    """The low, the high and the count of each rainflow cycle in one pass of a repeating history."""
    top = int(np.argmax(history))
    closed = np.concatenate([history[top:], history[: top + 1]])
    closed = closed[np.append(True, np.diff(closed) != 0)]
    if len(closed) < 3:
        return np.zeros((3, 0))
    rising = np.diff(closed) > 0
    reversals = closed[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    cycles = np.array(list(rainflow.extract_cycles(reversals.tolist())))
    ends = reversals[cycles[:, 3:].astype(int)]
    return ends.min(axis=1), ends.max(axis=1), cycles[:, 2]


def mesh_history(pitches, load, seen):
    """The load in order of time, and the number of the pitch that carries each value.

    `pitches` is the pinion's angle in pitches. The load at each border between two pitches is
    interpolated, and goes to both.
    """
    number = np.floor(pitches).astype(int)
    crossings = np.abs(np.diff(number)) * (seen[1:] & seen[:-1])
    step = np.repeat(np.arange(len(crossings)), crossings)
    nth = np.arange(len(step)) - np.repeat(np.cumsum(crossings) - crossings, crossings)
    direction = np.sign(number[step + 1] - number[step])
    left = number[step] + direction * nth
    entered = left + direction
    share = (np.maximum(left, entered) - pitches[step]) / (pitches[step + 1] - pitches[step])
    border_load = load[step] + share * (load[step + 1] - load[step])

    places = np.repeat(step + 1, 2)
    kept = np.insert(seen, places, True)
    number = np.insert(number, places, np.column_stack([left, entered]).ravel())
    return np.insert(load, places, np.repeat(border_load, 2))[kept], number[kept]


def tooth_histories(load, number, teeth):
    """The history of each tooth that meshes, with a zero for each stretch out of mesh."""
    tooth = number % teeth
    for k in np.unique(tooth):
        meshing = tooth == k
        just_left = np.roll(meshing, 1) & ~meshing
        kept = meshing | just_left
        yield load[kept] * meshing[kept]


def tooth_cycles(history, flank):
    """The cycles on one flank. If it is never unloaded, its largest cycle starts from zero."""
    own = np.maximum(flank * history, 0)
    if own.min() == own.max():
        return repeated_cycles(np.array([0, own[0]]))
    own[np.argmin(own)] = 0
    return repeated_cycles(own)


def tooth_places(strength):
    """For root and flank: the stress at a torque, the S-N curve, and the static limit."""
    places = {}
    if strength.root_limit:
        limit = 2 * strength.root_limit
        curve = Curve(limit, 3e6, ROOT_SLOPES[strength.treatment], strength.miner)
        places["root"] = iso_stress.root_stress, curve, 2.5 * limit
    if strength.flank_limit:
        curve = Curve(strength.flank_limit, 5e7, FLANK_SLOPE, strength.miner)
        places["flank"] = iso_stress.flank_stress, curve, 1.6 * strength.flank_limit
    return places


def tooth_damage(gearbox, time, torque, angle, seen):
    """One pass's damage at each place, on its worst tooth and flank."""
    pair, strength = gearbox.pair, gearbox.strength
    rpm = np.gradient(angle, time) * 60 / math.tau
    k_v = strength.k_v or iso_stress.dynamic_factor(pair, torque, rpm, strength.flank_limit)
    pitches = angle / math.tau * pair.teeth[PINION]
    load, number = mesh_history(pitches, torque * k_v * strength.k_beta, seen)

    damage = {}
    for name, member in MEMBERS.items():
        # Both stresses rise with the load, so the cycles of the load pair up theirs too.
        histories = tooth_histories(load, number, pair.teeth[member])
        counted = [tooth_cycles(history, flank) for history in histories for flank in FLANKS]
        for place, (stress, curve, static_limit) in tooth_places(strength).items():
            worst = max(
                curve.damage(stress(pair, member, high) - stress(pair, member, low), counts)
                for low, high, counts in counted
            )
            broken = stress(pair, member, np.abs(load).max()) > static_limit
            damage[f"{name} {place}"] = math.inf if broken else worst
    return damage


def shaft_damage(shaft, torque):
    """One pass's damage. Torsion has no sign, so the mean counts by its size."""
    stress = torque * shaft.stress_per_torque
    if shaft.ultimate_strength and np.abs(stress).max() >= shaft.ultimate_strength:
        return math.inf
    low, high, counts = repeated_cycles(stress)
    amplitude, mean = (high - low) / 2, np.abs(high + low) / 2
    if shaft.mean_stress == "goodman":
        amplitude = amplitude / (1 - mean / shaft.ultimate_strength)
    elif shaft.mean_stress == "swt":
        amplitude = np.sqrt((mean + amplitude) * amplitude)
    curve = Curve(shaft.knee_amplitude, shaft.knee_cycles, shaft.slope, shaft.miner)
    return curve.damage(amplitude, counts)


def wear(gearbox, member, torque, turns):
    """One pass's wear in mm on the worse flank, as a mean over the teeth."""
    pair, data = gearbox.pair, gearbox.wear
    meshes = turns * pair.teeth[PINION] / pair.teeth[member]
    slid = 2 * iso_stress.half_width(pair, np.abs(torque)) * iso_stress.mean_sliding(pair, member)
    pressure = np.sqrt(np.abs(torque) / gearbox.nominal_torque)
    depth = meshes * slid * data.intensity * pressure**data.pressure_exponent
    impacts = 1 + data.impact_share * (data.friction_ratio - 1)
    return impacts * max(float(depth[flank * torque > 0].sum()) for flank in FLANKS)


def k_a(gearbox, torque, turns):
    """K_A of the worse flank, over all revolutions: those on the other flank count as unloaded."""
    if not turns.any():
        return math.nan
    relative = torque / gearbox.nominal_torque
    sums = [np.sum(turns * np.maximum(flank * relative, 0) ** gearbox.slope) for flank in FLANKS]
    return float(max(sums) / turns.sum()) ** (1 / gearbox.slope)
