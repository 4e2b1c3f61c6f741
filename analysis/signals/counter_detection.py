"""Detecting columns that are no measurement: a row number, a counter or a second time.

The rules, on name, unit and data, are our own.
"""

import math
import re
from typing import Literal

import numpy as np

from rigbench.analysis.signals.statistics import ChannelStatistics
from rigbench.analysis.trends.channels import counts_cycles
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel
from rigbench.core.state import Stateful

TimeOrCounter = Literal["time", "counter"]

_TIME_UNIT = re.compile(
    r"[mµμun]?(s|secs?|sek)|(milli|micro|nano)?seconds?|mins?|minutes?|h|hrs?|hours?|d|days?"
    r"|Sec|SEC|Seconds?|mSec|Hours?|[мm]?с|сек|мин|ч"
)
_NO_UNIT = re.compile(r"[-1#]?|counts?|no\.?|nr\.?|samples?|points?|rows?|ticks?|rn", re.IGNORECASE)
_TIME_WORD = re.compile(
    r"(date|up|run|unix|sys)?time(stamp|r)?|\w*zeit(stempel)?|temps|tiempo|czas|время|date|datum"
    r"|elapsed|epoch|clock|utc|millis|micros|stamp|hours|\w*stunden"
)
_TIME_NAME = re.compile(rf"t\d*|{_TIME_UNIT.pattern}")
_COUNTER = re.compile(
    r"(.* )?(\w*(counter|zähler|zaehler|compteur|contador|сч[её]тчик)|n cycles|cycle count)( \d+)?"
)
_INDEX = re.compile(r"(.* )?(index|idx|indice|no|nr|num|number|nummer|id|seq|sequence)( \d+)?")
_WHOLE_INDEX = re.compile(
    r"[nik]?|column 1|n°|nº|unnamed 0|(.* )?(count|cnt|ctr|samples?|rows?|line|record|scan|points?"
    r"|frame|step|block|ticks?|iteration|zeile|номер)|cycles? (remaining|left|done|total|elapsed)"
)
_MEASURED = re.compile(
    r"load|force|torque|moment|stress|strain|pressure|tension|weight|wear|crack|disp|position"
    r"|stroke|extension|elongation|deflection|angle|speed|accel|temperature|kraft|\bweg\b|spannung"
    r"|dehnung|druck|verschlei|fuerza|carga|siła|сила|нагрузка|момент|износ"
)
_PER_SECOND = (1, 1e3, 1e6, 1e9, 1 / 60, 1 / 3600, 1 / 86400)
_ENOUGH_RISES = 8


class StepTally(Stateful):
    """Counts a channel's rises and falls. Missing and repeated samples are skipped.

    Attributes:
        rises: How many steps go up.
        falls: How many go down.
        largest_rise: In the channel's unit.
        least_fall: The size of the smallest fall, in the channel's unit.
        whole: Whether all samples are whole numbers.
        fell_twice: Whether two steps in a row went down.
        ends: The first and the last sample.
        signs: Those of the first and the last step.
    """

    STATE = (
        "rises", "falls", "largest_rise", "least_fall", "whole", "fell_twice", "ends", "signs",
    )  # fmt: skip

    def __init__(self) -> None:
        self.rises = self.falls = 0
        self.largest_rise, self.least_fall = 0.0, math.inf
        self.whole, self.fell_twice = True, False
        self.ends: list[float] = []
        self.signs: list[float] = []

    @property
    def wanders(self) -> bool:
        """Whether it rises, and falls twice in a row, as no counter does. Counting then ends."""
        return self.fell_twice and self.rises > 0

    @property
    def runs_one_way(self) -> bool:
        """Whether it only falls, or else climbs, with two rises or more for each new start."""
        return not self.rises or (not self.wanders and self.rises >= 2 * self.falls)

    def feed(self, values: Floats) -> None:
        if self.wanders or not len(present := values[np.isfinite(values)]):
            return
        self.whole = self.whole and bool((present == np.rint(present)).all())
        steps = np.diff(present, prepend=self.ends[-1] if self.ends else present[0])
        self.ends = [self.ends[0] if self.ends else float(present[0]), float(present[-1])]
        if len(steps := steps[steps != 0]):
            falls = steps < 0
            self.fell_twice |= bool((falls[1:] & falls[:-1]).any())
            self._append_signs([float(np.sign(steps[0])), float(np.sign(steps[-1]))])
            self.falls += int(falls.sum())
            self.rises += int((~falls).sum())
            self.largest_rise = max(self.largest_rise, float(steps.max()))
            self.least_fall = min(self.least_fall, -float(steps[falls].max(initial=-math.inf)))

    def merge(self, later: "StepTally") -> None:
        """Add the piece that directly follows."""
        self.feed(np.array(later.ends[:1]))
        self.ends[1:] = later.ends[1:] or self.ends[1:]
        if later.signs:
            self._append_signs(later.signs)
        self.rises += later.rises
        self.falls += later.falls
        self.largest_rise = max(self.largest_rise, later.largest_rise)
        self.least_fall = min(self.least_fall, later.least_fall)
        self.whole &= later.whole
        self.fell_twice |= later.fell_twice

    def _append_signs(self, signs: list[float]) -> None:
        self.fell_twice |= self.signs[1:] == signs[:1] == [-1]
        self.signs = [(self.signs or signs)[0], signs[1]]


