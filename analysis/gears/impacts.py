"""Starts, stops, reversals and overloads, during which a flank wears faster."""

import math

from rigbench.analysis.gears.load_spectra import IDLE
from rigbench.core.arrays import Bools, Floats
from rigbench.core.jit import kernel

IMPACTS = ("starts", "stops", "reversals", "overloads")
_STARTS, _STOPS, _REVERSALS, _OVERLOADS = range(4)
_LAST_SWITCH = 5  # the slot of the state with the time of the last start or stop
_STANDSTILL = 0.05
"""Under this share of the nominal speed, or else of the top speed, the gear counts as standing."""
_CREEP = 0.05
"""rad/s. Slower than this is standstill, whatever the top speed."""


@kernel
def mark_impacts(
    time: Floats, load: Floats, speed: Floats, joined: bool, overload: float, impact_time: float,
    nominal_speed: float, state: Floats, counts: Floats, under_impact: Bools,
) -> None:  # fmt: skip
    """Mark each step that ends under an overload, or soon after a start, stop or reversal.

    The rules are our own. A start and a stop within the time of one impact may be the sensor's
    doing. They are not counted, though their steps stay marked, which is the safe side.

    Args:
        time: In s.
        load: In nominal loads. Its sign tells the flank.
        speed: In rad/s.
        joined: Whether the first sample is the last of the previous call.
        overload: The load above which it is an overload, in nominal loads.
        impact_time: How long an impact lasts, in s.
        nominal_speed: In rad/s, or zero to use the top speed so far.
        state: Whether the gear runs, the loaded flank, whether it is overloaded, when the impact
            ends, the top speed, and the time of the last start or stop. It is updated.
        counts: The number of each of `IMPACTS`. It is updated.
        under_impact: Takes the mark of each step, so one fewer than there are samples.
    """
    running, flank, overloaded, until, top = state[0], state[1], state[2], state[3], state[4]
    if not joined:
        top = max(top, abs(speed[0]))
        running = 1.0 if abs(speed[0]) > max(_STANDSTILL * (nominal_speed or top), _CREEP) else 0.0
        flank = math.copysign(1.0, load[0]) if abs(load[0]) > IDLE else 0.0
        until = state[_LAST_SWITCH] = -math.inf
    for i in range(1, len(time)):
        abs_speed, abs_load = abs(speed[i]), abs(load[i])
        top = max(top, abs_speed)
        threshold = max(_STANDSTILL * (nominal_speed or top), _CREEP)
        if (abs_speed < threshold / 2) if running else (abs_speed > threshold):
            if time[i] - state[_LAST_SWITCH] < impact_time:
                counts[_STARTS if running else _STOPS] -= 1
                state[_LAST_SWITCH] = -math.inf
            else:
                counts[_STOPS if running else _STARTS] += 1
                state[_LAST_SWITCH] = time[i]
            running, until = 1.0 - running, time[i - 1] + impact_time
        if abs_load > IDLE:
            if flank * load[i] < 0:
                counts[_REVERSALS] += 1
                until = time[i - 1] + impact_time
            flank = math.copysign(1.0, load[i])
        if abs_load > overload and not overloaded:
            counts[_OVERLOADS] += 1
        overloaded = 1.0 if abs_load > (0.9 * overload if overloaded else overload) else 0.0
        under_impact[i - 1] = abs_load > overload or (time[i - 1] + time[i]) / 2 < until
    state[0], state[1], state[2], state[3], state[4] = running, flank, overloaded, until, top
