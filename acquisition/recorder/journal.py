"""What the recorder has to store next, and the alarms that are in force."""

from collections.abc import Callable
from datetime import UTC, datetime

from rigbench.acquisition.recorder.levels import Alarm
from rigbench.acquisition.runs.state import State
from rigbench.core.block import Event, Gap, Item
from rigbench.core.clock import Clock

_MOST_WARNINGS = 20
_FURTHER_WARNINGS = "The run's events hold more of the kind."


def wall_time(seconds: float) -> str:
    """A wall-clock time, given in `seconds` since 1970, as ISO 8601 in the local zone."""
    return datetime.fromtimestamp(seconds, UTC).astimezone().isoformat(timespec="seconds")


class Journal:
    """Collects blocks, gaps and events for the next commit, and keeps the alarms up to date.

    Args:
        state: The recording's state, which is updated in place.
        clock: The run's timeline.
        on_event: Called with every event.
    """

    def __init__(self, state: State, clock: Clock, on_event: Callable[[Event], None]) -> None:
        self.state, self.clock, self._on_event = state, clock, on_event
        self._items: list[Item] = []

    def add(self, item: Item) -> None:
        """Store this with the next batch."""
        self._items.append(item)
        if isinstance(item, Event):
            self._on_event(item)
        elif isinstance(item, Gap):
            lost = self.state.lost_s
            lost[item.clock] = lost.get(item.clock, 0.0) + max(item.end - item.start, 0.0)

    def note(self, kind: str, message: str, channel: str | None = None) -> None:
        """
        Args:
            kind: Such as `marker` or `tare`.
            message: Its text.
            channel: The key of the channel that it concerns.
        """
        self.add(Event(self.clock.now(), kind, message, channel))

    def alarm(self, alarm: Alarm) -> None:
        """Begin or end an alarm. It stays unseen until it is acknowledged."""
        event = alarm.event
        self.add(event)
        if event.kind == "cleared":
            self.state.alarms.pop(alarm.source, None)
        else:
            self.state.alarms[alarm.source] = self.state.unseen[alarm.source] = event.message

    def warn_while(self, source: str, text: str | None) -> None:
        """Raise or clear a lasting warning. Call it in every turn.

        Args:
            source: The alarm's key.
            text: What is wrong, or None once nothing is.
        """
        if bool(text) != (source in self.state.alarms):
            message = text or f"no longer true: {self.state.alarms[source]}"
            kind = "warning" if text else "cleared"
            self.alarm(Alarm(source, Event(self.clock.now(), kind, message)))

    def warn_once(self, source: str, text: str, channel: str | None = None) -> None:
        """
        Args:
            source: The alarm's key.
            text: What was wrong.
            channel: The key of the channel that it concerns.
        """
        self.note("warning", text, channel)
        self.state.unseen[source] = text

    def warn_in_results(self, sentence: str) -> None:
        """Add `sentence` to the warnings that every result of this run carries."""
        warnings = self.state.doubts
        if len(warnings) <= _MOST_WARNINGS:
            warnings.append(sentence if len(warnings) < _MOST_WARNINGS else _FURTHER_WARNINGS)

    def take(self) -> list[Item]:
        """What was added since the last call."""
        items, self._items = self._items, []
        return items


def acknowledge(state: State, now: float) -> list[Event]:
    """
    Args:
        state: The recording's state, which is updated in place.
        now: The time on the run's timeline, in s.

    Returns:
        The event to store, or none if no alarm was waiting.
    """
    seen = "; ".join(dict.fromkeys(state.unseen.values()))
    state.unseen.clear()
    return [Event(now, "acknowledge", f"Acknowledged: {seen}")] if seen else []
