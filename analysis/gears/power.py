"""Torque from power and speed, also where the speed is too low or too uncertain to divide by."""

import math

import numpy as np

from rigbench.analysis.gears.frames import Frame
from rigbench.analysis.gears.smoothing import Noise, integral, smoothed, white_noise
from rigbench.core.analyzer import Analyzer
from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel

_KNOWN = 0.15
"""The quotient is used if it cannot be off by more than this share, or by a tenth of this share
of the nominal torque."""
_PRECISION = 0.02


class TorqueFromPower(Analyzer):
    """T = P / omega, with the interval that the errors of both leave for it.

    Where that interval is wide, the torque before or after is carried on, whichever is the larger,
    as far as the interval allows. Power that is read at rest is a loss or an offset, so it widens
    the interval while the speed runs up or down.

    Attributes:
        standing: The seconds at rest, where power says nothing of the torque.
        uncertain: The revolutions made with a wide interval.
        rest_power: The largest power read at rest beyond its noise, in W.
    """

    STATE = ("held", "standing", "uncertain", "rest_power")

    def __init__(self, nominal_torque: float, reach: float) -> None:
        self.nominal_torque, self.reach = nominal_torque, reach
        self.held = 0.0
        self.standing = self.uncertain = self.rest_power = 0.0

    def feed(self, frame: Frame) -> tuple[Floats, float]:
        """The torque in a frame's core, and the most that the largest quotient there may be off.

        The frame has rows of time, power, speed, its error, and angle.
        """
        (time, _, speed, speed_error, angle), core = frame
        power, power_error = self._power(frame)
        pace = np.abs(speed)
        resting = pace <= speed_error
        with np.errstate(divide="ignore", invalid="ignore"):
            torque = np.where(resting, 0.0, power / speed)
            error = (power_error + np.abs(torque) * speed_error) / (pace - speed_error)
        error[resting] = math.inf
        known = error <= _KNOWN * np.maximum(np.abs(torque), self.nominal_torque / 10)
        at_peak = np.where(known, error, 0.0)[core][np.abs(torque * known)[core].argmax()]
        error[known] = 0.0
        onward = _carried(frozen(torque[core]), frozen(error[core]), self.held)
        back = _carried(frozen(torque[::-1]), frozen(error[::-1]), 0.0)[::-1][core]
        self.held = float(onward[-1])
        seconds, turned = (np.abs(np.diff(row, prepend=row[0]))[core] for row in (time, angle))
        self.standing += float(seconds[resting[core]].sum())
        self.uncertain += float(turned[error[core] > 0].sum()) / math.tau
        return np.where(np.abs(back) > np.abs(onward), back, onward), float(at_peak)

    def _power(self, frame: Frame) -> tuple[Floats, Floats]:
        """The power, smoothed where its noise would swamp the quotient, and its error."""
        from scipy.ndimage import maximum_filter1d

        time, raw, speed, speed_error, _ = frame.rows
        if time[-1] == time[0]:
            return raw, np.zeros(len(raw))
        noise = Noise(white_noise(raw))
        power, error = smoothed(time, raw, integral(time, raw), noise, _PRECISION, self.reach)
        pace, at_rest = np.abs(speed), np.zeros(len(raw))
        resting = pace <= speed_error
        at_rest[resting] = np.abs(power[resting])
        reversing = np.flatnonzero(speed[:-1] * speed[1:] < 0)
        share = speed[reversing] / (speed[reversing] - speed[reversing + 1])
        at_rest[reversing] = np.abs(power[reversing] + share * np.diff(power)[reversing])
        if not at_rest.any():
            return power, error
        beyond = (at_rest - 2 * error - self.nominal_torque * 5 * speed_error)[frame.core]
        self.rest_power = max(self.rest_power, float(beyond.max()))
        width = 2 * max(int(len(time) * self.reach / (time[-1] - time[0])), 1) + 1
        changing = pace < maximum_filter1d(pace, width) / 2
        return power, error + changing * maximum_filter1d(at_rest, width)


@kernel
def _carried(torque: Floats, error: Floats, held: float) -> Floats:
    """The torque that changes only as much as it must, to stay within `error` of each quotient."""
    found = np.empty(len(torque))
    for i in range(len(torque)):
        held = min(max(held, torque[i] - error[i]), torque[i] + error[i])
        found[i] = held
    return found
