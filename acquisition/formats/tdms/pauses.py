"""Distinguishes the pauses between a waveform's segments from the jitter of their start times.

Samples cannot overlap, so the negative lags show how large the jitter is. The thresholds are our
own rule. Memory does not grow with the number of segments.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from rigbench.acquisition.formats.tdms.segments import SegmentTiming
from rigbench.acquisition.formats.tdms.stretches import JITTER, Stretches, WaveformStretch

_DRIFT = 1e-3
"""The computer's clock and the sample clock differ by less than this."""
_MAX_STEPS = 100


@dataclass(frozen=True)
class PauseLimit:
    """Which of a channel's lags are pauses.

    Attributes:
        pause: A lag over so many seconds is a gap.
        even: Whether one rate and one start time all samples.
        warnings: About steps and starts that disagree.
    """

    pause: float
    even: bool
    warnings: tuple[str, ...] = ()


class LagStatistics:
    """Running statistics of a channel's steps and lags.

    Args:
        seconds: The length of the unit of its step and offset, in seconds.

    Attributes:
        digest: A hash that is equal for channels of equal timing.
    """

    def __init__(self, seconds: float = 1.0) -> None:
        self.seconds, self.digest = seconds, 0
        self._stretches = Stretches(seconds)
        self._latest: WaveformStretch | None = None
        self._samples: Counter[float] = Counter()  # by step
        self._change = ""
        self._lags: dict[float, float] = {}  # their sums, by the power of two above them
        self._starts = 1
        self._seconds = self._longest = self._overlap = self._most_overlap = 0.0
        self._checked = 0.0  # the seconds of samples that lie before the last start
        self._backward = False

    @property
    def step(self) -> float | None:
        """The step of most samples, in seconds."""
        return max(self._samples, key=self._samples.__getitem__, default=None)

    def add(self, timing: SegmentTiming) -> None:
        """Count the channel's next change of timing.

        Args:
            timing: The new properties.
        """
        self._take(self._stretches.add(timing))

    def close(self, length: int) -> None:
        """Count the last stretch.

        Args:
            length: The channel's number of samples.
        """
        self._take(self._stretches.close(length))
        self._count_to(length)

    def _count_to(self, end: int) -> None:
        if latest := self._latest:
            self._seconds += (end - latest.first) * latest.step
            if latest.step in self._samples or len(self._samples) < _MAX_STEPS:
                self._samples[latest.step] += end - latest.first

    def _take(self, stretch: WaveformStretch | None) -> None:
        if stretch is None:
            return
        self._count_to(stretch.first)
        before, self._latest = self._latest, stretch
        self.digest = hash((self.digest, stretch.first, stretch.step, f"{stretch.lag + 1:.9f}"))
        changes = before and not math.isclose(before.step, stretch.step, rel_tol=1e-6)
        if before and changes and not self._change:
            steps = f"from {before.step:.7g} s to {stretch.step:.7g} s"
            self._change = f"the time step changes {steps} at sample {stretch.first + 1}"
        self._backward |= stretch.backward
        if stretch.start is None or stretch.backward:
            return
        drift, self._checked = _DRIFT * (self._seconds - self._checked), self._seconds
        self._starts += 1
        self._overlap = max(self._overlap - stretch.lag - drift, 0.0)
        self._most_overlap = max(self._most_overlap, self._overlap)
        self._longest = max(self._longest, stretch.lag)
        size = _power_above(stretch.lag)
        self._lags[size] = self._lags.get(size, 0.0) + stretch.lag

    def pause_limit(self, gap: float | None) -> PauseLimit:
        """Decide which lags are pauses.

        Args:
            gap: The longest step that is no gap, in seconds, if the user states one.
        """
        step, warnings = self.step or 0.0, list(self._step_warnings())
        lag = sum(self._lags.values())
        if self._starts == self._samples.total() and abs(lag) > self._checked / 100:
            return PauseLimit(-math.inf, False)  # every sample has a start of its own
        if gap is not None:
            pause = max(gap - step, step / 2)
        else:
            pause, warning = self._pause(step)
            warnings += [warning] if warning else []
        even = not (self._change or self._backward or self._longest > pause)
        return PauseLimit(pause, even, tuple(warnings))

    def _step_warnings(self) -> Iterator[str]:
        if self._change:
            cure = "if one is true for all samples, give its rate with --read rate=..."
            yield f"{self._change}. Each segment is timed by its own step; {cure}"
        unused, latest = self._stretches.unused, self._latest
        step = self._stretches.step_of(unused) if unused else None
        if latest and step and not math.isclose(step, latest.step, rel_tol=1e-6):
            cause = f"the time step changes from {latest.step:.7g} s to {step:.7g} s"
            cure = "if the second is true, give its rate with --read rate=..."
            yield f"{cause} after the last sample. The first is used; {cure}"

    def _pause(self, step: float) -> tuple[float, str | None]:
        """The longest lag in seconds that counts as jitter, and a warning if uncertain."""
        shown = max(step / 2, 2 * self._most_overlap)
        pause = _power_above(max(shown, JITTER))
        small = {size: lag for size, lag in self._lags.items() if size <= pause}
        lag, seconds = sum(small.values()), self._checked
        rate = seconds / (seconds + lag) / step if step and seconds + lag > 0 else math.inf
        rates = f"the step gives {1 / (step or 1):.6g} Hz, but the segments' starts {rate:.6g} Hz"
        if lag > min(seconds, max(4 * JITTER, seconds / 100)) and self._longest > shown:
            cure = "if the samples have none, give --read time=false, or --read rate=..."
            return shown, f"{rates}. Short pauses between the segments are taken as gaps; {cure}"
        if abs(lag) > JITTER + _DRIFT * seconds:
            cure = "give the other with --read rate=..., or --read gap=... if samples were lost"
            return pause, f"{rates}. The step is used; {cure}"
        if self._most_overlap < step / 2 and max(small, default=0.0) > _power_above(step / 2):
            cause = f"segments start {lag:.3g} s later in all than their samples account for"
            cure = "if samples were lost, give the longest true step with --read gap=..."
            return pause, f"{cause}. That is taken as jitter of the clock, not as gaps; {cure}"
        return pause, None


def _power_above(seconds: float) -> float:
    return float(2.0 ** math.ceil(math.log2(seconds))) if seconds > 1e-12 else 0.0
