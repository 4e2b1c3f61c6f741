"""The induction motor's equivalent circuit: its steady state, and its fit to a nameplate."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.motor import Motor

_SLIPS = np.geomspace(1e-3, 1.0, 300)
_NAMEPLATE_TOLERANCE = 0.03


@dataclass(frozen=True)
class InductionMotor:
    """The equivalent circuit of one phase of the star (see docs/methods/dynamics.md).

    Attributes:
        voltage: The phase's RMS voltage, in V.
        supply_speed: The supply's angular frequency, in rad/s.
        pole_pairs: Their number.
        resistances, reactances: In ohm: the stator first, then one or two cages. The reactances are
            those of leakage, at the supply's frequency.
        magnetising_reactance: In ohm.
    """

    voltage: float
    supply_speed: float
    pole_pairs: int
    resistances: tuple[float, ...]
    reactances: tuple[float, ...]
    magnetising_reactance: float

    @property
    def synchronous_speed(self) -> float:
        return self.supply_speed / self.pole_pairs

    def currents(self, slip: Floats) -> NDArray[np.complex128]:
        """The steady RMS phasor, in A, of each winding's current (rows) at each slip (columns)."""
        (r1, *r2), (x1, *x2) = self.resistances, self.reactances
        stator = r1 + 1j * x1
        cages = np.array([slip / (r + 1j * x * slip) for r, x in zip(r2, x2, strict=True)])
        admittance = cages.sum(axis=0) + 1 / (1j * self.magnetising_reactance)
        air_gap_voltage = self.voltage / (1 + stator * admittance)
        return np.vstack([air_gap_voltage * admittance, -air_gap_voltage * cages])

    def torque(self, slip: Floats) -> Floats:
        """The steady torque in N m at each slip: the air-gap power over the synchronous speed."""
        stator = self.currents(slip)[0]
        power = 3 * (self.voltage * stator.real - self.resistances[0] * np.abs(stator) ** 2)
        return np.asarray(power / self.synchronous_speed, dtype=np.float64)

    def fluxes(self, speed: float) -> NDArray[np.complex128]:
        """Each winding's steady flux linkage in Wb, as a peak space vector.

        Args:
            speed: The shaft's, in rad/s.
        """
        slip = np.array([1 - speed / self.synchronous_speed])
        currents = math.sqrt(2) * self.currents(slip)[:, 0]
        linked = np.array(self.reactances) * currents + self.magnetising_reactance * currents.sum()
        return np.asarray(linked / self.supply_speed, dtype=np.complex128)

    @property
    def starting_torque(self) -> float:
        return float(self.torque(np.ones(1))[0])


@lru_cache(maxsize=32)
def induction_motor(motor: Motor) -> InductionMotor:
    """The circuit that `[motor]` gives, or else a double cage that meets its nameplate."""
    circuit = motor.circuit
    if circuit is None:
        return _from_nameplate(motor)
    resistances = [circuit.stator_resistance, circuit.rotor_resistance, circuit.outer_resistance]
    reactances = [circuit.stator_reactance, circuit.rotor_reactance, circuit.outer_reactance]
    windings = tuple(filter(None, resistances)), tuple(filter(None, reactances))
    return _with_windings(motor, *windings, circuit.magnetising_reactance)


def _with_windings(
    motor: Motor, resistances: tuple[float, ...], reactances: tuple[float, ...], magnetising: float
) -> InductionMotor:
    supply = motor.voltage / math.sqrt(3), 2 * math.pi * motor.frequency
    return InductionMotor(*supply, motor.poles // 2, resistances, reactances, magnetising)


def _from_nameplate(motor: Motor) -> InductionMotor:
    """Fit five values to three torques, the starting current and the power factor.

    After Pedra, "On the determination of induction motor parameters from manufacturer data for
    electromagnetic transient programs": R1 is tied to the running cage's resistance, and the
    starting cage's leakage to the stator's. The torques come first where not all can be met.
    """
    from scipy.optimize import least_squares

    assert motor.power is not None and motor.speed is not None
    rated_slip = 1 - motor.speed / motor.synchronous_speed
    slips = np.concatenate([[rated_slip], _SLIPS])
    multiples = np.array([1, motor.starting_torque, motor.breakdown_torque])
    torques = multiples * motor.power / motor.speed
    wanted = np.append(torques, [motor.starting_current, motor.power_factor])
    guess = np.array([rated_slip, 0.15, 0.07, 0.15, 3.0]) * motor.voltage**2 / motor.power * 0.8

    def circuit(logs: Floats) -> InductionMotor:
        running, starting, x1, x2, xm = map(float, guess * np.exp(logs))
        return _with_windings(motor, (running, running, starting), (x1, x2, x1 / 2), xm)

    def errors(logs: Floats) -> Floats:
        trial = circuit(logs)
        torque, current = trial.torque(slips), trial.currents(slips[[0, -1]])[0]
        inrush, power_factor = abs(current[1] / current[0]), current[0].real / abs(current[0])
        found = np.array([torque[0], torque[-1], torque.max(), inrush, power_factor])
        return np.asarray((found / wanted - 1) * [1, 1, 1, 0.03, 0.1], dtype=np.float64)

    fit = least_squares(errors, np.zeros(5), bounds=(-3, 3), xtol=1e-12, ftol=1e-12, gtol=1e-12)
    if np.abs(fit.fun[:3]).max() > _NAMEPLATE_TOLERANCE:
        cure = "check speed, starting_torque and breakdown_torque, or give [motor.circuit]"
        raise InputError("no double-cage motor has this nameplate", place="motor", cure=cure)
    return circuit(fit.x)
