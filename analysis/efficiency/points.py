"""Efficiency and loss of operating points, and the uncertainty that the sensors imply.

Power is mean torque times mean speed (40 CFR 1037.565). Uncertainty follows JCGM 100 (GUM): a limit
of error a is a standard uncertainty a/sqrt(3) (4.3.7), and the sensors are independent (5.1.2).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from rigbench.analysis.efficiency.sensors import PowerSensor
from rigbench.core.arrays import Floats
from rigbench.core.rig.efficiency import Efficiency, PowerSide
from rigbench.core.state import storable

COVERAGE_FACTOR = 2.0
GOOD, ABOVE_100, IDLE = "ok", "above 100 %", "no power"
BOTH_IN, BOTH_OUT = "both ends feed power in", "both ends give power out"
SIGN_IN_DOUBT = "sign in doubt"
DIRECTIONS = ("forward", "reverse")
_STANDSTILL = 1e-3
"""A speed below this share of the highest is a standstill."""


@storable
@dataclass(frozen=True)
class EfficiencyPoints:
    """Operating points, as equally long arrays. What is not known is NaN.

    Attributes:
        start, duration: Of the average, in s.
        torque, speed: Of the mapped shaft, in N m and rad/s.
        input_power, output_power: In W, both positive while the input drives the output.
        loss: In W.
        efficiency: The power that leaves over that which enters, as a share.
        loss_uncertainty, efficiency_uncertainty: Expanded with k = 2, in W and as a share.
        direction: "forward", "reverse", or empty where no power passes through.
        status: "ok", or why the point is left out of maps and headlines.
    """

    start: Floats
    duration: Floats
    torque: Floats
    speed: Floats
    input_power: Floats
    output_power: Floats
    loss: Floats
    efficiency: Floats
    loss_uncertainty: Floats
    efficiency_uncertainty: Floats
    direction: NDArray[np.str_]
    status: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.status)

    def where(self, chosen: NDArray[np.bool_]) -> "EfficiencyPoints":
        """The points at which `chosen` is true."""
        return EfficiencyPoints(*(getattr(self, f.name)[chosen] for f in fields(self)))

    def good(self, direction: str) -> "EfficiencyPoints":
        """The points of one `direction` whose status is "ok"."""
        return self.where((self.direction == direction) & (self.status == GOOD))

    @classmethod
    def joined(cls, parts: Sequence["EfficiencyPoints"]) -> "EfficiencyPoints":
        """The points of all `parts`, in order."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def mapped_side(table: Efficiency, ratio: float | None) -> str | None:
    """The side whose torque and speed are the axes of the maps: "input", "output" or None."""
    geared = ratio and (table.input.speed or table.output.speed)
    sides = {"input": table.input, "output": table.output}
    return next((name for name, s in sides.items() if s.torque and (s.speed or geared)), None)


def evaluate(
    rows: Floats, sensors: Sequence[PowerSensor], table: Efficiency, ratio: float | None
) -> EfficiencyPoints:
    """The points of a `PointStore`'s `rows`. The `ratio` is input over output speed."""
    means, names = rows[:, 2:], [sensor.name for sensor in sensors]
    speeds = {
        "input": _speed_weights(names, table.input, table.output, ratio or math.nan),
        "output": _speed_weights(names, table.output, table.input, 1 / (ratio or math.nan)),
    }
    p_in, slope_in = _power(means, names, table.input, speeds["input"])
    p_out, slope_out = _power(means, names, table.output, speeds["output"])
    limits = np.abs(means) * [s.of_reading for s in sensors] + [s.constant_error for s in sensors]

    torque = speed = np.full(len(rows), np.nan)
    if side := mapped_side(table, ratio):
        torque, speed = means[:, names.index(getattr(table, side).torque)], means @ speeds[side]
    idle = np.abs(speed) <= _STANDSTILL * np.abs(speed).max(initial=0)
    idle |= (p_in == 0) & (p_out == 0)
    idle |= (abs(p_in) <= _expanded(slope_in, limits)) & (
        abs(p_out) <= _expanded(slope_out, limits)
    )
    forward, reverse = ~idle & (p_in > 0) & (p_out >= 0), ~idle & (p_in <= 0) & (p_out < 0)
    status = np.select(
        [idle, (forward | reverse) & (p_out > p_in), forward | reverse, p_in > 0],
        [IDLE, ABOVE_100, GOOD, BOTH_IN],
        BOTH_OUT,
    )

    if wrong_sign := signs_disagree(status):  # the few points that look right are wrong too
        status = np.where(forward | reverse, SIGN_IN_DOUBT, status)
        forward = reverse = np.zeros(len(rows), bool)

    enters = np.select([forward, reverse], [p_in, p_out], np.nan)
    efficiency = np.where(forward, p_out, p_in) / enters
    slope_enters = np.where(forward[:, None], slope_in, slope_out)
    slope_leaves = np.where(forward[:, None], slope_out, slope_in)
    slope = (slope_leaves - efficiency[:, None] * slope_enters) / enters[:, None]
    no_loss = idle | (status == BOTH_OUT) | wrong_sign
    return EfficiencyPoints(
        start=rows[:, 0],
        duration=rows[:, 1],
        torque=torque,
        speed=speed,
        input_power=p_in,
        output_power=p_out,
        loss=np.where(no_loss, np.nan, p_in - p_out),
        efficiency=efficiency,
        loss_uncertainty=np.where(no_loss, np.nan, _expanded(slope_in - slope_out, limits)),
        efficiency_uncertainty=_expanded(slope, limits),
        direction=np.select([forward, reverse], list(DIRECTIONS), ""),
        status=status,
    )


def signs_disagree(status: NDArray[np.str_]) -> bool:
    """Whether the two powers have opposite signs at most points, by their `status`."""
    return bool(np.isin(status, (BOTH_IN, BOTH_OUT)).sum() > np.sum(status != IDLE) / 2)


def _weights(names: Sequence[str], *chosen: str | None) -> Floats:
    return np.array([float(name in chosen) for name in names])


def _speed_weights(names: Sequence[str], side: PowerSide, other: PowerSide, gear: float) -> Floats:
    """Each channel's weight in the speed of a `side`, which is `gear` times the `other`'s."""
    return _weights(names, side.speed) if side.speed else gear * _weights(names, other.speed)


def _power(
    means: Floats, names: Sequence[str], side: PowerSide, speed: Floats
) -> tuple[Floats, Floats]:
    """A side's power in W at each point, and its derivative by each channel."""
    sign = -1.0 if side.flip_sign else 1.0
    if side.power:
        weights = sign * _weights(names, *side.power)
        return means @ weights, np.broadcast_to(weights, means.shape)
    torque = sign * _weights(names, side.torque)
    slope = np.outer(means @ speed, torque) + np.outer(means @ torque, speed)
    return (means @ torque) * (means @ speed), slope


def _expanded(slope: Floats, limits: Floats) -> Floats:
    """The expanded uncertainty of what has this `slope` by channels with these `limits`."""
    squares = np.where(slope == 0, 0.0, slope * limits) ** 2
    return np.asarray(COVERAGE_FACTOR * np.sqrt(squares.sum(axis=1) / 3))
