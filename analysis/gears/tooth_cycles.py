"""Each tooth's load cycles on pinion and wheel, with K_V at the speed and load of each moment."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears import root_cycles
from rigbench.analysis.gears.dynamic_factor_k_v import dynamic_factors
from rigbench.analysis.gears.equivalent_load import equivalent_load
from rigbench.analysis.gears.root_cycles import FLANK, HIGH, LOADED, LOW, MeshCycles, RootCycles
from rigbench.analysis.gears.tooth_numbering import MAX_DRIFT, ToothNumbers
from rigbench.core.arrays import Bools, Floats
from rigbench.core.fast_power import power
from rigbench.core.rig.gear import Gear
from rigbench.core.state import Stateful

Flanks = tuple[RootCycles, RootCycles]
"""The cycles of the forward and of the reverse flank."""

_CREEP_SHARE, _CREEP = 0.002, math.tau / 60
"""A speed sensor's zero may be off by this share of the nominal or top speed, or these rad/s."""
_LEVELS_AN_OCTAVE, _OCTAVES = 16, 8  # on each side of the nominal load
_WORTH_SHIFTING = 1.02
_POOL_ABOVE = 20_000


@dataclass(frozen=True)
class ToothLoads:
    """The cycles of one log, in nominal loads and with K_V in them.

    Attributes:
        members: Those of the pinion, and of the wheel unless it is a rack.
        seconds: The running time that they stand for.
        k_v: The constant K_V that would do the same damage, at the gear's slope.
        k_v_source: In words, where K_V comes from.
        resonant_share: The share of the damage that is done in the mesh's main resonance range.
        damaging_seconds: The time under the highest loads, which do nine tenths of the damage.
        gathering: For each member, the factor on damage from keeping a recurring load on its teeth.
        crept: Whether load swings were charged to one tooth although the speed was not quite zero.
        noise: The standard deviation of white noise on the load, in nominal loads.
        from_speed: Whether the angle is the sum of a measured speed.
        from_power: Whether the load is a power over the speed.
        unseen_seconds: The time at rest in which the load is not known, as from a power.
    """

    members: tuple[Flanks, ...]
    seconds: float
    k_v: float
    k_v_source: str
    resonant_share: float
    damaging_seconds: float
    gathering: tuple[float, ...]
    crept: bool
    noise: float = 0.0
    from_speed: bool = False
    from_power: bool = False
    unseen_seconds: float = 0.0

    def with_k_v(self, k_v: float, source: str) -> "ToothLoads":
        """The loads raised to another K_V, if that is the larger.

        Args:
            k_v: The dynamic factor.
            source: In words, where it comes from.
        """
        if k_v <= self.k_v:
            return self
        factor = k_v / self.k_v
        members = tuple((a.scaled(factor), b.scaled(factor)) for a, b in self.members)
        return replace(self, members=members, k_v=k_v, k_v_source=source)


