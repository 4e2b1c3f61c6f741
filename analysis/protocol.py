"""What every analyzer and its result offer. docs/architecture.md walks through adding one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Self

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.life.parts import RankedPart
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.findings import Finding
from rigbench.core.json_keys import JsonResult
from rigbench.core.result import Tables
from rigbench.core.rig.binding import BoundChannel, bind
from rigbench.core.rig.model import Rig
from rigbench.core.state import Stateful
from rigbench.core.supervision import AnalysisAlarm


@dataclass(frozen=True)
class AnalysisSetup:
    """What an analyzer is built from.

    Attributes:
        channels: All channels of the log.
        rig: The rig file, which may be empty.
        selected: The channels that the user asked for, by key or name. None leaves the choice.
        slope: The exponent of the pseudo-damage, if it is not the rig file's.
        file: What messages call the log.
        count: False for `inspect`, which only describes the channels.
        for_lives: True for the duty of `life` and `plan`.
        teeth: False for `plan`, which needs the input shaft's load and not each tooth's.
    """

    channels: Sequence[Channel]
    rig: Rig
    selected: Sequence[str] | None = None
    slope: float | None = None
    file: str = "the log"
    count: bool = True
    for_lives: bool = False
    teeth: bool = True

    @cached_property
    def bound(self) -> dict[str, BoundChannel]:
        """The rig's channels that the log has, by their keys."""
        return bind(self.channels, self.rig, self.file)

    def of_role(self, role: str) -> BoundChannel | None:
        """The first of those with this `role`, such as "torque"."""
        return next((each for each in self.bound.values() if each.role == role), None)


class AnalyzerResult(JsonResult):
    """What an analyzer gives for one log, for a campaign or for a comparison.

    A subclass is a frozen dataclass with `JSON_KEYS`, and overrides what applies to it.

    Attributes:
        warnings: What the user should know before trusting the numbers.
    """

    warnings: tuple[str, ...]

    @property
    def json_value(self) -> Any:
        """What stands in the JSON under the analyzer's name."""
        return self

    @property
    def life_warnings(self) -> Sequence[str]:
        """What its lives rest on if just this log repeats. A campaign gives its own instead."""
        return ()

    @property
    def life_assumptions(self) -> Sequence[str] | None:
        """What its lives assume under any duty. None if it gives no life."""
        return None

    def findings(self, warnings: Sequence[str]) -> Iterable[Finding]:
        """Its headlines, for every screen and report. `warnings` are all those of the log."""
        return ()

    def tables(self) -> Tables:
        """Tables by file name, without `.csv`. Columns are headed `name [unit]`."""
        return {}

    def beside(self, results: Mapping[str, "AnalyzerResult"]) -> Self:
        """The same, completed or corrected by the `results` of the analyzers below it in the
        list."""
        return self

    def totals(self) -> Any:
        """What `Analyzer.combine` needs of this log: plain data or `storable`. None for nothing."""
        return None

    def log_columns(self) -> dict[str, Any]:
        """The cells that one log's result adds to its row, in a campaign's table of logs."""
        return {}

    def campaign_columns(self, log: str) -> dict[str, Any]:
        """The cells that a combined result adds to the row of the `log` with this path."""
        return {}

    @property
    def alarms(self) -> Sequence[AnalysisAlarm]:
        """What a recording that has given this result should warn of, or stop for."""
        return ()


class Analyzer(Stateful):
    """One analysis of a stream of blocks, be it a file, a live run or a simulation.

    Attributes:
        SUBJECT: What messages call it, such as "the gear".
        MERGES: Whether it has `merge`, so that a cluster can share out the pieces of a run.
        COMPARES: Whether it has `compare`, so that `compare` runs it on both sides.
        ON_REQUEST: Whether it runs only where a workflow asks for it by name.
        FOR_LIVES: Whether it also runs on the duty of `life` and `plan`.
        watches: Whether its results can have `alarms`. It is then an alarm too if it lags or dies.
    """

    SUBJECT: str
    MERGES: ClassVar[bool] = False
    COMPARES: ClassVar[bool] = False
    ON_REQUEST: ClassVar[bool] = False
    FOR_LIVES: ClassVar[bool] = True
    watches: bool = False

    @classmethod
    def build(cls, setup: AnalysisSetup) -> "Analyzer | None":
        """The analyzer for this log and rig, or None if they do not call for it."""
        raise NotImplementedError

    @property
    def names(self) -> Sequence[str]:
        """The log's channels that it needs."""
        return ()

    def feed(self, item: Block | Gap) -> None:
        """Take the next block or gap, of any clock."""
        raise NotImplementedError

    def jobs(self, item: Block | Gap) -> list[Callable[[], object]]:
        """`feed`, as pieces of work that may run side by side."""
        return [partial(self.feed, item)]

    def result(self) -> AnalyzerResult | None:
        """As if the log ended here. It changes nothing. None if there is nothing to say."""
        raise NotImplementedError

    def merge(self, later: Self) -> None:
        """Add the piece of the log that directly follows ours."""
        raise NotImplementedError

    @classmethod
    def combine(cls, logs: Sequence[tuple[CampaignLog, Any]], rig: Rig) -> AnalyzerResult:
        """The sum of logs, each with its `AnalyzerResult.totals`, as `campaign.weights` has it."""
        raise NotImplementedError

    @classmethod
    def compare(cls, measured: Any, model: Any) -> AnalyzerResult:
        """Its result for the measurement against that for the model."""
        raise NotImplementedError

    @classmethod
    def lives(
        cls, logs: Sequence[tuple[Any, float]], seconds: float, rig: Rig
    ) -> tuple[list[RankedPart], list[str]]:
        """The parts that it adds to the ranking of `life`, and what their lives rest on.

        Args:
            logs: Its result for each log, and how often that comes in a pass of the duty.
            seconds: The length of a pass, rests included.
            rig: The rig.
        """
        return [], []


class DerivedAnalyzer(Analyzer):
    """Reads no samples and has no state. Its `result` is completed by `AnalyzerResult.beside`."""

    def __init__(self, subject: str, result: AnalyzerResult, watches: bool = False) -> None:
        self.SUBJECT, self._result, self.watches = subject, result, watches

    def jobs(self, item: Block | Gap) -> list[Callable[[], object]]:
        return []

    def result(self) -> AnalyzerResult:
        return self._result
