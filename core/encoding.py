"""The encoding of text files as people save them.

A log has only a few words of text, too few for statistical detectors. So each usual code page is
scored by how much those words look like its languages, and charset-normalizer is asked only if
none scores well. Alone, it misread three of six short CSV headings: Polish, Chinese, and
`Strain [µm/m]`.
"""

import codecs
import re
from collections.abc import Callable
from functools import partial

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = "°µ²³·±×‰€£§©®™–—‘’“”„«»…№\xa0"
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñüº", "áâãàçéêíóôõúº", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "áäčďéíľňóôšťúýž")
_RIG_WORDS = re.compile(
    "врем|момент|сил|скорост|нагруз|температур|оборот|цикл|час|швидк|kość|otáč|čas|síla"
    "|ção|ssão|ción|sión|año|ère|ée"
    "|时间|扭矩|转矩|转速|温度|载荷|位移|速度|時間|荷重|変位|回転|トルク|扭力|轉速|溫度"
    "|시간|토크|하중|속도|온도|변위",
    re.IGNORECASE,
)


def detect_encoding(head: bytes) -> str:
    """The name of the most likely codec.

    Args:
        head: The first bytes of a file.
    """
    return likely_encodings(head)[0]


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode text without failing. In UTF-8, a stray byte from an older editor is read as cp1252.

    Args:
        data: The bytes.
        encoding: The codec. Default: it is detected.
    """
    encoding = encoding or detect_encoding(data)
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, "replace")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return data.decode(encoding, "surrogateescape").translate(strays)


def likely_encodings(head: bytes) -> list[str]:
    """The best codec, followed by those that give other text and score almost as well.

    Args:
        head: The first bytes of a file.
    """
    for mark, codec in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return [codec]
    start = head[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < max(even, odd) / 10:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    if head.isascii():
        return ["utf-8"]
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    faults = text.count("\ufffd")
    if not faults or len(text) - len(text.encode("ascii", "ignore")) >= 3 * faults:
        return ["utf-8"]
    words = dict.fromkeys(re.findall(rb"[@-\xff]{1,200}", head[: 1 << 20]))
    return _code_pages(b" ".join([word for word in words if not word.isascii()][:200]))


def _code_pages(words: bytes) -> list[str]:
    readings: dict[str, tuple[float, str]] = {}
    for codec, scorer in _SCORERS.items():
        text = words.decode(codec, "replace")
        score = scorer(text) + 0.3 * bool(_RIG_WORDS.search(text)) - ("\ufffd" in text)
        if text not in readings or score > readings[text][0]:
            readings[text] = (score, readings.get(text, (0, codec))[1])
    ranked = sorted(readings.values(), key=lambda reading: -reading[0])
    close = [codec for score, codec in ranked if score >= ranked[0][0] - 0.15]
    if ranked[0][0] >= 0.5:
        return close
    import charset_normalizer

    guess = charset_normalizer.from_bytes(words).best() if len(words) > 30 else None
    return list(dict.fromkeys([guess.encoding if guess else close[0], *close, "cp1252", "cp1250"]))


def _share(text: str, fits: Callable[[str], float]) -> float:
    """The mean of `fits` over the characters that are not ASCII."""
    foreign = [character for character in text if not character.isascii()]
    return sum(map(fits, foreign)) / max(len(foreign), 1)


def _latin(alphabets: tuple[str, ...], text: str) -> float:
    """Score from 0 to 1 for Latin text: accents of one language, and no signs inside words."""
    text = text.replace("[", " ").replace("]", " ")
    text = re.sub(r"(?<!\S)[À-ÖÙ-ßá-äæçê-öù-ž](?!\S)", "\ufffd", text)  # no words on their own
    text = re.sub(r"(?<=[a-z])[²³£§©®«»±](?=[a-z])|^[³£](?=[a-z]{2})|œ(?![uil])", "\ufffd", text)
    only_accents = r"(?<!\S)[^\0-\x7f]{2,}(?!\S)|[^\0-\x7f]{5,}"
    text = re.sub(only_accents, lambda m: "\ufffd" * len(m[0]), text)
    fitting = (_SIGNS + "Øø" + letters + letters.upper() for letters in alphabets)
    return max(_share(text, characters.__contains__) for characters in fitting)


def _cyrillic(text: str) -> float:
    """Score from 0 to 1 for Cyrillic text: whole words, in a usual pattern of capitals."""
    word = r"(?<![^\W\d_])(?:[А-ЯЁІЇЄҐ]?[а-яёіїєґ]+|[А-ЯЁІЇЄҐ]+|[кмМГ][НВПГАД][а-я]?)(?![^\W\d_])"
    words = re.findall(word, text)
    fitting = sum(len(w) * (1.0 if len(w) > 2 and w[1:].islower() else 0.8) for w in words)
    signs = 0.9 * sum(character in "°·№–«»\xa0" for character in text)
    return (fitting + signs) / max(sum(not character.isascii() for character in text), 1)


def _asian(codec: str, weight: float, common: tuple[tuple[int, int], ...], text: str) -> float:
    """Score up to `weight` for East Asian text: `common` characters, not inside Latin words."""

    def fits(character: str) -> bool:
        code = int.from_bytes(character.encode(codec, "replace"))
        regular = codec in ("cp932", "cp950") or code & 0xFF >= 0xA1
        return regular and any(low <= code <= high for low, high in common)

    return weight * _share(re.sub(r"(?<=[A-Za-z])[^\0-\x7f](?![^\0-\x7f])", "\ufffd", text), fits)


_SCORERS: dict[str, Callable[[str], float]] = {
    "cp1252": partial(_latin, _WESTERN),
    "cp1250": partial(_latin, _CENTRAL),
    "cp1251": _cyrillic,
    "cp949": partial(_asian, "cp949", 0.95, ((0xA1A1, 0xA3FE), (0xA7A1, 0xA7EF), (0xB0A1, 0xC8FE))),
    "gbk": partial(_asian, "gbk", 0.94, ((0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7F9))),
    "cp932": partial(_asian, "cp932", 0.95, ((0x8140, 0x83D6), (0x889F, 0x9872))),
    "cp950": partial(_asian, "cp950", 0.84, ((0xA140, 0xC67E),)),
    "cp866": lambda text: 0.78 * _cyrillic(text),
    "koi8-r": lambda text: 0.78 * _cyrillic(text),
}