class MemberCycles(Stateful):
    """Collects the tooth cycles of one gear, the pinion or the wheel.

    Args:
        teeth: Of this gear.
        drift: How far the angle may run off, as a share of the angle turned.
        limit: A flank with more cycles than this has them pooled, and loses their order.
    """

    STATE = ("numbers", "rows", "ordered", "limits")

    def __init__(self, teeth: int, drift: float, limit: int) -> None:
        self.numbers, self.limit = ToothNumbers(teeth, drift), limit
        self.rows = [np.empty((0, 4)), np.empty((0, 4))]
        self.ordered, self.limits = [True, True], [limit, limit]

    def add(self, cycles: Floats) -> None:
        """Keep more cycles.

        Args:
            cycles: Rows from `numbers`, with the tooth in the column `LOADED`.
        """
        for flank in range(2):
            own = cycles[cycles[:, FLANK] == flank][:, [LOADED, HIGH, LOW]]
            if len(own):
                self.rows[flank] = np.vstack([self.rows[flank], np.insert(own, 3, 1.0, axis=1)])
            if len(self.rows[flank]) > self.limits[flank]:
                self.rows[flank] = RootCycles(self.rows[flank]).pooled().rows
                self.ordered[flank] = False
                self.limits[flank] = 2 * len(self.rows[flank]) + self.limit

    def close(self, last: Floats, first: Floats, valleys: Floats) -> None:
        """Add the cycles that the log ends and begins in.

        If one tooth is in mesh at both ends, it stays loaded as the log repeats. Its two cycles are
        then one, with a swing down to the lower of the two end loads, the flank's valley.

        Args:
            last: The rows from `MeshCycles.unload`.
            first: `MeshCycles.first`.
            valleys: Of each flank, in nominal loads. Zero keeps the two cycles apart.
        """
        self.numbers.waiting = last.copy()
        last = self.numbers.interrupt()
        for flank, (pitch, high, _) in enumerate(first):
            row = np.array([[pitch, pitch % self.numbers.teeth, flank, high, 0.0]])
            ends = np.flatnonzero((last[:, FLANK] == flank) & (last[:, LOW] <= 0))
            if len(ends) and valleys[flank] and last[ends[0], LOADED] == row[0, LOADED]:
                lower, last[ends[0], HIGH] = sorted((high, last[ends[0], HIGH]))
                row[0, [HIGH, LOW]] = lower, valleys[flank]
            last = np.vstack([last, row[row[:, HIGH] > 1.01 * row[:, LOW] + 1e-3]])
        self.add(last)

    def flank(self, flank: int, lowest: Floats | None) -> RootCycles:
        """One flank's cycles, for a log that repeats.

        Args:
            flank: 0 for the forward flank, 1 for the reverse.
            lowest: Each tooth's last compression, in nominal loads, or None. As the log repeats, it
                precedes that tooth's first cycle.
        """
        rows = self.rows[flank]
        if not self.ordered[flank]:
            return RootCycles(rows).pooled()
        if lowest is not None:
            engagements = np.flatnonzero(rows[:, 2] <= 0)
            teeth, first = np.unique(rows[engagements, 0].astype(int), return_index=True)
            rows[engagements[first], 2] = np.minimum(rows[engagements[first], 2], lowest[teeth])
        return RootCycles(rows)


