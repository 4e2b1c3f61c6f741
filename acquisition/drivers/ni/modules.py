"""What the driver must know of an NI product, by the number in its name."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import nidaqmx.system
from nidaqmx.constants import DigitalWidthUnits
from nidaqmx.errors import Error

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni import session

INPUT_DELAYS = {
    9234: (40 + 5 / 512, 2.6e-6),
    9237: (40 + 5 / 512, 4.5e-6),
    9239: (40 + 5 / 512, 3.3e-6),
}
"""Of delta-sigma modules: sample periods, and seconds on top. docs/ni.md has the sources."""
_SLOW = (9207, 9208, 9209, 9210, 9211, 9212, 9213, 9214, 9216, 9217, 9219, 9226, 4353, 4357)
_UNFILTERED = (9201, 9203, 9204, 9205, 9206, 9215, 9220, 9221, 9222, 9223, 9381)
_MULTIFUNCTION = range(6000, 6500)
_SELF_COMPENSATING = (4330, 4331, 4339, 4340)


@dataclass(frozen=True)
class NiModule:
    """A card, a USB device or a C Series module: its name in NI MAX, and its product type."""

    name: str
    product: str

    @classmethod
    def named(cls, setup: Setup, name: str) -> "NiModule":
        """The module of this `name` in NI MAX, with the product type that NI-DAQmx reports."""
        device = nidaqmx.system.Device(name, grpc_options=session.grpc_options(setup.transport))
        return cls(name, device.product_type)

    @property
    def number(self) -> int:
        """9237 of "NI 9237 (DSUB)", or 0."""
        found = re.search(r"\d{4}", self.product)
        return int(found[0]) if found else 0

    @property
    def is_slow(self) -> bool:
        """Whether it repeats a value until its next conversion is ready."""
        return self.number in _SLOW

    @property
    def may_be_ac_coupled(self) -> bool:
        """Whether it would take the mean out of a voltage, unless told not to."""
        return self.number in (9230, 9232, 9234)

    @property
    def needs_sense_wires(self) -> bool:
        """Whether it measures an RTD with 3 or 4 wires only."""
        return self.number in (9216, 9217, 9226)

    @property
    def has_one_counter_task(self) -> bool:
        """Whether its counters go in one task. It allows that, and may insist."""
        return self.number == 9361

    @property
    def uses_chassis_counters(self) -> bool:
        """Whether it only routes signals to the four counters of its chassis."""
        return 9400 <= self.number < 9500

    def delay(self, channel: Any, rate: float) -> float | None:
        """The seconds by which its filter delays a signal, or None if that is not known.

        Args:
            channel: nidaqmx's analog channel.
            rate: The sample rate, in Hz.
        """
        number = self.number
        if number in (*_SLOW, *_UNFILTERED, *_SELF_COMPENSATING) or number in _MULTIFUNCTION:
            return 0.0
        if (reported := _reported_delay(channel, rate)) is not None:
            return reported
        if number in INPUT_DELAYS:
            periods, seconds = INPUT_DELAYS[number]
            return periods / rate + seconds
        return None


def _reported_delay(channel: Any, rate: float) -> float | None:
    try:
        delay: float = channel.ai_filter_delay
        units = channel.ai_filter_delay_units if delay else DigitalWidthUnits.SECONDS
    except Error:  # the product has no such property
        return None
    with suppress(Error):
        if channel.ai_remove_filter_delay:
            return 0.0
    periods = DigitalWidthUnits.SAMPLE_CLOCK_PERIODS
    return {DigitalWidthUnits.SECONDS: delay, periods: delay / rate}.get(units)
