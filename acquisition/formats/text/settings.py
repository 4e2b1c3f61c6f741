"""What the settings in a header state: rate, start time, unit of time and missing-value codes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rigbench.acquisition.formats.text.cells import Cells, cell_at, number_in, parse_both
from rigbench.acquisition.formats.text.lines import NumberedCells
from rigbench.acquisition.formats.text.stamps import is_stamp
from rigbench.acquisition.formats.timing import rates_agree, seconds_in

_STEPS = {
    "rate": r"(sampl(e|es|ing)|scan|data|acquisition|acq|log(ging)?|record(ing)?|stor(e|age)"
    r")(rate|freq(uency)?|speed)|outputrate|samplespersecond|fs|(abtast|mess|speicher)(rate|frequenz)"
    r"|fréquenced?échantillonnage|частотадискретизации|采样(频)?率|サンプリング周波数",
    "interval": r"(sampl(e|ing)|scan|acquisition|log(ging)?|record(ing)?|stor(e|age)|time|x"
    r"|measure(ment)?)(interval|period|step|inc(r|rement)?)|sampl(e|ing)time|sampling|dt|Δt"
    r"|delta[tx]|tinterval|h(orizontal)?resolution|increment|(abtast|mess)intervall|abtastzeit"
    r"|采样(间隔|周期)|サンプリング(周期|間隔)|測定間隔",
    "vague": r"rate|interval|intervall|cycletime|period|delta",
}
DATE_KEY = re.compile(
    r"(start|begin|trig|trigger|log|test|acquisition|recording|measurement|mess)?"
    r"(date|time|date(and)?time|timestamp|datum|zeit|uhrzeit|datum(uhr)?zeit)(of\w+)?|start(ed)?"
)
_START = re.compile(r"start|[tx]0|[tx]start|x(zero|origin)|hoffset")
_X_UNIT = re.compile(r"(h|x|xaxis|horz|horizontal|time)units?")
_DECIMATION = re.compile(
    r"(decimat(e|ion)|downsampl(e|ing)|dezimierung|(data|sample|rate)(reduction|divider))"
    r"(factor|ratio|rate)?"
)
_KEYED = re.compile(
    r"[#/%;*\s]*(?P<key>[^\W\d](?:[^\d:=\[(]|(?<=[tTxX])0\b)*?)\s*"
    r"(?:[\[(](?P<unit>[^\])]*)[\])]|(?: in |/|_)(?P<ending>k?Hz|[mu]?s))?"
    r"\s*(?:[:=]\s*(?P<after>.*)|(?<=\s)(?P<value>[-+]?\d.*))?"
)
_VALUE = re.compile(
    r"(?:CH\d+: ?)?([-+]?\d[\d.,' ]*(?:[eE][-+]?\d+)?)\s*[\[(]?([^\d\s\])][^\])]*|1/s)?[\])]?"
)
_DURATION = re.compile(r"(\d\d?):(\d\d):(\d\d(?:\.\d+)?)")
_HERTZ = re.compile(r"([kKMG]?)(?i:hz|sps|(?:1|sa?|samples?|scans?) ?(?:/|per) ?s(?:ec(?:ond)?)?)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_MOST_CELLS = 2000
_TIME_UNIT = re.compile(
    r"(?i)(?:^|[\t,;.])[\W_]*(?:"
    r"(?:(?:h|x|x.?axis|horz|horizontal|time|time.?stamp)[ _-]?units?"
    r"|units? of time|zeiteinheit)\W+"
    r"|(?:all )?(?:times?|time ?stamps?|zeit(?:en)?)(?: values)?(?: is| are)?(?: given)? in \W?"
    r")([^\W\d_]+)\b(?![/*]|[\s\])]*[:=\t]\s*[-+]?\d| \d)"
)
_MISSING = re.compile(
    r"(?i)[\W_]*(?:(?:missing|invalid|fill|null|nan|bad)[ _-]?(?:data[ _-]?)?"
    r"(?:value|code|flag|marker)|no[ _-]?data(?:[ _-]?(?:value|code))?|fehlwert"
    r"|missing(?: data| values)?(?=[\s:=]+-))[\s:=]+([-+]?\d[\d.,]*(?:e[-+]?\d+)?)\s*"
)


@dataclass(frozen=True)
class Setting:
    """A key and its value in a header.

    Attributes:
        key: The key, in lower case and without spaces or punctuation.
        value: The value as it is written.
        unit: A unit in the key or in the next cell, else empty.
        line: The value's line number.
        column: The value's position in that line.
    """

    key: str
    value: str
    unit: str
    line: int
    column: int


@dataclass(frozen=True)
class StatedStep:
    """A time between samples that a setting states.

    Attributes:
        seconds: The step in seconds.
        line: The value's line number.
        column: The value's position in that line.
        caveat: Why it may be something else; empty if it is certain.
    """

    seconds: float
    line: int
    column: int
    caveat: str = ""


def settings_in(rows: NumberedCells) -> list[Setting]:
    """Find the settings that bear on time. A value is in its key's cell, beside it or below it.

    Args:
        rows: The line number and cells of each line to search.

    Returns:
        The settings, in the order of their keys.
    """
    rows = [(number, cells[:_MOST_CELLS]) for number, cells in rows if any(cells)]
    settings = []
    for position, (line, cells) in enumerate(rows):
        for column, cell in enumerate(cells):
            match = _KEYED.fullmatch(cell) if len(cell) < 100 else None
            key = re.sub(r"[\W_]+", "", match["key"]).lower() if match else ""
            known = any(keys.fullmatch(key) for keys in (_START, _X_UNIT, _DECIMATION, DATE_KEY))
            if not match or not (known or _kind(key)):
                continue
            unit = match["unit"] or match["ending"] or ""
            if value := match["after"] or match["value"]:
                values = [(value, cell_at(cells, column + 1), line, column)]
            else:
                values = list(_values(rows[position:], column, words=bool(_X_UNIT.fullmatch(key))))
            settings += [
                Setting(key, text, unit or after * _is_unit(after), *place)
                for text, after, *place in values
            ]
    return settings


def _values(rows: NumberedCells, key: int, *, words: bool) -> Iterator[tuple[str, str, int, int]]:
    """Each value of the key in the first row, with the cell after it, its line and its column."""
    line, cells = rows[0]
    filled = [index for index in range(key + 1, len(cells)) if cells[index].strip(":=")]
    if filled and (words or _is_value(cells[filled[0]])):
        for index in filled:
            if not (words or _is_value(cells[index])):
                break
            yield cells[index], cell_at(cells, index + 1), line, index
            words = False
        return
    for line, cells in rows[1:]:
        if not _is_value(cell_at(cells, key)):
            break
        yield cells[key], "", line, key


def _kind(key: str) -> str | None:
    return next((kind for kind, keys in _STEPS.items() if re.fullmatch(keys.lower(), key)), None)


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell[:100]) or re.match(r"'?\d+[-./:]\w", cell)) or is_stamp(cell)


def _is_unit(cell: str) -> bool:
    """Whether the cell after a value is its unit, of whatever kind, and not the next key."""
    return bool(seconds_in(cell) or _HERTZ.fullmatch(cell) or re.fullmatch(r"[^\d:=]{1,3}", cell))


def _quantity(setting: Setting, decimal: str) -> tuple[float, str] | None:
    """The number and its unit. `decimal` decides a number like `1,000`."""
    if match := _DURATION.fullmatch(setting.value):
        return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3]), "s"
    if not (match := _VALUE.fullmatch(setting.value)):
        return None
    number = number_in(match[1], decimal)
    return None if number is None else (number, (match[2] or setting.unit).strip())


def _axis_unit(settings: Sequence[Setting]) -> str:
    """The unit of the horizontal axis, or nothing."""
    return next((s.value for s in settings if _X_UNIT.fullmatch(s.key)), "")


def stated_steps(settings: Sequence[Setting], decimal: str) -> list[StatedStep]:
    """Read the time steps that settings state, as rates or as intervals.

    Args:
        settings: What `settings_in` gave.
        decimal: The decimal mark for a number like `1,000`, which fits both.

    Returns:
        The steps, those without a caveat first.
    """
    steps = filter(None, (_step_of(setting, settings, decimal) for setting in settings))
    return sorted(steps, key=lambda step: bool(step.caveat))


def _step_of(setting: Setting, settings: Sequence[Setting], decimal: str) -> StatedStep | None:
    """The time step that one of the `settings` states, as a rate or as an interval."""
    kind, quantity = _kind(setting.key), _quantity(setting, decimal)
    if not kind or not quantity or not 1e-15 < quantity[0] < 1e15:
        return None
    number, own_unit = quantity
    unit = own_unit or (_axis_unit(settings) if kind == "interval" else "")
    if not own_unit and number < 1e-3 and (seconds_in(unit) or 1) < 1:
        unit = "s"  # nobody writes 0.000002 us: that is the unit of the screen
    caveat = "it does not say of what" if kind == "vague" else ""
    if own_unit and (hertz := _HERTZ.fullmatch(unit)):  # an axis in Hz is that of a spectrum
        seconds = 1 / (number * _PREFIXES[hertz[1]])
        caveat = caveat or ("" if hertz[1] else _other_reading(setting, number))
    elif scale := seconds_in(unit):
        seconds = number * scale
    elif unit or kind == "vague":
        return None
    else:
        seconds = 1 / number if kind == "rate" else number
        if seconds > (0.01 if kind == "rate" else 0.05) or not _is_of_time(setting, settings):
            caveat = "it has no unit"
    if seconds >= 1 and not caveat and setting.key.endswith(("time", "zeit", "period")):
        caveat = "it may be the length of the log"
    caveat = caveat or _decimated(settings, seconds)
    return StatedStep(seconds, setting.line, setting.column, caveat)


def certain_rate(steps: Sequence[StatedStep]) -> float | None:
    """Find the rate on which all steps without a caveat agree.

    Args:
        steps: What `stated_steps` gave.

    Returns:
        The rate in Hz, or None.
    """
    rates = [1 / step.seconds for step in steps if not step.caveat]
    return rates[0] if rates and all(rates_agree(rate, rates[0]) for rate in rates) else None


def _other_reading(rate: Setting, used: float) -> str:
    """The caveat for a rate like `2.400`, whose point may separate decimals or thousands."""
    match = _VALUE.fullmatch(rate.value)
    others = [n for n in parse_both(match[1]) if n not in (None, used)] if match else []
    return f'"{rate.value}" may also mean {others[0]:.6g} Hz' if others else ""


def _decimated(settings: Sequence[Setting], seconds: float) -> str:
    """The caveat for a step that may be the one before decimation."""
    for setting in settings:
        factor = _quantity(setting, ".") if _DECIMATION.fullmatch(setting.key) else None
        if factor and factor[0] > 1:
            rate = 1 / seconds / factor[0]
            return f"the decimation in line {setting.line} may make it {rate:.6g} Hz"
    return ""


def _is_of_time(step: Setting, settings: Sequence[Setting]) -> bool:
    """An increment may be a length, unless it stands with a start, as oscilloscopes write it."""
    spatial = re.fullmatch(r"increment|deltax|x.*", step.key)
    return not spatial or any(_START.fullmatch(setting.key) for setting in settings)


def stated_start(settings: Sequence[Setting], decimal: str) -> float:
    """Read the time of the first sample.

    Args:
        settings: What `settings_in` gave.
        decimal: The decimal mark for a number like `1,000`, which fits both.

    Returns:
        The time in seconds; 0 unless it is stated as a number.
    """
    for setting in settings:
        if _START.fullmatch(setting.key) and ":" not in setting.value:
            number, unit = _quantity(setting, decimal) or (0.0, "?")
            scale = seconds_in(unit or _axis_unit(settings) or "s")
            if scale and (unit or not setting.value.isdecimal()) and abs(number * scale) < 1e6:
                return number * scale
    return 0.0


def declared_time_unit(rows: Sequence[Cells]) -> str | None:
    """Read the unit in a line like `Time unit,ms` or `# time in ms`.

    Args:
        rows: The cells of each line to search.

    Returns:
        The first unit of time, or None.
    """
    units = (match[1] for text in _texts(rows) for match in _TIME_UNIT.finditer(text))
    return next(filter(seconds_in, units), None)


def declared_missing(rows: Sequence[Cells], decimal: str) -> tuple[float, ...]:
    """Read the codes in lines like `Missing value: -777`.

    Args:
        rows: The cells of each line to search.
        decimal: The decimal mark for a number like `1,000`, which fits both.

    Returns:
        The codes.
    """
    matches = filter(None, map(_MISSING.fullmatch, _texts(rows)))
    codes = (number_in(match[1], decimal) for match in matches)
    return tuple(code for code in codes if code is not None)


def _texts(rows: Sequence[Cells]) -> list[str]:
    return ["\t".join(filter(None, cells))[:200] for cells in rows]
