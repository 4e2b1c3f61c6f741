"""Column names in headers: their unit suffixes, repeats, and the names for time."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from rigbench.acquisition.formats.timing import seconds_in

_SYMBOLS = (
    r"[kMmc]?N|[kMm]?N[ .*·⋅-]?[cm]?m|[kMGh]?Pa|m?bar|psi[ag]?|ksi|[kM]?W|hp|[kMm]?J|[kM]?Hz|[mk]?V"
    r"|mA|[mcuµμ]m|m|m/s|mm/s|m/s(\^?2|²)|rad|rad/s|deg|°|°[CF]|degC|rpm|RPM|[1U]/min|kgf?|lb[sf]"
    r"|[muµμn]?s|sec|sec\.ms|%|[uµμ]m/m|к?Н|к?Н[ .*·]?м|[кМ]?Па|к?Вт|мм|м?с|сек|об/(мин|хв)|obr/min"
)
_BRACKETED = re.compile(r"(.*?\S)[\s_]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_TRAILING = re.compile(rf"(.*?\S)(_|\s*/\s*|,\s*| in | )({_SYMBOLS})")
_UNIT_LIKE = re.compile(r"[^\s:=]{1,12}(?: [^\s:=]{1,6}){0,2}")
_WORD_UNITS = re.compile(
    r"newtons?|volts?|watts?|amps?|amperes?|(milli|micro)?seconds?|minutes?|hours?|degrees?"
    r"|cycles?|counts?|segments?|inch(es)?|(micro)?strain|met(er|re)s?|pounds?|kips?|unitless",
    re.IGNORECASE,
)
_SYMBOL = re.compile(rf"{_SYMBOLS}|Sec|(?i:{_WORD_UNITS.pattern})")
_NOT_UNITS = re.compile(r"\d+|[xyzXYZ]|(?i:max|avg|raw|set|act|top|old|new|ref|cmd|ch ?\d+|\w*\d)")
_TIME = re.compile(
    r"((total|elapsed|running|run|test|relative|rel|absolute|abs|system|sample|epoch|unix|utc|local"
    r"|machine|log|date|pc|mess|lauf|versuchs) ?)?"
    r"(t|time|time ?stamp|zeit|zeitstempel|uhrzeit|tiempo|tempo|temps|tijd|tid|aika|czas|cas|время"
    r"|час|时间|時間|時刻|시간|seconds?|secs?|elapsed|tout|x value|hora|heure|godzina)"
    r"( (utc|local|elapsed|stamp|of day|s|sec|seconds|ms|us|ns|min|h|\d+"
    r"|.*(sample rate|messrate|device).*))?"
)
_TIME_WORD = re.compile(r"t|times?|timestamps?|zeit|zeitstempel|tiempo|temps|tijd|czas|время")
_DATE = re.compile(r"dat[eaou]m?|datenum|дата|fecha|日期|日付|stamp", re.IGNORECASE)


def is_unit_symbol(text: str) -> bool:
    """Whether `text` is one of the units that logs usually have. It asks no unit library.

    Args:
        text: A cell, or a part of a name.
    """
    return _SYMBOL.fullmatch(text) is not None


def is_unit_like(text: str) -> bool:
    """Whether `text` has the shape of a unit: short symbols, or a unit's name.

    Args:
        text: A cell, or a part of a name.
    """
    if is_unit_symbol(text) or text == "1":
        return True
    if not _UNIT_LIKE.fullmatch(text) or (_NOT_UNITS.fullmatch(text) and len(text.split("/")) < 2):
        return re.fullmatch(r"[a-zA-Z/ *·]+(\^-?\d|-1|[²³])|[cm]?m[23]", text) is not None
    words = re.findall(r"[^\W\d_]+", text)
    return all(len(word) <= 4 or _WORD_UNITS.fullmatch(word) for word in words) and not any(
        word.lower() in ("left", "rear", "mean", "high", "low", "out", "peak") for word in words
    )


def split_unit(label: str) -> tuple[str, str | None]:
    """`"Torque [N m]"` as `("Torque", "N m")`; also `Torque (Nm)`, `Torque/Nm`, `Torque_Nm`.

    Round brackets count only around something like a unit. After an underscore or a space, the
    name stays whole, since the ending may be part of it.

    Args:
        label: A column's heading.

    Returns:
        The name, and the unit or None.
    """
    text = clean(label)
    if len(text) > 500:
        return text, None
    if match := _BRACKETED.fullmatch(text):
        if match[2] is not None and not re.fullmatch(r"0|[2-9]|\d\d+", match[2]):
            return match[1], match[2].strip() or None
        inside = (match[3] or "").strip()
        if is_unit_like(inside) and not _is_time_of(match[1], inside):
            return match[1], inside
    elif match := _TRAILING.fullmatch(text):
        name, link, unit = match.group(1, 2, 3)
        if link not in "_ ":
            return name, unit
        if is_time_name(name) or (len(name) > 1 and unit != "m" and (link == "_" or len(unit) > 1)):
            return text, unit
    return text, None


def _is_time_of(name: str, inside: str) -> bool:
    """Whether brackets hold the channel that a time belongs to, as in `Time (Oil)`."""
    is_unit = seconds_in(inside) or inside == "UTC" or not inside[0].isupper()
    return len(name) > 1 and is_time_name(name) and not is_unit


def bare_unit(cell: str) -> str | None:
    """Take the brackets off a unit.

    Args:
        cell: A cell in a row of units.

    Returns:
        The unit, or None if it is empty.
    """
    text = clean(cell)
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return text or None


def clean(text: str) -> str:
    """Tidy a name or a cell.

    Args:
        text: Any text.

    Returns:
        The text on one line, with single spaces and without invisible characters.
    """
    visible = re.sub(r"[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\u2060\ufeff]", "", text)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def unique_names(names: Iterable[str]) -> list[str]:
    """Make column names unique.

    Args:
        names: The names in order, some perhaps empty.

    Returns:
        The names, with repeats as `name #2` and an empty one as `column 4`.
    """
    wanted = [name or f"column {index}" for index, name in enumerate(names, start=1)]
    taken, counts, unique = set(wanted), dict.fromkeys(wanted, 0), []
    for name in wanted:
        counts[name] += 1
        while counts[name] > 1 and f"{name} #{counts[name]}" in taken:
            counts[name] += 1
        unique.append(name if counts[name] == 1 else f"{name} #{counts[name]}")
    return unique


def is_time_name(name: str) -> bool:
    """Whether a column of this name, without its unit, usually holds the time.

    Args:
        name: The column's name.
    """
    words = re.sub(r"[\W_]+", " ", name.casefold().replace("č", "c")).strip()
    return _TIME.fullmatch(words) is not None


def is_date_name(name: str) -> bool:
    """Whether a column of this name usually holds dates.

    Args:
        name: The column's name.
    """
    return _DATE.fullmatch(name) is not None


def words_of(name: str) -> list[str]:
    """Split a name into words and numbers: `OilTime_2` has three.

    Args:
        name: The column's name.

    Returns:
        The parts, in lower case.
    """
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])(?!Hz)", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", apart.casefold())


def words_except_time(name: str) -> list[str] | None:
    """Take the word for time out of a name such as `Oil_time`.

    Args:
        name: The column's name.

    Returns:
        The other words in lower case, or None if it has no word for time.
    """
    words = words_of(re.sub(r"(?<![^\W_])T(?![^\W\d_])", "temperature", name))
    others = [word for word in words if not _TIME_WORD.fullmatch(word)]
    return others if len(others) < len(words) else None


def first_few(names: Sequence[str], most: int) -> str:
    """List names for a message.

    Args:
        names: All the names.
        most: How many to show.

    Returns:
        A text like `a, b and 3 more`.
    """
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
