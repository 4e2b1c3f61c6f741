"""Channels that are computed from others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.recording import Derived
from rigbench.core.units import Conversion, conversion, converts

FASTEST_APART_HZ = 50.0
"""No device waits for another, so the other's latest samples may be some 50 ms behind."""
HISTORY_S = 2.0
"""The longest time over which an input on another clock is averaged."""
_SAME_TIME_S = 1e-9


@dataclass(frozen=True)
class Formula:
    """Computes a derived channel.

    Power is torque x angular speed or force x speed. Efficiency is its first input over its second.
    A dial's torque is deflection x spring stiffness x arm.

    Attributes:
        channel: The derived channel.
        spec: Its table in the rig file.
        inputs: The conversion of each input's unit to SI.
        output: The conversion of the channel's own unit to SI.
    """

    channel: Channel
    spec: Derived
    inputs: tuple[Conversion, ...]
    output: Conversion

    def __call__(self, columns: Sequence[Floats]) -> Floats:
        """The channel's values. An infinite input, being beyond its range, gives no finite one."""
        si = [unit.to_si(column) for unit, column in zip(self.inputs, columns, strict=True)]
        if self.spec.formula == "power":
            with np.errstate(invalid="ignore"):
                value = si[0] * si[1]
        elif self.spec.formula == "efficiency":
            value = si[0] / np.where((si[1] > 0) & (si[1] < np.inf), si[1], np.nan)
        else:
            assert self.spec.stiffness and self.spec.arm  # see Derived
            value = si[0] * self.spec.stiffness * self.spec.arm
        return self.output.from_si(value)

    def beside(self, own: Floats, time: Floats, values: Floats, stale_after: float) -> Floats:
        """Resample an input from another device at this channel's times.

        Each value is the input's mean over the period before, or its latest sample if there is none
        in that period. This is our own rule.

        Args:
            own: This channel's times, in s.
            time: The input's times, in s.
            values: The input's samples.
            stale_after: The age, in s, beyond which the latest sample gives NaN.
        """
        if not len(time) or not len(own):
            return np.full(len(own), np.nan)
        period = min(1 / (self.channel.rate_hz or 1.0), HISTORY_S)
        first, stop = np.searchsorted(time - _SAME_TIME_S, [own - period, own], side="right")
        latest = np.maximum(stop - 1, 0)
        first = np.minimum(first, latest)
        edges = np.column_stack([first, latest + 1]).ravel()
        with np.errstate(invalid="ignore"):  # beyond the range on both sides
            means = np.add.reduceat(np.append(values, 0.0), edges)[::2] / (latest + 1 - first)
        return np.where((stop > 0) & (own - time[latest] <= stale_after), means, np.nan)


def formula(
    key: str, unit: str | None, spec: Derived, known: Mapping[str, Channel], *, live: bool = True
) -> Formula:
    """Check a derived channel's inputs and units, and build its `Formula`.

    Args:
        key: The channel's key.
        unit: Its unit, or None for the formula's SI unit.
        spec: Its table in the rig file.
        known: By key, the channels that it may be derived from.
        live: Whether it is for a recording, in which two fast devices cannot be paired.
    """
    for name in spec.of:
        if name not in known:
            cause = f'"{name}" is neither measured, nor derived further up in the file'
            raise InputError(cause, cure=suggest(name, known))
    sources = [known[name] for name in spec.of]
    linear = any(converts(source.unit, "m/s") for source in sources)
    takes, gives = {
        "power": (["N", "m/s"] if linear else ["N*m", "rad/s"], "W"),
        "efficiency": (["W", "W"], "1"),
        "dial-torque": (["m"], "N*m"),
    }[spec.formula]
    if converts(sources[0].unit, takes[-1]):
        takes.reverse()
    for source in sources:
        if source.unit is None:
            raise InputError(f'"{source.name}" has no unit', cure="give that channel one")
    inputs = (conversion(source.unit or "", si) for source, si in zip(sources, takes, strict=True))
    slowest = min(sources, key=lambda source: source.rate_hz or 0.0)
    apart = sources[0].clock != sources[-1].clock
    if apart and not slowest.rate_hz:
        cause = "its inputs cannot be paired without time"
        raise InputError(cause, cure="give the rate with --rate")
    if apart and live and (slowest.rate_hz or 0.0) > FASTEST_APART_HZ:
        cause = f"its inputs are on two devices, both faster than {FASTEST_APART_HZ:g} Hz"
        raise InputError(cause, cure="measure both on one device, so that their samples pair up")
    channel = Channel(key, unit or gives, slowest.rate_hz, slowest.clock)
    return Formula(channel, spec, tuple(inputs), conversion(unit or gives, gives))
