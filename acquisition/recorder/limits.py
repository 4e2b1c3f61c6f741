"""All the limits of a rig: its levels, and the channels whose values must be known."""

import math
from collections.abc import Iterator, Mapping, Sequence

from rigbench.acquisition.recorder.levels import Alarm, Level
from rigbench.acquisition.recorder.validity import WINDOW, Validity
from rigbench.core.block import Block, Event, Gap
from rigbench.core.channel import Channel
from rigbench.core.rig.model import Rig
from rigbench.core.rig.wiring import turns_to_speed

_SENSOR_FAULTS = ("frozen", "sensor_fault")


def stale_after(rig: Rig, channel: Channel) -> float:
    """The longest time, in seconds, that a channel may go without a valid sample."""
    device = rig.devices.get(channel.clock)
    missed_reply = 3 * min(device.timeout, 1.0) if device else 0.0
    given = rig.channels[channel.name].limits.stale_after
    return given or max(2.0, missed_reply, 3 / (channel.rate_hz or math.inf))


def inputs_of(rig: Rig, key: str) -> list[str]:
    """The channel `key`, and the keys of all that it is derived from, directly or not."""
    derived = rig.channels[key].derived
    return [key, *(name for of in (derived.of if derived else ()) for name in inputs_of(rig, of))]


def counted_channels(rig: Rig) -> list[str]:
    """The keys of the load and the displacement of the rig's endurance test."""
    test = rig.endurance
    return list(filter(None, (test.load, test.displacement))) if test else []


def waits_for_index(rig: Rig, key: str) -> bool:
    """Whether the channel `key` is an angle that has no value until the shaft has turned."""
    channel = rig.channels[key]
    return bool(channel.encoder and channel.encoder.index and not turns_to_speed(channel))


def _guarded(rig: Rig) -> Iterator[str]:
    """The channels that stop the rig in their own right."""
    for key, channel in rig.channels.items():
        limits = channel.limits
        trips = limits.trip_above is not None or limits.trip_below is not None
        counted = key in counted_channels(rig)
        if limits.stale == "trip" or (not limits.stale and (trips or counted)):
            yield key