class ToothCycles(Stateful):
    """Takes the pinion's drive, and gives `ToothLoads`.

    Args:
        gear: Its `strength.k_v`, if given, takes the place of ISO's.
        motion: Whether the motion is from a measured "angle" or "speed", or is "stated".
        keep_order: Whether the pinion's cycles should keep their order, as a crack needs.
        gearing: The pinion's speed over the input shaft's. It multiplies the sensor's offset too.
    """

    STATE = ("mesh", "members", "unshifted", "seconds", "top_speed", "damages", "levels", "crept")

    def __init__(
        self, gear: Gear, motion: str, keep_order: bool = False, gearing: float = 1.0
    ) -> None:
        self.gear, self.may_creep, self.offset = gear, motion == "speed", _CREEP * gearing
        self.stated_k_v = gear.strength.k_v if gear.strength else None
        self.mesh = MeshCycles(gear.teeth[0])
        drift = 0.0 if motion == "angle" else MAX_DRIFT
        limit = root_cycles.MAX_ORDERED if keep_order else _POOL_ABOVE
        self.members = [MemberCycles(gear.teeth[0], drift, limit)]
        if not gear.pair.is_rack:
            self.members.append(MemberCycles(abs(gear.pair.teeth[1]), drift, _POOL_ABOVE))
        self.unshifted = [MemberCycles(m.numbers.teeth, 0.0, m.limit) for m in self.members]
        self.seconds = self.top_speed = 0.0
        self.damages = np.zeros(2)  # sums of revolutions x load^slope: without K_V; in resonance
        self.levels = np.zeros((2, 2 * _OCTAVES * _LEVELS_AN_OCTAVE + 1))  # that sum; seconds
        self.crept = False

    def feed(self, drive: DriveSamples, absolute: bool = False) -> None:
        """Count the next piece.

        Args:
            drive: The pinion's torque and motion.
            absolute: Whether the angle is still known after a gap, so that teeth keep their
                numbers.
        """
        gear, static = self.gear, drive.torque / self.gear.rated_torque
        if self.stated_k_v:
            load, resonant = static * self.stated_k_v, np.zeros(len(static), np.bool_)
        else:
            k_v, resonant = dynamic_factors(gear, np.abs(drive.torque), np.abs(drive.speed))
            load = static * np.maximum(k_v, 1.0)
        self._sum_damage(drive, np.abs(static), np.abs(load), resonant)
        position = drive.angle * (gear.teeth[0] / math.tau)
        if not drive.joined:
            closed = self.mesh.feed(position[:1], load[:1], np.zeros(1, np.bool_), False)
            self._number(closed, interrupt=True, angle_lost=not absolute)
        cycles = self.mesh.feed(position, load, self._creeping(drive), True)
        elsewhere = cycles[cycles[:, LOADED] != cycles[:, root_cycles.PITCH]]
        self.crept |= bool((elsewhere[:, HIGH] - elsewhere[:, LOW] > 0.2).any())
        self._number(cycles)

    def _number(self, cycles: Floats, interrupt: bool = False, angle_lost: bool = False) -> None:
        """Give both gears the cycles, the larger first.

        At a ratio such as 3 or 3/2, a load that is locked to the larger gear meets only a few teeth
        of the smaller. That one then takes the cycles with their drift taken out.
        """
        for member in self.unshifted:
            member.add(member.numbers.feed(cycles))
            member.add(member.numbers.interrupt())
        for member in self._larger_first():
            member.add(member.numbers.feed(cycles))
            shifted = member.numbers.shifted
            if interrupt:
                member.add(member.numbers.interrupt(angle_lost))
                shifted = np.vstack([shifted, member.numbers.shifted])
            cycles = shifted if self._simple_ratio else cycles

    def _drift_damage_factors(self) -> tuple[float, ...]:
        """For each gear, about how many times more damage its worst tooth takes for the shifts.

        It is 1, and the teeth are numbered as the angle says, unless the shifts are proven and
        shorten the life. So they never lengthen it, and chance does not move a sound angle.
        """
        leader, factors = self._larger_first()[0].numbers, []
        for shifted, plain in zip(self.members, self.unshifted, strict=True):
            factor = float(shifted.numbers.sums.max() / (plain.numbers.sums.max() or 1.0))
            proven = shifted.numbers.proven or (self._simple_ratio and leader.proven)
            factors.append(factor if proven and factor > _WORTH_SHIFTING else 1.0)
        return tuple(factors)

    def _larger_first(self) -> list[MemberCycles]:
        return sorted(self.members, key=lambda member: -member.numbers.teeth)

    @property
    def _simple_ratio(self) -> bool:
        teeth = self.gear.pair.teeth
        return 4 * math.gcd(*teeth) >= min(map(abs, teeth))

    def _creeping(self, drive: DriveSamples) -> Bools:
        abs_speed, nominal = np.abs(drive.speed), self.gear.nominal_speed
        top = np.maximum(np.maximum.accumulate(abs_speed), self.top_speed)
        self.top_speed = float(top[-1])
        least = min(self.offset, 0.05 * nominal) if nominal else self.offset
        offset = np.maximum(_CREEP_SHARE * (nominal or top), least) if self.may_creep else 0.0
        return abs_speed <= offset

    def _sum_damage(
        self, drive: DriveSamples, static: Floats, load: Floats, resonant: Bools
    ) -> None:
        turns, slope = drive.revolutions, self.gear.slope
        damage = turns * power(load, slope)
        self.damages += turns @ power(static, slope), damage[resonant].sum()
        octave = np.log2(np.clip(load, 2.0**-_OCTAVES, 2.0**_OCTAVES)) + _OCTAVES
        level, size = (octave * _LEVELS_AN_OCTAVE).astype(np.int64), self.levels.shape[1]
        self.levels[0] += np.bincount(level, damage, size)
        self.levels[1] += np.bincount(level[1:], np.diff(drive.time), size)
        self.seconds += float(drive.time[-1] - drive.time[0])

    def _finish(self) -> tuple[tuple[Flanks, ...], tuple[float, ...]]:
        """End the log. Returns each member's cycles, and `_drift_damage_factors`."""
        mesh = self.mesh
        valleys = np.minimum(mesh.last_loads, mesh.first[:, 2]) * (not self.gear.pair.is_rack)
        last, members = mesh.unload(), []
        self._number(last[:0], interrupt=True)
        for member in self.unshifted:
            member.close(last, mesh.first, valleys)
        for member in self._larger_first():
            member.close(last, mesh.first, valleys)
            last = member.numbers.shifted if self._simple_ratio else last
        gathering = self._drift_damage_factors()
        for index, factor in enumerate(gathering):
            member = (self.members if factor > 1 else self.unshifted)[index]
            forward, reverse = (member.flank(f, None if index else mesh.lowest[f]) for f in (0, 1))
            members.append((forward, reverse))
        return tuple(members), gathering

    def result(self) -> ToothLoads:
        members, gathering = self.copy()._finish()
        damage, seconds = np.cumsum(self.levels[:, ::-1], axis=1)
        total, (static, resonant) = damage[-1], self.damages
        iso = equivalent_load(total, static, self.gear.slope) if static else 1.0
        return ToothLoads(
            members=members,
            seconds=self.seconds,
            k_v=self.stated_k_v or float(iso),
            k_v_source="as given" if self.stated_k_v else "after ISO 6336, at each speed and load",
            resonant_share=float(resonant / total) if total else 0.0,
            damaging_seconds=float(seconds[np.searchsorted(damage, 0.9 * total)]),
            gathering=gathering,
            crept=self.crept,
            from_speed=self.may_creep,
        )


