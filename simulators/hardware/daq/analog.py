"""Analog inputs. Each scales its sensor's electrical signal as the driver's request says, so a
wrong unit, type or sensitivity in a request gives a wrong value, as on a real device."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from nidaqmx import constants as ni

from rigbench.core.arrays import Floats
from rigbench.core.units import GRAVITY
from rigbench.simulators.hardware.daq import transducers
from rigbench.simulators.hardware.daq.inputs import DaqmxError, TaskInput, WiredSensor
from rigbench.simulators.hardware.daq.products import GENERIC, NiProduct

Scale = Callable[[Floats], Floats]
"""From the electrical signal to the unit that was asked for."""

_STEPS = 1 << 23
_HIGH_PASS_HZ = 0.5
_SI = {
    ni.TorqueUnits.INCH_POUNDS.value: 0.112984829,
    ni.ForceUnits.POUNDS.value: 4.448221615,
    ni.AccelUnits.G.value: GRAVITY,
    ni.AccelSensitivityUnits.VOLTS_PER_G.value: 1 / GRAVITY,
    ni.AccelSensitivityUnits.MILLIVOLTS_PER_G.value: 1e-3 / GRAVITY,
    ni.BridgeElectricalUnits.MILLIVOLTS_PER_VOLT.value: 1e-3,
}
_TERMINALS = {
    ni.TerminalConfiguration.DIFF.value: "differential",
    ni.TerminalConfiguration.RSE.value: "rse",
    ni.TerminalConfiguration.NRSE.value: "nrse",
    ni.TerminalConfiguration.PSEUDO_DIFF.value: "pseudo-differential",
}


def analog(kind: str, request: Any, model: NiProduct, wired: WiredSensor | None) -> TaskInput:
    """An analog input, with the narrowest range that holds what the driver asked for.

    Args:
        kind: The kind of measurement, such as "voltage" or "bridge".
        request: The driver's gRPC call that creates the channel.
        model: The product that has the input.
        wired: Its sensor. Without one, the electrical signal is zero.
    """
    _check(kind, request, model)
    scale = _SCALES.get(kind, _linear)(request)
    full, requested = _range(scale, request, model.ranges[kind])
    flags = {"ac-coupled"} if model.ac_coupled and kind == "voltage" else set()
    high_pass = _HighPass()

    def read(times: Floats) -> Floats:
        signal = transducers.signal(wired, times, requested) if wired else np.zeros_like(times)
        # NI 9213 manual, "Circuitry": an open thermocouple is driven to full scale, and flagged.
        if wired and model.has_cold_junction and wired.probe.broken(times).any():
            flags.add("open")
        signal = np.clip(signal, -full * model.overrange, full * model.overrange)
        if "ac-coupled" in flags:
            signal = high_pass(signal, times)
        return scale(np.rint(signal * (_STEPS / full)) * (full / _STEPS))

    low, high = sorted(scale(np.array([-full, full])))
    return TaskInput(read, low, high, flags, kind)


def _check(kind: str, request: Any, model: NiProduct) -> None:
    if kind not in model.ranges:
        raise DaqmxError(-200431)
    wiring = _TERMINALS.get(getattr(request, "terminal_config_raw", 0))
    if wiring and model.terminals and wiring not in model.terminals:
        raise _unsupported("terminal configuration", *model.terminals)
    supply = getattr(request, "voltage_excit_val", 0) or getattr(request, "current_excit_val", 0)
    if supply and not model.excites(supply):
        raise _unsupported("excitation", *model.excitations)
    if kind == "thermocouple" and _is_built_in(request) and not model.has_cold_junction:
        raise DaqmxError(-200576)
    two_wires = ni.ResistanceConfiguration.TWO_WIRE.value
    if kind == "rtd" and request.resistance_config_raw == two_wires and model is not GENERIC:
        raise _unsupported("resistance configuration", "3-wire", "4-wire")


def _unsupported(what: str, *choices: object) -> DaqmxError:
    listed = ", ".join(map(str, choices))
    return DaqmxError(-200077, f"The {what} is not supported. Possible values: {listed}")


def _range(scale: Scale, request: Any, ranges: tuple[float, ...]) -> tuple[float, float]:
    """The full scale that is chosen, and the part of it that was asked for."""
    for full in ranges:
        low, high = sorted(scale(np.array([-full, full]) * (1 + 1e-9)))
        if low <= request.min_val and request.max_val <= high:
            return full, full * max(-request.min_val, request.max_val) / max(-low, high)
    raise DaqmxError(-200077, f"The range is not supported. Maximum: {high:g}")


def _linear(request: Any) -> Scale:
    def si(field: str) -> float:
        return _SI.get(getattr(request, f"{field}_raw", 0), 1.0)

    gain = getattr(request, "sensitivity", 1.0) * si("sensitivity_units")
    if hasattr(request, "second_electrical_val"):
        electrical = request.second_electrical_val * si("electrical_units")
        gain = electrical / (request.second_physical_val * si("physical_units"))
    gain *= si("units")
    return lambda signal: signal / gain


def _strain(request: Any) -> Scale:
    """NI-DAQmx help, "Strain gage bridge configurations"."""
    factor, poisson, kinds = request.gage_factor, request.poisson_ratio, ni.StrainGageBridgeType
    leads = 1 + request.lead_wire_resistance / request.nominal_gage_resistance
    equations: dict[Any, Scale] = {
        kinds.QUARTER_BRIDGE_I: lambda v: -4 * v / (factor * (1 + 2 * v)) * leads,
        kinds.HALF_BRIDGE_I: lambda v: (
            -4 * v / (factor * (1 + poisson - 2 * v * (poisson - 1))) * leads
        ),
        kinds.HALF_BRIDGE_II: lambda v: -2 * v / factor * leads,
        kinds.FULL_BRIDGE_I: lambda v: -v / factor,
    }
    return equations[kinds(request.strain_config_raw)]


def _is_built_in(request: Any) -> bool:
    return bool(request.cjc_source_raw == ni.CJCSource.BUILT_IN.value)


def _thermocouple(request: Any) -> Scale:
    kind = ni.ThermocoupleType(request.thermocouple_type_raw).name
    zero = transducers.ZERO_CELSIUS if request.units_raw == ni.TemperatureUnits.K.value else 0.0
    cold = transducers.TERMINAL_BLOCK if _is_built_in(request) else request.cjc_val - zero
    compensation, table = transducers.emf(kind, np.array([cold])), transducers.emf_table(kind)
    return lambda volts: np.asarray(np.interp(volts + compensation, *table) + zero)


_SCALES = {"strain": _strain, "thermocouple": _thermocouple}


class _HighPass:
    """AC coupling: it takes away a mean that follows the signal, block by block."""

    def __init__(self) -> None:
        self._mean, self._time = 0.0, -math.inf

    def __call__(self, signal: Floats, times: Floats) -> Floats:
        share = -math.expm1(-math.tau * _HIGH_PASS_HZ * (times[-1] - self._time))
        self._mean += share * (signal.mean() - self._mean)
        self._time = times[-1]
        return np.asarray(signal - self._mean)
