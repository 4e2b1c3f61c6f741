"""The vibration and tacho channels of a rig, on one simulated gearbox."""

import math

import numpy as np
from scipy.special import erf

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.channels import si_unit
from rigbench.core.rig.model import Rig
from rigbench.core.units import GRAVITY, conversion, converts
from rigbench.simulators.hardware.gearbox.impacts import Impacts
from rigbench.simulators.hardware.gearbox.motion import History, ShaftMotion
from rigbench.simulators.hardware.gearbox.orders import healthy_lines, impact_pattern, stage_orders
from rigbench.simulators.hardware.gearbox.vibration import (
    PASSBAND,
    RESONANCES,
    Excitation,
    VibrationSensor,
)

_USUAL_SPEED, _USUAL_TORQUE = 50 * math.pi, 100.0
"""In rad/s and N m: the nominal load of a rig that states none."""
_INTEGRATIONS = {"m/s": 1, "m": 2}
_SENSITIVITY = 0.1 / GRAVITY
"""Of an accelerometer that is recorded in volts: 100 mV/g."""
_PULSE_VOLTS = 5.0
_EDGE_SAMPLES = 1.2
"""The standard deviation of the Gaussian filter that keeps a tacho's edges from aliasing."""
_SAMPLES_A_PULSE = 4
_SAMPLES_A_RING = 3


def nominal_load(rig: Rig) -> tuple[float, float]:
    """The speed in rad/s and the torque in N m of the measured shaft, as the `rig` states them."""
    if not rig.gearbox.stages:
        return _USUAL_SPEED, _USUAL_TORQUE
    first = rig.gearbox.stages[0]
    speed, torque = first.table.speed or first.nominal_speed, first.nominal_torque
    return (
        speed / first.table.speed_ratio if speed else _USUAL_SPEED,
        torque / abs(first.table.torque_ratio) if torque else _USUAL_TORQUE,
    )


class GearboxSensors:
    """Makes the signal of each vibration and tacho channel.

    Args:
        motion: Of the measured shaft.
        top_speed: Its highest in rad/s, for which sample rates must suffice. 0 if not known.
        start: The run's time at which the motion starts, in s.
    """

    def __init__(self, rig: Rig, motion: ShaftMotion, top_speed: float, start: float = 0.0) -> None:
        self._rig, self._motion, self._top_speed = rig, motion, top_speed / math.tau
        damage, seed = rig.simulation.damage, rig.simulation.seed
        impacts = Impacts(damage, impact_pattern(rig, damage), seed, start) if damage else None
        speed, torque = nominal_load(rig)
        lines = healthy_lines(rig)
        self._excitation = Excitation(motion, lines, impacts, speed / math.tau, torque, seed)

    def signal(self, key: str, unit: str | None, rate: float, place: str) -> History:
        """A channel's values at consecutive sample times, in s since the start.

        Args:
            key: Of a vibration or a tacho.
            unit: Of the values. Without a known one they are in m/s^2, or a tacho's in V.
            rate: The sample rate, in Hz.
            place: Where the rate is set, for the error if it is too low.
        """
        for what, needed in self._rates_needed(key).items():
            if rate < needed:
                cause = f'{rate:g} Hz is too low to simulate {what} in "{key}"'
                cure = f"sample at {math.ceil(needed)} Hz or more"
                raise InputError(cause, file=self._rig.file, place=place, cure=cure)
        source: History
        if pulses := self._rig.channels[key].pulses:
            si, gain, source = "V", _PULSE_VOLTS, lambda times: self._pulses(times, pulses, rate)
        else:
            si = si_unit("vibration", unit) or "m/s^2"
            gain, integrations = _SENSITIVITY if si == "V" else 1.0, _INTEGRATIONS.get(si, 0)
            resonance = self._resonance(rate)
            source = VibrationSensor(self._excitation, key, rate, resonance, integrations)
        gain /= conversion(unit, si).scale if unit and converts(unit, si) else 1.0
        return lambda times: gain * source(times)

    def _rates_needed(self, key: str) -> dict[str, float]:
        """The lowest sample rate in Hz for each thing that a channel must show, highest first."""
        speed, at = self._top_speed, f"at {60 * self._top_speed:.0f} rpm"
        if pulses := self._rig.channels[key].pulses:
            return {f"{pulses} pulses a turn {at}": _SAMPLES_A_PULSE * pulses * speed}
        needed = {
            f'the mesh of "{name}" {at}': stage.mesh * speed / PASSBAND
            for name, stage in stage_orders(self._rig).items()
        }
        needed[f"the shaft {at}"] = speed / PASSBAND
        if damage := self._rig.simulation.damage:
            lowest = damage.resonance or RESONANCES[0]
            needed[f"impacts that ring at {lowest:g} Hz"] = _SAMPLES_A_RING * lowest
        return dict(sorted(needed.items(), key=lambda item: -item[1]))

    def _resonance(self, rate: float) -> float:
        """That which impacts ring, in Hz."""
        if (damage := self._rig.simulation.damage) and damage.resonance:
            return damage.resonance
        fitting = (mode for mode in RESONANCES[:3] if _SAMPLES_A_RING * mode <= rate)
        return max(fitting, default=RESONANCES[0])

    def _pulses(self, times: Floats, pulses: int, rate: float) -> Floats:
        """A square wave from 0 to 1, which first rises a quarter of a pulse after the start."""
        motion = self._motion.between(times[0], times[-1])
        phase = math.tau * (pulses * np.interp(times, motion.time, motion.turns) - 0.25)
        step = math.tau * pulses * np.abs(np.interp(times, motion.time, motion.speed)) / rate
        samples_from_edge = np.sin(phase) / np.maximum(step, 1e-12)
        return np.asarray(0.5 + 0.5 * erf(samples_from_edge / (_EDGE_SAMPLES * math.sqrt(2))))
