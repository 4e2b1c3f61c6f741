"""Yokogawa's WT310, WT332 and WT333 power meters, on RS-232."""

import re
from collections.abc import Mapping
from contextlib import suppress

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments import polled
from rigbench.acquisition.drivers.instruments.text_port import TextPort
from rigbench.core.errors import suggest
from rigbench.core.rig.instruments import WT300_ELEMENTS, WT310

_IDENTITY = re.compile(r"YOKOGAWA *, *([A-Z\d-]+)[ -~]*", re.ASCII | re.IGNORECASE)
_MAX_SKIPPED_LINES = 4
_VALUE = re.compile(r"[-+]?\d+\.?\d*E[-+]\d\d|NAN|[-+]?INF", re.ASCII)


class Wt310(polled.TextInstrument):
    """A WT300 power meter. Only its numeric output is set. `NAN` is no data, `INF` over range."""

    RATE, END = 4.0, "\n"

    def __init__(self, setup: Setup) -> None:
        self._inputs = polled.inputs(setup, WT310)
        super().__init__(setup, {key: WT310[name][1] for key, name in self._inputs.items()})
        if (model := setup.device.model) and model[:5] not in WT300_ELEMENTS:
            raise setup.bad_key("model", f'"{model}" is not known', suggest(model, WT300_ELEMENTS))

    def prepare(self, port: TextPort) -> None:
        identity = self._identify(port)
        element = self._element(identity[1].upper())
        if element == "SIGMA" and identity[0] != self.identity:
            self.note(
                "power is the total of the meter's wiring system; voltage and current are means"
            )
        self.identity = identity[0]
        port.send(":NUM:FORM ASC\r\n")
        port.send(f":NUM:NORM:NUMB {len(self._inputs)}\r\n")
        for item, name in enumerate(self._inputs.values(), start=1):
            own = "1" if (name, element) == ("frequency", "SIGMA") else element  # it has no sum
            port.send(f":NUM:NORM:ITEM{item} {WT310[name][0]},{own}\r\n")

    def _identify(self, port: TextPort) -> re.Match[str]:
        """The meter's reply to `*IDN?`. Readings that are on their way are passed over."""
        first = reply = port.ask("*IDN?\r\n")
        with suppress(ReadingLost):
            for _ in range(_MAX_SKIPPED_LINES):
                if identity := _IDENTITY.fullmatch(reply.lstrip("\0")):
                    return identity
                reply = port.line(self.setup.device.timeout)
        raise polled.unreadable(first)

    def _element(self, model: str) -> str:
        """What the meter calls the element that the rig file asks for."""
        device, elements = self.setup.device, WT300_ELEMENTS.get(model[:5], (1, 2, 3))
        if device.model and device.model[:5] != model[:5]:
            cause = f"the meter is a {model}, not a {device.model}"
            raise self.setup.failure("model", cause, "check the port, or correct the model")
        if device.element == "sum":
            return "SIGMA" if len(elements) > 1 else "1"
        if device.element not in elements:
            cause = f"a {model} has no element {device.element}"
            cure = f'write {", ".join(map(str, elements))} or "sum"'
            raise self.setup.failure("element", cause, cure)
        return str(device.element)

    def poll(self, port: TextPort) -> Mapping[str, float]:
        reply = port.ask(":NUM:NORM:VAL?\r\n")
        fields = [field.strip(" ") for field in reply.split(",")]
        if len(fields) != len(self._inputs) or not all(map(_VALUE.fullmatch, fields)):
            raise polled.unreadable(reply)
        return dict(zip(self._inputs, map(float, fields), strict=True))
