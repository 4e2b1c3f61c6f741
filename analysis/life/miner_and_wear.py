"""A life in hours and lifts; and the Miner and wear lives, which are sums over the duty."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.gears.root_and_pitting_damage import MEMBERS, ToothDamage
from rigbench.analysis.gears.tooth_life import tooth_life
from rigbench.analysis.gears.tooth_life_warnings import share_under_knee
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.rainflow.channel_life import channel_lives
from rigbench.analysis.signals.channel import ChannelResult
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class Lifespan:
    """Infinite where nothing ends the life, and NaN where it is not known."""

    hours: float
    lifts: float

    def times(self, passes: float) -> "Lifespan":
        return Lifespan(self.hours * passes, self.lifts * passes)

    def to_json(self) -> dict[str, Any]:
        return {"hours": self.hours, "lifts": self.lifts, "unlimited": math.isinf(self.hours)}


def until_one(duty: Duty, per_pass: float) -> Lifespan:
    """How long it takes to add up to 1."""
    return Lifespan(duty.seconds / 3600, duty.lifts).times(1 / per_pass if per_pass else math.inf)


@dataclass(frozen=True)
class MinerLife:
    """`parts` has the life of each place on the gears, and of each channel with an S-N curve.

    `safeties` are those of the `teeth`, by name, and `k_v` is in their nominal stresses.
    """

    parts: dict[str, Lifespan]
    teeth: tuple[ToothDamage, ...]
    safeties: dict[str, float]
    k_v: float
    warnings: tuple[str, ...]

    @property
    def first(self) -> str:
        """The part that ends first."""
        return min(self.parts, key=lambda name: self.parts[name].hours)

    @property
    def span(self) -> Lifespan:
        return self.parts[self.first]

    @property
    def extrapolated(self) -> bool:
        """Whether most of the damage to the teeth that end first is done under their knee."""
        return any(_extrapolated(place) for place in self.teeth if place.name == self.first)

    def to_json(self) -> dict[str, Any]:
        parts = {name: span.to_json() for name, span in self.parts.items()}
        for place in self.teeth:
            parts[place.name] |= {
                "safety": self.safeties[place.name],
                "nominal_stress_mpa": float(place.stress(np.array(self.k_v))) / 1e6,
                "peak_stress_mpa": place.peak_stress / 1e6,
                "endurance_limit_mpa": place.curve.knee_amplitude / 1e6,
                "extrapolated": _extrapolated(place),
            }
        return self.span.to_json() | {"first": self.first, "parts": parts}


def miner_life(rig: Rig, duty: Duty) -> MinerLife | None:
    """None if the rig file gives no S-N curve."""
    teeth = tooth_life(rig.gear, duty.tooth_loads, duty.running) if rig.gear else None
    places, safeties, warnings = teeth.places if teeth else (), {}, teeth.warnings if teeth else ()
    if rig.gear and rig.gear.strength:
        repeats = rig.gear.strength.required_life / duty.seconds
        safeties = {place.name: place.safety(repeats) for place in places}
    parts = {place.name: until_one(duty, place.damage) for place in places}
    for key, life in channel_lives(_channels(duty), duty.running).items():
        parts[f"channel {key}"] = Lifespan(
            life.hours, life.hours * 3600 / duty.seconds * duty.lifts
        )
        warnings += life.warnings
    k_v = duty.k_v[0] if teeth else 1.0
    return MinerLife(parts, places, safeties, k_v, warnings) if parts else None


def _channels(duty: Duty) -> dict[str, list[tuple[ChannelResult, float, str]]]:
    """By key, each log's channel and its count. A duty keeps its share, whatever is blank in it."""
    found: dict[str, list[tuple[ChannelResult, float, str]]] = {}
    for stretch in duty.stretches:
        kin = [each for each in duty.stretches if each.kind == stretch.kind]
        for channel in stretch.analysis.channels:
            key = channel.key or channel.name
            seen = sum(each.analysis.channel(key).seconds or 0.0 for each in kin)
            count = stretch.count * sum(each.seconds for each in kin) / seen
            found.setdefault(key, []).append((channel, count, stretch.kind))
    return found


def _extrapolated(place: ToothDamage) -> bool:
    return share_under_knee(place) > 0.5


@dataclass(frozen=True)
class WearLife:
    """`rates` are the depths worn in an hour, and `limit` the depth that ends a life, in metres.

    `parts` and `rates` are by gear: the pinion, and the wheel unless it is a rack.
    """

    parts: dict[str, Lifespan]
    rates: dict[str, float]
    limit: float | None

    @property
    def first(self) -> str:
        """The gear that wears faster."""
        return max(self.rates, key=self.rates.__getitem__)

    @property
    def span(self) -> Lifespan:
        return self.parts[self.first]

    @property
    def rate(self) -> float:
        """Of the gear that wears faster."""
        return self.rates[self.first]

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.limit else ("Wear: there is no life without a gear.wear.limit.",)

    def to_json(self) -> dict[str, Any]:
        parts = {
            name: span.to_json() | {"rate_um_per_h": self.rates[name] * 1e6}
            for name, span in self.parts.items()
        }
        limit = self.limit and self.limit * 1e6
        return parts[self.first] | {"limit_um": limit, "first": self.first, "parts": parts}


def wear_life(limit: float | None, duty: Duty) -> WearLife:
    """From new to the limit, on the flank that wears more."""
    worn = [(gear.wear, count) for gear, count in duty.gears if gear.wear]
    depths = {"pinion": float(np.sum([np.multiply(w.by_flank, n) for w, n in worn], axis=0).max())}
    if (ratio := worn[0][0].wheel_ratio) is not None:
        depths[MEMBERS[1]] = depths["pinion"] * ratio
    unknown = Lifespan(math.nan, math.nan)
    parts = {name: until_one(duty, d / limit) if limit else unknown for name, d in depths.items()}
    return WearLife(parts, {name: d / duty.seconds * 3600 for name, d in depths.items()}, limit)
