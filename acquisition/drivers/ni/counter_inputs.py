"""Counter inputs: encoders, speed pickups and torque flanges."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from nidaqmx import constants as ni

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni.encoders import CounterUnwrapper, IndexedUnwrapper
from rigbench.acquisition.drivers.ni.pickup import PulseTimer
from rigbench.acquisition.drivers.screening import input_range
from rigbench.core.arrays import Bools, Floats
from rigbench.core.rig.wiring import turns_to_speed

_OVERLOAD = 1.2
"""The multiple of its rated torque up to which a flange is measured."""
_MOST_TURNS_A_SAMPLE = 0.4
_INDEX_PHASES = {
    "a-high-b-high": ni.EncoderZIndexPhase.AHIGH_BHIGH,
    "a-high-b-low": ni.EncoderZIndexPhase.AHIGH_BLOW,
    "a-low-b-high": ni.EncoderZIndexPhase.ALOW_BHIGH,
    "a-low-b-low": ni.EncoderZIndexPhase.ALOW_BLOW,
}


class CounterInput(ABC):
    """The counter `name`, and the channels `keys` that it measures.

    Attributes:
        delay: The seconds by which its values are late.
    """

    def __init__(self, setup: Setup, keys: Sequence[str], name: str) -> None:
        self.keys, self.name = keys, name
        self.delay = 0.0
        self._setup, self._channel = setup, setup.channels[keys[0]]
        self._prepare()

    @abstractmethod
    def _prepare(self) -> None:
        """Take its sensor's table from the channel."""

    @abstractmethod
    def unit(self, key: str) -> str:
        """The raw unit of the channel `key`."""

    @abstractmethod
    def add(self, task: Any) -> None:
        """Add it to `task`."""

    @abstractmethod
    def restart(self, rate: float) -> None:
        """Forget the counter's state, as it starts again and is sampled at `rate` Hz."""

    @abstractmethod
    def values(self, samples: Floats) -> dict[str, Floats]:
        """The raw values by channel key. An encoder gives the angle for a speed channel too.

        Args:
            samples: The counter's next samples, as NI-DAQmx gives them.
        """

    def usable(self, key: str) -> tuple[float, float] | None:
        """The unsaturated range of the channel `key`, in its raw unit, if it is known."""
        return input_range(self._setup, key, self.unit(key))

    def faults(self, key: str, samples: Floats) -> dict[str, Bools]:
        """For each sensor fault's description, the samples that have it.

        Args:
            key: The channel's.
            samples: Those last given to `values`.
        """
        return {}


class EncoderInput(CounterInput):
    """A quadrature encoder."""

    def _prepare(self) -> None:
        assert self._channel.encoder
        self._encoder = self._channel.encoder
        unwrapper = IndexedUnwrapper if self._encoder.index else CounterUnwrapper
        self._turns = unwrapper(self._encoder.pulses)

    def unit(self, key: str) -> str:
        return "rad/s" if turns_to_speed(self._setup.channels[key]) else "rad"

    def add(self, task: Any) -> None:
        task.ci_channels.add_ci_ang_encoder_chan(
            self.name,
            decoding_type=ni.EncoderType.X_4,
            zidx_enable=self._encoder.index,
            zidx_val=0.0,
            zidx_phase=_INDEX_PHASES[self._encoder.index_phase],
            units=ni.AngleUnits.RADIANS,
            pulses_per_rev=self._encoder.pulses,
            initial_angle=self._turns.initial_angle,
        )

    def restart(self, rate: float) -> None:
        self._turns.restart()

    def usable(self, key: str) -> tuple[float, float] | None:
        """The unsaturated range of the channel `key`, in its raw unit, if it is known.

        The index hides whole turns, so half a turn in a sample would read as reverse.
        """
        given = super().usable(key)
        if not self._encoder.index or self.unit(key) == "rad":
            return given
        fastest = _MOST_TURNS_A_SAMPLE * math.tau * (self._setup.device.rate or 1e3)
        low, high = given or (-fastest, fastest)
        return max(low, -fastest), min(high, fastest)

    def values(self, samples: Floats) -> dict[str, Floats]:
        turned = angles = self._turns.angles(samples)
        if isinstance(self._turns, IndexedUnwrapper):
            angles = self._turns.from_index
        return {key: angles if self.unit(key) == "rad" else turned for key in self.keys}

    def faults(self, key: str, samples: Floats) -> dict[str, Bools]:
        if not isinstance(self._turns, IndexedUnwrapper) or self.unit(key) != "rad":
            return {}
        return {"had no index pulse in a whole turn; check Z and index_phase": self._turns.overdue}


class PickupInput(CounterInput):
    """A speed pickup. Its edges are counted, which unlike a frequency works at standstill."""

    def _prepare(self) -> None:
        assert self._channel.pickup
        self._pickup = self._channel.pickup
        self._timer: PulseTimer | None = None
        self.delay = self._pickup.window / 2

    def unit(self, key: str) -> str:
        return "rad/s"

    def add(self, task: Any) -> None:
        task.ci_channels.add_ci_count_edges_chan(self.name, edge=ni.Edge.RISING, initial_count=0)

    def restart(self, rate: float) -> None:
        was_turning = self._timer.turning if self._timer else self._setup.rig.relay is None
        self._timer = PulseTimer(rate, self._pickup.window, self._pickup.timeout, was_turning)

    def values(self, samples: Floats) -> dict[str, Floats]:
        assert self._timer
        return {self.keys[0]: self._timer.frequencies(samples) * (math.tau / self._pickup.teeth)}


class FlangeInput(CounterInput):
    """A torque flange. Its samples are in Hz, and 0 while it is silent."""

    def _prepare(self) -> None:
        assert self._channel.flange
        self._flange = self._channel.flange
        self.restart(self._setup.device.rate or 1e3)

    def unit(self, key: str) -> str:
        return "N*m"

    def add(self, task: Any) -> None:
        centre, limit = self._flange.centre, _OVERLOAD * self._flange.span
        task.ci_channels.add_ci_freq_chan(self.name, min_val=centre - limit, max_val=centre + limit)

    def restart(self, rate: float) -> None:
        if rate > (highest := (self._flange.centre - self._flange.span) / 2):
            cause = f'the flange of "{self.keys[0]}" needs two of its periods for a sample'
            cause += f", and the device samples at {rate:.7g} Hz"
            cure = f"set a rate that the device has, of at most {highest:g} Hz"
            raise self._setup.bad_key("rate", cause, cure)

    def usable(self, key: str) -> tuple[float, float]:
        limit = 0.995 * _OVERLOAD * self._flange.rated_torque
        low, high = super().usable(key) or (-limit, limit)
        return max(low, -limit), min(high, limit)

    def values(self, samples: Floats) -> dict[str, Floats]:
        flange = self._flange
        return {self.keys[0]: (samples - flange.centre) / flange.span * flange.rated_torque}

    def faults(self, key: str, samples: Floats) -> dict[str, Bools]:
        return {"gives no pulses; check the flange's supply and cable": ~np.greater(samples, 0)}
