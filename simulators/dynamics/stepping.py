"""The solver's inner loop: a two-stage, second-order, L-stable Runge-Kutta method (Alexander).

Each stage is a backward Euler step of length GAMMA h, so any stiffness is stable, and contact
and sticking are solved for rather than smoothed.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rigbench.core.arrays import Floats, Ints
from rigbench.core.jit import kernel

GAMMA = 1 - math.sqrt(0.5)
_PHASE_ERROR = 3 * GAMMA**2 - 2 * GAMMA**3 - 1 / 6
"""The method slows an oscillation of w rad/s by the share _PHASE_ERROR (w h)^2."""
_EXTRAPOLATION = (1 - GAMMA) / GAMMA
_CONTACT_PASSES = 4
_FRICTION_SWEEPS = 50


class Bodies(NamedTuple):
    """The fields of each `Body`, as arrays. For one that turns, read the units as there.

    Attributes:
        mass: In kg.
        force: The constant force, in N.
        drag: Viscous friction, in N s/m.
        friction: The limit of dry friction, in N.
        varying_force, brake: The columns of the table of inputs that hold these schedules.
    """

    mass: Floats
    force: Floats
    drag: Floats
    friction: Floats
    varying_force: Ints
    brake: Ints


class Links(NamedTuple):
    """The fields of each `Link`, a row each. For a torsional one, read the units as there.

    Attributes:
        ends: The indices of its three bodies.
        levers: The factor on each one's coordinate. Zero for an unused end.
        stiffness: In N/m.
        damping: In N s/m.
        play: The two edges of the range in which it is slack, in m.
        strength: The column of the table of inputs that holds this schedule.
    """

    ends: Ints
    levers: Floats
    stiffness: Floats
    damping: Floats
    play: Floats
    strength: Ints


class Windings(NamedTuple):
    """The motor's stator and cages, in that order. The arrays are empty without a motor.

    Attributes:
        per_leakage: One over each leakage inductance, in 1/H.
        resistance: In ohm.
        magnetising: The magnetising inductance, in H.
        voltage: A phase's peak voltage, in V.
        supply_speed: The supply's angular frequency, in rad/s.
        pole_pairs: Their number.
        supply: The column of the table of inputs that holds `Network.supply`.
    """

    per_leakage: Floats
    resistance: Floats
    magnetising: float
    voltage: float
    supply_speed: float
    pole_pairs: float
    supply: int


class SolverState(NamedTuple):
    """What the solver changes, in SI.

    Attributes:
        position, speed, acceleration, dry_force: Of each body.
        stretch, force: Of each link.
        side: The edge of its play that a link touches: -1, 1, or 0 for neither.
        flux: Each winding's flux linkage.
        motor: The torque, and the square of the RMS current.
    """

    position: Floats
    speed: Floats
    acceleration: Floats
    dry_force: Floats
    stretch: Floats
    force: Floats
    side: Floats
    flux: NDArray[np.complex128]
    motor: Floats


@kernel
def _invert(bodies: Bodies, links: Links, engaged: Floats, dt: float, matrix: Floats) -> None:
    """Set `matrix` to the inverse of M + dt C + dt^2 K, which is positive definite."""
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            matrix[i, j] = bodies.mass[i] + dt * bodies.drag[i] if i == j else 0.0
    for k in range(len(engaged)):
        weight = engaged[k] * dt * (links.damping[k] + dt * links.stiffness[k])
        for a in range(3):
            for b in range(3):
                term = weight * links.levers[k, a] * links.levers[k, b]
                matrix[links.ends[k, a], links.ends[k, b]] += term
    for pivot in range(size):
        scale = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for j in range(size):
            matrix[pivot, j] *= scale
        for i in range(size):
            if i != pivot:
                factor, matrix[i, pivot] = matrix[i, pivot], 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[pivot, j]


@kernel
def advance(
    bodies: Bodies,
    links: Links,
    windings: Windings,
    state: SolverState,
    inputs: Floats,
    step: float,
    substeps: int,
    out: Floats,
) -> None:
    """Fill each column of `out` with the state, and then take `substeps` steps.

    It stays in one piece for speed. Split into seven helpers, the lift of benchmarks/hoist.py took
    15 ms with numba's inlining and 11 ms with LLVM's, against 3.7 ms.

    Args:
        state: Changed in place.
        inputs: The schedules: a row for the start of every step, and one for the end of the last.
        step: In s.
        substeps: Steps for each sample.
        out: Its rows are positions, speeds, accelerations, link forces, motor torque and current.
    """
    mass, constant, _, friction, varying, brake = bodies
    ends, levers, stiffness, damping, play, strength = links
    x, v, acceleration, dry, stretch, force, side, flux, motor = state
    per_leakage, resistance, magnetising, voltage, supply_speed, pole_pairs, supply = windings
    n, m, dt = len(x), len(stretch), GAMMA * step
    x0, v0, impulse, solved = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    stretch0, stretching, engaged = np.empty(m), np.empty(m), np.empty(m)
    flux0, gain = np.empty_like(flux), np.empty_like(flux)
    now, inverse = np.empty(inputs.shape[1]), np.empty((n, n))
    stale, row, per_dt = True, 0, 1 / dt
    for sample in range(out.shape[1]):
        for i in range(n):
            out[i, sample], out[n + i, sample] = x[i], v[i]
            out[2 * n + i, sample] = acceleration[i]
        for k in range(m):
            out[3 * n + k, sample] = force[k]
        out[-2, sample], out[-1, sample] = motor[0], math.sqrt(motor[1])

        for stage in range(2 * substeps):
            # The first stage starts from the state; the second from a point beyond the first.
            second = stage % 2 == 1
            share_of_step = 1.0 if second else GAMMA
            for c in range(len(now)):
                now[c] = inputs[row, c] + share_of_step * (inputs[row + 1, c] - inputs[row, c])
            if second:
                row += 1
                for i in range(n):
                    x[i] = x0[i] + _EXTRAPOLATION * (x[i] - x0[i])
                    v[i] = v0[i] + _EXTRAPOLATION * (v[i] - v0[i])
                for k in range(m):
                    stretch[k] = stretch0[k] + _EXTRAPOLATION * (stretch[k] - stretch0[k])
                for k in range(len(flux)):
                    flux[k] = flux0[k] + _EXTRAPOLATION * (flux[k] - flux0[k])
            else:
                for i in range(n):
                    x0[i], v0[i] = x[i], v[i]
                for k in range(m):
                    stretch0[k] = stretch[k]
                for k in range(len(flux)):
                    flux0[k] = flux[k]

            contactor = now[supply]
            torque = current = 0.0
            if contactor == 0:
                for k in range(len(flux)):
                    flux[k] = 0j  # the field has died by the time the motor is switched on again
            else:
                # In the frame that turns with the supply: psi_k' = u_k - R_k i_k - j w_k psi_k,
                # where i_k = (psi_k - psi_m)/L_k. The mutual flux psi_m is solved for first.
                # Each equation is sped up by as much as the method would slow its ringing.
                # A reversed motor is the mirror image of one that runs forward.
                rotor_speed = math.copysign(pole_pairs, contactor) * (v[0] + dt * acceleration[0])
                slip_speed = supply_speed - rotor_speed
                linked, admittance = 0j, 1 / magnetising + 0j
                for k in range(len(flux)):
                    w, u = (slip_speed, 0.0) if k else (supply_speed, voltage)
                    span = dt * (1 + _PHASE_ERROR * (w * step) ** 2)
                    loss, turn = span * resistance[k] * per_leakage[k], span * w
                    scale = 1 / ((1 + loss) ** 2 + turn**2)
                    kept = complex((1 + loss) * scale, -turn * scale)
                    flux[k], gain[k] = kept * (flux[k] + span * u), kept * loss
                    linked += per_leakage[k] * flux[k]
                    admittance += per_leakage[k] * (1 - gain[k])
                scale = 1 / (admittance.real**2 + admittance.imag**2)
                mutual = linked * admittance.conjugate() * scale
                for k in range(len(flux)):
                    flux[k] += gain[k] * mutual
                stator = per_leakage[0] * (flux[0] - mutual)
                torque = 1.5 * pole_pairs * (flux[0].conjugate() * stator).imag
                current = (stator.real**2 + stator.imag**2) / 2
            motor[0], motor[1] = contactor * torque, contactor**2 * current

            for _pass in range(_CONTACT_PASSES):
                # Speeds, with the contacts as they were last found.
                for i in range(n):
                    impulse[i] = mass[i] * v[i] + dt * (constant[i] + now[varying[i]] + dry[i])
                impulse[0] += dt * motor[0]
                for k in range(m):
                    share = abs(side[k]) * now[strength[k]]
                    stale |= share != engaged[k]
                    engaged[k] = share
                    if share:
                        spring = share * stiffness[k] * (stretch[k] - play[k, int(side[k] > 0)])
                        for a in range(3):
                            impulse[ends[k, a]] -= dt * levers[k, a] * spring
                if stale:
                    _invert(bodies, links, engaged, dt, inverse)
                    stale = False
                for i in range(n):
                    solved[i] = 0.0
                for j in range(n):
                    for i in range(n):
                        solved[i] += inverse[j, i] * impulse[j]

                # Dry friction: the force that would stop each body, within its limit.
                for _sweep in range(_FRICTION_SWEEPS):
                    changed = False
                    for i in range(n):
                        limit = friction[i] + now[brake[i]]
                        if limit > 0 or dry[i] != 0:
                            needed = dry[i] - solved[i] / (dt * inverse[i, i])
                            change = min(max(needed, -limit), limit) - dry[i]
                            dry[i] += change
                            for j in range(n):
                                solved[j] += dt * inverse[i, j] * change
                            if abs(needed) < limit:
                                solved[i] = 0.0
                            changed |= abs(change) > 1e-9 * limit
                    if not changed:
                        break

                # Link forces, and the contacts that they imply.
                settled = True
                for k in range(m):
                    stretching[k] = 0.0
                    for a in range(3):
                        stretching[k] += levers[k, a] * solved[ends[k, a]]
                    reached = stretch[k] + dt * stretching[k]
                    ahead = play[k, 0] == play[k, 1] or reached > play[k, 1]
                    beyond = reached - play[k, int(ahead)]
                    found = stiffness[k] * beyond + damping[k] * stretching[k]
                    if play[k, 0] < play[k, 1]:
                        sign = 1.0 if ahead else -1.0
                        touches = sign if sign * beyond > 0 and sign * found > 0 else 0.0
                        settled &= touches == side[k]
                        side[k] = touches
                    force[k] = now[strength[k]] * found if side[k] else 0.0
                if settled:
                    break

            for i in range(n):
                acceleration[i] = (solved[i] - v[i]) * per_dt if solved[i] else 0.0
                if second and dry[i] and solved[i] * v0[i] <= 0 and solved[i]:
                    # Friction turned round within the step, which only the mean makes sense of.
                    acceleration[i] = (solved[i] - v0[i]) / step
                v[i] = solved[i]
                x[i] += dt * solved[i]
            for k in range(m):
                stretch[k] += dt * stretching[k]
