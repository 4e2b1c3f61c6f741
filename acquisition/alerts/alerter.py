"""The recorder's interface to alerts. Nothing but `close` waits for the network."""

import time
from collections import deque
from datetime import datetime

from rigbench.acquisition.alerts.addresses import addresses_of, monitor_of
from rigbench.acquisition.alerts.digest import URGENT, Notice
from rigbench.acquisition.alerts.messages import AlertComposer
from rigbench.acquisition.alerts.senders import AlertSender, Heartbeat
from rigbench.core.block import Event
from rigbench.core.rig.model import Rig

_EVENT_KINDS = {"start": ("start", "resume"), "end": ("completed", "stopped", "end")}
"""The words of `alerts.on` that stand for several kinds of event."""
_MOST_REPORTS = 1000


class Alerter:
    """The alerts and the heartbeat of one session. Without `[alerts]` it does nothing.

    Its pauses are in real time, however fast a simulation runs.

    Args:
        run_name: What messages call the run.
        simulated: Whether they say that it is simulated.

    Raises:
        InputError: apprise is missing, or a variable is not set or holds no address.
    """

    def __init__(self, rig: Rig, run_name: str, simulated: bool) -> None:
        self._reports: deque[tuple[str, str]] = deque(maxlen=_MOST_REPORTS)
        self._kinds: set[str] = set()
        self._urgent: list[AlertSender] = []
        self._routine: list[AlertSender] = []
        self._heartbeat: Heartbeat | None = None
        self._wait_at_end = 0.0
        if (alerts := rig.alerts) is None:
            return
        # Each address twice, so that a trip does not even wait for a warning that is being sent.
        lanes, monitor = (addresses_of(rig), addresses_of(rig)), monitor_of(rig)
        composer = AlertComposer(rig, run_name, simulated)
        self._kinds = {kind for word in alerts.on for kind in _EVENT_KINDS.get(word, (word,))}
        self._urgent, self._routine = (
            [AlertSender(address, composer, alerts.hold_back, self._report) for address in lane]
            for lane in lanes
        )
        if monitor:
            self._heartbeat = Heartbeat(monitor, alerts.heartbeat_every, self._report)
        self._wait_at_end = alerts.wait_at_end

    def notify(self, event: Event) -> None:
        """Queue an alert for an event, if `alerts.on` names its kind."""
        if event.kind in self._kinds:
            notice = Notice(event, datetime.now().astimezone())
            for sender in self._urgent if event.kind in URGENT else self._routine:
                sender.put(notice)

    def beat(self) -> None:
        """Show that the loop turns. No heartbeat is sent without this."""
        if self._heartbeat:
            self._heartbeat.beat()

    def events(self, now: float) -> list[Event]:
        """The `alert` and `alert_failed` events since the last call, at the run's time `now`."""
        return [Event(now, *self._reports.popleft()) for _ in range(len(self._reports))]

    def close(self) -> None:
        """Send what is left, for at most `alerts.wait_at_end`. Nothing is sent after this."""
        senders: list[AlertSender | Heartbeat] = [*self._urgent, *self._routine]
        senders += [self._heartbeat] if self._heartbeat else []
        self._urgent, self._routine, self._heartbeat = [], [], None
        deadline = time.monotonic() + self._wait_at_end
        for sender in senders:
            sender.finish()
        try:
            for sender in senders:
                # In short steps, since on Windows Ctrl+C does not end a wait for a thread.
                while sender.thread.is_alive() and (left := deadline - time.monotonic()) > 0:
                    sender.thread.join(min(left, 0.2))
        finally:
            for sender in senders:
                sender.give_up()

    def _report(self, kind: str, message: str) -> None:
        self._reports.append((kind, message))
