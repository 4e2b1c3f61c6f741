"""The electrical signal of each analog sensor, from the rig file and the sensor's physics."""

from typing import Any

import numpy as np
from nptdms import thermocouples

from rigbench.core.arrays import Floats
from rigbench.core.rig.sensors import Rtd, Strain
from rigbench.simulators.hardware.daq.inputs import WiredSensor

TERMINAL_BLOCK = 31.0
"""The temperature of a module's screw terminals, in °C."""
ZERO_CELSIUS = 273.15
_NIST_RANGES = {
    "B": (100, 1820), "E": (-270, 1000), "J": (-210, 1200), "K": (-270, 1372),
    "N": (-270, 1300), "R": (-50, 1768), "S": (-50, 1768), "T": (-270, 400),
}  # fmt: skip


def signal(wired: WiredSensor, times: Floats, full_scale: float) -> Floats:
    """A sensor's electrical output, in V, V/V, A or ohm.

    Args:
        times: In s, by `Clock.elapsed`.
        full_scale: The range that the driver asked for, in the output's unit.
    """
    channel, probe = wired.channel, wired.probe
    if loop := channel.current_loop:  # NAMUR NE 43: an intact transmitter stays in 3.8 to 20.5 mA
        current = 1e-3 * np.clip(probe.read(times, 16.0, live_zero=4.0), 3.8, 20.5)
        return np.where(probe.broken(times), 0.0, current) * (loop.shunt or 1.0)
    if couple := channel.thermocouple:
        cold = couple.cold_junction - ZERO_CELSIUS if couple.cold_junction else TERMINAL_BLOCK
        hot = np.clip(probe.read(times), *_NIST_RANGES[couple.type])
        intact = emf(couple.type, hot) - emf(couple.type, np.array([cold]))
    elif channel.rtd:
        intact = _resistance(channel.rtd, np.clip(probe.read(times), -210.0, 860.0))
    elif channel.strain:
        intact = _wheatstone(channel.strain, np.clip(1e-6 * probe.read(times, 2500.0), -0.1, 0.1))
    else:
        gain = _gain(wired)
        intact = gain * probe.read(times, full_scale / gain)
    return np.where(probe.broken(times), np.inf, intact)


def _gain(wired: WiredSensor) -> float:
    if bridge := wired.channel.bridge:
        return bridge.sensitivity / (bridge.rated_torque or bridge.rated_force or 1.0)
    sensor = wired.channel.lvdt or wired.channel.iepe
    return sensor.sensitivity if sensor else 1.0


def emf(kind: str, celsius: Floats) -> Floats:
    """A thermocouple's voltage against 0 °C, in V, by the NIST ITS-90 reference functions.

    Args:
        kind: Its type's letter.
        celsius: The hot junction's temperature.
    """
    reference: Any = getattr(thermocouples, f"type_{kind.lower()}")
    return np.asarray(1e-3 * reference.celsius_to_mv(celsius))


def emf_table(kind: str) -> tuple[Floats, Floats]:
    """Tabulate a thermocouple. Beyond the top of its range, the last slope goes on.

    Args:
        kind: The letter of its type, such as `K`.

    Returns:
        Rising voltages in V, and their temperatures in °C.
    """
    celsius = np.arange(_NIST_RANGES[kind][0], _NIST_RANGES[kind][1] + 0.5, 0.5)
    volts = emf(kind, celsius)
    beyond = celsius[-1] + 0.5 * (10.0 - volts[-1]) / (volts[-1] - volts[-2])
    return np.append(volts, 10.0), np.append(celsius, beyond)


def _resistance(rtd: Rtd, celsius: Floats) -> Floats:
    """Platinum after IEC 60751. With two wires, both are in series with it."""
    below = np.where(celsius < 0, -4.183e-12 * (celsius - 100) * celsius**3, 0.0)
    ratio = 1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2 + below
    return rtd.resistance * ratio + (2 * rtd.lead_resistance if rtd.wires == 2 else 0.0)


def _wheatstone(gauge: Strain, strain: Floats) -> Floats:
    """The output of a bridge in V/V, from the resistances of its arms."""
    change = gauge.gauge_factor * strain
    if gauge.bridge == "full-bending":
        return -change
    neighbour = {"quarter": 0.0, "half-poisson": -gauge.poisson, "half-bending": -1.0}[gauge.bridge]
    active = gauge.resistance * (1 + change) + gauge.lead_resistance
    other = gauge.resistance * (1 + neighbour * change) + gauge.lead_resistance
    return other / (other + active) - 0.5
