"""The hoist against scipy's solve_ivp on the same equations, at equal accuracy.

Run as `python -m benchmarks.hoist`. Each of scipy's methods gets the loosest tolerance at which
it is as accurate as rigbench's default step, and the fastest of them is the peer.
"""

import math
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import fastest, markdown, quick_flag
from rigbench.core import Rig, parse_rig
from rigbench.core.arrays import Floats
from rigbench.core.rig.templates import templates
from rigbench.core.units import GRAVITY
from rigbench.simulators.dynamics import simulate
from rigbench.simulators.dynamics.hoist import LOADING_TIME
from rigbench.simulators.dynamics.lifting import SWITCHING_TIME
from rigbench.simulators.dynamics.motor import induction_motor

METHODS = ("LSODA", "RK45", "DOP853", "RK23", "Radau", "BDF")
SIGNALS = ("speed", "rope_force", "coupling_torque", "motor_torque")


def with_rigbench(rig: Rig) -> Floats:
    """The signals as rows."""
    blocks = list(simulate(rig).read(SIGNALS))
    return np.array([np.concatenate([block.values[name] for block in blocks]) for name in SIGNALS])


def with_scipy(rig: Rig, method: str, tolerance: float) -> Floats:
    """The same, with the motor in matrix form and the brake's sticking found by events."""
    h = rig.hoist
    assert h and h.brake_at and rig.motor
    motor, off = induction_motor(rig.motor), h.brake_at
    w, p, r = motor.supply_speed, motor.pole_pairs, h.pinion_diameter / (2 * h.ratio)
    inverse = np.linalg.inv((np.diag(motor.reactances) + motor.magnetising_reactance) / w)
    (g11, g12, g13), (_, g22, g23), (_, _, g33) = inverse.tolist()
    (r1, r2, r3), voltage = motor.resistances, math.sqrt(2) * motor.voltage
    m_w, m_p, c_d = h.carriage_mass, h.counterweight_mass, h.drive_stiffness or 0.0
    j1, j2 = h.motor_inertia, h.gearbox_inertia + (0.0 if c_d else m_w * r**2)
    nu_d, sudden = 2 * h.drive_damping_ratio * math.sqrt(c_d * m_w), h.start_from == "unstrained"
    c_e, nu_e, c, nu = h.coupling_stiffness, h.coupling_damping, h.rope_stiffness, h.rope_damping
    weight, full, brake_time = h.carriage_mass * GRAVITY, h.brake_torque, h.brake_time

    def brake(t: float) -> float:
        return full * (max(0.0, 1 - t / SWITCHING_TIME) + min(1.0, max(0.0, t - off) / brake_time))

    def forces(stretch: float, w2: float, v: float, sag: float, u: float) -> tuple[float, float]:
        """In the rope and on the pinion. `u` is the carriage's speed on an elastic drive."""
        rope = max(0.0, c * stretch + nu * (v - (u if c_d else r * w2)))
        return rope, c_d * sag + nu_d * (r * w2 - u) if c_d else weight - rope

    def unbraked(y: Floats) -> float:
        mesh = forces(y[1], y[3], y[4], y[5], y[6])[1]
        return float(c_e * y[0] + nu_e * (y[2] - y[3]) - mesh * r)

    def rates(t: float, y: Floats, slip: float) -> list[float]:
        twist, stretch, w1, w2, v, sag, u, d1, d2, d3, q1, q2, q3 = y.tolist()
        id1, iq1 = g11 * d1 + g12 * d2 + g13 * d3, g11 * q1 + g12 * q2 + g13 * q3
        id2, iq2 = g12 * d1 + g22 * d2 + g23 * d3, g12 * q1 + g22 * q2 + g23 * q3
        id3, iq3 = g13 * d1 + g23 * d2 + g33 * d3, g13 * q1 + g23 * q2 + g33 * q3
        closed, s = min(1.0, max(0.0, 1 - (t - off) / SWITCHING_TIME)), w - p * w1
        coupling = c_e * twist + nu_e * (w1 - w2)
        rope, mesh = forces(stretch, w2, v, sag, u)
        gravity = GRAVITY * (min(1.0, t / LOADING_TIME) if sudden else 1.0)
        fluxes = [
            voltage - r1 * id1 + w * q1, -r2 * id2 + s * q2, -r3 * id3 + s * q3,
            -r1 * iq1 - w * d1, -r2 * iq2 - s * d2, -r3 * iq3 - s * d3,
        ]  # fmt: skip
        return [
            w1 - w2,
            v - (u if c_d else r * w2),
            (closed * 1.5 * p * (d1 * iq1 - q1 * id1) - coupling) / j1,
            (coupling - mesh * r - slip * brake(t)) / j2 if slip else 0.0,
            gravity - rope / m_p,
            r * w2 - u if c_d else 0.0,
            (mesh + rope) / m_w - gravity,
            *(fluxes if closed else [0.0] * 6),
        ]

    def switches(t: float, y: Floats, slip: float) -> float:
        return slip * y[3] + 1e-9 if slip else brake(t) + 1e-6 - abs(unbraked(y))

    switches.terminal, switches.direction = True, -1  # type: ignore[attr-defined]
    times = np.arange(round((off + h.pause) * h.rate) + 1) / h.rate
    scales = np.array([0.1, 1e-3, 10, 10, 0.1, 1e-4, 0.1, *[0.1] * 6])
    t, y, slip, pieces, done = 0.0, np.zeros(13), 0.0, [], 0
    if not sudden:
        y[1], y[5] = m_p * GRAVITY / c, (weight - m_p * GRAVITY) / c_d if c_d else 0.0
    for end in (SWITCHING_TIME, off, off + SWITCHING_TIME, off + brake_time, times[-1]):
        while t < end:
            free = t >= SWITCHING_TIME and end == off  # the brake is open, so nothing can stick
            wanted = times[done : np.searchsorted(times, end)]
            found = solve_ivp(
                rates, (t, end), y, method, t_eval=np.append(wanted, end), args=(slip,),
                events=None if free else switches, rtol=tolerance, atol=tolerance * scales,
            )  # fmt: skip
            states = np.reshape(found.y, (13, -1))
            if found.status == 1:
                t, y = found.t_events[0][0], found.y_events[0][0]
                y[3] = 0.0
                slip = math.copysign(1, unbraked(y)) if abs(unbraked(y)) >= brake(t) else 0.0
            else:
                t, y, states = end, states[:, -1], states[:, :-1]
                slip = math.copysign(1, y[3]) if free else slip
            pieces.append(states)
            done += states.shape[1]
    twist, stretch, w1, w2, v, _, u, *fluxes = np.column_stack([*pieces, y])
    d, q = np.array(fluxes[:3]), np.array(fluxes[3:])
    closed = np.clip(1 - (times - off) / SWITCHING_TIME, 0, 1)
    torque = closed * 1.5 * p * (d[0] * (inverse[0] @ q) - q[0] * (inverse[0] @ d))
    rope = np.maximum(0, c * stretch + nu * (v - (u if c_d else r * w2)))
    return np.array([r * w2, rope, c_e * twist + nu_e * (w1 - w2), torque])


