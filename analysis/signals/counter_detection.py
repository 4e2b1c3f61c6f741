"""Detecting columns that are no measurement: a row number, a counter or a second time.

The rules, on name, unit and data, are our own.
"""

import math
import re
from typing import Literal

from rigbench.analysis.signals.sample_steps import StepTally
from rigbench.analysis.signals.statistics import ChannelStatistics
from rigbench.analysis.trends.channels import counts_cycles
from rigbench.core.channel import Channel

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
