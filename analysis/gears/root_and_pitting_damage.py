"""Root and pitting life of gear teeth under a load spectrum, after ISO 6336-6. Stresses in Pa."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rigbench.analysis.damage import SNCurve
from rigbench.analysis.gears import tooth_stress as stress
from rigbench.analysis.gears.life_curves import Place, required_safety, tooth_curve
from rigbench.analysis.gears.tooth_cycles import Flanks
from rigbench.core.arrays import Bools, Floats, Ints
from rigbench.core.errors import InputError
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Strength

MEMBERS = ("pinion", "wheel")


@dataclass(frozen=True)
class ToothDamage:
    """Miner's sum for the root or the flank of one gear's worst tooth, in a pass of the duty.

    Each flank is summed apart. Teeth cannot be matched between logs, so each log's worst tooth is
    taken to be the same one. A cycle is read on the curve by its range of stress.

    Attributes:
        name: Such as "wheel root".
        place: Root or flank.
        nominal_stress: Under the nominal load, without K_V, in Pa.
        curve: For cycles from zero; its "amplitude" is their peak.
        static_limit: Above this stress, in Pa, the damage is infinite.
        cycles: Rows of high and low, in nominal loads, and count.
        owners: For each cycle its log, flank and tooth, as a flat index into `shape`.
        shape: The numbers of logs, flanks and teeth.
        required_safety: The factor by which `curve` was lowered.
        meshes: How many meshes `cycles` come from, as on a sun.
    """

    name: str
    place: Place
    nominal_stress: float
    curve: SNCurve
    static_limit: float
    cycles: Floats
    owners: Ints
    shape: tuple[int, int, int]
    required_safety: float = 1.0
    meshes: int = 1

    def stress(self, load: Floats) -> Floats:
        """The stress under some loads: linear at the root, and Hertzian on the flank.

        Args:
            load: In nominal loads. A negative one is on the other flank, and causes none.

        Returns:
            The stresses, in Pa.
        """
        load = np.maximum(load, 0)
        return self.nominal_stress * (load if self.place == "root" else np.sqrt(load))

    @cached_property
    def ranges(self) -> Floats:
        """The stress range of each cycle."""
        return self.stress(self.cycles[:, 0]) - self.stress(self.cycles[:, 1])

    @property
    def logs(self) -> Ints:
        """The log that each cycle comes from."""
        return self.owners // (2 * self.shape[2])

    @property
    def peak_stress(self) -> float:
        """The highest stress on any tooth, in Pa."""
        return float(self.stress(self.cycles[:, 0]).max(initial=0))

    @property
    def broken(self) -> bool:
        """Whether a load exceeds the static limit."""
        return self.peak_stress > self.static_limit

    def by_tooth(self, ranges: Floats) -> Floats:
        """Miner's sum of every tooth.

        Args:
            ranges: The stress range to assume for each cycle, in Pa.

        Returns:
            The sums by log, flank and tooth.
        """
        each = self.cycles[:, 2] / self.curve.cycles(ranges)
        sums = np.bincount(self.owners, each, math.prod(self.shape))
        return sums.astype(np.float64).reshape(self.shape)

    def by_flank(self, ranges: Floats) -> Floats:
        """Miner's sum of the worst tooth, on each flank.

        Args:
            ranges: The stress range to assume for each cycle, in Pa.

        Returns:
            The sums of the forward and of the reverse flank.
        """
        sums: Floats = self.by_tooth(ranges).max(axis=2).sum(axis=0)
        return sums

    def miner_sum(self, ranges: Floats) -> float:
        """Miner's sum of the worst tooth on its worse flank, whatever the static limit.

        Args:
            ranges: The stress range to assume for each cycle, in Pa.
        """
        return float(self.by_flank(ranges).max())

    @cached_property
    def damage(self) -> float:
        """Miner's sum of the worst tooth on its worse flank."""
        return math.inf if self.broken else self.miner_sum(self.ranges)

    @cached_property
    def worst(self) -> Bools:
        """Which cycles are the worst tooth's. If none does damage, it is that with the highest."""
        sums = self.by_tooth(self.ranges)
        if self.broken or not sums.any():
            sums = np.zeros(self.shape)
            np.maximum.at(sums.reshape(-1), self.owners, self.cycles[:, 0])
        flank = sums.max(axis=2).sum(axis=0).argmax()
        chosen = np.zeros(self.shape, np.bool_)
        chosen[np.arange(len(sums)), flank, sums[:, flank].argmax(axis=1)] = True
        mask: Bools = chosen.reshape(-1)[self.owners]
        return mask

    @property
    def stresses(self) -> Floats:
        """The stress ranges of the worst tooth."""
        return self.ranges[self.worst]

    @property
    def counts(self) -> Floats:
        """How often each of `stresses` comes in a pass."""
        return self.cycles[self.worst, 2]

    def safety(self, repeats: float) -> float:
        """The safety factor on stress, against fatigue or the static limit, whichever is lower.

        Args:
            repeats: The required life, in passes of the duty.
        """
        static = self.static_limit / self.peak_stress if self.peak_stress else math.inf
        fatigue = largest_factor(lambda f: self.miner_sum(f * self.ranges) * repeats < 1)
        return min(static, fatigue * self.required_safety)

    @property
    def endurance_limit(self) -> float:
        """The stress at the knee in Pa, without the required safety."""
        return self.curve.knee_amplitude * self.required_safety


