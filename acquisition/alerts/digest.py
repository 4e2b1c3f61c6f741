"""Grouping the events that wait to be sent, in bounded memory however many there are."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from rigbench.core.block import Event

URGENT = ("trip", "failure", "runout", "interrupted", "stopped", "completed", "end")
"""The kinds of event that are never held back, the most severe first."""
MOST_TOPICS = 20
"""The most topics kept of each kind of event. Further ones are only counted."""

Topic = tuple[str, str | None, str]


@dataclass(frozen=True)
class Notice:
    """An event that is to be sent.

    Attributes:
        event: The run's event.
        noticed: When the recorder noticed it, by the wall clock.
    """

    event: Event
    noticed: datetime

    @property
    def topic(self) -> Topic:
        """What two notices share if one repeats the other, perhaps with another reading."""
        kind, text = self.event.kind, self.event.message
        if kind not in URGENT:
            text = re.sub(r"[-+]?\b\d[\d.]*(e[-+]?\d+)?(?![\w:])", "#", text)
        return kind, self.event.channel, text


@dataclass(frozen=True)
class Repeats:
    """
    Attributes:
        first: The earliest.
        last: The latest.
        count: How many there were.
    """

    first: Notice
    last: Notice
    count: int = 1


class Digest:
    """Notices by topic. `unlisted` counts, by kind, those that there was no room for."""

    def __init__(self) -> None:
        self.topics: dict[Topic, Repeats] = {}
        self.unlisted: Counter[str] = Counter()

    def __len__(self) -> int:
        return sum(repeats.count for repeats in self.topics.values()) + self.unlisted.total()

    def add(self, notice: Notice) -> None:
        """Add a notice to its topic."""
        self._include(notice.topic, Repeats(notice, notice))

    def absorb(self, other: "Digest") -> None:
        """Add all notices of another, later digest."""
        for topic, repeats in other.topics.items():
            self._include(topic, repeats)
        self.unlisted += other.unlisted

    def _include(self, topic: Topic, new: Repeats) -> None:
        if old := self.topics.get(topic):
            self.topics[topic] = Repeats(old.first, new.last, old.count + new.count)
        elif sum(kind == topic[0] for kind, _, _ in self.topics) < MOST_TOPICS:
            self.topics[topic] = new
        else:
            self.unlisted[topic[0]] += new.count
