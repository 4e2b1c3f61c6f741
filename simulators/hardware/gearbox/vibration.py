"""What a sensor on the housing feels: lines, noise and impacts, through the housing's modes."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from rigbench.core.arrays import Floats
from rigbench.simulators.hardware.gearbox.impacts import Impacts
from rigbench.simulators.hardware.gearbox.motion import Motion, ShaftMotion
from rigbench.simulators.hardware.gearbox.orders import Line

RESONANCES = (600.0, 1400.0, 3300.0, 7800.0)
"""Of the housing, in Hz."""
PASSBAND, _STOPBAND = 0.4, 0.45
"""Between these shares of the sample rate a line fades out, as behind an anti-alias filter."""
_RESONANCE_GAIN, _RESONANCE_Q = 3.0, 6.0
_MESH, _NOISE, _IMPACT, _NOISE_AT_REST = 2.0, 0.6, 3.0, 0.01
"""In m/s^2 at the nominal load: a mesh's amplitude, the white noise's standard deviation, and the
peak of an impact of size 1; and the noise that is left at rest."""
_RUN_OUT = 0.04
"""The depth to which each gear modulates its mesh."""
_LOWEST_HZ = 10.0
"""A velocity or a displacement is integrated only above this."""


@dataclass(frozen=True)
class Excitation:
    """What shakes the housing.

    Attributes:
        motion: Of the measured shaft.
        lines: Of shafts and meshes.
        impacts: Of a fault, if there is one.
        nominal_speed: Of the measured shaft, in turns a second.
        nominal_torque: Of the measured shaft, in N m.
        seed: Of the noise.
    """

    motion: ShaftMotion
    lines: Sequence[Line]
    impacts: Impacts | None
    nominal_speed: float
    nominal_torque: float
    seed: int

    def level(self, motion: Motion) -> Floats:
        """The vibration during a `motion`, over that at the nominal speed and torque."""
        load = np.sqrt(0.2 + 0.8 * np.abs(motion.torque) / self.nominal_torque)
        return np.asarray(load * np.abs(motion.speed) / self.nominal_speed)


class VibrationSensor:
    """One sensor's signal in SI. Call it with consecutive sample times, in s since the start.

    Args:
        key: The channel's. It sets each line's strength and phase here, whatever the seed.
        rate: The sample rate, in Hz.
        resonance: That which impacts ring, in Hz.
        integrations: 0 for an acceleration, 1 for a velocity, 2 for a displacement.
    """

    def __init__(
        self, excitation: Excitation, key: str, rate: float, resonance: float, integrations: int
    ) -> None:
        self._excitation, self._rate, self._resonance = excitation, rate, resonance
        self._integrations = integrations
        place, count = zlib.crc32(key.encode()), len(excitation.lines)
        mounting = np.random.default_rng(place)
        self._gains, self._phases = mounting.uniform(0.8, 1.2, count), mounting.random(count)
        self._random = np.random.default_rng([excitation.seed, place, 1])
        self._modes = _housing_filter(rate)
        self._modes_state = np.zeros((len(self._modes), 2))

    def __call__(self, times: Floats) -> Floats:
        excitation, impacts = self._excitation, self._excitation.impacts
        earlier = impacts.ring_time(self._resonance) if impacts else 0.0
        motion = excitation.motion.between(times[0] - earlier, times[-1])
        level = excitation.level(motion)
        broadband = self._noise(np.interp(times, motion.time, _NOISE * level + _NOISE_AT_REST))
        if impacts:
            broadband += impacts.response(times, motion, _IMPACT * level, self._resonance)
        broadband /= (math.tau * self._resonance) ** self._integrations
        return broadband + self._lines(times, motion, _MESH * level)

    def _noise(self, deviation: Floats) -> Floats:
        white = deviation * self._random.standard_normal(len(deviation))
        shaped, self._modes_state = signal.sosfilt(self._modes, white, zi=self._modes_state)
        return np.asarray(shaped)

    def _lines(self, times: Floats, motion: Motion, level: Floats) -> Floats:
        """Amplitudes change slowly, so they are worked out on the motion's grid."""
        lines, total = self._excitation.lines, np.zeros_like(times)
        hertz = np.outer([line.order for line in lines], np.abs(motion.speed))
        amplitudes = level * self._gains[:, None] * self._transfer(hertz)
        turns = np.interp(times, motion.time, motion.turns)
        for line, amplitude, phase in zip(lines, amplitudes, self._phases, strict=True):
            if amplitude.any():
                run_out = sum(_sine(order * motion.turns) for order in line.modulations)
                envelope = line.amplitude * amplitude * (1 + _RUN_OUT * run_out)
                total += np.interp(times, motion.time, envelope) * _sine(line.order * turns + phase)
        return total

    def _transfer(self, hertz: Floats) -> Floats:
        """The gain of the housing, the integrations and the anti-alias filter."""
        gain, squared = np.ones_like(hertz), hertz**2
        for mode in RESONANCES:
            width = squared * (mode / _RESONANCE_Q) ** 2
            gain += (_RESONANCE_GAIN - 1) * width / (width + (squared - mode**2) ** 2)
        if self._integrations:
            gain /= (math.tau * np.maximum(hertz, _LOWEST_HZ)) ** self._integrations
        return gain * np.clip((_STOPBAND - hertz / self._rate) / (_STOPBAND - PASSBAND), 0, 1)


def _sine(cycles: Floats) -> Floats:
    """Within one cycle single precision is good to 1e-6, and several times faster."""
    return np.asarray(np.sin((math.tau * (cycles - np.floor(cycles))).astype(np.float32)))


def _housing_filter(rate: float) -> Floats:
    """Second-order sections that amplify noise at each resonance within the passband."""
    sections = [np.array([1.0, 0, 0, 1, 0, 0])]
    for mode in (mode for mode in RESONANCES if mode < PASSBAND * rate):
        peak, poles = signal.iirpeak(mode, _RESONANCE_Q, rate)
        sections.append(np.append(poles + (_RESONANCE_GAIN - 1) * peak, poles))
    return np.array(sections)
