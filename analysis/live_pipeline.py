"""Conditioning and the pipeline as one analyzer, whose state is a run's checkpoint."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from rigbench.analysis.conditioning.conditioner import Conditioner
from rigbench.analysis.conditioning.settings import ConditioningSteps, ZeroWindow
from rigbench.analysis.conditioning.zero_offset import measure_zero
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.analysis.result import Analysis
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.conditioning import Conditioning
from rigbench.core.rig.model import Rig
from rigbench.core.state import Stateful


def conditioning_of(rig: Rig) -> Conditioning | None:
    """The rig's `[conditioning]`, unless it is absent or empty."""
    return None if rig.conditioning == Conditioning() else rig.conditioning


class LiveHistory(Stateful):
    """What a live analysis went through. It can be restored alone, to learn how to make the rest.

    Attributes:
        unconditioned_until: The time, in seconds, up to which an earlier release analysed the
            samples as they were recorded, in spite of `[conditioning]`.
        earlier_until: The time, in seconds, that an earlier analysis had reached, if the run
            then lost some of the data before it.
    """

    STATE: ClassVar[tuple[str, ...]] = ("unconditioned_until", "earlier_until")

    def __init__(self, unconditioned_until: float | None = None) -> None:
        self.unconditioned_until = unconditioned_until
        self.earlier_until: float | None = None


class LivePipeline(LiveHistory):
    """Analyses a run's channels after the steps of `table`. A mistake in it is an `InputError`.

    While `zero_windows` lists any, `measure_zeros` must come before the first `feed`.
    """

    STATE = (*LiveHistory.STATE, "pipeline", "conditioner", "zeroed", "zero_warnings")

    def __init__(
        self,
        channels: Sequence[Channel],
        rig: Rig,
        table: Conditioning | None,
        file: str,
        unconditioned_until: float | None = None,
    ) -> None:
        super().__init__(unconditioned_until)
        if table and unconditioned_until is not None:  # the sums so far rest on the recorded rates
            table = table.model_copy(update={"resample": None})
        steps = ConditioningSteps(channels, rig, table, file) if table else None
        self.pipeline = Pipeline(
            AnalysisSetup(steps.channels if steps else channels, rig, file=file)
        )
        self.conditioner = Conditioner(steps, self.pipeline.names, steps.offsets) if steps else None
        self.zeroed = False
        self.zero_warnings: list[str] = []

    @property
    def zero_windows(self) -> list[ZeroWindow]:
        """The stretches whose means are yet to be measured."""
        return self.conditioner.steps.zero_windows if self.conditioner and not self.zeroed else []

    def measure_zeros(self, run: Log) -> None:
        """Take the means from the samples that the run has now. One with none is a warning."""
        if self.conditioner is None:
            return
        for window in self.zero_windows:
            try:
                zero = measure_zero(run, self.conditioner.steps, window)
            except InputError as error:
                if error.place != f"conditioning.zero.{window.key}":
                    raise
                self.zero_warnings.append(
                    f"{window.name} is analysed without the zero of [conditioning]: {error.cause}."
                )
            else:
                self.conditioner.offsets[zero.name] = zero.mean
                self.zero_warnings += [zero.warning] if zero.warning else []
        self.zeroed = True

    def carry_on(self, state: bytes, reached: Mapping[str, float]) -> None:
        """Take over the `state` of a bare `Pipeline` that had `reached` these times (s)."""
        self.pipeline.restore(state)
        if self.conditioner is None or self.unconditioned_until is None:
            return
        self.conditioner.kept = True
        start = self.conditioner.steps.time_range.start
        for clock, stop in reached.items():
            if clock in self.conditioner.clocks and stop < start:
                self.pipeline.feed(Gap(stop, start, "before conditioning.start", clock))

    def feed(self, item: Block | Gap) -> None:
        for ready in self.conditioner.feed(item) if self.conditioner else [item]:
            self.pipeline.feed(ready)

    def result(self, name: str) -> Analysis:
        """As if the run ended here. The warnings and `how` tell of the conditioning too."""
        if self.conditioner is None:
            return self.pipeline.result(name)
        conditioner, pipeline = self.conditioner.copy(), self.pipeline.copy()
        for block in conditioner.flush():
            pipeline.feed(block)
        found, how = pipeline.result(name), conditioner.steps.how(conditioner.offsets)
        if self.unconditioned_until is not None:
            how["conditioning"] = f"only after {self.unconditioned_until:.9g} s"
        return replace(found.warned(self._warnings(conditioner)), how=how)

    def _warnings(self, flushed: Conditioner) -> Iterator[str]:
        yield from self.zero_warnings
        yield from flushed.steps.warnings()
        yield from flushed.rate_warnings()
        yield from flushed.spike_warnings()
        if span := flushed.span_left_out():
            yield f"Nothing is analysed: [conditioning] leaves out all samples so far, {span}."
        if self.unconditioned_until is not None:
            yield (
                f"The first {self.unconditioned_until:.4g} s were analysed by an earlier release "
                "as recorded, without [conditioning], and not all their samples were kept. Only "
                "later samples are conditioned, so an offset makes a step that counts as a cycle."
            )
            if (table := flushed.steps.rig.conditioning) and table.resample:
                yield "No sample is resampled, since the analysis began at the recorded rates."