def largest_factor(holds: Callable[[float], bool]) -> float:
    """The largest factor from 0.001 to a million that passes a test, by bisection.

    `scipy.optimize.bisect` raises an error where every factor passes, as on an unloaded gear.

    Args:
        holds: The test. It must pass up to some factor, and fail above it.
    """
    low, high = 1e-3, 1e6
    for _ in range(30):
        factor = math.sqrt(low * high)
        low, high = (factor, high) if holds(factor) else (low, factor)
    return low


def nominal_stress(gear: Gear, strength: Strength, place: Place, member: int, k_v: float) -> float:
    """The stress under the nominal load, with every load factor but K_A.

    Args:
        gear: The rig's gear.
        strength: The method, and the load factors other than K_V.
        place: Root or flank.
        member: 0 for the pinion, 1 for the wheel.
        k_v: The dynamic factor.

    Returns:
        The stress, in Pa.
    """
    pair, form = gear.pair, strength.of_member(member).form_factor
    k_beta = (place == "root" and strength.k_beta_root) or strength.k_beta
    force = 2 * gear.rated_torque / pair.diameters[0] * k_v * k_beta
    try:
        if place == "flank":
            at_pitch = stress.flank_stress(pair, force * strength.k_alpha)
            sigma = stress.single_contact_factor(pair, member) * at_pitch
        elif strength.method == "gost" and not (member and pair.is_internal):
            sigma = stress.gost_root_stress(pair, force, member, strength.grade, form)
        else:
            sigma = stress.iso_root_stress(pair, force * strength.k_alpha, member, form)
    except (ValueError, ZeroDivisionError):
        sigma = math.nan
    if not sigma > 0:
        cause = f"the {MEMBERS[member]}'s teeth have no valid {place} stress"
        raise InputError(cause, place="gear", cure="check profile_shift, dedendum and root_radius")
    return sigma


def tooth_damages(
    gear: Gear, strength: Strength, logs: Sequence[tuple[Sequence[Flanks], float]]
) -> list[ToothDamage]:
    """Root and flank of pinion and wheel, for each that has an endurance limit.

    Args:
        gear: A rack's tooth meshes only once in a pass, and is left out.
        strength: The limits, and the load factors other than K_V.
        logs: Each log's cycles by member, with K_V in them, and how often it comes in a pass.
    """
    parts = []
    places: tuple[Place, ...] = ("root", "flank")
    for member in range(1 if gear.pair.is_rack else 2):
        teeth = abs(gear.pair.teeth[member])
        rows = np.vstack(
            [
                cycles.rows * (1, 1, 1, weight) + ((2 * log + flank) * teeth, 0, 0, 0)
                for log, (members, weight) in enumerate(logs)
                for flank, cycles in enumerate(members[member])
            ]
        )
        rows = rows[rows[:, 3] > 0]
        owners, shape = rows[:, 0].astype(np.int64), (len(logs), 2, teeth)
        for place in places:
            if limits := tooth_curve(strength, place, member):
                name = f"{MEMBERS[member]} {place}"
                nominal = nominal_stress(gear, strength, place, member, 1.0)
                parts.append(
                    ToothDamage(
                        name,
                        place,
                        nominal,
                        *limits,
                        rows[:, 1:],
                        owners,
                        shape,
                        required_safety(strength, place),
                    )
                )
    return parts


def has_limits(gear: Gear) -> bool:
    """Whether the pinion or the wheel has an endurance limit, and so a Miner life."""
    members = [gear.strength.of_member(member) for member in (0, 1)] if gear.strength else []
    return any(each.root_limit or each.flank_limit for each in members)


def stress_warnings(gear: Gear) -> tuple[str, ...]:
    """What the tooth stresses assume where the rig file is silent."""
    return tuple(f"Tooth stress: {text}." for text in _assumptions(gear))


def _assumptions(gear: Gear) -> Iterator[str]:
    strength = gear.strength or Strength()
    if strength.k_v is None and gear.mesh is None:
        yield "K_V is that of teeth without errors; give gear.strength.k_v or gear.mesh.pitch_error"
    if "k_beta" not in strength.model_fields_set:
        yield "the load is taken as even across the face; give gear.strength.k_beta"
    if gear.mesh and gear.mesh.unit_load:
        yield "gear.mesh.unit_load scales only K_int and K_V, and the lives use neither"
    if gear.pair.is_internal and (own := strength.of_member(1)).root_limit and not own.form_factor:
        yield "the internal gear is taken as cut with the stage's root_radius; give its form_factor"
    if gear.wear and gear.wear.meshes > gear.pair.pinion_meshes:
        yield (
            f"a tooth is taken to mesh once a revolution, not {gear.wear.meshes} times as for "
            "wear, so the pinion's crack and Miner lives are too long"
        )
    all_given = strength.form_factor and gear.pair.is_rack and not gear.helix_angle
    if strength.method == "gost" and not all_given:
        yield "the formulas for GOST's Y_F and Y_β are unverified against the standard"
