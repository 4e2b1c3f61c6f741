"""The `[pulsator]`, `[belt_stand]` and `[conveyor]` tables. Every key has a default."""

import math
from typing import Annotated

from pydantic import Field

from rigbench.core.rig.machine import DampingRatio, Inertia, Solved, Stiffness, TorsionalStiffness
from rigbench.core.rig.schema import (
    AngularSpeed,
    Duration,
    Force,
    Frequency,
    NonNegative,
    Positive,
    Stress,
    Torque,
    Unit,
)

Fraction = Annotated[float, Field(ge=0, lt=1), Unit("1")]
Slip = Annotated[float, Field(gt=0, lt=1), Unit("1")]
_RPM = math.pi / 30


class Pulsator(Solved):
    """An indenter that presses on one belt tooth until it tears off."""

    duration: Duration = 10.0
    """How long `simulate` runs."""
    frequency: Frequency = 12.0
    """The load frequency."""
    force: Force = 1000.0
    """The peak of each cycle."""
    force_ratio: Fraction = 0.1
    """The load ratio: minimum force / maximum force."""
    stiffness: Stiffness = 1e6
    """The stiffness of the new tooth."""
    loss_factor: Fraction = 0.15
    """tan(delta) of the new tooth at the test's frequency."""
    softening: Fraction = 0.3
    """The share of its stiffness that the tooth has lost when it tears off."""
    area: Annotated[Positive, Unit("m^2")] = 40e-6
    """The force divided by this area is the stress on the kinetic curve."""
    endurance_limit: Stress = 15e6
    """s_r of the kinetic curve: the mean over specimens."""
    scatter: Annotated[NonNegative, Unit("Pa")] = 1.5e6
    """S_r, the standard deviation of the endurance limit between specimens."""
    v0: Stress = 3e6
    """v0 of the kinetic curve."""
    q: Stress = 2.1e13
    """Q of the kinetic curve, a stress times cycles: the endurance limit times the knee."""
    cycles_to_failure: Positive | None = None
    """The tooth's life. Default: drawn from the kinetic curve, with `simulation.seed`."""


class BeltStand(Solved):
    """An open-loop stand: a motor, belts side by side, and a brake motor in a cradle."""

    duration: Duration = 10.0
    """How long `simulate` runs."""
    speed: AngularSpeed = 1800 * _RPM
    """The speed under load. Both pulleys are of one size."""
    torque: Torque = 20.0
    """The brake torque."""
    slip: Slip = 0.03
    """The share of its idle speed that the motor loses under that torque."""
    belts: Annotated[int, Field(ge=1, le=20)] = 2
    """How many run side by side."""
    stiffness: TorsionalStiffness = 400.0
    """The stiffness of one belt, between the pulleys."""
    damping_ratio: DampingRatio = 0.08
    """The damping ratio of the torsional vibration between the pulleys."""
    drive_inertia: Inertia = 0.03
    """The motor and its pulley."""
    load_inertia: Inertia = 0.03
    """The brake and its pulley."""
    ripple: Fraction = 0.03
    """The brake torque's ripple, once a revolution, relative to its mean."""
    dial_stiffness: Annotated[Positive, Unit("N")] = 10e3
    """Torque on the cradle per travel of the dial indicator, such as "10 N*m/mm"."""


class Conveyor(Solved):
    """A conveyor on which lumps land at random, seen from the gearbox's measured shaft."""

    duration: Duration = 30.0
    """How long `simulate` runs."""
    speed: AngularSpeed = 1470 * _RPM
    """Under the steady torque."""
    torque: Torque = 600.0
    """The steady torque between impacts."""
    slip: Slip = 0.02
    """The share of its idle speed that the motor loses under that torque."""
    drive_inertia: Inertia = 1.5
    """On the motor's side of the shaft."""
    load_inertia: Inertia = 1.0
    """Drums, belt and material, at the shaft."""
    stiffness: TorsionalStiffness = 8000.0
    """The torsional stiffness between drive and load."""
    damping_ratio: DampingRatio = 0.05
    """The damping ratio of the torsional vibration between drive and load."""
    ripple: Fraction = 0.1
    """The slow variation of the load, relative to its mean."""
    ripple_frequency: Frequency = 0.3
    """The frequency of that variation."""
    impact: Annotated[NonNegative, Unit("N*m")] = 600.0
    """The mean peak that a lump adds to the load. Sizes are drawn with `simulation.seed`."""
    impact_interval: Annotated[float, Field(ge=1e-3), Unit("s")] = 2.0
    """The mean time between lumps."""
    impact_time: Duration = 0.05
    """How long an impact lasts."""
