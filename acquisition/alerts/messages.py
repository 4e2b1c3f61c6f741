"""The words of an alert. They are plain text, which apprise escapes for each service."""

import re
from dataclasses import dataclass
from datetime import datetime

from rigbench.acquisition.alerts.digest import Digest, Notice, Repeats
from rigbench.core.rig.model import Rig

_KINDS = {
    "trip": ("Trip", "failure"),
    "failure": ("Specimen failed", "info"),
    "runout": ("Specimen ran out", "success"),
    "interrupted": ("Recorder interrupted", "failure"),
    "stopped": ("Stopped", "info"),
    "completed": ("Completed", "success"),
    "end": ("Ended", "info"),
    "device_lost": ("Device lost", "failure"),
    "warning": ("Warning", "warning"),
    "device_back": ("Device back", "success"),
    "cleared": ("Cleared", "success"),
    "start": ("Started", "info"),
    "resume": ("Resumed", "info"),
}
"""Each kind's heading, and its type in apprise. The gravest comes first."""
_LONGEST_REASON = 500
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Message:
    """An alert as it is sent.

    Attributes:
        title: The rig's name and the kind of event.
        body: Plain text.
        severity: apprise's type of notification.
    """

    title: str
    body: str
    severity: str


@dataclass(frozen=True)
class AlertComposer:
    """Writes the alerts of one test.

    Attributes:
        rig: Gives the names of the rig and the test item.
        run: The run's name, or None for a trial.
        simulated: Whether messages say that the run is simulated.
    """

    rig: Rig
    run: str | None
    simulated: bool

    def message(self, digest: Digest) -> Message:
        """The alert for a digest. The worst event comes first, as a service may cut it short."""
        worst, *others = _by_severity(digest)
        heading, severity = _KINDS[worst.first.event.kind]
        lines = [_reason(worst), *self._facts(), f"Time: {_when(worst.first)}"]
        if others:
            lines += ["", *(f"{_when(one.first)}: {_reason(one)}" for one in others)]
        lines += [f"{_KINDS[kind][0]}: {count} more" for kind, count in digest.unlisted.items()]
        return Message(self._title(heading + _more(digest)), "\n".join(lines), severity)

    def trial(self) -> Message:
        """The message that `check --alert` sends."""
        lines = ["This is a trial of the alerts. Nothing has happened.", *self._facts()]
        lines.append(f"Time: {_wall(datetime.now().astimezone())}")
        return Message(self._title("Trial alert"), "\n".join(lines), "info")

    def _title(self, heading: str) -> str:
        """apprise does not escape titles for every service, so this one holds no markup."""
        name = _line(re.sub(r"[^\w.,/-]+|\b_+|_+\b", " ", self.rig.name), _LONGEST_NAME)
        return f"{name}{' (simulated)' * self.simulated}: {heading}"

    def _facts(self) -> list[str]:
        test = self.rig.test
        facts = {"Rig": self.rig.name, "Run": self.run}
        facts |= {"Test item": test.item, "Serial number": test.serial_number}
        lines = [f"{name}: {_line(text, _LONGEST_NAME)}" for name, text in facts.items() if text]
        return ["This run is simulated."] * self.simulated + lines


def summary(digest: Digest) -> str:
    """One line on a message, for the run's events."""
    event = _by_severity(digest)[0].first.event
    return f'"{_KINDS[event.kind][0]}: {_line(event.message, _LONGEST_REASON)}"{_more(digest)}'


def _by_severity(digest: Digest) -> list[Repeats]:
    return sorted(digest.topics.values(), key=lambda one: list(_KINDS).index(one.first.event.kind))


def _more(digest: Digest) -> str:
    return f" and {len(digest) - 1} more" if len(digest) > 1 else ""


def _reason(repeats: Repeats) -> str:
    first, last = (_line(n.event.message, _LONGEST_REASON) for n in (repeats.first, repeats.last))
    text = f"{_KINDS[repeats.first.event.kind][0]}: {first}"
    if repeats.count > 1:
        text += f" ({repeats.count} times, the last at {_wall(repeats.last.noticed)}"
        text += ")" if last == first else f": {last})"
    return text


def _when(notice: Notice) -> str:
    return f"{_wall(notice.noticed)}, at {notice.event.time:.1f} s of the run"


def _wall(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds")


def _line(text: str, longest: int) -> str:
    """A user's text on one line, so that it imitates no other line and mentions no `@everyone`."""
    printable = "".join(c if c.isprintable() else " " for c in text[:longest])
    quiet = re.sub(r"@(?=(everyone|here|channel|all|room)\b)", "@ ", printable)
    return " ".join(quiet.split()) + "…" * (len(text) > longest)
