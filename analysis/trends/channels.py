"""Finding a log's cycle counter, and the loads and displacements to follow along it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel
from rigbench.core.rig.binding import BoundChannel
from rigbench.core.rig.model import Rig
from rigbench.core.units import converts

_CYCLES = (
    r"cycles?|zyklen|zyklus|lastspiele?|lastwechsel|ciclos?|cicli|cykle?|cykli|цикл(ы|ов|и|ів)?"
)
_HALVES = r"segments?|segmente|segmentos|reversals?"
_COUNT = r"n|no|nr|num|number|count|counter|index|zahl"
_COUNTER = re.compile(rf"(?!duty)(.* )?({_CYCLES})( ?({_COUNT}))?|ncycles|(.* )?segment count")
_PEAK = re.compile(r"(?<![^\W_])(max|maximum|peak)(?![^\W_])", re.IGNORECASE)
_VALLEY = re.compile(r"(?<![^\W_])(min|minimum|valley)(?![^\W_])", re.IGNORECASE)
_ROLES = {
    "force": ("N", r"load|force|kraft|fuerza|carga|siła|сила|нагрузка"),
    "torque": ("N*m", r"torque|moment"),
    "stress": ("Pa", r"stress"),
    "displacement": ("m", r"disp|position|stroke|extension|deflection|weg|перемещение"),
    "angle": ("rad", r"angle|rotation|twist|winkel"),
    "strain": ("", r"strain"),
}
_SPRINGS = (("force", "displacement"), ("torque", "angle"), ("stress", "strain"))
_MOST = 16


@dataclass(frozen=True)
class TrendQuantity:
    """A load or a displacement that is followed.

    Attributes:
        name: What results call it.
        unit: The log's.
        low: The name of its channel, or of its valley channel.
        high: The name of its channel, or of its peak channel.
        damage: Gives each cycle's 1 / N from its range and mean, if it has an S-N curve.
    """

    name: str
    unit: str | None
    low: str
    high: str
    damage: Callable[[Floats, Floats], Floats] | None = None


class TrendChannels(NamedTuple):
    """What the trends follow.

    Attributes:
        counter: The name of the cycle counter.
        quantities: The loads and displacements.
        spring: The indices in `quantities` of a load and its displacement, for the stiffness.
        per_cycle: By how much the counter rises in a cycle: 2 if it counts reversals.
    """

    counter: str
    quantities: Sequence[TrendQuantity]
    spring: tuple[int, int] | None
    per_cycle: int


def counts_cycles(channel: Channel) -> bool:
    """Whether its unit or its name says that a channel is a cycle counter."""
    unit = (channel.unit or "").casefold()
    if re.fullmatch(f"{_CYCLES}|{_HALVES}", unit):
        return True
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", channel.name)))
    plain = unit in ("", "-", "1", "#", "n", "count", "counts") and channel.unit != "N"
    return plain and bool(_COUNTER.fullmatch(words.casefold()))


def trend_channels(
    channels: Sequence[Channel], listed: Mapping[str, BoundChannel], rig: Rig
) -> TrendChannels | None:
    """None if no channel counts cycles. The roles of those `listed` in the rig beat guesses."""
    bound = {each.channel.name: each for each in listed.values()}
    roles = {name: b.role for name, b in bound.items() if b.role != "other"}
    counters = [c for c in channels if roles.get(c.name) == "cycles"]
    counters += [c for c in channels if c.name not in roles and counts_cycles(c)]
    if not counters:
        return None
    counter = counters[0]
    others = [c for c in channels if c.clock == counter.clock and c not in counters]
    others = [replace(c, unit=bound[c.name].unit) if c.name in bound else c for c in others]
    others.sort(key=lambda channel: channel.name not in bound)
    found = [(q, roles.get(q.high) or _role(q)) for q in _pairs(others) or map(_single, others)]
    found = [(_with_damage(q, bound.get(q.high), rig), role) for q, role in found]
    found = ([(q, role) for q, role in found if role in _ROLES or q.damage] or found)[:_MOST]
    kinds = [role for _, role in found]
    springs = [(kinds.index(a), kinds.index(b)) for a, b in _SPRINGS if a in kinds and b in kinds]
    halves = re.search(_HALVES, f"{counter.name} {counter.unit}", re.IGNORECASE)
    quantities, spring = [quantity for quantity, _ in found], springs[0] if springs else None
    return TrendChannels(counter.name, quantities, spring, 2 if halves else 1)


def _single(channel: Channel) -> TrendQuantity:
    return TrendQuantity(channel.name, channel.unit, channel.name, channel.name)


def _pairs(channels: Sequence[Channel]) -> list[TrendQuantity]:
    """Quantities that are logged as a peak and a valley column, such as "Load max", "Load min"."""

    def stem(pattern: re.Pattern[str], channel: Channel) -> tuple[str, str | None]:
        return pattern.sub("", channel.name).strip(" _:-()"), channel.unit

    valleys = {stem(_VALLEY, c): c.name for c in channels if _VALLEY.search(c.name)}
    peaks = {stem(_PEAK, c): c.name for c in channels if _PEAK.search(c.name)}
    pairs = [
        TrendQuantity(k[0] or n, k[1], valleys[k], n) for k, n in peaks.items() if k in valleys
    ]
    return pairs if any(map(_role, pairs)) else []


def _role(quantity: TrendQuantity) -> str | None:
    for role, (si_unit, words) in _ROLES.items():
        named = re.search(words, quantity.name, re.IGNORECASE)
        if quantity.unit is None or role == "strain":
            if named:
                return role
        elif converts(quantity.unit, si_unit) and (named or role in ("force", "displacement")):
            return role
    return None


def _with_damage(quantity: TrendQuantity, listed: BoundChannel | None, rig: Rig) -> TrendQuantity:
    measure = rainflow_for(rig, listed.key, quantity.unit, None).measure if listed else None
    return replace(quantity, damage=measure.per_cycle) if measure and measure.rule else quantity
