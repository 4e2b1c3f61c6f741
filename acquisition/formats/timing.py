"""From time stamps to blocks: the nominal rate, gaps, and warnings about faulty time.

Readers count wall-clock time in seconds from the first sample, and give that sample's date and
time, in ISO form, as `log.how["start"]`. Without a date, that is its time of day. The thresholds
for rates and gaps are our own rule.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.formats.dropouts import WINDOW, find_dropouts
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.log import BLOCK_SAMPLES, Log

DAY = 86_400
TICK = 1e-7
"""The unit in which Windows and .NET count time, in seconds."""

_SECONDS = {
    1.0: (
        "s", "sec", "secs", "sek", "seg", "second", "seconds", "sekunden", "sec.ms",
        "с", "сек", "秒",
    ),
    1e-3: ("ms", "msec", "millisecond", "milliseconds", "millis", "мс"),
    1e-6: ("us", "μs", "usec", "microsecond", "microseconds", "micros", "мкс"),
    TICK: ("100ns",),
    1e-9: ("ns", "nanosecond", "nanoseconds"),
    60.0: ("min", "mins", "minute", "minutes", "мин", "хв"),
    3600.0: ("h", "hr", "hrs", "hour", "hours", "std", "godz", "ч", "год"),
    86400.0: ("d", "day", "days"),
}  # fmt: skip
_SAME_RATE = 1e-3
_TAIL = 1024
"""So many rows hold the steps that a long one is compared with, even if most repeat a time."""


def seconds_in(unit: str | None) -> float | None:
    """The length of a unit of time.

    Args:
        unit: As a file writes it, such as "ms" or "Sekunden".

    Returns:
        Seconds, or None if it is no unit of time.
    """
    word = (unit or "").casefold().rstrip(".")
    return next((seconds for seconds, words in _SECONDS.items() if word in words), None)


def unit_name(seconds: float) -> str:
    """The name of a unit of time, as the option `time_unit` takes it.

    Args:
        seconds: The unit's length in seconds.
    """
    return _SECONDS[seconds][0] if seconds in _SECONDS else f"{seconds:g} s"


def rate_from_step(step: float, digits: int = 13) -> float:
    """The sample rate for a rounded time step: 1.52588e-5 s, to 6 digits, is 65536 Hz.

    Args:
        step: The step in seconds. An impossible one raises ValueError.
        digits: The significant digits to which it was stored.

    Returns:
        The rate in Hz; a whole number if one gives the same digits.
    """
    if not 1e-15 < step < 1e15:
        raise ValueError(f"the time step is {step:g} s")
    whole = round(1 / step)
    fits = whole > 0 and f"{1 / whole:.{digits}g}" == f"{step:.{digits}g}"
    return float(whole) if fits else 1 / step


def rates_agree(file_rate: float, stated: float) -> bool:
    """Whether two sample rates agree within 0.1 %.

    Args:
        file_rate: The rate that the file's time gives, in Hz.
        stated: The rate that was stated, in Hz.
    """
    return abs(file_rate / stated - 1) < _SAME_RATE


def overruled_rate_warning(file_rate: float, stated: float) -> str:
    """The warning for a stated rate that differs from the file's.

    Args:
        file_rate: The rate that the file's time gives, in Hz.
        stated: The rate that is used instead, in Hz.
    """
    return f"the file's time gives {file_rate:.6g} Hz, but {stated:.6g} Hz is used, as stated"


@dataclass(frozen=True)
class Sampling:
    """How a clock is sampled.

    Attributes:
        rate_hz: The nominal rate in Hz; None if the time does not advance, or there is none.
        gap: A step longer than so many seconds is a gap.
        tick: The resolution in seconds of stamps that several samples share; otherwise 0.
        even: Whether the usual steps are all about as long.
        late: How many samples of the first tick had passed when the log began.
    """

    rate_hz: float | None = None
    gap: float = np.inf
    tick: float = 0.0
    even: bool = True
    late: int = 0


def estimate_sampling(stamps: Floats) -> Sampling:
    """Estimate a clock's sample rate and gap limit.

    Args:
        stamps: Its first time stamps in seconds. Some thousands are enough.
    """
    stamps = stamps[np.abs(stamps) < 1e18]
    steps = np.diff(stamps)
    forward = steps[steps > 1e-15]
    if not len(forward):
        return Sampling()
    low, usual, high = np.quantile(forward, [0.1, 0.5, 0.9], method="lower")
    noise = 4 * float(np.spacing(np.abs(stamps).max()))
    changes = np.flatnonzero(steps > 0)
    coarse = len(changes) > 1 and np.mean(np.diff(changes) > 1) > 0.5
    jitter = np.abs(forward[forward < 1.5 * usual] - usual) - noise
    exact = np.sum(jitter <= 1e-3 * usual) >= 0.8 * len(forward) and jitter.max() <= usual / 100
    rounded = np.mean(np.abs(forward / usual - 2) < 0.01) > 0.02 and len(forward) > 100
    gap = float(1.5 * usual if exact and not rounded else max(3.5 * usual, 3 * high))
    if coarse:  # only whole ticks tell how many samples a tick holds
        steps = steps[changes[0] + 1 : changes[-1] + 1]
    kept = steps[(steps >= 0) & (steps <= gap)]
    if not coarse and np.mean(kept == 0) < 0.005 + 1.5 / len(steps):
        kept = kept[kept > 0]  # a row written twice does not change the rate
    if not coarse and np.mean(np.abs(kept - usual) <= 1e-3 * usual + noise) >= 0.8:
        kept = _without_quick_stretches(kept, usual)
    if not kept.sum() > 0:
        return Sampling(float(1 / usual), gap)
    uncertainty = (0.0 if coarse else np.ptp(kept)) + noise * (1 + len(steps) - len(kept))
    rate = _round_rate(len(kept) / kept.sum(), min(uncertainty / kept.sum(), 1e-3))
    late = max(round(usual * rate) - int(changes[0]) - 1, 0) if coarse else 0
    return Sampling(rate, gap, float(usual) if coarse else 0.0, bool(high <= 2.05 * low), late)


def _without_quick_stretches(steps: Floats, usual: float) -> Floats:
    """Short steps in a row are another rate. A single one may come of rounding, and counts."""
    quick = np.pad((steps > 0) & (steps < 0.6 * usual), 1)
    return steps[~(quick[1:-1] & (quick[:-2] | quick[2:]))]


def _round_rate(rate: float, tolerance: float) -> float:
    """The rate or period with the fewest digits that is within a relative tolerance of `rate`."""
    for digits in range(12):
        for tidy in (float(f"{rate:.{digits}e}"), 1 / float(f"{1 / rate:.{digits}e}")):
            if abs(tidy - rate) <= max(tolerance, 1e-7) * rate:
                return tidy
    return float(rate)


Batch = tuple[Floats, Mapping[str, Floats], Callable[[int], str] | None]
"""The arguments of `Timeline.split`: stamps, values and place."""


class Timeline:
    """Cuts the stamped samples of one clock into blocks and gaps. Make one for each pass.

    Args:
        log: Receives the warnings about faulty time.
        sampling: The clock's rate and gap limit.
        clock: The clock's name.
        gap: The longest step that is no gap, in seconds, if the user states one.
    """

    def __init__(
        self, log: Log, sampling: Sampling, clock: str = "", gap: float | None = None
    ) -> None:
        self._log, self._sampling, self._clock = log, sampling, clock
        self._gap = gap or sampling.gap
        self._count = 0
        self._last = np.nan
        self._repeats = sampling.late - 1
        self._steps = np.full(WINDOW, np.nan)
        self._adapts = gap is None
        self._warned: set[str] = set()

    def items(self, batches: Iterable[Batch]) -> Iterator[Block | Gap]:
        """Yield the blocks and gaps of a whole pass.

        A batch that ends in a long step is held until the next steps show whether that is a gap.

        Args:
            batches: The clock's samples, in order.
        """
        held: list[Batch] = []
        try:
            for batch in batches:
                held += [batch] if len(batch[0]) else []
                while held and not self._must_wait(held):
                    yield from self._first_of(held)
        except InputError:
            while held:  # the rows before the damage are sound
                yield from self._first_of(held)
            raise
        while held:
            yield from self._first_of(held)

    def _first_of(self, held: list[Batch]) -> Iterator[Block | Gap]:
        ahead = _steps_ahead(held)
        return self.split(*held.pop(0), ahead)

    def _must_wait(self, held: list[Batch]) -> bool:
        stamps = held[0][0]
        last = np.append(self._last, stamps) if len(stamps) <= _TAIL else stamps[-_TAIL:]
        with np.errstate(invalid="ignore"):
            if not (np.diff(last) > self._gap).any():
                return False
        return len(_steps_ahead(held)) < WINDOW and sum(len(b[0]) for b in held[1:]) < _TAIL

    def split(
        self,
        stamps: Floats,
        values: Mapping[str, Floats],
        place: Callable[[int], str] | None = None,
        ahead: Floats | None = None,
    ) -> Iterator[Block | Gap]:
        """Yield the blocks and gaps of the next samples.

        Args:
            stamps: Their times in seconds; NaN where a row has none.
            values: Their values, by channel.
            place: Names the row at an index, for warnings.
            ahead: The time steps that follow, in seconds.
        """
        if not len(stamps):
            return
        before = self._count
        place = place or (lambda position: f"row {before + position + 1}")
        if not -1e18 < stamps.min() <= stamps.max() < 1e18:
            stamps = self._filled(stamps, place)
        steps = np.empty(len(stamps))
        steps[0] = stamps[0] - self._last
        np.subtract(stamps[1:], stamps[:-1], out=steps[1:])
        if len(repeats := np.flatnonzero(steps == 0)):
            spread = "; samples that share a stamp are spread evenly" if self._sampling.tick else ""
            self._warn("repeat", f"time repeats, first at {place(int(repeats[0]))}{spread}")
        if not self._sampling.even and len(stamps) > 1:
            at = place(int(np.nanargmax(steps)))
            self._warn("uneven", f"time steps are uneven, as at {at}; the rate is their mean")
        previous, self._last = self._last, float(stamps[-1])
        if self._sampling.tick:
            previous += self._offset(np.array([self._repeats]))[0]
            stamps = self._spread(stamps, steps)
        block = Block(values, self._sampling.rate_hz, 0.0, before, stamps, self._clock)
        self._count += len(stamps)
        begin = 0
        for cut in self._cuts(steps, np.empty(0) if ahead is None else ahead, place):
            yield from _pieces(block, begin, cut)
            begin, start, end = cut, float(stamps[cut - 1] if cut else previous), float(stamps[cut])
            if steps[cut] < 0:
                jump = f"from {start:.10g} s to {end:.10g} s"
                self._warn("back", f"time runs backward, first at {place(cut)}, {jump}")
            reason = "time runs backward" if steps[cut] < 0 else "no rows for this time"
            yield Gap(start, end, reason, self._clock)
        yield from _pieces(block, begin, len(stamps))

    def _cuts(self, steps: Floats, ahead: Floats, place: Callable[[int], str]) -> list[int]:
        """Where a gap ends. Long steps that keep coming are a lower rate or a solver's."""
        rate, sampling = self._sampling.rate_hz, self._sampling
        cuts = np.flatnonzero((steps < 0) | (steps > self._gap))
        variable = cuts[:0]
        if len(cuts) and rate and self._adapts:
            moving = np.flatnonzero(steps != 0)
            known = [self._steps, steps[moving], ahead, np.full(WINDOW - len(ahead), np.nan)]
            lost = find_dropouts(np.concatenate(known), 1 / rate, self._gap, even=sampling.even)
            variable = moving[~lost & (steps[moving] > self._gap)]
        last = steps[-_TAIL:]
        self._steps = np.append(self._steps, last[last != 0])[-WINDOW:]
        if rate and sampling.even and not sampling.tick and np.fmin.reduce(steps) * rate < 0.6:
            quick = np.flatnonzero(abs(steps * rate - 0.3) < 0.29)
            for at in quick[:-9][quick[9:] - quick[:-9] == 9][:1]:
                self._warn("rate", f"the rate changes from {rate:.6g} Hz at {place(int(at))}")
        for at in variable[:1]:
            taken = "long steps that keep coming are taken as running time, not as gaps"
            cure = "if rows were lost there, give the longest true step with --read gap=..."
            change = f"the rate changes from {rate:.6g} Hz at {place(int(at))}"
            self._warn("long", f"{change}; {taken}; {cure}")
        return [int(cut) for cut in np.setdiff1d(cuts, variable, assume_unique=True)]

    def _filled(self, stamps: Floats, place: Callable[[int], str]) -> Floats:
        """Stamps for rows that have none: one step after the row before."""
        known = np.abs(stamps) < 1e18
        at = place(int(np.argmin(known)))
        self._warn("none", f"rows have no time, first at {at}; they follow on at the usual rate")
        step = 1 / (self._sampling.rate_hz or 1.0)
        index = np.arange(len(stamps))
        anchor = np.maximum.accumulate(np.where(known, index, -1))
        start = self._last
        if np.isnan(start):
            first = int(np.argmax(known))
            start = stamps[first] - (first + 1) * step if known.any() else -step
        filled: Floats = np.where(anchor < 0, start, stamps[anchor]) + (index - anchor) * step
        return filled

    def _spread(self, stamps: Floats, steps: Floats) -> Floats:
        index = np.arange(len(stamps))
        anchor = np.maximum.accumulate(np.where(np.abs(steps) > 0, index, -1 - self._repeats))
        self._repeats = int(index[-1] - anchor[-1])
        return stamps + self._offset((index - anchor).astype(np.float64))

    def _offset(self, repeats: Floats) -> Floats:
        return np.minimum(repeats / (self._sampling.rate_hz or 1.0), self._sampling.tick)

    def _warn(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self._log.warn(message)


def _steps_ahead(held: list[Batch]) -> Floats:
    """The steps that follow the first batch, without those of zero."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(np.concatenate([held[0][0][-1:], *(b[0][:_TAIL] for b in held[1:])]))
    return np.asarray(steps[steps != 0][:WINDOW])


def _pieces(block: Block, begin: int, stop: int) -> Iterator[Block]:
    for start in range(begin, stop, BLOCK_SAMPLES):
        yield block.cut(start, min(start + BLOCK_SAMPLES, stop))
