"""Counter inputs, sampled by another task's clock. X Series user manual, chapter 7."""

import math
from typing import Any

import numpy as np
from nidaqmx import constants as ni

from rigbench.core.arrays import Floats, Ints
from rigbench.core.rig.wiring import turns_to_speed
from rigbench.simulators.hardware.daq.inputs import DaqmxError, TaskInput, WiredSensor
from rigbench.simulators.hardware.signals import SpeedIntegrator

_TIMEBASE = 80e6


def encoder(request: Any, wired: WiredSensor) -> TaskInput:
    """A quadrature encoder's angle, from a signed 32-bit count of all four edges.

    With the index on, that reloads the count once a turn.

    Args:
        request: The driver's gRPC call that creates the channel.
    """
    channel, probe = wired.channel, wired.probe
    assert channel.encoder
    turn = 4 * channel.encoder.pulses
    full_turn = 360.0 if request.units_raw == ni.AngleUnits.DEGREES.value else math.tau
    step = full_turn / (4 * request.pulses_per_rev)
    shaft = SpeedIntegrator(probe.exact) if turns_to_speed(channel) else probe.exact
    flags: set[str] = set()
    last = zero = 0

    def read(times: Floats) -> Floats:
        nonlocal last, zero
        angles = probe.hold_frozen(shaft(times), times, broken_too=True)
        edges = np.floor(angles * (turn / math.tau)).astype(np.int64)
        if "restarted" in flags:
            flags.clear()
            last, zero = edges[0], edges[0] - round(request.initial_angle / step)
        zeros = np.full_like(edges, zero)
        if request.zidx_enable:
            marks, passed = _index_marks(edges, last, turn)
            passed &= ~probe.during("no-index", times)
            latest = np.maximum.accumulate(np.where(passed, np.arange(len(edges)), -1))
            zeros = np.where(latest < 0, zeros, marks[latest] - round(request.zidx_val / step))
        last, zero = edges[-1], zeros[-1]
        return np.asarray(((edges - zeros + 2**31) % 2**32 - 2**31) * step)

    return TaskInput(read, flags=flags, kind="encoder")


def _index_marks(edges: Ints, last: int, turn: int) -> tuple[Ints, Any]:
    """The index mark that lies behind each position, and whether it was passed on the way there."""
    before = np.append(last, edges[:-1])
    forward = edges // turn > before // turn
    backward = -edges // turn > -before // turn
    return np.where(forward, edges // turn, -(-edges // turn)) * turn, forward | backward


def pickup(request: Any, wired: WiredSensor) -> TaskInput:
    """An unsigned 32-bit count of teeth, whichever way they pass."""
    sensor, probe = wired.channel.pickup, wired.probe
    assert sensor
    shaft = SpeedIntegrator(lambda times: np.abs(probe.exact(times)) * ~probe.broken(times))
    flags: set[str] = set()
    zero = 0.0

    def read(times: Floats) -> Floats:
        nonlocal zero
        teeth = np.floor(probe.hold_frozen(shaft(times), times) * sensor.teeth / math.tau + 0.37)
        if "restarted" in flags:
            flags.clear()
            zero = teeth[0] - request.initial_count
        return np.asarray((teeth - zero) % 2**32)

    return TaskInput(read, flags=flags, kind="pickup")


def flange(request: Any, wired: WiredSensor) -> TaskInput:
    """A flange's output in Hz, timed by the counter's timebase. It is 0 where no pulse came."""
    sensor, probe = wired.channel.flange, wired.probe
    assert sensor
    if not request.min_val < sensor.centre < request.max_val:
        raise DaqmxError(-200077, "The signal is outside the range of frequencies.")

    def read(times: Floats) -> Floats:
        share = np.clip(probe.read(times, sensor.rated_torque) / sensor.rated_torque, -1.2, 1.2)
        hertz = _TIMEBASE / np.rint(_TIMEBASE / (sensor.centre + share * sensor.span))
        return np.where(probe.broken(times), 0.0, hertz)

    return TaskInput(read, kind="flange")