class Guard:
    """Checks a rig's limits and the validity of its channels. It raises alarms, and stops nothing.

    Args:
        channels: Every channel, measured or derived.
        start: The session's start, in s.
        lags: By channel, the delay of its values in s.

    Attributes:
        vital: The channels without which the rig must not run: those that can trip, those of an
            endurance test, and their inputs. By each, the guarded channels that need it.
    """

    def __init__(
        self,
        rig: Rig,
        channels: Sequence[Channel],
        start: float,
        lags: Mapping[str, float] | None = None,
    ) -> None:
        self._rig, self._lags = rig, lags or {}
        by_key = {channel.name: channel for channel in channels}
        self._levels = [
            Level(rig, channel, level)
            for key, channel in by_key.items()
            for level in rig.channels[key].limits.levels(channel.unit)
        ]
        self.vital: dict[str, list[str]] = {}
        for guarded in _guarded(rig):
            for key in dict.fromkeys(inputs_of(rig, guarded)):
                if rig.channels[key].limits.stale != "warn":
                    self.vital.setdefault(key, []).append(guarded)
        self._validity = {key: self._make_validity(key, by_key, start) for key in by_key}
        self._stale: set[str] = set()
        self._stopped = False
        self.start_up(start)

    def _make_validity(self, key: str, channels: dict[str, Channel], start: float) -> Validity:
        """An input is allowed the least time that a channel which needs it allows."""
        needed_by = self._needing(key)
        limits = [self._rig.channels[name].limits for name in needed_by]
        own = self._rig.channels[key].limits.stale_after
        longest = own or min(stale_after(self._rig, channels[name]) for name in needed_by)
        fault_after = own or min(each.stale_after or each.delay for each in limits)
        waits = self._lags.get(key, 0.0) if self._rig.channels[key].derived else 0.0
        validity = Validity(channels[key], longest, fault_after, start + waits)
        if waits_for_index(self._rig, key):
            validity.cause = "its encoder has not passed its index"
        return validity

    @property
    def readings(self) -> dict[str, list[float]]:
        """By channel, the latest valid `[time, value]`."""
        return {key: each.latest for key, each in self._validity.items() if each.latest}

    @property
    def longest_unchecked(self) -> float:
        """The longest time, in seconds, for which the rig may run with no limit checked."""
        return min((self._validity[key].stale_after for key in self.vital), default=math.inf)

    @property
    def safe_to_start(self) -> bool:
        """Whether every vital channel is known just now, and is inside its trip levels."""
        needed = (key for key in self.vital if not self._excused_at_start(key))
        return all(self._validity[key].known for key in needed) and not self.exceeded

    @property
    def exceeded(self) -> list[Level]:
        """The trip levels that a channel is beyond just now."""
        return [level for level in self._levels if level.kind == "trip" and level.exceeded]

    def _excused_at_start(self, key: str) -> float:
        """For how long a derived channel may lack a value, as an efficiency does at rest."""
        channel = self._rig.channels[key]
        return channel.limits.start_up if channel.derived else 0.0

    def start_up(self, now: float) -> None:
        """Begin each channel's `limits.start_up` time at `now`, in s."""
        for level in self._levels:
            allowed = self._rig.channels[level.channel.name].limits.start_up
            if allowed and level.needs_start_up:
                level.checked_from = now + allowed + self._lags.get(level.channel.name, 0.0)
        for key, validity in self._validity.items():
            if allowed := self._excused_at_start(key):
                validity.expected_from = now + allowed + self._lags.get(key, 0.0)

    def expect_rest(self) -> None:
        """After the stop, ignore the levels that a rig at rest may be beyond."""
        self._levels = [level for level in self._levels if not level.needs_start_up]
        self._stopped = True

    def check(self, block: Block) -> Iterator[Alarm]:
        """Check a block's samples. An infinite one is beyond the input's range."""
        for level in self._levels:
            if level.channel.name in block.values:
                yield from level.check(block)
        for key in block.values:
            self._validity[key].check(block)
            fault = self._validity[key].take_fault()
            if fault and key in self.vital and not self._rig.channels[key].derived:
                text = f"{fault[1]}, so {self._consequence(key)}"
                yield from self._raise_stale(key, fault[0], text)

    def note(self, item: Gap | Event) -> None:
        """Remember a gap or a sensor fault as the cause of missing values."""
        if isinstance(item, Gap):
            self.interrupt(item.clock, item.reason)
        elif item.kind in _SENSOR_FAULTS and item.channel in self._validity:
            self._validity[item.channel].fail(item.time, item.message.partition(";")[0])

    def interrupt(self, clock: str, cause: str) -> None:
        """Note that a device's samples are being lost.

        Args:
            clock: The device's name.
            cause: Why, for the alarm's message.
        """
        for validity in self._validity.values():
            if validity.channel.clock == clock:
                validity.interrupt(cause)

    def check_age(self, now: float) -> Iterator[Alarm]:
        """Raise or clear the alarms for stale channels, at the time `now` in s."""
        for key, validity in self._validity.items():
            if self._rig.channels[key].derived and (self._stopped or key not in self.vital):
                continue  # its inputs speak for it, and an efficiency has no value at rest
            if shortage := self._shortage(validity, now):
                cause = f" ({validity.cause})" if validity.cause else ""
                needed = f", so {self._consequence(key)}" if key not in self._needing(key) else ""
                yield from self._raise_stale(key, now, f"{key} {shortage}{cause}{needed}")
            elif key in self._stale and key not in self.vital:
                self._stale.remove(key)
                yield Alarm(f"{key}.stale", Event(now, "cleared", f"{key} has data again", key))

    def _shortage(self, validity: Validity, now: float) -> str | None:
        longest = validity.stale_after
        if validity.age(now) > longest:
            return f"has had no valid sample for {longest:g} s"
        if validity.channel.name in self.vital and validity.recent_dropout_time(now) > longest:
            return f"lacked valid samples for over {longest:g} s of the last {WINDOW * longest:g} s"
        return None

    def _needing(self, key: str) -> list[str]:
        return self.vital.get(key, [key])

    def _consequence(self, key: str) -> str:
        needing = self._needing(key)
        return f"{'it' if key in needing else ' and '.join(needing)} cannot be watched"

    def _raise_stale(self, key: str, time: float, text: str) -> Iterator[Alarm]:
        if key not in self._stale:
            self._stale.add(key)
            kind = "trip" if key in self.vital else "warning"
            yield Alarm(f"{key}.stale", Event(time, kind, text, key))
