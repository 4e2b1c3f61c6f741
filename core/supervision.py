"""The values that pass between the recorder and the tests that it supervises."""

from typing import Literal, NamedTuple, Protocol

from rigbench.core.block import Block, Gap

Outcome = Literal["completed", "stopped", "failure", "runout", "tripped"]
"""The duration ran out; the operator stopped it; the specimen broke, or lasted; a limit tripped."""


class EndOfTest(NamedTuple):
    """How an endurance test ended.

    Attributes:
        outcome: `failure`, `runout` or `tripped`.
        reason: The same in words.
        time: Of the sample that showed it, in s.
    """

    outcome: Outcome
    reason: str
    time: float


class HealthCheck(NamedTuple):
    """The present result of something that is checked in every turn of the recorder's loop.

    Attributes:
        source: The key of its alarm.
        problem: What is wrong, or None if nothing is.
        trips: Whether a problem stops the rig. Otherwise it is a warning.
    """

    source: str
    problem: str | None
    trips: bool = False


class AnalysisAlarm(NamedTuple):
    """What the live analysis has found, for the recorder to act on.

    Attributes:
        key: Tells it from the other alarms.
        text: What was found, as half a sentence.
        time: When it first showed in the log, in s. Raw data around that time is kept.
        stops: Whether it trips the rig, which it does once only. Otherwise it is a warning.
        completes: Whether it is no fault, but ends the test as completed.
    """

    key: str
    text: str
    time: float
    stops: bool = False
    completes: bool = False


class RunningTimes(NamedTuple):
    """When the machine was free to run in a session, in s. What has not happened yet is infinite.

    Attributes:
        start: When the relay was energised. Without a relay, minus infinity.
        end: When the relay was known to have dropped.
        stopped_at: When the recorder decided to stop the rig.
    """

    start: float
    end: float
    stopped_at: float


class CycleCounter(Protocol):
    """An endurance test as the recorder sees it. `running` is always the latest that is known.

    Attributes:
        verdict: How the test ended, or None while it goes on.
    """

    verdict: EndOfTest | None

    def feed(self, item: Block | Gap, running: RunningTimes) -> list[Block]:
        """Count the cycles in the next block or gap of any device.

        Returns:
            The rows of the per-cycle table that this completes.
        """

    def health_checks(self, running: RunningTimes) -> list[HealthCheck]:
        """The present result of each check on the testing machine."""

    def close(self, running: RunningTimes) -> None:
        """End the session. No more samples follow."""
