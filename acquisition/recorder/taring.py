"""Zeroing a channel, which is refused while it bears a load. The thresholds are our own."""

import math
from collections.abc import Iterable

import numpy as np

from rigbench.acquisition.recorder.channels import TARE_S, Channels
from rigbench.acquisition.recorder.journal import Journal
from rigbench.acquisition.recorder.limits import stale_after
from rigbench.core.arrays import Floats
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion, converts, in_unit

_START_ERROR, _REQUEST_ERROR = 0.10, 0.05
"""The largest zero error, as a share of the channel's full scale."""
_MOST_DEVIATION = 0.01
"""The largest standard deviation at rest, without noise, as a share of the full scale."""
_MOST_DEVIATION_OVER_NOISE = 5.0
"""The same as a multiple of the noise, where the full scale is not known."""
_FEWEST_FOR_NOISE = 20
_MOST_CREEP = 0.02
"""The largest speed at rest, as a share of the full scale."""
_SLOWEST = {"rad/s": math.pi / 30, "m/s": 1e-3}
_POSITIONS = ("displacement", "angle")
"""Their zero is wherever the sensor was clamped, so at the start it may reach their limits."""


def tareable_channels(rig: Rig) -> list[str]:
    """The keys of the channels that may be tared on request."""
    return [key for key, spec in rig.channels.items() if spec.tare != "never"]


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
        """Tare the pending channels that are at rest.

        Args:
            now: The time on the run's timeline, in s.
            has_relay: Without one the rig runs anyway, so a loaded channel is recorded untared.

        Returns:
            Why the rig must not start, or None.
        """
        if now < self._start + TARE_S:
            return None
        for key in list(self.pending):
            values = self._channels.recent(key, now)
            load = self._sign_of_load(key, values, now, at_start=True) if len(values) else None
            if len(values) and not load:
                self._state.start_tare[key] = self._apply(key, values, late=self._start > 0)
                self._warn_of_large_offset(key)
            elif now < self._deadline:
                continue
            elif not load:
                return f"{key} gave no valid sample to tare it with"
            elif has_relay:
                return f"{key} cannot be tared: {load}; unload it, or set its tare_limit"
            else:
                self._refuse(key, load)
                self._journal.warn_in_results(f"{key} was not tared at the start, since {load}.")
            self.pending.remove(key)
        return None

    def _warn_of_large_offset(self, key: str) -> None:
        offset, spec = self._state.tare[key], self._rig.channels[key]
        if spec.tare_limit is None and abs(offset) > _START_ERROR * self._channels.outer_limit(key):
            text = f"{key} is tared by {self._text(key, offset)}, which is much beside its limits"
            self._journal.warn_once(f"{key}.tare", f"{text}; check that it bore no load", key)
            warning = f"{text}. If it bore a load then, its values lack that load."
            self._journal.warn_in_results(warning)

    def refusals(self, now: float) -> dict[str, str]:
        """By pending channel, why it could not be tared at the time `now`, in s."""
        samples = {key: self._channels.recent(key, now) for key in self.pending}
        loads = {
            k: self._sign_of_load(k, v, now, at_start=True) for k, v in samples.items() if len(v)
        }
        return {key: load for key, load in loads.items() if load}

    def on_request(self, keys: Iterable[str], now: float, force: bool) -> None:
        """Tare channels at the operator's request, or warn why not.

        Args:
            keys: The channels.
            now: The time on the run's timeline, in s.
            force: Under load, zero the displayed reading, and nothing else.
        """
        for key in keys:
            values = self._channels.recent(key, now)
            if key in self.pending:
                self._refuse(key, "it is too early")
            elif not len(values):
                self._refuse(key, "it has no valid sample")
            elif not (load := self._sign_of_load(key, values, now, at_start=False)):
                self._apply(key, values, late=True)
            elif force:
                self._force(key, values, load)
            else:
                self._refuse(key, load)

    def _refuse(self, key: str, reason: str) -> None:
        self._journal.warn_once(f"{key}.tare", f"{key} was not tared: {reason}", key)

    def _apply(self, key: str, values: Floats, *, late: bool) -> float:
        state, offset = self._state, float(values.mean())
        step = offset - state.tare.get(key, 0.0)
        state.tare[key] = offset
        state.forced_tare.pop(key, None)
        self._journal.note("tare", f"{key} is tared by {self._text(key, offset)}", key)
        if late:
            self._journal.warn_in_results(
                f"{key} was tared at {self._journal.clock.now():.1f} s, which moved its zero by "
                f"{self._text(key, step)}. The samples before that keep the earlier zero."
            )
        return offset

    def _force(self, key: str, values: Floats, load: str) -> None:
        """A step in the samples would be counted as a cycle, and would hide the load."""
        self._state.forced_tare[key] = offset = float(values.mean()) - self._state.tare.get(key, 0)
        text = f"A tare of {key} by {self._text(key, offset)} was forced"
        effect = "It zeroes the live reading only; samples, limits and results keep their zero"
        self._journal.note("tare", f"{text}, though {load}. {effect}", key)
        self._journal.warn_in_results(
            f"{text} at {self._journal.clock.now():.1f} s, though {load}. {effect}. If it was a "
            "zero error, subtract it with conditioning.offset."
        )

    def _sign_of_load(self, key: str, values: Floats, now: float, *, at_start: bool) -> str | None:
        """Why the channel does not seem to be at rest, or None if it does."""
        spec, scale = self._rig.channels[key], self._channels.full_scale(key)
        largest = (_START_ERROR if at_start else _REQUEST_ERROR) * scale
        if spec.tare_limit is not None:
            largest = in_unit(spec.tare_limit, self._channels.by_key[key].unit, difference=True)
        elif at_start and spec.role in _POSITIONS:
            largest = self._channels.outer_limit(key)
        offset = float(values.mean()) - self._state.start_tare.get(key, 0.0)
        if abs(offset) > largest:
            allowed = f"more than the {self._text(key, largest, 3)} allowed for a zero error"
            return f"it reads {self._text(key, offset, 4)}, {allowed}"
        if _fluctuates(values, scale):
            return f"it swings by {self._text(key, float(np.ptp(values)), 3)}"
        return self._motion(key, now)

    def _motion(self, tared: str, now: float) -> str | None:
        for key, channel in self._channels.by_key.items():
            si = next((si for si in _SLOWEST if converts(channel.unit, si)), None)
            if key == tared or not si or self._rig.channels[key].role != "speed":
                continue
            speeds, scale = self._channels.recent(key, now), self._channels.full_scale(key)
            speed = float(speeds.mean()) - self._state.tare.get(key, 0.0) if len(speeds) else 0.0
            slowest = conversion(channel.unit or si, si).from_si(_SLOWEST[si])
            if abs(speed) > max(slowest, _MOST_CREEP * scale if math.isfinite(scale) else 0.0):
                return f"the rig is running, with {key} at {self._text(key, speed, 4)}"
        return None

    def _text(self, key: str, value: float, digits: int = 6) -> str:
        rounded = float(f"{value:.{digits}g}")
        return f"{rounded:g} {self._channels.by_key[key].unit or ''}".strip()


def _fluctuates(values: Floats, full_scale: float) -> bool:
    """Whether the values vary by more than their noise explains, which first differences show."""
    if len(values) < _FEWEST_FOR_NOISE:
        return float(values.std()) > _MOST_DEVIATION * full_scale
    noise = float(np.diff(values).std()) / math.sqrt(2)
    deviation = math.sqrt(max(float(values.var()) - noise**2, 0.0))
    if math.isfinite(full_scale):
        return deviation > _MOST_DEVIATION * full_scale
    return deviation > _MOST_DEVIATION_OVER_NOISE * noise
