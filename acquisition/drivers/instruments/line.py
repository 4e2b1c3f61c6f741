"""Any instrument that sends its readings as a line of text, described in the rig file."""

import math
import re
from collections.abc import Mapping

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.instruments import polled
from rigbench.acquisition.drivers.instruments.listening import ListeningPort
from rigbench.acquisition.drivers.instruments.text_port import TextPort
from rigbench.core.rig.instruments import FIELD

_NUMBER = r"((?:[-+] *)?(?:\d+(?:[{marks}]\d*)?|[{marks}]\d+)(?:[eE][-+]?\d+)?)"
_OVER_RANGE, _NO_DATA = 9.9e37, 9.91e37
"""What SCPI instruments send in place of a value."""
_ENCODINGS = ("utf-8", "latin-1", "cp1252", "cp437", "cp850")
_LOOK_ALIKES = (
    "\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}",
    "\N{OHM SIGN}\N{GREEK CAPITAL LETTER OMEGA}",
    "\N{DEGREE SIGN}\N{MASCULINE ORDINAL INDICATOR}",
)


def expression(pattern: str) -> re.Pattern[str]:
    """A pattern as a regular expression for a reply's bytes, read as Latin-1.

    A comma is a decimal mark unless the pattern has one.
    """
    number = _NUMBER.format(marks="." if "," in pattern else ".,")
    blank = r"[ \t]" if pattern.replace("\t", "").isprintable() else r"\s"
    words = [["".join(map(_encodings, w)) for w in t.split()] for t in FIELD.split(pattern)[::2]]
    parts = [f"{blank}*".join(["", *text, ""]) for text in words]
    # Between two numbers something must stand, or one could be cut in two.
    parts[1:-1] = [f"{blank}+" if part == f"{blank}*" else part for part in parts[1:-1]]
    # NULs before a number may have been its first digits; before fixed text they are harmless.
    return re.compile((r"\x00*" if words[0] else "") + number.join(parts), re.ASCII)


def _encodings(character: str) -> str:
    """A regular expression for a character in every encoding that instruments use."""
    if character.isascii():
        return re.escape(character)
    alike = next((group for group in _LOOK_ALIKES if character in group), character)
    encoded = {letter.encode(encoding, "ignore") for letter in alike for encoding in _ENCODINGS}
    return f"(?:{'|'.join(re.escape(way.decode('latin-1')) for way in sorted(encoded) if way)})"


def _value(text: str) -> float:
    number = float(text.replace(",", ".").replace(" ", ""))
    if math.isclose(abs(number), _NO_DATA, rel_tol=1e-4):
        return math.nan
    return number if abs(number) < 0.9999 * _OVER_RANGE else math.copysign(math.inf, number)


class LineInstrument(polled.Instrument[TextPort]):
    """An instrument with text replies. It is polled with `query`, or else listened to."""

    def __init__(self, setup: Setup) -> None:
        device = setup.device
        pattern = device.pattern or ""
        self._fields = FIELD.findall(pattern)
        if not any(self._fields) or len(self._fields) > 32 or "}{" in pattern:
            cure = 'write a reply with {name} for each number, such as "T={oil} C"'
            raise setup.bad_key("pattern", "it must name 1 to 32 numbers, set apart", cure)
        for key in ("query", "terminator"):
            if max(getattr(device, key) or " ") > "\xff":
                raise setup.bad_key(key, "it has a letter that is no byte", "keep to Latin-1")
        self._inputs = polled.inputs(setup, [field for field in self._fields if field])
        super().__init__(setup, {key: polled.stated_unit(setup, key) for key in self._inputs})
        self._expression = expression(pattern)
        self.unasked = device.query is None

    def connect(self) -> TextPort:
        end = self.setup.device.terminator
        if self.unasked:
            return ListeningPort(self.setup, self.settings, end, self.period)
        return TextPort(self.setup, self.settings, end)

    def poll(self, port: TextPort) -> Mapping[str, float]:
        if isinstance(port, ListeningPort):
            if self.polls == 1:  # the recording may begin long after the port was opened
                port.skip_backlog()
            reply = port.listen()
        else:
            reply = port.ask(f"{self.setup.device.query}{self.setup.device.terminator}")
        if not (match := self._expression.fullmatch(reply)):
            raise polled.unreadable(reply)
        values = dict(zip(self._fields, map(_value, match.groups()), strict=True))
        return {key: values[name] for key, name in self._inputs.items()}
