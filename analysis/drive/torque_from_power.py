"""Torque from power and speed, also where the speed is too low or too uncertain to divide by."""

import math

import numpy as np

from rigbench.analysis.drive.frames import Frame
from rigbench.analysis.drive.sensor_noise import SensorNoise, integral, smoothed, white_noise
from rigbench.core.arrays import Bools, Floats, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

_KNOWN = 0.15
"""The quotient is used if it cannot be off by more than this share of itself, or of a tenth of the
nominal torque."""
_USABLE, _USABLE_FOR_S = 0.5, 0.02
"""Up to this share it is used too, if that lasts so long, but counts as uncertain."""
_PRECISION = 0.1  # of the power, once smoothed
_PLAUSIBLE = 5.0  # nominal torques, at a speed that cannot be told from rest
_ZERO_ERROR = 0.75 * math.tau / 60  # rad/s, that a speed sensor may read at rest


class TorqueFromPower(Stateful):
    """T = P / omega, with the interval that the errors of both leave for it.

    The rest is our own rule. Where that interval is wide, the torque before or after is carried on,
    whichever is the larger, as far as the interval allows. Power that is read at rest is a loss or
    an offset, so while the speed runs up or down, the interval reaches from the quotient with it to
    that without.

    Args:
        nominal_torque: The pinion's, in N m.
        nominal_speed: The pinion's, in rad/s, if it is known.
        reach: The most that is smoothed over on each side of a sample, in s.

    Attributes:
        standing: The seconds at rest, where power says nothing of the torque.
        uncertain: The revolutions made with a wide interval.
        rest_power: The largest power read at rest beyond its noise, in W.
    """

    STATE = ("held", "top_speed", "standing", "uncertain", "rest_power")

    def __init__(self, nominal_torque: float, nominal_speed: float | None, reach: float) -> None:
        self.nominal_torque, self.reach = nominal_torque, reach
        self.held, self.top_speed = 0.0, nominal_speed or 0.0
        self.standing = self.uncertain = self.rest_power = 0.0

    def feed(self, frame: Frame) -> tuple[Floats, float]:
        """Work out the torque in one frame.

        Args:
            frame: Rows of time, power, speed, the bound on its error, and angle, all in SI.

        Returns:
            The torque in the frame's core, and the median error bound of its largest quotients,
            both in N m.
        """
        from scipy.ndimage import binary_opening

        (time, raw, speed, speed_error, angle), core = frame
        rate, abs_speed = (len(time) - 1) / (time[-1] - time[0] or math.inf), np.abs(speed)
        noise = SensorNoise(white_noise(raw) if rate else 0.0)
        power, power_error = smoothed(time, raw, integral(time, raw), noise, _PRECISION, self.reach)
        resting = self._resting(abs_speed, speed_error, power)
        above, below = self._power_offsets(frame, power, power_error, resting, rate)

        with np.errstate(all="ignore"):
            torque = np.where(resting, 0.0, (power - (above - below) / 2) / speed)
            offset = np.where(resting, 0.0, (above + below) / 2 / abs_speed)
            error = (power_error + np.abs(torque) * speed_error) / (abs_speed - speed_error)
        error[resting] = math.inf
        known = error <= _KNOWN * np.maximum(np.abs(torque), self.nominal_torque / 10)
        lasting = np.ones(int(rate * _USABLE_FOR_S) + 1, np.bool_)
        used = known | binary_opening(error <= _USABLE * np.abs(torque), lasting)
        size = np.abs(torque * used)[core]
        at_peak = np.median(np.where(used, error, 0.0)[core][size >= 0.9 * size.max()])
        error = np.where(used, 0.0, error) + offset
        known &= offset <= _KNOWN * np.abs(torque)

        seconds, turned = (np.abs(np.diff(row, prepend=row[0]))[core] for row in (time, angle))
        self.standing += float(seconds[resting[core]].sum())
        self.uncertain += float(turned[~known[core]].sum()) / math.tau
        onward = _carry_torque(frozen(torque[core]), frozen(error[core]), self.held)
        back = _carry_torque(frozen(torque[::-1]), frozen(error[::-1]), 0.0)[::-1][core]
        self.held = float(onward[-1])
        return np.where(np.abs(back) > np.abs(onward), back, onward), float(at_peak)

    def _power_offsets(
        self, frame: Frame, power: Floats, power_error: Floats, resting: Bools, rate: float
    ) -> list[Floats]:
        """The positive and the negative power read at rest near each start or stop, in W."""
        from scipy.ndimage import maximum_filter1d, minimum_filter1d

        speed, speed_error, abs_speed = frame.rows[2], frame.rows[3], np.abs(frame.rows[2])
        creeping = _PLAUSIBLE * self.nominal_torque * speed_error
        width = 2 * max(int(rate * self.reach), 1) + 1
        slowest = abs_speed <= 1.5 * minimum_filter1d(abs_speed, width) + speed_error
        at_rest = _power_at_rest(power, speed, resting & slowest, creeping)
        beyond_noise = (np.abs(at_rest) - 2 * power_error)[frame.core]
        self.rest_power = max(self.rest_power, float(beyond_noise.max()))
        # What the speed does beyond the frame is not known, so it may rise there.
        changing = (
            abs_speed < maximum_filter1d(abs_speed, width, mode="constant", cval=math.inf) / 2
        )
        return [changing * maximum_filter1d(p.clip(0), width) for p in (at_rest, -at_rest)]

    def _resting(self, abs_speed: Floats, error: Floats, power: Floats) -> Bools:
        """Where the gear rests. Near zero, a speed is an offset unless the machine is that slow."""
        self.top_speed = max(self.top_speed, float(abs_speed.max()))
        implausible = np.abs(power) > _PLAUSIBLE * self.nominal_torque * abs_speed
        offset = (abs_speed < _ZERO_ERROR) & (implausible | (self.top_speed > 20 * _ZERO_ERROR))
        resting: Bools = (abs_speed <= error) | offset
        return resting


def _power_at_rest(power: Floats, speed: Floats, resting: Bools, creeping: Floats) -> Floats:
    """Where the gear rests or turns back, the power beyond what unseen `creeping` could take."""
    at_rest: Floats = np.sign(power) * np.maximum(np.abs(power) - creeping, 0) * resting
    reversing = np.flatnonzero(speed[:-1] * speed[1:] < 0)
    share = speed[reversing] / (speed[reversing] - speed[reversing + 1])
    at_rest[reversing] = power[reversing] + share * np.diff(power)[reversing]
    return at_rest


@kernel
def _carry_torque(torque: Floats, error: Floats, held: float) -> Floats:
    """The torque that changes only as much as it must, to stay within `error` of each quotient.

    On the safe side, it takes three times the evidence to lower it.
    """
    carried = np.empty(len(torque))
    for i in range(len(torque)):
        room = error[i] * (3 if abs(held) > abs(torque[i]) else 1)
        held = min(max(held, torque[i] - room), torque[i] + room)
        carried[i] = held
    return carried
