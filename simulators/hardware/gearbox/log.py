"""A simulated gearbox as a log, without devices or a recorder, for tests and benchmarks."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.block import Block
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.core.units import conversion, converts
from rigbench.simulators.hardware.gearbox.motion import History, ShaftMotion
from rigbench.simulators.hardware.gearbox.sensors import GearboxSensors, nominal_load

_UNITS = {"vibration": "m/s^2", "tacho": "V", "speed": "rad/s", "torque": "N*m", "angle": "rad"}
_BLOCK_SAMPLES = 1 << 15
_SPEED_CHECKS = 10_001


def gearbox_log(
    rig: Rig,
    seconds: float,
    rate: float,
    speed: float | History | None = None,
    torque: float | History | None = None,
) -> Log:
    """A simulated log of the rig's vibration, tacho, speed, torque and angle channels.

    It is computed while it is read, in flat memory, and is the same at each reading. Channels are
    named by their keys. Of `[simulation]`, only `seed` and `damage` apply.

    Args:
        rig: With any of `[gear]`, `[stages]` and `[bearings]`.
        seconds: The log's length.
        rate: The sample rate, in Hz.
        speed: Of the measured shaft in rad/s: a number, or a function of an array of times in s.
            Default: the nominal speed, or 1500 rpm.
        torque: Likewise, in N m. Default: the nominal torque, or 100 N m.
    """
    if not (0 < seconds < math.inf and 0 < rate < math.inf):
        raise InputError("the length and the rate must be above zero", cure="give s and Hz")
    nominal_speed, nominal_torque = nominal_load(rig)
    speed, torque = _history(speed, nominal_speed), _history(torque, nominal_torque)
    return _GearboxLog(rig, seconds, rate, speed, torque)


def _history(given: float | History | None, default: float) -> History:
    if callable(given):
        return lambda times: given(times) + np.zeros_like(times)
    return lambda times: np.full_like(times, default if given is None else given)


class _GearboxLog(Log):
    def __init__(
        self, rig: Rig, seconds: float, rate: float, speed: History, torque: History
    ) -> None:
        channels = [
            Channel(key, channel.unit or _UNITS[channel.role], rate)
            for key, channel in rig.channels.items()
            if channel.role in _UNITS and not (channel.role == "speed" and _is_linear(channel.unit))
        ]
        if not channels:
            cause, cure = "no channel can be simulated", 'add one with role = "vibration"'
            raise InputError(cause, file=rig.file, place="channels", cure=cure)
        super().__init__("simulated gearbox", channels)
        self.how["format"] = "simulated"
        self._rig, self._rate, self._samples = rig, rate, round(seconds * rate)
        self._speed, self._torque = speed, torque
        self._top_speed = float(np.abs(speed(np.linspace(0, seconds, _SPEED_CHECKS))).max())
        self._signals()  # refuses unknown parts and too low a rate at once

    def read(self, names: Collection[str] | None = None) -> Iterator[Block]:
        wanted = {key: s for key, s in self._signals().items() if names is None or key in names}
        for first in range(0, self._samples if wanted else 0, _BLOCK_SAMPLES):
            self.fraction_read = first / self._samples
            times = np.arange(first, min(first + _BLOCK_SAMPLES, self._samples)) / self._rate
            yield Block({key: s(times) for key, s in wanted.items()}, self._rate, 0.0, first)
        self.fraction_read = 1.0

    def _signals(self) -> dict[str, History]:
        motion = ShaftMotion(self._speed, self._torque)
        sensors = GearboxSensors(self._rig, motion, self._top_speed)

        def angle(times: Floats) -> Floats:
            around = motion.between(times[0], times[-1])
            return np.asarray(math.tau * np.interp(times, around.time, around.turns))

        def signal(channel: Channel) -> History:
            role = self._rig.channels[channel.name].role
            if role in ("vibration", "tacho"):
                return sensors.signal(channel.name, channel.unit, self._rate, "rate")
            in_si = {"speed": self._speed, "torque": self._torque, "angle": angle}[role]
            change = conversion(str(channel.unit), _UNITS[role])
            return lambda times: change.from_si(in_si(times))

        return {channel.name: signal(channel) for channel in self.channels}


def _is_linear(unit: str | None) -> bool:
    return converts(unit, "m/s")
