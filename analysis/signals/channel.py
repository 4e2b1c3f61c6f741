"""What is worked out for each channel on its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from rigbench.analysis.rainflow import Rainflow, RainflowSummary
from rigbench.analysis.signals.counter_detection import NotALoad, not_a_load
from rigbench.analysis.signals.dominant_frequency import MultirateSpectrum
from rigbench.analysis.signals.min_max_history import MinMaxDecimator, MinMaxHistory
from rigbench.analysis.signals.quality_flags import Flag, Quality
from rigbench.analysis.signals.running_time import RunningTime
from rigbench.analysis.signals.sample_steps import StepTally
from rigbench.analysis.signals.spectrum import SpectralDensity
from rigbench.analysis.signals.statistics import ChannelStatistics, Statistics
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.state import SavedState, Stateful

_LOADS = (None, "torque", "force", "stress", "strain", "pressure", "acceleration", "other")


@dataclass(frozen=True)
class ChannelResult:
    """In the log's own unit. `key` and `role` are the rig file's, if it lists the channel.

    `seconds` is the running time that the present samples stand for, by their time stamps, and
    None in a log without time. Gaps and long blank stretches are not part of it.
    `not_a_load` says what a channel is that was not counted, as it is no measurement.
    `warnings` are those about this channel alone, which the log's own may give in sum.
    """

    name: str
    unit: str | None
    rate_hz: float | None
    clock: str
    key: str | None
    role: str | None
    statistics: ChannelStatistics
    flags: tuple[Flag, ...]
    history: MinMaxHistory
    spectrum: SpectralDensity | None
    rainflow: RainflowSummary | None
    seconds: float | None = None
    not_a_load: NotALoad | None = None
    warnings: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """`name [unit]`."""
        return Channel(self.name, self.unit).label

    @property
    def is_load(self) -> bool:
        """Whether its cycles may mean fatigue. Those of a speed or a temperature do not."""
        damaged = self.rainflow is not None and self.rainflow.damage is not None
        return damaged or (self.role in _LOADS and not self.not_a_load)

    def uncounted(self, kind: NotALoad) -> "ChannelResult":
        """The same without what means nothing for a time or a counter."""
        flags = tuple(flag for flag in self.flags if flag.kind in ("missing", "empty"))
        return replace(self, not_a_load=kind, flags=flags, spectrum=None, rainflow=None)

    def to_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {"name": self.name, "unit": self.unit, "rate_hz": self.rate_hz}
        found |= {**vars(self.statistics), "seconds": self.seconds}
        kinds = list(dict.fromkeys(flag.kind for flag in self.flags))
        found |= {"key": self.key, "role": self.role, "flags": kinds}
        found |= {"not_a_load": self.not_a_load, "warnings": self.warnings}
        if self.spectrum is not None:
            found["dominant_hz"] = self.spectrum.dominant
        if self.rainflow is not None:
            found["rainflow"] = self.rainflow.to_json()
        return found


class OneChannel(Stateful):
    """Statistics, quality and history; with a `rainflow`, that and the spectrum too."""

    STATE: ClassVar[tuple[str, ...]] = (
        "statistics",
        "quality",
        "overview",
        "spectrum",
        "rainflow",
        "running",
    )
    VERSION = 2

    def __init__(
        self, channel: Channel, key: str | None, role: str | None, rainflow: Rainflow | None
    ) -> None:
        self.channel, self.key, self.role = channel, key, role
        self.statistics = Statistics()
        self.quality = Quality()
        self.overview = MinMaxDecimator(channel.name)
        rate = channel.rate_hz
        self.spectrum = MultirateSpectrum(channel.name, rate) if rainflow and rate else None
        self.rainflow = rainflow
        self.running = RunningTime(channel.name, rate) if rate else None

    def migrate(self, saved: SavedState) -> None:
        """Format 1 kept no running time. Its samples are taken to have come at the rate."""
        if self.running is not None and "running" not in saved.parts:
            self.running.assume_even(self.statistics.result())

    def jobs(self, block: Block) -> list[Callable[[], object]]:
        """Feeding a block, as pieces of work that may run side by side."""
        values = block.values[self.channel.name]

        def describe() -> None:
            self.statistics.feed(values)
            self.quality.feed(values)
            self.overview.feed(block)
            if self.running is not None:
                self.running.feed(block)

        jobs: list[Callable[[], object]] = [describe]
        jobs += [partial(self.rainflow.feed, values)] if self.rainflow else []
        jobs += [partial(self.spectrum.feed, block)] if self.spectrum else []
        return jobs

    def interrupt(self) -> None:
        """Note a gap. Rainflow carries on across it."""
        self.quality.interrupt()
        for analyzer in (self.spectrum, self.running):
            if analyzer is not None:
                analyzer.interrupt()

    def merge(self, later: "OneChannel") -> None:
        """Add the piece that directly follows. Statistics and rainflow stay exact."""
        for name in self.STATE:
            if (analyzer := getattr(self, name)) is not None:
                analyzer.merge(getattr(later, name))

    def result(self) -> ChannelResult:
        channel, summary, history = self.channel, self.statistics.result(), self.overview.result()

        def place(index: int) -> str:
            if channel.rate_hz is None:
                return f"sample {index + 1}"
            return f"{float(history.time_of(index)):.9g} s"

        weighted = self.running.weighted(summary) if self.running else None
        regridded = self.spectrum is not None and self.spectrum.placer.uneven
        flags = (*self.quality.result(summary, place), *_uneven(weighted is not None, regridded))
        result = ChannelResult(
            name=channel.name,
            unit=channel.unit,
            rate_hz=channel.rate_hz,
            clock=channel.clock,
            key=self.key,
            role=self.role,
            statistics=weighted or summary,
            flags=flags,
            history=history,
            spectrum=self.spectrum.result() if self.spectrum else None,
            rainflow=self.rainflow.result() if self.rainflow else None,
            seconds=self.running.result() if self.running else None,
        )
        if result.is_load:
            return result
        return replace(result, flags=tuple(f for f in result.flags if f.kind != "undersampled"))


class PossibleCounter(OneChannel):
    """A channel that nobody has named, and that may prove to be a time or a counter."""

    STATE = (*OneChannel.STATE, "steps")

    def __init__(self, channel: Channel, rainflow: Rainflow | None, *, alone: bool) -> None:
        super().__init__(channel, None, None, rainflow)
        self.steps, self._alone = StepTally(), alone

    def jobs(self, block: Block) -> list[Callable[[], object]]:
        return [*super().jobs(block), partial(self.steps.feed, block.values[self.channel.name])]

    def result(self) -> ChannelResult:
        result = super().result()
        history = result.history
        timed = result.rate_hz and history.samples
        seconds = history.end - float(history.time[0]) if timed else None
        kind = not_a_load(self.channel, self.steps, result.statistics, seconds, alone=self._alone)
        return result.uncounted(kind) if kind else result


def _uneven(weighted: bool, regridded: bool) -> list[Flag]:
    """The flag that says what uneven time steps changed."""
    changes = ["mean and deviation are weighted by time"] * weighted
    changes += ["the spectrum is that of straight lines between the samples"] * regridded
    words = f"its samples are unevenly spaced, so {', and '.join(changes)}"
    return [Flag("uneven", f"{words}; other flags count samples, not time")] if changes else []
