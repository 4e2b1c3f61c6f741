"""Warnings on the Miner lives of gear teeth, each with a figure for how much it could matter.

The thresholds are our own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.gears.life_curves import lowest_tested
from rigbench.analysis.gears.root_and_pitting_damage import MEMBERS, ToothDamage, largest_factor
from rigbench.analysis.gears.tooth_cycles import ToothLoads
from rigbench.core.formatting import LONGEST_SHOWN, hours_text, two_digits
from rigbench.core.rig.strength import REVERSED_BENDING

_NOTABLE = 1.05  # a warning is given for what could change a life by this factor
_FEW = 10  # cycles, or seconds
_NOISE_PEAK = 4.0  # standard deviations


@dataclass(frozen=True)
class ToothLifeWarnings:
    """Finds the warnings on tooth lives, by working them out under other assumptions.

    Attributes:
        places: The roots and flanks that have a life.
        logs: Each log's cycles, and how often it comes in a pass of the duty.
        seconds: The duration of that pass.
        nominal_torque: The pinion's, in N m.
    """

    places: tuple[ToothDamage, ...]
    logs: Sequence[tuple[ToothLoads, float]]
    seconds: float
    nominal_torque: float

    def warnings(self) -> tuple[str, ...]:
        """Each warning once, with the figures of the shortest life that it bears on."""
        return (*curve_warnings(self.places), *self.load_warnings())

    def load_warnings(self) -> tuple[str, ...]:
        """Those on how the loads were measured and counted."""
        texts = []
        finite = sorted(
            (p for p in self.places if 0 < p.damage < math.inf), key=lambda p: -p.damage
        )
        loaded = finite + [place for place in self.places if not 0 < place.damage < math.inf]
        checks = self._few_events, self._mean_stress, self._reversals, self._creep, self._at_rest
        for check in checks:
            texts += [text for text in map(check, finite) if text][:1]
        for check in (self._noise, self._under_the_limit):
            texts += [text for text in map(check, loaded) if text][:1]
        texts += sensor_warnings([loads for loads, times in self.logs if times])
        return tuple(f"Miner: {text}." for text in texts)

    def _life_text(self, damage: float) -> str:
        return hours_text(self.seconds / 3600 / damage if damage else math.inf)

    def _few_events(self, place: ToothDamage) -> str | None:
        """Few cycles or seconds do the damage, or a log's worst tooth owes much to chance."""
        by_tooth = place.by_tooth(place.ranges)
        even = float(by_tooth.mean(axis=2).sum(axis=0).max())
        spread = (
            " One tooth is taken to meet them in every pass, which is the safe side; shared by "
            f"all teeth they would give {self._life_text(even)}."
        ) * (place.damage > _NOTABLE * even)
        seconds = self.logs[int(by_tooth.max(axis=(1, 2)).argmax())][0].damaging_seconds
        brief = seconds < min(_FEW, sum(log.seconds for log, _ in self.logs) / 5)
        if (cycles := self._decisive_cycles(place)) < _FEW:
            basis = f"{cycles} load cycle{'s' * (cycles > 1)} of its worst tooth"
        elif brief and _swing_share(place) < 0.5:
            basis = "the highest loads" + f", of {seconds:.2g} s in all" * bool(seconds)
        elif len(self.logs) > 1 and spread:
            return f"the {place.name} takes the loads of each log's worst tooth.{spread[:-1]}"
        else:
            return None
        if spread and any(log.from_speed for log, _ in self.logs):
            spread += " Whether separate loads meet one tooth is known only as well as the speed."
        caveat = "It holds only if such loads come as often in service, and none are larger"
        return f"the life of the {place.name} rests on {basis}.{spread} {caveat}"

    def _decisive_cycles(self, place: ToothDamage) -> int:
        """How many of the worst tooth's logged cycles do nine tenths of its damage."""
        each = 1 / place.curve.cycles(place.stresses)
        times = np.array([times for _, times in self.logs])[place.logs[place.worst]]
        order = np.argsort(-each)
        damage = np.append(0, np.cumsum((each * place.counts)[order]))
        logged = np.append(0, np.cumsum((place.counts / times)[order]))
        return math.ceil(float(np.interp(0.9 * damage[-1], damage, logged)))

    def _mean_stress(self, place: ToothDamage) -> str | None:
        """After Smith, Watson and Topper, a swing equals a cycle from 0 to sqrt(peak x range)."""
        corrected = place.miner_sum(np.sqrt(place.stress(place.cycles[:, 0]) * place.ranges))
        if place.place != "root" or corrected < _NOTABLE * place.damage:
            return None
        return (
            "the load swings on a tooth that stays in mesh, as at standstill, and each swing "
            f"counts by its range. Allowing for their mean stress, the {place.name} lasts "
            f"{self._life_text(corrected)}"
        )

    def _reversals(self, place: ToothDamage) -> str | None:
        """At worst, the worst tooth's deepest compressions each follow one of its highest peaks."""
        if not place.name.endswith(("pinion root", "sun root")):
            return None
        high, low, count = place.cycles[place.worst & (place.cycles[:, 1] <= 0)].T
        by_high, by_low = np.argsort(-high), np.argsort(low)
        highs, lows = np.cumsum(count[by_high]), np.cumsum(count[by_low])
        ends = np.union1d(highs, lows)
        paired = np.diff(ends, prepend=0)
        peak, depth = (
            loads[np.minimum(np.searchsorted(reached, ends - paired / 2), len(loads) - 1)]
            for loads, reached in ((high[by_high], highs), (-low[by_low], lows))
        )
        bent = place.curve.cycles(place.stress(peak + (1 / REVERSED_BENDING - 1) * depth))
        damage = place.damage + float(
            paired @ (1 / bent - 1 / place.curve.cycles(place.stress(peak)))
        )
        if len(self.logs) > 1:  # the flank may also change from one log to the next
            flanks = place.owners // place.shape[2] % 2
            own, other = (
                place.cycles[side, 0].max(initial=0)
                for side in (place.worst, flanks != flanks[place.worst][0])
            )
            between = place.stress(np.array([own + (1 / REVERSED_BENDING - 1) * other, own]))
            damage += float(np.dot((1, -1), 1 / place.curve.cycles(between)))
        if damage < _NOTABLE * place.damage or self.seconds / 3600 / damage > LONGEST_SHOWN:
            return None
        return (
            "both flanks are loaded, which weakens the root and is not allowed for. Reversed "
            f"bending could shorten the life of the {place.name} to {self._life_text(damage)}; "
            f"root_factor = {REVERSED_BENDING} covers it, on both gears"
        )

    def _creep(self, place: ToothDamage) -> str | None:
        """Swings that do most of the damage come many to a tooth, so the gear is very slow."""
        if not any(loads.from_speed for loads, _ in self.logs) or _swing_share(place) < 0.5:
            return None
        swings = place.by_tooth(place.ranges * (place.cycles[:, 1] > 0))
        on_one = float(swings.sum(axis=(0, 2)).max()) / place.meshes
        if on_one < 2 * place.damage:
            return None
        return (
            "the load swings while the gear turns slowly. If it stood, and its speed is only the "
            f"sensor's offset, the {place.name} lasts {self._life_text(on_one)}"
        )

    def _at_rest(self, place: ToothDamage) -> str | None:
        """Power shows no torque at standstill: say what load there would halve the life."""
        if not any(loads.unseen_seconds for loads, _ in self.logs):
            return None

        def harmless(load: float) -> bool:
            stress = place.stress(np.array([load]))
            return bool(
                stress[0] < place.static_limit and place.damage * place.curve.cycles(stress)[0] > 1
            )

        k_v = max(loads.k_v for loads, _ in self.logs)
        torque = f"{largest_factor(harmless) / k_v * self.nominal_torque:.0f} N m"
        return (
            f"the torque at standstill is not known from the power. One load of {torque} there in "
            f"each pass could halve the life of the {place.name}"
        )

    def _noise(self, place: ToothDamage) -> str | None:
        """An engagement keeps the highest of its samples, so noise adds to every cycle."""
        noise = np.array([loads.noise * loads.k_v for loads, _ in self.logs])
        high, low, added = *place.cycles.T[:2], _NOISE_PEAK * noise[place.logs]
        high, low = high - added, np.where(low > 0, low + added, 0.0)
        clean = place.miner_sum(np.maximum(place.stress(high) - place.stress(low), 0))
        still_broken = place.stress(high).max(initial=0) > place.static_limit
        if still_broken or place.damage <= _NOTABLE * clean:
            return None
        if place.damage * LONGEST_SHOWN < self.seconds / 3600:
            return None
        deviation = two_digits(max(loads.noise for loads, _ in self.logs) * self.nominal_torque)
        return (
            f"the load has noise of about {deviation:g} N m, whose peaks "
            f"count as load. Without it the life of the {place.name} could be "
            f"{self._life_text(clean)}; if it is not real, filter it in [conditioning]"
        )

    def _under_the_limit(self, place: ToothDamage) -> str | None:
        """Under the original rule, a load just short of the endurance limit does nothing."""
        higher = place.miner_sum(1.02 * place.ranges)
        if place.curve.miner != "original" or higher <= 1.5 * place.damage:
            return None
        return (
            'with miner = "original", loads just under the endurance limit do no damage; 2 % more '
            f"stress would end the {place.name} after {self._life_text(higher)}"
        )


