"""Zeroing a channel, which is refused while it bears a load."""

import math
from collections.abc import Iterable

import numpy as np

from rigbench.acquisition.recorder.channels import TARE_S, Channels
from rigbench.acquisition.recorder.journal import Journal
from rigbench.acquisition.recorder.limits import stale_after
from rigbench.core.arrays import Floats
from rigbench.core.units import conversion, converts, in_unit

AT_START, ON_REQUEST = 0.10, 0.05
"""The largest zero error, as a share of the channel's full scale."""
_SWING = 0.01
"""The largest standard deviation at rest, noise apart, as a share of the full scale."""
_SWING_OVER_NOISE = 5.0
"""The same as a multiple of the noise, where the full scale is not known."""
_FEWEST_FOR_NOISE = 20
_CREEP = 0.02
"""The largest speed at rest, as a share of the full scale."""
_SLOWEST = {"rad/s": math.pi / 30, "m/s": 1e-3}
_POSITIONS = ("displacement", "angle")
"""Their zero is wherever the sensor was clamped, so at the start it may reach their limits."""


class Taring:
    """The tares of a session: at its start, and on request.

    Attributes:
        pending: The channels that have yet to be tared before the rig may start.
    """

    def __init__(self, channels: Channels, journal: Journal) -> None:
        self._channels, self._journal, self._rig = channels, journal, channels.rig
        self._state, self._start = journal.state, journal.state.time
        at_start = [key for key, spec in self._rig.channels.items() if spec.tare == "start"]
        self.pending = [key for key in at_start if key not in self._state.tare]
        for key in set(at_start) - set(self.pending):  # a run of format 1 does not have them
            self._state.start_tare.setdefault(key, self._state.tare[key])
        waits = (stale_after(self._rig, channels.by_key[key]) for key in self.pending)
        self._deadline = self._start + TARE_S + max(waits, default=0.0)

    def at_start(self, now: float, has_relay: bool) -> str | None:
        """Tare the pending channels that are at rest. Returns why the rig must not start, if so.

        A rig without a relay runs anyway, so its channel is recorded as it is.
        """
        if now < self._start + TARE_S:
            return None
        for key in list(self.pending):
            values = self._channels.recent(key, now)
            load = self._load(key, values, now, at_start=True) if len(values) else None
            if len(values) and not load:
                self._state.start_tare[key] = self._apply(key, values, late=self._start > 0)
                self._doubt_large_position(key)
            elif now < self._deadline:
                continue
            elif not load:
                return f"{key} gave no valid sample to tare it with"
            elif has_relay:
                return f"{key} cannot be tared: {load}; unload it, or set its tare_limit"
            else:
                self._journal.warn_once(f"{key}.tare", f"{key} was not tared: {load}", key)
                self._journal.doubt(f"{key} was not tared at the start, since {load}.")
            self.pending.remove(key)
        return None

    def _doubt_large_position(self, key: str) -> None:
        offset, spec = self._state.tare[key], self._rig.channels[key]
        if spec.tare_limit is None and abs(offset) > AT_START * self._channels.outer_limit(key):
            words = f"{key} is tared by {self._shown(key, offset)}, which is much beside its limits"
            self._journal.warn_once(f"{key}.tare", f"{words}; check that it bore no load", key)
            self._journal.doubt(f"{words}. If it bore a load then, its values lack that load.")

    def refusals(self, now: float) -> dict[str, str]:
        """By pending channel, why it would not be tared now."""
        samples = {key: self._channels.recent(key, now) for key in self.pending}
        loads = {k: self._load(k, v, now, at_start=True) for k, v in samples.items() if len(v)}
        return {key: load for key, load in loads.items() if load}

    def on_request(self, keys: Iterable[str], now: float, force: bool) -> None:
        """Tare these channels. Under load, `force` zeroes the reading shown, and nothing else."""
        for key in keys:
            values = self._channels.recent(key, now)
            if key in self.pending or not len(values):
                refusal = "it has no valid sample" if key not in self.pending else "it is too early"
            elif not (refusal := self._load(key, values, now, at_start=False) or ""):
                self._apply(key, values, late=True)
                continue
            elif force:
                self._force(key, values, refusal)
                continue
            self._journal.warn_once(f"{key}.tare", f"{key} was not tared: {refusal}", key)

    def _apply(self, key: str, values: Floats, *, late: bool) -> float:
        state, offset = self._state, float(values.mean())
        step = offset - state.tare.get(key, 0.0)
        state.tare[key] = offset
        state.forced_tare.pop(key, None)
        self._journal.note("tare", f"{key} is tared by {self._shown(key, offset)}", key)
        if late:
            self._journal.doubt(
                f"{key} was tared at {self._journal.clock.now():.1f} s, which moved its zero by "
                f"{self._shown(key, step)}. The samples before that keep the earlier zero."
            )
        return offset

    def _force(self, key: str, values: Floats, load: str) -> None:
        """A step in the samples would be counted as a cycle, and would hide the load."""
        self._state.forced_tare[key] = offset = float(values.mean()) - self._state.tare.get(key, 0)
        words = f"A tare of {key} by {self._shown(key, offset)} was forced"
        effect = "It zeroes the live reading only; samples, limits and results keep their zero"
        self._journal.note("tare", f"{words}, though {load}. {effect}", key)
        self._journal.doubt(
            f"{words} at {self._journal.clock.now():.1f} s, though {load}. {effect}. If it was a "
            "zero error, subtract it with conditioning.offset."
        )

    def _load(self, key: str, values: Floats, now: float, *, at_start: bool) -> str | None:
        """The sign that the channel is not at rest, if there is one."""
        spec, scale = self._rig.channels[key], self._channels.full_scale(key)
        largest = (AT_START if at_start else ON_REQUEST) * scale
        if spec.tare_limit is not None:
            largest = in_unit(spec.tare_limit, self._channels.by_key[key].unit, difference=True)
        elif at_start and spec.role in _POSITIONS:
            largest = self._channels.outer_limit(key)
        offset = float(values.mean()) - self._state.start_tare.get(key, 0.0)
        if abs(offset) > largest:
            allowed = f"more than the {self._shown(key, largest, 3)} allowed for a zero error"
            return f"it reads {self._shown(key, offset, 4)}, {allowed}"
        if _swings(values, scale):
            return f"it swings by {self._shown(key, float(np.ptp(values)), 3)}"
        return self._motion(key, now)

    def _motion(self, tared: str, now: float) -> str | None:
        for key, channel in self._channels.by_key.items():
            si = next((si for si in _SLOWEST if converts(channel.unit, si)), None)
            if key == tared or not si or self._rig.channels[key].role != "speed":
                continue
            speeds, scale = self._channels.recent(key, now), self._channels.full_scale(key)
            speed = float(speeds.mean()) - self._state.tare.get(key, 0.0) if len(speeds) else 0.0
            slowest = conversion(channel.unit or si, si).from_si(_SLOWEST[si])
            if abs(speed) > max(slowest, _CREEP * scale if math.isfinite(scale) else 0.0):
                return f"the rig is running, with {key} at {self._shown(key, speed, 4)}"
        return None

    def _shown(self, key: str, value: float, digits: int = 6) -> str:
        rounded = float(f"{value:.{digits}g}")
        return f"{rounded:g} {self._channels.by_key[key].unit or ''}".strip()


def _swings(values: Floats, full_scale: float) -> bool:
    """Whether the values vary by more than their noise explains, which first differences show."""
    if len(values) < _FEWEST_FOR_NOISE:
        return float(values.std()) > _SWING * full_scale
    noise = float(np.diff(values).std()) / math.sqrt(2)
    swing = math.sqrt(max(float(values.var()) - noise**2, 0.0))
    if math.isfinite(full_scale):
        return swing > _SWING * full_scale
    return swing > _SWING_OVER_NOISE * noise
