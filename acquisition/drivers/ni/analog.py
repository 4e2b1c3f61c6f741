"""Analog inputs for voltages and loads. Units and ranges are never left to nidaqmx's defaults."""

from typing import Any

from nidaqmx import constants as ni

from rigbench.acquisition.drivers.base import Setup
from rigbench.acquisition.drivers.ni.modules import NiModule
from rigbench.acquisition.drivers.screening import input_range
from rigbench.core.arrays import Bools, Floats
from rigbench.core.units import GRAVITY

SATURATION_MARGIN = 5e-4
"""The share of an input's span, at either end, that counts as saturated."""

_TACHO_VOLTS = 5.0
"""A tacho's default range. An NI 9234 has no wider one, and clipped pulses keep their edges."""
_TERMINALS = {
    None: ni.TerminalConfiguration.DEFAULT,
    "differential": ni.TerminalConfiguration.DIFF,
    "rse": ni.TerminalConfiguration.RSE,
    "nrse": ni.TerminalConfiguration.NRSE,
    "pseudo-differential": ni.TerminalConfiguration.PSEUDO_DIFF,
}
_STRAIN_BRIDGES = {
    "quarter": ni.StrainGageBridgeType.QUARTER_BRIDGE_I,
    "half-poisson": ni.StrainGageBridgeType.HALF_BRIDGE_I,
    "half-bending": ni.StrainGageBridgeType.HALF_BRIDGE_II,
    "full-bending": ni.StrainGageBridgeType.FULL_BRIDGE_I,
}


class AnalogInput:
    """The channel `key` on the input `name`. This class is a voltage.

    Attributes:
        unit: The channel's raw unit.
        scale: Raw units for each unit of what NI-DAQmx gives.
    """

    unit = "V"
    scale = 1.0

    def __init__(self, setup: Setup, key: str, name: str) -> None:
        self.key, self.name = key, name
        self._setup, self._channel = setup, setup.channels[key]
        self._wiring = _TERMINALS[self._channel.terminals]
        self._prepare()

    def _prepare(self) -> None:
        """Take its sensor's table from the channel."""

    def add(self, task: Any, module: NiModule) -> Any:
        """Add it to `task`, and return nidaqmx's channel."""
        volts = _TACHO_VOLTS if self._channel.role == "tacho" else 10.0
        return self._add_voltage(task, module, self._min_max(-volts, volts))

    def usable(self, low: float, high: float) -> tuple[float, float]:
        """The range of raw values that are not saturated.

        Args:
            low, high: The range that NI-DAQmx reports, in its own unit.
        """
        margin = SATURATION_MARGIN * (high - low)
        return self.scale * (low + margin), self.scale * (high - margin)

    def values(self, samples: Floats) -> Floats:
        """Convert NI-DAQmx's samples to the raw unit."""
        return samples if self.scale == 1.0 else self.scale * samples

    def faults(self, samples: Floats) -> dict[str, Bools]:
        """For each sensor fault's description, which of NI-DAQmx's samples have it."""
        return {}

    def _limits(self, low: float, high: float) -> tuple[float, float]:
        return input_range(self._setup, self.key, self.unit) or (low, high)

    def _min_max(self, low: float, high: float) -> dict[str, float]:
        """The range to ask for: `input_range`, or else these raw values."""
        low, high = self._limits(low, high)
        return {"min_val": low / self.scale, "max_val": high / self.scale}

    def _add_voltage(self, task: Any, module: NiModule, within: dict[str, float]) -> Any:
        inputs = task.ai_channels
        added = inputs.add_ai_voltage_chan(self.name, terminal_config=self._wiring, **within)
        if module.may_be_ac_coupled:
            added.ai_coupling = ni.Coupling.DC
        return added


class BridgeInput(AnalogInput):
    """A torque or force transducer."""

    def _prepare(self) -> None:
        assert self._channel.bridge
        self._bridge = self._channel.bridge
        self.unit = "N*m" if self._bridge.rated_torque else "N"

    def add(self, task: Any, module: NiModule) -> Any:
        bridge, inputs = self._bridge, task.ai_channels
        rated = bridge.rated_torque or bridge.rated_force or 0.0
        if bridge.rated_torque:
            add = inputs.add_ai_torque_bridge_two_point_lin_chan
            units, physical = ni.TorqueUnits.NEWTON_METERS, ni.BridgePhysicalUnits.NEWTON_METERS
        else:
            add = inputs.add_ai_force_bridge_two_point_lin_chan
            units, physical = ni.ForceUnits.NEWTONS, ni.BridgePhysicalUnits.NEWTONS
        return add(
            self.name,
            units=units,
            physical_units=physical,
            electrical_units=ni.BridgeElectricalUnits.MILLIVOLTS_PER_VOLT,
            second_electrical_val=1e3 * bridge.sensitivity,
            second_physical_val=rated,
            voltage_excit_val=bridge.excitation,
            nominal_bridge_resistance=bridge.resistance,
            **self._min_max(-1.5 * rated, 1.5 * rated),
        )


class StrainInput(AnalogInput):
    """Strain gauges."""

    unit = "um/m"
    scale = 1e6

    def add(self, task: Any, module: NiModule) -> Any:
        gauge = self._channel.strain
        assert gauge
        return task.ai_channels.add_ai_strain_gage_chan(
            self.name,
            units=ni.StrainUnits.STRAIN,
            strain_config=_STRAIN_BRIDGES[gauge.bridge],
            voltage_excit_val=gauge.excitation,
            gage_factor=gauge.gauge_factor,
            nominal_gage_resistance=gauge.resistance,
            poisson_ratio=gauge.poisson,
            lead_wire_resistance=gauge.lead_resistance,
            **self._min_max(-4000.0, 4000.0),
        )


class LvdtInput(AnalogInput):
    """A displacement transducer."""

    unit = "m"

    def add(self, task: Any, module: NiModule) -> Any:
        lvdt = self._channel.lvdt
        assert lvdt
        wiring = ni.ACExcitWireMode.FOUR_WIRE if lvdt.wires == 4 else ni.ACExcitWireMode.FIVE_WIRE
        return task.ai_channels.add_ai_pos_lvdt_chan(
            self.name,
            units=ni.LengthUnits.METERS,
            sensitivity=lvdt.sensitivity,  # 1/m is mV/V/mm
            sensitivity_units=ni.LVDTSensitivityUnits.MILLIVOLTS_PER_VOLT_PER_MILLIMETER,
            voltage_excit_val=lvdt.excitation,
            voltage_excit_freq=lvdt.frequency,
            ac_excit_wire_mode=wiring,
            **self._min_max(-0.5 / lvdt.sensitivity, 0.5 / lvdt.sensitivity),
        )


class IepeInput(AnalogInput):
    """An accelerometer."""

    unit = "m/s^2"

    def add(self, task: Any, module: NiModule) -> Any:
        iepe = self._channel.iepe
        assert iepe
        return task.ai_channels.add_ai_accel_chan(
            self.name,
            terminal_config=self._wiring,
            units=ni.AccelUnits.METERS_PER_SECOND_SQUARED,
            sensitivity=iepe.sensitivity * GRAVITY,
            sensitivity_units=ni.AccelSensitivityUnits.VOLTS_PER_G,
            current_excit_val=iepe.excitation,
            **self._min_max(-4.9 / iepe.sensitivity, 4.9 / iepe.sensitivity),
        )
