"""Finds the sample rate among the scalars of a MAT file, such as `fs` or `dt`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rigbench.acquisition.formats.column_names import words_of
from rigbench.acquisition.formats.timing import rate_from_step, rates_agree, seconds_in

_SAMPLE = r"(sampl(e|es|ing)|samp|scan|acq(uisition)?|abtast|mess)"
_RATE = re.compile(rf"fs|sr|srate|f?{_SAMPLE}(rate|freq(uency|uenz)?|persec(ond)?)|fsamp(le)?")
_STEP = re.compile(
    rf"dt|delta[tx]|{_SAMPLE}(time|interval|period|zeit)|(t|x|time|wf)(interval|increment|inc|step)"
    r"|tsamp(le)?"
)
_AMBIGUOUS_RATE, _AMBIGUOUS_STEP = re.compile("rate"), re.compile("ts|interval")
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6}


@dataclass(frozen=True)
class StatedRate:
    """A sample rate that a scalar variable gives.

    Attributes:
        variable: The scalar's name.
        rate_hz: The rate in Hz.
        certain: False if the name may mean something else, such as a speed, or the unit is unclear.
        subject: The other words of the name, which may be a channel's: `oil` in `fs_oil`.
    """

    variable: str
    rate_hz: float
    certain: bool
    subject: tuple[str, ...] = ()


def stated_rates(scalars: Mapping[str, float], units: Mapping[str, str]) -> list[StatedRate]:
    """The scalars whose names say that they are a sample rate or a time step.

    Args:
        scalars: Values by variable name.
        units: The units that the file gives for some of them, by the same names.

    Returns:
        The rate that each one gives.
    """
    rates = (_rate(name, value, units.get(name, "")) for name, value in scalars.items())
    return list(filter(None, rates))


def _rate(name: str, value: float, stated_unit: str) -> StatedRate | None:
    words = words_of(name.rpartition(".")[2])
    if stated_unit.casefold() in _HERTZ or seconds_in(stated_unit):
        words.append(stated_unit.casefold())
    if not 1e-12 < value < 1e12 or not 0 < len(words) < 12:
        return None
    unit = words.pop() if len(words) > 1 and (words[-1] in _HERTZ or seconds_in(words[-1])) else ""
    if unit == "s" and words[-1] in ("f", "t", "per"):
        words, unit = [*words, "sec" if words[-1] == "per" else unit], ""
    count = len(words)
    splits = [(words[:cut], words[cut:]) for cut in range(count, 0, -1)]
    splits += [(words[cut:], words[:cut]) for cut in range(1, count)]
    for term, subject in splits:
        text = "".join(term)
        if _RATE.fullmatch(text) or _AMBIGUOUS_RATE.fullmatch(text):
            rate_hz, certain = value * _HERTZ.get(unit, 1.0), bool(_RATE.fullmatch(text) or unit)
        elif _STEP.fullmatch(text) or _AMBIGUOUS_STEP.fullmatch(text):
            rate_hz = rate_from_step(value * (seconds_in(unit) or 1.0))
            certain = bool(_STEP.fullmatch(text) and (unit or value < 1))  # else perhaps ms
        else:
            continue
        return StatedRate(name, rate_hz, certain, tuple(subject))
    return None


def rate_for(
    name: str, rates: Sequence[StatedRate], others: Sequence[str]
) -> tuple[StatedRate | None, str]:
    """Choose the sample rate of one vector.

    Args:
        name: The vector's name.
        rates: The rates that its struct states.
        others: The names of the vectors there. A rate that is named for one applies to it alone.

    Returns:
        The rate or None, and a warning, which is empty if the choice is clear.
    """
    words = tuple(words_of(name))
    claimed = {tuple(words_of(other)) for other in others}
    number = words[-1:] if words and words[-1].isdecimal() else None
    own = [rate for rate in rates if rate.subject in (words, number)]
    general = (r for r in rates if not r.subject or (r.certain and r.subject not in claimed))
    fitting = own or list(general)
    if not fitting:
        return None, ""
    best = max(fitting, key=lambda rate: (rate.certain, not rate.subject))
    used = f'"{best.variable}" ({best.rate_hz:.6g} Hz)'
    if other := next((r for r in fitting if not rates_agree(r.rate_hz, best.rate_hz)), None):
        cause = f'the sample rate may be {used} or "{other.variable}" ({other.rate_hz:.6g} Hz)'
        return best, f"{cause}; the first is used; --rate decides"
    if best.certain and (own or not best.subject):
        return best, ""
    return best, f"{used} is taken as the sample rate; if it is something else, give --rate"
