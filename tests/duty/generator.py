"""Seeded, realistic duty whose truth is known, with a gearbox that it wears out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tests.duty import iso_stress, reference
from tests.duty.iso_stress import PINION, WHEEL, Pair
from tests.duty.parts import Gearbox, Shaft, Strength, Wear, rig_text
from tests.duty.phases import PHASES, RATE, Drive

TEETH = ((25, 75), (23, 76), (25, 76), (40, 40), (19, 57), (54, 21))


@dataclass(frozen=True, eq=False)
class Duty:
    """The pinion's true signals. They begin and end at rest and without load."""

    gearbox: Gearbox
    phases: tuple
    torque: np.ndarray  # N m
    rpm: np.ndarray
    angle: np.ndarray  # rad, from zero
    steady: tuple  # (start, end) in s of each stretch in which nothing happens

    @property
    def time(self):
        return np.arange(len(self.torque)) / RATE

    @property
    def seconds(self):
        return (len(self.torque) - 1) / RATE

    def truth(self, seen=None):
        return reference.evaluate(self.gearbox, self.time, self.torque, self.angle, seen)

    def rig_text(self, load="torque", motion="speed"):
        return rig_text(self.gearbox, load, motion)

    def scaled(self, factor):
        """The same gearbox and motion under `factor` times the torque."""
        return replace(self, torque=factor * self.torque)

    def then(self, other):
        """This duty and then another, on this one's gearbox. The angle goes on."""
        later = tuple((start + self.seconds, end + self.seconds) for start, end in other.steady)
        return replace(
            self,
            phases=self.phases + other.phases,
            torque=np.append(self.torque, other.torque[1:]),
            rpm=np.append(self.rpm, other.rpm[1:]),
            angle=np.append(self.angle, self.angle[-1] + other.angle[1:]),
            steady=self.steady + later,
        )

    def with_idling(self, seconds, rpm=600.0, drag=0.0):
        """Longer by `seconds`, turning against `drag` N m. It makes rpm (seconds - 0.2 s) turns."""
        drive = Drive(None, self.gearbox.pair.teeth, rpm)
        drive.ramp(0.2, rpm, drag / self.gearbox.nominal_torque)
        drive.hold(seconds - 0.4)
        drive.ramp(0.2, 0, 0)
        return self.then(finished(drive, self.gearbox, ("idle",)))

    def aligned(self):
        """With an unloaded run at the end, which brings both gears back to where they began."""
        teeth = self.gearbox.pair.teeth
        period = math.lcm(*teeth) / teeth[PINION]
        turns = -self.angle[-1] / math.tau % period
        seconds = math.ceil(turns / 25) + 1
        return self.with_idling(seconds, 60 * turns / (seconds - 0.2))

    def repeated(self, times):
        """Several passes. Only after `aligned` do the same teeth meet the same loads in each."""
        return self if times == 1 else self.then(self.repeated(times - 1))


def generate(seed, phases=None, teeth=None):
    """A duty of some 5 to 30 s, or one of the named `phases`, in their order."""
    rng = np.random.default_rng([seed, 0])
    any_teeth = pick(rng, TEETH)
    pair = Pair(teeth or any_teeth, pick(rng, (3.0, 5.0, 8.0)), pick(rng, (30.0, 50.0, 80.0)))
    nominal_stress = rng.uniform(100, 220)  # MPa, at the pinion's root
    nominal_torque = rounded(nominal_stress / iso_stress.root_stress(pair, PINION, 1.0))
    top_rpm = pick(rng, (120.0, 600.0, 1450.0, 3000.0, 4500.0))

    drive = Drive(rng, pair.teeth, top_rpm)
    names = []
    for name in phases or random_phases(drive):
        PHASES[name](drive)
        names.append(name)
    drive.reach(0, 0)

    gearbox = Gearbox(pair, nominal_torque=nominal_torque, nominal_rpm=top_rpm)
    duty = finished(drive, gearbox, tuple(names))
    materials = np.random.default_rng([seed, 1])
    strength = random_strength(materials, pair, np.abs(duty.torque).max())
    shaft, wear = random_shaft(materials, duty.torque), random_wear(materials)
    return replace(duty, gearbox=replace(gearbox, strength=strength, shaft=shaft, wear=wear))


def random_phases(drive):
    """Names of phases until the duty is long enough. The first one turns under load."""
    seconds = drive.between(5, 24)
    unloaded_or_still = ("idle", "rest", "held_at_rest", "cycled_at_rest")
    yield pick(drive.rng, [name for name in PHASES if name not in unloaded_or_still])
    while drive.seconds < seconds:
        yield pick(drive.rng, list(PHASES))


def finished(drive, gearbox, phases):
    torque = np.concatenate(drive.torque) * gearbox.nominal_torque
    rpm, angle = np.concatenate(drive.rpm), np.concatenate(drive.angle)
    return Duty(gearbox, phases, torque, rpm, angle, tuple(drive.steady))


def random_strength(rng, pair, peak):
    """Limits near the peak's stresses: the lives are finite, and far from the static limits."""
    miner = pick(rng, ("haibach",) * 6 + ("elementary",) * 3 + ("original",))
    k_v, k_beta = pick(rng, (None, None, 1.0, 1.15)), pick(rng, (1.0, 1.2))
    load = peak * (k_v or 1) * k_beta
    root = min(iso_stress.root_stress(pair, member, load) for member in (PINION, WHEEL))
    flank = min(iso_stress.flank_stress(pair, member, load) for member in (PINION, WHEEL))
    over_the_knee = miner == "original"
    return Strength(
        root_limit=rounded(root / 2 / rng.uniform(1.1 if over_the_knee else 0.85, 1.35)),
        flank_limit=rounded(flank / rng.uniform(1.05 if over_the_knee else 0.97, 1.25)),
        treatment=pick(rng, ("case-hardened", "through-hardened")),
        miner=miner,
        k_v=k_v,
        k_beta=k_beta,
    )


def random_shaft(rng, torque):
    stress_per_torque = rounded(rng.uniform(200, 450) / np.abs(torque).max())
    amplitude = stress_per_torque * np.ptp(torque) / 2
    return Shaft(
        stress_per_torque=stress_per_torque,
        knee_amplitude=rounded(amplitude / rng.uniform(1.05, 1.8)),
        slope=pick(rng, (4.0, 5.0, 8.0)),
        miner=pick(rng, ("elementary", "elementary", "haibach", "original")),
        mean_stress=pick(rng, ("none", "none", "goodman", "swt")),
        ultimate_strength=900.0,
    )


def random_wear(rng):
    return Wear(
        intensity=rounded(10 ** rng.uniform(-9, -8)),
        pressure_exponent=pick(rng, (0.0, 1.807)),
        impact_share=pick(rng, (0.0, 0.02, 0.1)),
    )


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def rounded(value):
    return float(f"{value:.3g}")
