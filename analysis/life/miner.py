"""The Miner lives of the teeth, and of each channel with an S-N curve, under a repeating duty."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rigbench.analysis.gears.root_and_pitting_damage import ToothDamage
from rigbench.analysis.gears.tooth_life import tooth_life
from rigbench.analysis.gears.tooth_life_warnings import share_under_knee
from rigbench.analysis.life.duty import Duty
from rigbench.analysis.life.lifespan import Lifespan, until_one
from rigbench.analysis.rainflow.channel_life import life_of_logs
from rigbench.analysis.signals.result import ChannelResult
from rigbench.core.json_keys import JsonResult, Key, Merged, plain
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class MinerLife(JsonResult):
    """The lives until Miner's sum is 1.

    Attributes:
        parts: By name, that of each place on the gears, and of each channel with an S-N curve.
        teeth: The stresses and the damage of each place on the gears.
        safeties: By place, the factor on stress that would use up the required life.
        k_v: The constant dynamic factor that would do the same damage.
        warnings: What the lives rest on.
    """

    JSON_KEYS = (Merged("span"), "first", Key("parts", "_part_figures"))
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

    @property
    def _part_figures(self) -> dict[str, Any]:
        parts = {name: plain(span) for name, span in self.parts.items()}
        for place in self.teeth:
            parts[place.name] |= {
                "safety": self.safeties[place.name],
                "nominal_stress_mpa": float(place.stress(np.array(self.k_v))) / 1e6,
                "peak_stress_mpa": place.peak_stress / 1e6,
                "endurance_limit_mpa": place.endurance_limit / 1e6,
                "extrapolated": _extrapolated(place),
            }
        return parts


def miner_life(rig: Rig, duty: Duty) -> MinerLife | None:
    """None if the rig file gives no S-N curve."""
    teeth = tooth_life(rig.gear, duty.tooth_loads, duty.running) if rig.gear else None
    places, safeties, warnings = teeth.places if teeth else (), {}, teeth.warnings if teeth else ()
    if rig.gear and rig.gear.strength:
        repeats = rig.gear.strength.required_life / duty.seconds
        safeties = {place.name: place.safety(repeats) for place in places}
    parts = {place.name: until_one(duty, place.damage) for place in places}
    for key, logs in _channels(duty).items():
        counted = [log for channel, count, kind in logs if (log := channel.counted(count, kind))]
        if (life := life_of_logs(logs[0][0].name, counted, duty.running)) is None:
            continue
        parts[f"channel {key}"] = Lifespan(
            life.hours, life.hours * 3600 / duty.seconds * duty.lifts
        )
        warnings += life.warnings
    k_v = duty.k_v[0] if teeth else 1.0
    return MinerLife(parts, places, safeties, k_v, warnings) if parts else None


def _channels(duty: Duty) -> dict[str, list[tuple[ChannelResult, float, str]]]:
    """By key, each log's channel and its count. A duty keeps its share, whatever is blank in it."""
    found: dict[str, list[tuple[ChannelResult, float, str]]] = {}
    for log in duty.logs:
        kin = [each for each in duty.logs if each.kind == log.kind]
        for channel in log.analysis.channels:
            key = channel.key or channel.name
            seen = sum(each.analysis.channel(key).seconds or 0.0 for each in kin)
            count = log.count * sum(each.seconds for each in kin) / seen
            found.setdefault(key, []).append((channel, count, log.kind))
    return found


def _extrapolated(place: ToothDamage) -> bool:
    return share_under_knee(place) > 0.5
