"""Analog inputs for process sensors, whose signal shows a broken wire: temperature and 4-20 mA."""

from typing import Any

import numpy as np
from nidaqmx import constants as ni

from rigbench.acquisition.drivers.ni.analog import AnalogInput
from rigbench.acquisition.drivers.ni.modules import NiModule
from rigbench.core.arrays import Bools, Floats

_ZERO_CELSIUS = 273.15
_THERMOCOUPLE_RANGES = {
    "B": (260.0, 1800.0), "E": (-190.0, 950.0), "J": (-190.0, 1150.0), "K": (-190.0, 1350.0),
    "N": (-190.0, 1250.0), "R": (-40.0, 1750.0), "S": (-40.0, 1750.0), "T": (-190.0, 390.0),
}  # fmt: skip
"""In °C, just inside the ranges of NIST's inverse functions."""

_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12
"""The Callendar-Van Dusen coefficients of IEC 60751, which holds from -200 to 850 °C."""
_OPEN, _SHORTED = 3.98, 0.1
"""Multiples of the resistance at 0 °C. Platinum stays between 0.185 and 3.905."""
_RTD_WIRES = {
    2: ni.ResistanceConfiguration.TWO_WIRE,
    3: ni.ResistanceConfiguration.THREE_WIRE,
    4: ni.ResistanceConfiguration.FOUR_WIRE,
}

_FAILURE_LOW, _FAILURE_HIGH = 3.6, 21.0
_MEASURING = (3.82, 20.48)
"""NAMUR NE 43, in mA. A transmitter stops at 3.8 and 20.5, so these count as saturated."""


class ThermocoupleInput(AnalogInput):
    """A thermocouple. A module drives an open one to full scale, and can say that it did."""

    unit = "°C"

    def _prepare(self) -> None:
        assert self._channel.thermocouple
        self._couple = self._channel.thermocouple
        self._type_range = _THERMOCOUPLE_RANGES[self._couple.type]
        self.is_open = False

    def add(self, task: Any, module: NiModule) -> Any:
        held = self._couple.cold_junction
        return task.ai_channels.add_ai_thrmcpl_chan(
            self.name,
            units=ni.TemperatureUnits.DEG_C,
            thermocouple_type=ni.ThermocoupleType[self._couple.type],
            cjc_source=ni.CJCSource.CONSTANT_USER_VALUE if held else ni.CJCSource.BUILT_IN,
            cjc_val=held - _ZERO_CELSIUS if held else 25.0,
            **self._min_max(*self._type_range),
        )

    def usable(self, low: float, high: float) -> tuple[float, float]:
        return self._limits(*self._type_range)

    def off_scale(self, samples: Floats) -> Bools:
        """The samples that no thermocouple of its type gives."""
        return (samples < self._type_range[0]) | (samples > self._type_range[1])

    def faults(self, samples: Floats) -> dict[str, Bools]:
        if not self.is_open:
            return {}
        off_scale = self.off_scale(samples)
        self.is_open = bool(off_scale[-1])
        return {"has an open thermocouple": off_scale}


class RtdInput(AnalogInput):
    """A platinum thermometer. Its resistance is read, so that leads and faults show in ohms."""

    unit = "°C"

    def _prepare(self) -> None:
        assert self._channel.rtd
        self._rtd = self._channel.rtd

    def add(self, task: Any, module: NiModule) -> Any:
        rtd = self._rtd
        wires = 4 if rtd.wires == 2 and module.needs_sense_wires else rtd.wires
        return task.ai_channels.add_ai_resistance_chan(
            self.name,
            min_val=0.0,
            max_val=4 * rtd.resistance,
            units=ni.ResistanceUnits.OHMS,
            resistance_config=_RTD_WIRES[wires],
            current_excit_source=ni.ExcitationSource.INTERNAL,
            current_excit_val=rtd.current,
        )

    def usable(self, low: float, high: float) -> tuple[float, float]:
        low, high = self._limits(-200.0, 850.0)
        return max(low, -200.0), min(high, 850.0)

    def values(self, samples: Floats) -> Floats:
        """Invert the Callendar-Van Dusen equation (IEC 60751).

        Args:
            samples: The resistances with their leads, in ohm.

        Returns:
            The temperatures, in °C.
        """
        ratio = (samples - 2 * self._rtd.lead_resistance) / self._rtd.resistance
        rise = np.clip(ratio, 0.0, 5.0) - 1
        celsius = np.zeros_like(rise)
        for _ in range(4):  # the term below 0 °C is small, so it converges 20-fold each time
            cold = np.minimum(celsius, 0.0)
            rest = rise - _C * (cold - 100) * cold**3
            celsius = (np.sqrt(_A**2 + 4 * _B * rest) - _A) / (2 * _B)
        return celsius

    def faults(self, samples: Floats) -> dict[str, Bools]:
        ratio = samples / self._rtd.resistance
        return {
            "has a broken wire: its RTD is an open circuit": ratio > _OPEN,
            "has a short circuit or a broken wire: its RTD has no resistance": ratio < _SHORTED,
        }


class CurrentLoopInput(AnalogInput):
    """A 4 to 20 mA transmitter, on a current input or across a shunt."""

    unit = "mA"

    def _prepare(self) -> None:
        assert self._channel.current_loop
        self._shunt = self._channel.current_loop.shunt
        self.scale = 1e3 / (self._shunt or 1.0)

    def add(self, task: Any, module: NiModule) -> Any:
        if self._shunt:
            return self._add_voltage(task, module, self._min_max(0.0, min(21.5, 10 * self.scale)))
        return task.ai_channels.add_ai_current_chan(
            self.name,
            terminal_config=self._wiring,
            min_val=0.0,
            max_val=0.02,  # the most that a module accepts, though it reads beyond 21 mA
            units=ni.CurrentUnits.AMPS,
            shunt_resistor_loc=ni.CurrentShuntResistorLocation.INTERNAL,
        )

    def usable(self, low: float, high: float) -> tuple[float, float]:
        rail = super().usable(low, high)[1] if self._shunt else np.inf
        return _MEASURING[0], min(_MEASURING[1], rail)

    def faults(self, samples: Floats) -> dict[str, Bools]:
        current = self.values(samples)
        return {
            "has a broken wire or a failed transmitter: 3.6 mA or less": current <= _FAILURE_LOW,
            "has a short circuit or a failed transmitter: 21 mA or more": current >= _FAILURE_HIGH,
        }
