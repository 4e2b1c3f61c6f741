"""Sliding wear of the flanks: h = 2 a lambda n z_s I_h t (1 + K_imp (K_f - 1))."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rigbench.analysis.drive.torque_and_angle import DriveSamples
from rigbench.analysis.gears.impacts import IMPACTS, mark_impacts
from rigbench.analysis.gears.load_spectra import FLANKS, idle_share
from rigbench.core.arrays import Floats, frozen
from rigbench.core.gear_geometry import GearPair
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.rig.gear import Gear, Wear
from rigbench.core.state import SavedState, Stateful

_POINTS = 512


def hertz_half_width(pair: GearPair, torque: float) -> float:
    """Half-width of the contact at the pitch point in metres, one pair carrying `torque` N m."""
    pinion = pair.base_diameters[0] / 2 * math.tan(pair.working_pressure_angle)
    radius = pinion * pair.ratio / (1 + pair.ratio) / math.cos(pair.base_helix_angle)
    line_load = 2 * torque / pair.base_diameters[0] / pair.face_width
    modulus = pair.youngs_modulus / (2 * (1 - pair.poisson_ratio**2))
    return math.sqrt(4 * line_load * radius / (math.pi * modulus))


def mean_sliding(pair: GearPair, member: int = 0) -> float:
    """The specific sliding, averaged over the path of contact.

    It is |1 - v2/v1| on the pinion (`member` 0), and |1 - v1/v2| on the wheel.
    """
    start, end = pair.contact_path
    least = 0.1 * pair.module  # undercut teeth have no flank at the base circle
    end = end if pair.is_internal else min(end, pair.line_of_action - least)
    borders = np.linspace(max(start, least), end, 2001)
    radius = (borders[1:] + borders[:-1]) / 2
    wheel_over_pinion = (pair.line_of_action - radius) / (pair.ratio * radius)
    return float(np.abs(1 - (1 / wheel_over_pinion if member else wheel_over_pinion)).mean())


def wheel_wear_ratio(pair: GearPair, wear: Wear) -> float | None:
    """The wheel's wear over the pinion's. None for a rack, whose teeth mesh once in a pass."""
    if pair.is_rack:
        return None
    intensity = (wear.wheel_intensity or wear.intensity) / wear.intensity
    return intensity * mean_sliding(pair, 1) / mean_sliding(pair) / (abs(pair.ratio) * wear.meshes)


@dataclass(frozen=True)
class WearResult(JsonResult):
    """The wear of the pinion's flank that wears more, as a mean over the teeth.

    Attributes:
        steady: The depth in m that the log would wear with no impacts.
        impact: The depth in m that impacts add.
        impact_share: K_imp, the share of the revolutions under impacts.
        share_measured: False if the rig file states it.
        impacts: How many of each kind were seen.
        half_width: a, of the contact under the nominal load, in m.
        sliding: lambda, the mean specific sliding.
        limit: The depth in m that ends the life, if the rig file gives one.
        seconds: The running time.
        history: The rows time in s, steady and impact in m.
        by_flank: The depth in m on the forward and the reverse flank.
        wheel_ratio: The wheel's wear over the pinion's. None for a rack.
        warnings: What the depth rests on.
    """

    JSON_KEYS = (
        Key("steady_um", "steady", unit="um"),
        Key("impact_um", "impact", unit="um"),
        Key("flanks_um", lambda self: dict(zip(FLANKS, self.by_flank, strict=True)), unit="um"),
        Key("wheel_um", "wheel_depth", unit="um"),
        "wheel_ratio",
        "impact_share",
        Key("impact_share_measured", "share_measured"),
        "impacts",
        Key("half_width_mm", "half_width", unit="mm"),
        "sliding",
        Key("limit_um", "limit", unit="um"),
        "hours_to_limit",
    )
    steady: float
    impact: float
    impact_share: float
    share_measured: bool
    impacts: dict[str, int]
    half_width: float
    sliding: float
    limit: float | None
    seconds: float
    history: Floats
    by_flank: tuple[float, float]
    wheel_ratio: float | None
    warnings: tuple[str, ...]

    @property
    def depth(self) -> float:
        """Steady and impact wear together."""
        return self.steady + self.impact

    @property
    def wheel_depth(self) -> float | None:
        """None for a rack."""
        return None if self.wheel_ratio is None else self.depth * self.wheel_ratio

    @property
    def hours_to_limit(self) -> float | None:
        """From new, for the gear that wears faster, if the log's duty goes on.

        None without a limit; infinite without wear.
        """
        if self.limit is None:
            return None
        depth = max(self.depth, self.wheel_depth or 0.0)
        return self.limit / depth * self.seconds / 3600 if depth else math.inf

    @property
    def hours_left(self) -> float | None:
        """`hours_to_limit`, less the log's own."""
        hours = self.hours_to_limit
        return None if hours is None else max(hours - self.seconds / 3600, 0.0)