def may_be_counter(channel: Channel) -> bool:
    """Whether its unit allows a channel to be a counter or a time."""
    unit = channel.unit or ""
    return bool(_NO_UNIT.fullmatch(unit) or _TIME_UNIT.fullmatch(unit)) or counts_cycles(channel)


def kind_from_name(channel: Channel) -> TimeOrCounter | None:
    """Whether its name and unit alone suggest a "time" or a "counter". None if neither."""
    if not may_be_counter(channel):
        return None
    words, in_time = _words(channel), _TIME_UNIT.fullmatch(channel.unit or "")
    time_word = any(map(_TIME_WORD.fullmatch, words.split()))
    if counts_cycles(channel) or _COUNTER.fullmatch(words):
        return "counter"
    surely_time = in_time and (time_word or channel.unit != "min")  # not so in "Load (min)"
    if _MEASURED.search(words) and not surely_time:
        return None
    if in_time or time_word or _TIME_NAME.fullmatch(channel.name):
        return "time"
    return "counter" if _INDEX.fullmatch(words) else None


def time_or_counter(
    channel: Channel,
    steps: StepTally,
    summary: ChannelStatistics,
    seconds: float | None,
    *,
    alone: bool,
) -> TimeOrCounter | None:
    """Whether a channel is a time or a counter. The data must always agree with the name.

    Args:
        channel: Gives the name and the unit.
        steps: Its rises and falls.
        summary: Its statistics.
        seconds: From its first sample to its last, in a log with time.
        alone: Whether the log has no other channel, so that the data alone does not decide.

    Returns:
        "time", "counter", or None for a measurement.
    """
    if not (summary.samples and steps.runs_one_way and may_be_counter(channel)):
        return None
    words, span = _words(channel), summary.max - summary.min
    if named := kind_from_name(channel):
        by_unit_alone = named == "time" and not any(map(_TIME_WORD.fullmatch, words.split()))
        return None if by_unit_alone and not span else named  # such as a pulse width
    if steps.whole and _WHOLE_INDEX.fullmatch(words) and not _MEASURED.search(words):
        return "counter"
    if alone or steps.rises < _ENOUGH_RISES or _MEASURED.search(words):
        return None
    if steps.whole and steps.largest_rise == 1 and steps.least_fall >= span:
        return "counter"
    if seconds and steps.rises == summary.samples - 1:
        in_step = any(math.isclose(span, seconds * each, rel_tol=1e-4) for each in _PER_SECOND)
        return "time" if in_step else None
    return None


def _words(channel: Channel) -> str:
    """Its name in lower-case words, without a remark in brackets after two words or more."""
    name = re.sub(r"^([^(]+ [^( ]+) ?\(.*\)$", r"\1", channel.name[:200])
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z]{2})(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+°?", apart)).casefold()