def steady_tooth_loads(gear: Gear, torque: Floats, speed: Floats, seconds: Floats) -> ToothLoads:
    """The cycles of blocks of constant load, of which every tooth takes its exact share.

    A block at rest loads the first tooth once.

    Args:
        gear: The pair.
        torque: The pinion's in each block, in N m.
        speed: Its speed, in rad/s.
        seconds: How long the block lasts.
    """
    stated, turns = gear.strength and gear.strength.k_v, np.abs(speed) * seconds / math.tau
    k_v, resonant = dynamic_factors(gear, np.abs(torque), np.abs(speed))
    static = np.abs(torque) / gear.rated_torque
    load = static * (stated or np.maximum(k_v, 1.0))

    def flank(teeth: int, used: Bools) -> RootCycles:
        cycles = np.column_stack([load, 0 * load, turns * gear.pair.teeth[0] / teeth])[
            used & (turns > 0)
        ]
        tooth = np.repeat(np.arange(teeth), len(cycles))
        held = [(0, each, 0, 1) for each in load[used & (turns == 0) & (seconds > 0)]]
        rows = np.vstack([np.column_stack([tooth, np.tile(cycles, (teeth, 1))]), *held])
        return RootCycles(rows, ordered=False)

    counts = map(abs, gear.pair.teeth[: 2 - gear.pair.is_rack])
    members = tuple((flank(teeth, torque > 0), flank(teeth, torque < 0)) for teeth in counts)
    damage, total = turns * load**gear.slope, float(seconds.sum())
    return ToothLoads(
        members=members,
        seconds=total,
        k_v=stated or float(equivalent_load(damage.sum(), turns @ static**gear.slope, gear.slope)),
        k_v_source="as given" if stated else "after ISO 6336, at each speed and load",
        resonant_share=0.0 if stated else float(damage[resonant].sum() / (damage.sum() or 1.0)),
        damaging_seconds=total,
        gathering=(1.0,) * len(members),
        crept=False,
    )