class FlankWear(Stateful):
    """Integrates wear over the angle turned, and marks the running that is under impacts.

    Args:
        gear: The pair.
        wear: Its table of wear.
        gearing: The pinion's speed over the input shaft's, at which starts and stops are found.
    """

    STATE = (
        "depths",
        "turns",
        "seconds",
        "steps",
        "stride",
        "history",
        "watch",
        "impacts",
        "idling",
        "by_tooth",
    )
    VERSION = 2

    def __init__(self, gear: Gear, wear: Wear, gearing: float = 1.0) -> None:
        self.wear, self.nominal_torque = wear, gear.rated_torque
        self.gearing, self.nominal_speed = gearing, (gear.nominal_speed or 0.0) / gearing
        self.half_width = wear.half_width or hertz_half_width(gear.pair, gear.rated_torque)
        self.sliding = wear.sliding or mean_sliding(gear.pair)
        # Half-width and pressure both grow with the root of the load.
        self.exponent = wear.load_exponent
        self.depths = np.zeros(4)  # steady, then impact; each forward, then reverse
        self.turns = np.zeros(2)  # all, and under impacts
        self.seconds, self.steps, self.stride = 0.0, 0, 1
        self.history = np.empty((5, 0))  # time, and `depths` then
        self.watch = np.zeros(6)
        self.impacts = np.zeros(len(IMPACTS))
        self.idling = 0.0  # the steady wear in idling, which both flanks are charged with
        self.wheel_ratio = wheel_wear_ratio(gear.pair, wear)
        counts = gear.pair.teeth[: 1 if gear.pair.is_rack else 2]
        self.by_tooth = [np.zeros((2, abs(teeth))) for teeth in counts]  # wear, and revolutions

    def migrate(self, saved: SavedState) -> None:
        """The warnings on idling and on single teeth cover only what follows."""
        if "idling" not in saved.parts:
            self.watch = np.append(self.watch, -math.inf)

    def feed(self, drive: DriveSamples) -> None:
        wear, load = self.wear, drive.torque / self.nominal_torque
        turns = np.abs(np.diff(drive.angle)) / math.tau
        rate = np.abs(load) ** self.exponent
        per_turn = 2 * self.half_width * self.sliding * wear.meshes * wear.intensity
        steady = per_turn * turns * (rate[1:] + rate[:-1]) / 2
        hit = np.empty(len(turns), np.bool_)
        signals = frozen(drive.time), frozen(load), frozen(drive.speed / self.gearing)
        levels = wear.overload, wear.impact_time, self.nominal_speed
        mark_impacts(*signals, drive.joined, *levels, self.watch, self.impacts, hit)
        share = hit if wear.impact_share is None else wear.impact_share
        extra = steady * share * (wear.friction_ratio - 1)
        middle = (load[1:] + load[:-1]) / 2
        idle = idle_share(middle)
        forward, reverse = np.where(middle < 0, idle, 1.0), np.where(middle < 0, 1.0, idle)
        parts = [steady * forward, steady * reverse, extra * forward, extra * reverse]
        self.idling += float(steady @ idle)
        self._share_out(drive.angle, steady, turns)
        self._extend(drive.time[1:], self.depths[:, None] + np.cumsum(parts, axis=1))
        self.turns += turns.sum(), turns[hit].sum()
        self.seconds += float(drive.time[-1] - drive.time[0])

    def feed_steady(self, drive: DriveSamples) -> None:
        """A block of constant load, as its two ends. It has no start, and wears all teeth alike."""
        self.watch[:] = 0
        self.feed(drive)
        for sums in self.by_tooth:
            sums[:] = sums.mean(axis=1, keepdims=True)

    def _share_out(self, angle: Floats, depths: Floats, turns: Floats) -> None:
        """Add each step to the tooth in mesh."""
        pitches = (angle[1:] + angle[:-1]) * (self.by_tooth[0].shape[1] / (2 * math.tau))
        for sums in self.by_tooth:
            teeth = np.floor(pitches).astype(np.int64) % sums.shape[1]
            sums += [np.bincount(teeth, part, sums.shape[1]) for part in (depths, turns)]

    def _extend(self, time: Floats, depths: Floats) -> None:
        while self.steps + len(time) > self.stride * _POINTS:
            self.history, self.stride = self.history[:, ::2], self.stride * 2
        kept = slice(-self.steps % self.stride, None, self.stride)
        self.history = np.hstack([self.history, np.vstack([time[kept], depths[:, kept]])])
        self.depths, self.steps = depths[:, -1].copy(), self.steps + len(time)

    def result(self) -> WearResult:
        flank = int((self.depths[:2] + self.depths[2:]).argmax())
        measured = float(self.turns[1] / self.turns[0]) if self.turns[0] else 0.0
        stated = self.wear.impact_share
        return WearResult(
            steady=float(self.depths[flank]),
            impact=float(self.depths[2 + flank]),
            impact_share=measured if stated is None else stated,
            share_measured=stated is None,
            impacts=dict(zip(IMPACTS, map(int, self.impacts), strict=True)),
            half_width=self.half_width,
            sliding=self.sliding,
            limit=self.wear.limit,
            seconds=self.seconds,
            history=self.history[[0, 1 + flank, 3 + flank]],
            by_flank=(float(self.depths[::2].sum()), float(self.depths[1::2].sum())),
            wheel_ratio=self.wheel_ratio,
            warnings=tuple(f"Wear: {warning}." for warning in self._warnings(self.depths[flank])),
        )

    def _warnings(self, steady: float) -> Iterator[str]:
        if not self.exponent:
            yield (
                "it does not depend on the load, since the rig file fixes half_width and has no "
                "pressure_exponent; leave half_width out, or an overload wears no more than idling"
            )
        if self.idling > 0.05 * steady:
            yield (
                f"{self.idling / steady:.0%} of it comes from idling, where the sensor's offset "
                "and noise set the load. That part counts on both flanks, which is the safe side"
            )
        for name, (depths, turns) in zip(("pinion", "wheel"), self.by_tooth, strict=False):
            rates = depths[turns > 0] / turns[turns > 0]
            if turns.min() * len(turns) >= 10 and rates.max() > 1.25 * rates.mean():
                yield (
                    "it is the mean over the teeth, but high loads come back to the same ones: the "
                    f"{name}'s worst tooth wears {rates.max() / rates.mean():.2g} times as fast"
                )
