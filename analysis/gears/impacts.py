"""Starts, stops, reversals and overloads, during which a flank wears faster."""

import math

from rigbench.analysis.gears.k_int import IDLE
from rigbench.core.arrays import Bools, Floats
from rigbench.core.jit import kernel

IMPACTS = ("starts", "stops", "reversals", "overloads")
_STANDSTILL = 0.05
"""Under this share of the nominal speed, or else of the top speed, the gear counts as standing."""
_CREEP = 0.05
"""rad/s. Slower than this is standstill, whatever the top speed."""


@kernel
def mark_impacts(
    time: Floats,
    load: Floats,
    speed: Floats,
    joined: bool,
    overload: float,
    lasts: float,
    nominal_speed: float,
    watch: Floats,
    counts: Floats,
    hit: Bools,
) -> None:
    """Mark each step that ends under an overload, or soon after a start, stop or reversal.

    A start and a stop within the time of one impact may be the sensor's doing. They are not
    counted, though their steps stay marked, which is the safe side.
    """
    running, flank, overloaded, until, top = watch[0], watch[1], watch[2], watch[3], watch[4]
    if not joined:
        top = max(top, abs(speed[0]))
        running = 1.0 if abs(speed[0]) > max(_STANDSTILL * (nominal_speed or top), _CREEP) else 0.0
        flank = math.copysign(1.0, load[0]) if abs(load[0]) > IDLE else 0.0
        until = watch[5] = -math.inf
    for i in range(1, len(time)):
        pace, size = abs(speed[i]), abs(load[i])
        top = max(top, pace)
        threshold = max(_STANDSTILL * (nominal_speed or top), _CREEP)
        if (pace < threshold / 2) if running else (pace > threshold):
            if time[i] - watch[5] < lasts:
                counts[0 if running else 1] -= 1
                watch[5] = -math.inf
            else:
                counts[1 if running else 0] += 1
                watch[5] = time[i]
            running, until = 1.0 - running, time[i - 1] + lasts
        if size > IDLE:
            if flank * load[i] < 0:
                counts[2] += 1
                until = time[i - 1] + lasts
            flank = math.copysign(1.0, load[i])
        if size > overload and not overloaded:
            counts[3] += 1
        overloaded = 1.0 if size > (0.9 * overload if overloaded else overload) else 0.0
        hit[i - 1] = size > overload or (time[i - 1] + time[i]) / 2 < until
    watch[0], watch[1], watch[2], watch[3], watch[4] = running, flank, overloaded, until, top
