"""The duty that the hoist and the crane share: open the brake, run up, travel, and stop."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from rigbench.core.errors import InputError
from rigbench.core.rig.hoists import Lift
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.motor import InductionMotor, induction_motor
from rigbench.simulators.dynamics.parts import Machine, ModelSignal, Network, ramps
from rigbench.simulators.dynamics.solver import solve

SWITCHING_TIME = 0.01
"""Seconds in which the brake opens, and in which the contactor's arc dies: half a mains period."""
LONGEST_LIFT = 7200.0
_OVERSPEED = 1.1
"""A bound on a regenerating motor's speed, over the synchronous one."""


@dataclass(frozen=True)
class LiftingMachine:
    """A lifting machine without its motor and brake.

    Attributes:
        section: The name of its table in the rig file.
        lift: That table.
        network: Its bodies and links. The first body is the motor's.
        braked: The name of the body with the brake.
        load: The steady load torque at the motor's shaft, in N m.
        inertia: The whole machine's, at that shaft, in kg m^2.
        radius: The load's travel for a radian of that shaft, in m.
        lowering: Whether the load goes back down after the pause.
    """

    section: str
    lift: Lift
    network: Network
    braked: str
    load: float
    inertia: float
    radius: float
    lowering: bool = False


MotorRun = tuple[float, float, float]
"""When the motor is switched on and for how long, in s, and its direction: 1 up, -1 down."""


def lifting_machine(rig: Rig, duty: LiftingMachine, signals: dict[str, ModelSignal]) -> Machine:
    """Add the motor and the brake, switched for one lift, and for lowering if that is asked.

    Args:
        duty: The machine without them.
        signals: Its signals, among them `position` in m and `speed`.
    """
    if rig.motor is None:
        raise InputError("nothing drives it", place=duty.section, cure="add a [motor] table")
    lift, motor = duty.lift, induction_motor(rig.motor)
    _check_torques(duty, motor.starting_torque)
    speed = duty.radius * motor.synchronous_speed

    @cache
    def height(*runs: MotorRun) -> float:
        """Where the load comes to rest after these runs, in metres."""
        on, running, direction = runs[-1]
        seconds = on + running + min(_stopping_time(duty, motor, direction) + 1, LONGEST_LIFT)
        motions = solve(_with_drive(duty, motor, runs), lift, round(seconds * lift.rate) + 1)
        return float(signals["position"].of(deque(motions, maxlen=1)[0])[-1])

    if lift.lift_height is not None:
        place = f"{duty.section}.lift_height"
        up = _running_time(lambda t: height((lift.start_at, t, 1)), lift.lift_height, speed, place)
    else:
        assert lift.brake_at is not None
        up = lift.brake_at
    runs: list[MotorRun] = [(lift.start_at, up, 1)]
    end, warnings = lift.start_at + up + lift.pause, []
    if (stopping := _stopping_time(duty, motor, 1)) > lift.pause:
        if duty.lowering:
            cause = f"stopping takes about {stopping:.2g} s, so the load is still moving after it"
            raise InputError(cause, place=f"{duty.section}.pause", cure="lengthen it")
        warnings.append(
            f"Stopping takes about {stopping:.2g} s, so the duty ends before the load is at rest; "
            f"lengthen {duty.section}.pause."
        )
    if duty.lowering:
        top, place = height(*runs), f"{duty.section}.lowering"
        down = _running_time(lambda t: top - height(runs[0], (end, t, -1)), top, speed, place)
        runs.append((end, down, -1))
        end += down + max(lift.pause, _stopping_time(duty, motor, -1))
    return Machine(
        _with_drive(duty, motor, runs),
        signals,
        lift,
        duration=end,
        speed_signal="speed",
        restarts=True,
        facts={"brake_at_s": up},
        warnings=tuple(warnings),
    )


def _with_drive(duty: LiftingMachine, motor: InductionMotor, runs: Sequence[MotorRun]) -> Network:
    """The network with its motor and brake, switched for these runs."""
    full, brake_points, supply_points = duty.lift.brake_torque, [], []
    for on, running, direction in runs:
        off = on + max(running, SWITCHING_TIME)
        closed = off + duty.lift.brake_time
        brake_points += [(on, full), (on + SWITCHING_TIME, 0), (off, 0), (closed, full)]
        supply_points += [(on, 0), (on + 1e-9, direction), (off, direction)]
        supply_points += [(off + SWITCHING_TIME, 0)]
    brake, supply = (ramps(*zip(*points, strict=True)) for points in (brake_points, supply_points))
    bodies = (replace(b, brake=brake) if b.name == duty.braked else b for b in duty.network.bodies)
    return Network(tuple(bodies), duty.network.links, motor, supply)


def _stopping_time(duty: LiftingMachine, motor: InductionMotor, direction: float) -> float:
    """An upper estimate of the seconds from applying the brake to rest."""
    load, lift = direction * duty.load, duty.lift
    momentum = duty.inertia * motor.synchronous_speed * (_OVERSPEED if load < 0 else 1)
    impulse = momentum + lift.brake_torque * lift.brake_time / 2
    slowing = lift.brake_torque + load
    return max(impulse / slowing, momentum / slowing + lift.brake_time)


def _check_torques(duty: LiftingMachine, starting_torque: float) -> None:
    needs = f"the load's {abs(duty.load):.4g} N*m at its shaft"
    if abs(duty.load) >= duty.lift.brake_torque:
        cause = f"the brake's {duty.lift.brake_torque:.4g} N*m cannot hold {needs}"
        cure = "check the masses and the ratio, or raise brake_torque"
        raise InputError(cause, place=f"{duty.section}.brake_torque", cure=cure)
    if (abs(duty.load) if duty.lowering else duty.load) >= starting_torque:
        cause = f"the motor starts with {starting_torque:.4g} N*m, and cannot lift {needs}"
        cure = "check the masses and the ratio, or the motor's data"
        raise InputError(cause, place="motor", cure=cure)


def _running_time(
    travel: Callable[[float], float], wanted: float, speed: float, place: str
) -> float:
    """For how many seconds to run, at about `speed`, so that the `travel` is the wanted one."""
    from scipy.optimize import brentq

    latest = 1.1 * wanted / speed + 1
    while latest <= LONGEST_LIFT and travel(latest) < wanted:
        latest *= 2
    if latest > LONGEST_LIFT:
        cause = f"this height is not reached within {LONGEST_LIFT / 3600:g} h"
        raise InputError(cause, place=place, cure="check it, the ratio and the motor")
    if travel(SWITCHING_TIME) >= wanted:
        raise InputError("even the shortest run goes further", place=place, cure="lift higher")
    return float(brentq(lambda time: travel(time) - wanted, SWITCHING_TIME, latest, xtol=1e-5))
