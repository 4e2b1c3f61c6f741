"""Dial indicators: Sylvac on a duplex Opto-RS cable, and Mitutoyo on a USB-ITN cable."""

import math
import re
from collections.abc import Mapping

from rigbench.acquisition.drivers.base import ReadingLost, Setup
from rigbench.acquisition.drivers.instruments import polled
from rigbench.acquisition.drivers.instruments.text_port import TextPort


class _Dial(polled.TextInstrument):
    END = "\r"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, {key: polled.stated_unit(setup, key) for key in setup.channels})

    def _all(self, value: float) -> Mapping[str, float]:
        return {channel.name: value for channel in self.channels}


class Sylvac(_Dial):
    """A Sylvac indicator. Its cable takes its power from DTR high and RTS low."""

    BAUD, FRAMING, RTS = 4800, "7E2", False

    def poll(self, port: TextPort) -> Mapping[str, float]:
        reply = port.ask("?\r")
        if reply.lstrip("\0").startswith("SY"):  # it has just been switched on
            reply = port.line(self.setup.device.timeout)
        if reply == "ERR3":
            return self._all(math.inf)
        if reply == "ERR0":
            raise ReadingLost("a sensor error, ERR0", cure="clean the indicator's spindle")
        if not re.fullmatch(r"[-+ ] *\d+\.\d+", reply, re.ASCII):
            raise polled.unreadable(reply)
        return self._all(float(reply.replace(" ", "")))


class Mitutoyo(_Dial):
    """A Mitutoyo indicator. A reply is `01A`, a sign, and eight digits with a point in them."""

    def poll(self, port: TextPort) -> Mapping[str, float]:
        reply = port.ask("1\r").lstrip("\0")  # the cable sends stray NULs between replies
        if re.fullmatch(r"91\d", reply):
            raise ReadingLost(f"the error {reply}", cure="switch the indicator on; check its plug")
        if not re.fullmatch(r"0\dA(?=.{9,10}$)[-+]\d+\.\d+", reply, re.ASCII):
            raise polled.unreadable(reply)
        self.check_width(reply, len(reply))
        return self._all(float(reply[3:]))
