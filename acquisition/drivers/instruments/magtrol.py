"""Magtrol DSP6001 and DSP7000 dynamometer controllers: torque and speed."""

import math
import re
from collections.abc import Mapping

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.instruments import polled
from rigbench.acquisition.drivers.instruments.text_port import TextPort
from rigbench.core.errors import suggest

_QUERIES = {"DSP6001": "OD\r\n", "DSP7000": "OD1\r\n"}
# The fields have a fixed width, and the torque always has a point.
_REPLY = re.compile(r"S(?=.{5,7}T.{6,8}$)( *\d+\.?\d*)T *(-?(?:\d+\.\d*|\.\d+))([RLA])", re.ASCII)


class Magtrol(polled.TextInstrument):
    """A Magtrol controller. Counterclockwise, speed and torque are negative, so power is not."""

    RATE = 10.0

    def __init__(self, setup: Setup) -> None:
        self._inputs = polled.inputs(setup, ("torque", "speed"))
        units = {
            key: "rpm" if name == "speed" else polled.stated_unit(setup, key)
            for key, name in self._inputs.items()
        }
        super().__init__(setup, units)
        model = setup.device.model or "DSP6001"
        if model not in _QUERIES:
            raise setup.bad_key("model", f'"{model}" is not known', suggest(model, _QUERIES))
        self._query = _QUERIES[model]
        self._sign, self._alarm = 1.0, False
        self._direction_noted = False

    def poll(self, port: TextPort) -> Mapping[str, float]:
        reply = port.ask(self._query).lstrip("\0")
        if not (match := _REPLY.fullmatch(reply)):
            raise polled.unreadable(reply)
        self.check_width(reply, len(match[1]))
        if match[3] == "A" and not self._alarm:
            self.note("the controller shows an alarm")
        self._alarm = match[3] == "A"
        self._sign = {"R": 1.0, "L": -1.0}.get(match[3], self._sign)
        speed = math.inf if set(match[1]) == {"9"} else float(match[1])  # the end of the display
        values = {"speed": self._sign * speed, "torque": self._torque(float(match[2]))}
        return {key: values[name] for key, name in self._inputs.items()}

    def _torque(self, shown: float) -> float:
        """The torque on the shaft, clockwise positive, from the one that the panel shows."""
        torque = math.copysign(math.inf, shown) if shown in (9999, -999) else shown
        if self._sign > 0 or self.setup.device.signed_torque:
            return torque
        if self.polls and not self._direction_noted:
            self._direction_noted = True
            self.note(
                "the shaft turns counterclockwise, and is taken to drive the dynamometer: speed and"
                " torque are both negative; set signed_torque to keep the panel's sign"
            )
            for key, channel in self.setup.channels.items():
                scale = channel.calibration
                if channel.tare != "never" or (scale and (scale.offset or scale.points)):
                    self.note(
                        f"the tare and calibration of {key} act on the negative value, so a zero"
                        " error can be doubled; zero the controller itself, and give only a gain"
                    )
        return -abs(torque)