def curve_warnings(places: Sequence[ToothDamage]) -> Iterator[str]:
    """Which of these `places` are loaded beyond either end of their S-N curve."""
    if broken := [place.name for place in places if place.broken]:
        yield f"Miner: the largest load exceeds the static strength of the {listed(broken)}."
    worst_first = sorted(places, key=lambda place: -place.damage)
    if below := [place.name for place in worst_first if share_under_knee(place) > 0.5]:
        yield (
            f"Miner: most of the damage to the {listed(below)} comes from loads under the "
            "endurance limit, so the life there is extrapolated beyond the curve's knee."
        )


def sensor_warnings(logs: Sequence[ToothLoads], members: Sequence[str] = MEMBERS) -> Iterator[str]:
    """Warnings on what was assumed in counting the cycles, for a Miner life and a crack alike.

    Args:
        logs: The cycles of each log, at least one.
        members: What the two gears of the mesh are called.

    Yields:
        Clauses without a capital or a full stop.
    """
    for member, factor in zip(members, np.max([log.gathering for log in logs], 0), strict=False):
        if factor > 1:
            yield (
                f"a load comes back with each turn of the {member}, but wanders as the error of a "
                "speed or a gap would make it. It is kept on the same teeth, which adds about "
                f"{factor - 1:.0%} to their damage; an encoder's angle would tell if that is right"
            )
    if any(log.crept for log in logs):
        yield (
            "the load swings while the speed is near zero, which may be the sensor's offset at "
            "standstill. One tooth is taken to bear those cycles, which is the safe side"
        )
    if any(log.from_power for log in logs):
        yield (
            "the load is power over speed. A meter that averages hides short peaks, so that a life "
            "is too long; a loss, or a lag between the two, makes false peaks in starts and stops"
        )
    if (share := max(log.resonant_share for log in logs)) > 0.01:
        yield (
            f"{share:.0%} of the damage is done in the mesh's main resonance, where ISO's K_V "
            "jumps and is uncertain by 40 %"
        )


def share_under_knee(place: ToothDamage) -> float:
    """The share of the damage that comes from stresses under the endurance limit.

    Args:
        place: A root or a flank.

    Returns:
        From 0 to 1. It is 0 if the damage is zero or infinite.
    """
    if not 0 < place.damage < math.inf:
        return 0.0
    damage = place.counts / place.curve.cycles(place.stresses)
    return float(damage[place.stresses < lowest_tested(place.curve)].sum() / place.damage)


def _swing_share(place: ToothDamage) -> float:
    """The share of the damage that swings within an engagement do."""
    return place.miner_sum(place.ranges * (place.cycles[:, 1] > 0)) / place.damage


def listed(names: Sequence[str]) -> str:
    """The `names` as in "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
