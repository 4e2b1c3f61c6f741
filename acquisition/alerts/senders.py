"""The threads that send: each serves one address, so that none waits for another.

The recorder shares a lock with each, which is never held while anything is sent.
"""

import math
import threading
import time
from collections.abc import Callable

from rigbench.acquisition.alerts.addresses import Address, HeartbeatMonitor
from rigbench.acquisition.alerts.digest import Notice
from rigbench.acquisition.alerts.messages import AlertComposer, summary
from rigbench.acquisition.alerts.outbox import Outbox, PendingAlert

Report = Callable[[str, str], None]
"""Takes an event's kind and message."""

HEARTBEAT_RETRY_S = 15.0
_TOO_LATE = "the server had not answered when the recorder ended"


class AlertSender:
    """The thread that sends one address its alerts.

    Args:
        hold_back: The period, in s, over which repeated notices are gathered into a summary.
        report: Called with each success and failure, for the run's events.
    """

    def __init__(
        self, address: Address, composer: AlertComposer, hold_back: float, report: Report
    ) -> None:
        self._address, self._composer, self._report = address, composer, report
        self._outbox = Outbox(hold_back)
        self._changed = threading.Condition()
        self._closing = False
        self._under_way: PendingAlert | None = None
        self._error: str | None = None
        self.thread = threading.Thread(target=self._run, name=address.name, daemon=True)
        self.thread.start()

    def put(self, notice: Notice) -> None:
        """Have a notice sent, now or in a summary."""
        with self._changed:
            self._outbox.put(notice, time.monotonic())
            self._changed.notify()

    def finish(self) -> None:
        """Send all that is left, and then end the thread."""
        with self._changed:
            self._closing = True
            self._outbox.hurry(time.monotonic())
            self._changed.notify()

    def give_up(self) -> None:
        """After `finish`: report what is left, and send no more."""
        with self._changed:
            if self._under_way:
                self._failed(self._under_way, "was given up, and may not have arrived")
            if (pending := self._outbox.take(math.inf)) and pending.digest:
                self._failed(pending, "was given up")
            self._under_way = None
            self._changed.notify()

    def _run(self) -> None:
        while pending := self._next():
            error = self._address.send(self._composer.message(pending.digest))
            with self._changed:
                if self._under_way:  # or else it was given up meanwhile
                    self._under_way, self._error = None, error
                    self._settle(pending)

    def _next(self) -> PendingAlert | None:
        with self._changed:
            while not (pending := self._outbox.take(now := time.monotonic())):
                due = self._outbox.next_due
                if self._closing and due == math.inf:
                    return None
                self._changed.wait(None if due == math.inf else due - now)
            self._under_way = pending
            return pending

    def _settle(self, pending: PendingAlert) -> None:
        if self._error is None:
            self._report("alert", f"Sent to {self._address.name}: {summary(pending.digest)}")
            return
        if pending.has_new:
            self._failed(pending, "failed, and is tried again")
        if not self._outbox.put_back(pending, time.monotonic()):
            self._failed(pending, "was given up")

    def _failed(self, pending: PendingAlert, outcome: str) -> None:
        why = self._error or _TOO_LATE
        text = f"An alert to {self._address.name} {outcome} ({why}): {summary(pending.digest)}"
        self._report("alert_failed", text)


class Heartbeat:
    """The thread that pings a monitor, but only when the recorder's loop asks.

    Args:
        every: The period, in s.
        report: Called when the monitor is lost or back, for the run's events.
    """

    def __init__(self, monitor: HeartbeatMonitor, every: float, report: Report) -> None:
        self._monitor, self._every, self._report = monitor, every, report
        self._changed = threading.Condition()
        self._asked_at = -math.inf
        self._asked = self._failing = self._closing = self._given_up = False
        self.thread = threading.Thread(target=self._run, name=monitor.name, daemon=True)
        self.thread.start()

    def beat(self) -> None:
        """Ask for a ping, if one is due and none is under way."""
        now = time.monotonic()
        with self._changed:
            pause = min(self._every, HEARTBEAT_RETRY_S) if self._failing else self._every
            if now - self._asked_at >= pause and not (self._asked or self._closing):
                self._asked, self._asked_at = True, now
                self._changed.notify()

    def finish(self) -> None:
        """End the thread, after any ping that was asked for."""
        with self._changed:
            self._closing = True
            self._changed.notify()

    def give_up(self) -> None:
        """After `finish`: report a ping that is still under way, and nothing later."""
        with self._changed:
            if self._asked:
                self._settle(_TOO_LATE)
            self._given_up = True

    def _run(self) -> None:
        while self._wanted():
            error = self._monitor.ping()
            with self._changed:
                if not self._given_up:
                    self._settle(error)

    def _wanted(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._asked or self._closing)
            return self._asked

    def _settle(self, error: str | None) -> None:
        if error and not self._failing:
            self._report("alert_failed", f"{self._monitor.name} is not reached: {error}")
        elif self._failing and not error:
            self._report("alert", f"{self._monitor.name} is reached again")
        self._asked, self._failing = False, error is not None
