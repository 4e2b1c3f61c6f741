"""Units as logs and engineers spell them, rewritten as pint reads them."""

import re
import unicodedata

_REVOLUTIONS = re.compile(
    r"(1|r|rev|revs|u|tr|obr|ot|giri|об)\.?\s*/\s*(min|мин|хв)\.?|/min|min\^?[-−]1|r\.?p\.?m\.?",
    re.IGNORECASE,
)
_NEWTON_METRE = re.compile(r"(m|c|da|k|K|M)?N(mm|cm|m|M)")
_SYMBOLS = {
    "Mpa": "MPa", "MPA": "MPa", "mpa": "MPa", "Gpa": "GPa", "GPA": "GPa", "gpa": "GPa",
    "Kpa": "kPa", "KPa": "kPa", "KPA": "kPa", "kpa": "kPa", "pa": "Pa", "Bar": "bar",
    "KN": "kN", "kn": "kN", "Kn": "kN", "KW": "kW", "kw": "kW", "Kw": "kW", "Kg": "kg", "KG": "kg",
    "hz": "Hz", "HZ": "Hz", "khz": "kHz", "KHz": "kHz", "KHZ": "kHz", "Nms": "N*m*s",
    "psig": "psi", "psia": "psi", "PSI": "psi", "lbs": "lb", "Lbs": "lb", "LBS": "lb",
    "lbft": "lbf*ft", "ftlb": "lbf*ft", "ftlbf": "lbf*ft", "inlb": "lbf*in", "lbin": "lbf*in",
    "kgm": "kg*m", "kgfm": "kgf*m", "kp": "kgf", "MM": "mm",
    "sec": "s", "Sec": "s", "secs": "s", "sek": "s",
    "Deg": "deg", "DEG": "deg", "rev": "turn", "revs": "turn", "Ohm": "ohm", "Ohms": "ohm",
    "ue": "um/m", "με": "um/m", "microstrain": "um/m", "PS": "metric_horsepower", "HP": "hp",
    "Н": "N", "кН": "kN", "МН": "MN", "Нм": "N*m", "кНм": "kN*m", "м": "m", "мм": "mm", "см": "cm",
    "мкм": "um", "с": "s", "сек": "s", "мс": "ms", "мин": "min", "хв": "min", "ч": "hour",
    "год": "hour", "кг": "kg", "кгс": "kgf", "т": "t", "Вт": "W", "кВт": "kW", "Па": "Pa",
    "кПа": "kPa", "МПа": "MPa", "ГПа": "GPa", "Гц": "Hz", "кГц": "kHz", "В": "V", "мВ": "mV",
    "А": "A", "мА": "mA", "рад": "rad", "град": "deg", "об": "turn", "Ом": "ohm", "бар": "bar",
}  # fmt: skip
_WORDS = {"newton", "volt", "watt", "second", "degree", "meter", "metre", "pound", "ampere", "amp"}
_BY_TARGET = {
    "m/s^2": {"g": "g_0", "G": "g_0", "mg": "millistandard_gravity"},
    "K": {"C": "degC", "F": "degF", "deg C": "degC", "deg F": "degF", "DegC": "degC"},
    "Hz": {"S/s": "Hz", "kS/s": "kHz", "MS/s": "MHz"},
    "s": {"S": "s", "h": "hour"},
}
_TEMPERATURES = {"°C": "degC", "°С": "degC", "°F": "degF", "°K": "K"}
_GRAVITY = ("g0", "g_n")
_FACTOR = r"\(*(?:[^\W\d]+0?|1|%)(?:\^-?\d(?:\.\d{1,3})?)?\)*"
_GRAMMAR = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")


def standard_spelling(unit: str, target: str = "") -> str | None:
    """Rewrite a unit as a pint expression, or return None if it cannot be one.

    Args:
        unit: As it is written, such as `Nm`, `U/min` or `m/sec2`.
        target: The SI unit that is wanted, which settles symbols such as `g` and `C`.
    """
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).strip().replace("−", "-")
    if len(text) > 64:
        return None
    if text in ("", "-", "1"):
        return "1"
    if _REVOLUTIONS.fullmatch(text):
        return "rpm"
    if special := _BY_TARGET.get(target, {}).get(text) or _TEMPERATURES.get(text.replace(" ", "")):
        return special
    if text in _GRAVITY:
        return "g_0"
    text = text.replace("°", "deg").replace("**", "^")
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text)  # m2, s-1
    text = re.sub(r"\s*([*/^])\s*", r"\1", text)
    text = re.sub(r"(?<=[\w)])\s*[·⋅•×.\-\s]\s*(?=[^\W\d]|\()", "*", text)
    text = re.sub(r"[^\W\d]+", lambda word: _symbol(word[0]), text.rstrip("."))
    return text if _GRAMMAR.fullmatch(text) else None


def _symbol(word: str) -> str:
    if torque := _NEWTON_METRE.fullmatch(word):
        return f"{(torque[1] or '').replace('K', 'k')}N*{torque[2].lower()}"
    singular = word.lower().removesuffix("s")
    return singular if singular in _WORDS else _SYMBOLS.get(word, word)
