"""A simulated sensor: from the true value to the raw one, with its noise and its faults."""

import zlib
from collections.abc import Mapping

import numpy as np

from rigbench.core.arrays import Bools, Floats
from rigbench.core.rig.channels import si_unit
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import FaultKind
from rigbench.core.units import Conversion, conversion_between
from rigbench.simulators.hardware.faults import DeviceFaults
from rigbench.simulators.hardware.mounted_gearbox import CurveInUnit
from rigbench.simulators.hardware.signals import TrueSignals

_NOISE = 1e-4
_CONVERTER_NOISE = 3e-6
"""Shares of an input's range, or of an instrument's reading. A converter is never quite still."""


class Probe:
    """The sensor of one channel: it delays the true value, and inverts the calibration.

    Its methods take rising `times` in s, by `Clock.elapsed`. `gearbox` gives the true value of a
    vibration or a tacho, unless the rig file or the model does.
    """

    def __init__(
        self,
        rig: Rig,
        key: str,
        raw_unit: str | None,
        signals: TrueSignals,
        faults: DeviceFaults,
        gearbox: CurveInUnit | None = None,
    ) -> None:
        channel = rig.channels[key]
        self._key, self._faults, self._signals = key, faults, signals
        self._calibration, self._delay = channel.calibration, channel.delay
        unit = channel.unit or (si_unit(channel.role) if channel.calibration else raw_unit)
        plain = channel.calibration is None and unit and raw_unit
        self._to_raw = conversion_between(str(unit), str(raw_unit)) if plain else Conversion()
        self._configured = signals.curve(key, unit) or (gearbox(unit) if gearbox else None)
        self._default = signals.usual(key, unit)
        self._offset = signals.amount(key, "offset", unit)
        given = signals.table(key).noise is not None
        self._noise = signals.amount(key, "noise", unit) if given else None
        self._random = np.random.default_rng([rig.simulation.seed, zlib.crc32(key.encode())])
        self._last: float | None = None

    def exact(self, times: Floats) -> Floats:
        """The raw values at `times` (s) with no noise, as an encoder has them."""
        return self._raw((self._configured or self._default)(times - self._delay))

    def read(
        self, times: Floats, full_scale: float | None = None, live_zero: float = 0.0
    ) -> Floats:
        """The raw values with offset, noise and faults. They are infinite while saturated.

        Args:
            full_scale: An analog input's range in the raw unit, counted from `live_zero`.
            live_zero: The raw value for a true value of zero, such as 4 for 4 to 20 mA.
            times: Times on the simulation's clock, in s.
        """
        earlier = times - self._delay
        noise = self._random.standard_normal(len(times))
        if self._configured is None and full_scale is not None:  # whatever suits the input's range
            sine = self._signals.sine(self._key, 0.4 * full_scale, 0.1 * full_scale)
            true = self._true(live_zero + sine(earlier))
        else:
            true = (self._configured or self._default)(earlier)
        error = self._offset + self._noise * noise if self._noise else self._offset
        raw = self._raw(true + error)
        if self._noise is None:
            raw = raw + _NOISE * (full_scale or np.abs(raw)) * noise
        elif full_scale:
            raw = raw + _CONVERTER_NOISE * full_scale * noise
        if (hit := self._faults.during("saturated", self._key, times)) is not None:
            raw = np.where(hit, np.inf, raw)
        return self.hold_frozen(raw, times)

    def during(self, kind: FaultKind, times: Floats) -> Bools:
        """At which of these times it has this fault."""
        hit = self._faults.during(kind, self._key, times)
        return np.zeros(len(times), bool) if hit is None else hit

    def broken(self, times: Floats) -> Bools:
        """At which of these times its wire is broken."""
        return self.during("broken-wire", times)

    def hold_frozen(self, raw: Floats, times: Floats, *, broken_too: bool = False) -> Floats:
        """Replace each frozen raw value by the last good one.

        Args:
            raw: One value for each time.
            broken_too: Whether a broken wire freezes the value too, as it does a counter.
            times: Times on the simulation's clock, in s.
        """
        hit = self.during("frozen", times)
        if broken_too:
            hit |= self.broken(times)
        if hit.any():
            last_good = np.maximum.accumulate(np.where(hit, 0, np.arange(1, len(raw) + 1)))
            raw = np.append(raw[0] if self._last is None else self._last, raw)[last_good]
        self._last = float(raw[-1])
        return raw

    def _true(self, raw: Floats) -> Floats:
        return self._calibration.apply(raw) if self._calibration else self._to_raw.from_si(raw)

    def _raw(self, values: Floats) -> Floats:
        return self._calibration.invert(values) if self._calibration else self._to_raw.to_si(values)


Probes = Mapping[str, Probe]
"""The probe of each channel, by the channel's key."""
