"""The true value of each simulated channel, before its sensor measures it."""

import math
from collections.abc import Callable

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError, suggest
from rigbench.core.rig.channels import si_unit
from rigbench.core.rig.model import Rig
from rigbench.core.rig.simulation import SignalTable
from rigbench.core.units import Conversion, conversion_between, converts, in_unit
from rigbench.simulators.hardware.machine import ModelPlayback, SimulatedMachine
from rigbench.simulators.hardware.programme import Programme

Curve = Callable[[Floats], Floats]
"""Values at rising times, which are by `Clock.elapsed`."""

_ROLES_THAT_HOLD = ("angle", "temperature", "voltage", "cycles", "other")
"""Roles that keep their value when the machine stops. All others fall to zero."""
_DEFAULT_VALUES = {
    "N*m": 100.0, "rad/s": 50 * math.pi, "m/s": 1.0, "W": 15e3, "N": 1e3, "m": 1e-3,
    "K": 313.15, "V": 230.0, "A": 10.0, "Hz": 50.0,
}  # fmt: skip


class SpeedIntegrator:
    """The integral of a speed, by the trapezoid rule over the times that it is asked for."""

    def __init__(self, speed: Curve) -> None:
        self._speed = speed
        self._last: tuple[float, float, float] | None = None

    def __call__(self, times: Floats) -> Floats:
        speeds = self._speed(times)
        time, speed, angle = self._last or (times[0], speeds[0], 0.0)
        means = (speeds + np.append(speed, speeds[:-1])) / 2
        angles: Floats = angle + np.cumsum(means * np.diff(times, prepend=time))
        self._last = (times[-1], speeds[-1], angles[-1])
        return angles