def error(found: Floats, reference: Floats) -> float:
    """The largest RMS error of any signal, over that signal's deviation."""
    return float((np.sqrt(np.mean((found - reference) ** 2, axis=1)) / reference.std(axis=1)).max())


def main() -> None:
    quick = quick_flag(__doc__)
    rig = parse_rig(templates()["hoist"])
    reference = with_scipy(rig, "DOP853", 1e-8)
    jobs = {"rigbench": partial(with_rigbench, rig)}
    errors = {"rigbench": error(with_rigbench(rig), reference)}
    for method in METHODS[: 2 if quick else None]:
        for tolerance in 10 ** -np.arange(2.5, 8, 0.25):
            if (reached := error(with_scipy(rig, method, tolerance), reference)) <= errors[
                "rigbench"
            ]:
                break
        name = f"solve_ivp {method}, rtol {tolerance:.1e}"
        jobs[name], errors[name] = partial(with_scipy, rig, method, tolerance), reached
    taken = fastest(jobs, 5 if quick else 15)
    rows = [
        (name, f"{errors[name]:.1e}", f"{1e3 * took:.1f}", f"{took / taken['rigbench']:.1f}")
        for name, took in taken.items()
    ]
    print(markdown(("Solver, for one lift", "Error", "Time [ms]", "Over rigbench's"), rows))


if __name__ == "__main__":
    main()
