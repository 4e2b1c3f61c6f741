"""When one address gets which alerts: rate limiting and retries. It sends nothing itself."""

import math
from dataclasses import dataclass, field

from rigbench.acquisition.alerts.digest import URGENT, Digest, Notice, Topic

AT_ONCE = 3
"""So many topics of one kind are sent at once in a period of holding back."""
FIRST_RETRY_S = 1.0
LONGEST_RETRY_S = 600.0
CLOSING_RETRY_S = 15.0
MOST_ATTEMPTS = 150
"""At `LONGEST_RETRY_S`, these take about a day."""
_ATTEMPTS_TO_LONGEST_RETRY = math.ceil(math.log2(LONGEST_RETRY_S / FIRST_RETRY_S))


@dataclass
class PendingAlert:
    """Notices that go out as one message.

    Attributes:
        digest: The notices.
        attempts: How often sending has failed.
        due: The monotonic time of the next attempt, in s.
        has_new: Whether any of the notices was never tried.
    """

    digest: Digest = field(default_factory=Digest)
    attempts: int = 0
    due: float = math.inf
    has_new: bool = False


class Outbox:
    """Holds back floods, but no urgent notice, and spaces out retries.

    Each `now` is the monotonic time, in s.

    Args:
        hold_back: The period, in s, over which repeated notices are gathered into a summary.
    """

    def __init__(self, hold_back: float) -> None:
        self._hold_back = hold_back
        self._waiting = PendingAlert()
        self._held = Digest()
        self._sent: set[Topic] = set()
        self._period_ends = -math.inf
        self._longest_retry = LONGEST_RETRY_S

    @property
    def next_due(self) -> float:
        """When there is something to `take`; infinite if nothing is left."""
        summing_up = self._period_ends if self._held else math.inf
        return min(summing_up, self._waiting.due)

    def put(self, notice: Notice, now: float) -> None:
        """Make a notice due now, or hold it back."""
        kind, topic = notice.event.kind, notice.topic
        if kind in URGENT:
            self._due_now(now).add(notice)
            return
        self._sum_up(now)
        if now >= self._period_ends:
            self._sent, self._period_ends = set(), now + self._hold_back
        if topic in self._sent or sum(sent[0] == kind for sent in self._sent) >= AT_ONCE:
            self._held.add(notice)
        else:
            self._sent.add(topic)
            self._due_now(now).add(notice)

    def take(self, now: float) -> PendingAlert | None:
        """Remove and return the alert that is due at `now`, if there is one."""
        self._sum_up(now)
        if self._waiting.due > now:
            return None
        pending, self._waiting = self._waiting, PendingAlert()
        return pending

    def put_back(self, pending: PendingAlert, now: float) -> bool:
        """Schedule a retry of a failed alert, together with the events that came since.

        Args:
            pending: The alert that failed.
            now: The present time, in s.

        Returns:
            False if the alert is given up.
        """
        pending.attempts += 1
        if pending.attempts >= MOST_ATTEMPTS:
            return False
        since = self._waiting
        pause = min(FIRST_RETRY_S * 2 ** (pending.attempts - 1), self._longest_retry)
        pending.digest.absorb(since.digest)
        pending.due, pending.has_new = min(now + pause, since.due), since.has_new
        self._waiting = pending
        return True

    def hurry(self, now: float) -> None:
        """Make everything due `now` (in s), since the run is over."""
        self._period_ends, self._longest_retry = now, CLOSING_RETRY_S
        self._sum_up(now)
        if self._waiting.digest:
            self._waiting.due, self._waiting.attempts = now, 0

    def _due_now(self, now: float) -> Digest:
        """The digest to add news to. It is tried for a day again, but no more often."""
        pending = self._waiting
        pending.due, pending.has_new = now, True
        pending.attempts = min(pending.attempts, _ATTEMPTS_TO_LONGEST_RETRY)
        return pending.digest

    def _sum_up(self, now: float) -> None:
        """A summary begins a new period, so that a lasting flood makes one message in each."""
        if self._held and now >= self._period_ends:
            self._due_now(now).absorb(self._held)
            self._sent, self._period_ends = set(self._held.topics), now + self._hold_back
            self._held = Digest()