class TrueSignals:
    """Each channel's true value: from `[simulation.signals]`, the model, or else a default."""

    def __init__(self, rig: Rig, machine: SimulatedMachine, model: ModelPlayback | None) -> None:
        self._rig, self._machine, self._model = rig, machine, model
        self._programme = Programme.of(rig)
        for key in rig.simulation.signals:
            if key not in rig.channels:
                raise self._error(key, "there is no such channel", suggest(key, rig.channels))

    def table(self, key: str) -> SignalTable:
        """The entry of the channel `key` in `[simulation.signals]`."""
        return self._rig.simulation.signals.get(key, SignalTable())

    def amount(self, key: str, name: str, unit: str | None) -> float:
        """A quantity of a channel's entry, or 0 if it is not given.

        Args:
            key: The channel's.
            name: The quantity's key. All but `mean` are differences.
            unit: The unit to return it in.
        """
        try:
            given = getattr(self.table(key), name) or 0
            return in_unit(given, unit, difference=name != "mean", bare=True)
        except InputError as error:
            raise self._error(f"{key}.{name}", error.cause, error.cure) from None

    def curve(self, key: str, unit: str | None) -> Curve | None:
        """The true value of the channel `key` in `unit`, if the rig file or model gives one."""
        table, role = self.table(key), self._rig.channels[key].role
        if planned := self._planned(key, unit):
            return planned
        if table.mean is not None or table.amplitude is not None:
            mean, amplitude = (self.amount(key, name, unit) for name in ("mean", "amplitude"))
            return self.sine(key, mean, amplitude)
        if modelled := self._modelled(key, unit):
            return modelled
        if converts(unit, "rad") and role == "angle":
            speed = self._first("speed", "rad/s")
            return _converted(SpeedIntegrator(speed), "rad", unit)
        if converts(unit, "W") and (torque := self._of_role("torque", "N*m")):
            speed = self._first("speed", "rad/s")
            return _converted(lambda times: torque(times) * speed(times), "W", unit)
        gear = self._rig.gear
        if converts(unit, "N*m") and gear and (gear.nominal_torque or gear.nominal_power):
            nominal = gear.rated_torque
            return _converted(self.sine(key, nominal, 0.1 * nominal), "N*m", unit)
        return None

    def usual(self, key: str, unit: str | None) -> Curve:
        """A typical constant value in `unit`, for a channel `key` that nothing describes."""
        kinds = (si_unit(self._rig.channels[key].role, unit), "Hz", *_DEFAULT_VALUES)
        si = next((si for si in kinds if si in _DEFAULT_VALUES and converts(unit, si)), None)
        return _converted(self.sine(key, _DEFAULT_VALUES[si] if si else 1.0, 0.0), si, unit)

    def sine(self, key: str, mean: float, amplitude: float) -> Curve:
        """A sine at the channel's frequency, which stops with the machine.

        Args:
            key: The channel's.
            mean, amplitude: In the unit that the curve is to have.
        """
        omega = 2 * math.pi * self.table(key).frequency
        holds = self._rig.channels[key].role in _ROLES_THAT_HOLD
        return self._driven(lambda time: mean + amplitude * np.sin(omega * time), holds)

    def at_measured_shaft(self, role: str, nominal: float) -> tuple[Curve, float]:
        """What drives the gearbox: the plan, a channel, the model, or else a steady value.

        Args:
            role: "speed" or "torque".
            nominal: The steady value, in rad/s or N m.

        Returns:
            The curve in that unit, and its largest value if that is known beforehand, or else 0.
        """
        si, channels = str(si_unit(role)), self._rig.channels
        if self._programme:
            return self._first(role, si), self._programme.highest(role)
        keys = [k for k, c in channels.items() if c.role == role and converts(c.unit or si, si)]
        if keys:
            named = getattr(self._rig.gearbox.input, f"{role}_channel")
            return self._with_highest(named if named in keys else keys[0], si)
        if self._model and self._model.units.get(role) == si:
            return self._driven(self._model.signal(role), holds=False), 0.0
        if role == "speed" and any(channel.role == "angle" for channel in channels.values()):
            return self._first(role, si), _DEFAULT_VALUES[si]  # as the angle turns
        return self._driven(lambda time: np.full_like(time, nominal), holds=False), nominal

    def _with_highest(self, key: str, si: str) -> tuple[Curve, float]:
        """A channel's true value in the unit `si`, and its largest value if known, or else 0."""
        unit = self._rig.channels[key].unit or si
        if (curve := self.curve(key, unit)) is None:
            return self.usual(key, si), _DEFAULT_VALUES[si]
        highest = sum(abs(self.amount(key, name, unit)) for name in ("mean", "amplitude"))
        return _converted(curve, unit, si), conversion_between(unit, si).to_si(highest)

    def _driven(self, of_model_time: Curve, holds: bool) -> Curve:
        def curve(times: Floats) -> Floats:
            model_time, load_share = self._machine.state(times)
            return of_model_time(model_time) * (1.0 if holds else load_share)

        return curve

    def _planned(self, key: str, unit: str | None) -> Curve | None:
        """What a channel at the measured shaft reads, while the rig plays a plan."""
        programme, role, drive = (
            self._programme,
            self._rig.channels[key].role,
            self._rig.gearbox.input,
        )
        named = drive.speed_channel if role in ("speed", "angle") else drive.torque_channel
        if programme is None or named not in (None, key):
            return None
        if role == "angle":
            return _converted(SpeedIntegrator(self._first("speed", "rad/s")), "rad", unit)
        for name, si in (("torque", "N*m"), ("speed", "rad/s"), ("power", "W")):
            if role == name and converts(unit, si):
                return _converted(self._driven(getattr(programme, name), holds=False), si, unit)
        return None

    def _modelled(self, key: str, unit: str | None) -> Curve | None:
        channel, source, model = self._rig.channels[key], self.table(key).source, self._model
        if source and (model is None or source not in model.units):
            cure = suggest(source, model.units) if model else "the rig has no model; give a mean"
            raise self._error(f"{key}.source", f'the model has no signal "{source}"', cure)
        for name in [source] if source else [key, channel.column or key, channel.role]:
            if model is None or name not in model.units:
                continue
            si = model.units[name]
            holds = si in ("rad", "K") or name.endswith("position")
            try:
                return _converted(self._driven(model.signal(name), holds), si, unit)
            except InputError as error:
                if source:
                    raise self._error(f"{key}.source", error.cause, error.cure) from None
        return None

    def _of_role(self, role: str, si: str) -> Curve | None:
        for key, channel in self._rig.channels.items():
            if channel.role == role and converts(unit := channel.unit or si, si):
                return _converted(self.curve(key, unit) or self.usual(key, unit), unit, si)
        return None

    def _first(self, role: str, si: str) -> Curve:
        if self._programme and role in ("torque", "speed"):
            return self._driven(getattr(self._programme, role), holds=False)
        steady = self._driven(lambda time: np.full_like(time, _DEFAULT_VALUES[si]), holds=False)
        return self._of_role(role, si) or steady

    def _error(self, key: str, cause: str, cure: str | None) -> InputError:
        return InputError(cause, file=self._rig.file, place=f"simulation.signals.{key}", cure=cure)


def _converted(curve: Curve, unit: str | None, other: str | None) -> Curve:
    to = conversion_between(unit, other) if unit and other else Conversion()
    return lambda times: to.to_si(curve(times))
