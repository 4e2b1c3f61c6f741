"""The `[hoist]` and `[crane]` tables. Both machines are driven by `[motor]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.machine import (
    Damping,
    DampingRatio,
    Delay,
    Inertia,
    Solved,
    Stiffness,
    TorsionalDamping,
    TorsionalStiffness,
)
from rigbench.core.rig.schema import (
    Duration,
    Length,
    Mass,
    NonNegative,
    Positive,
    Section,
    Stress,
    Torque,
    Unit,
    problem,
)


class Lift(Solved):
    """One lift: the motor starts as the brake opens, and is cut off as it closes."""

    ratio: Positive
    """The gearbox's input speed over its output speed."""
    brake_torque: Torque
    """The torque of the brake on the gearbox's input."""
    brake_time: Duration = 0.15
    """How long the brake takes to reach its torque."""
    start_at: Delay = 0.0
    """When the motor is switched on."""
    brake_at: Duration | None = None
    """When the brake is applied, counted from the start of the motor."""
    lift_height: Length | None = None
    """Brake so as to stop at this height. It overrides `brake_at`."""
    pause: Duration = 2.0
    """From applying the brake to the end of the duty, or to the start of lowering."""

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if self.brake_at is None and self.lift_height is None:
            raise problem("the lift has no end", "add brake_at or lift_height")
        return self


class Hoist(Lift):
    """A mast hoist: motor, coupling, brake, gearbox, pinion on a rack, and a counterweight."""

    carriage_mass: Mass
    """The mass of the carriage with its load."""
    counterweight_mass: Annotated[NonNegative, Unit("kg")]
    """Zero for a hoist without one."""
    rope_stiffness: Stiffness
    """The stiffness of the counterweight's rope, taken as constant over the lift."""
    rope_damping: Damping = 0.0
    """The damping of that rope."""
    pinion_diameter: Length
    """The pitch diameter."""
    motor_inertia: Inertia
    """J1: the rotor and its half of the coupling."""
    gearbox_inertia: Inertia
    """J2: the other half, the brake and the gears, at the gearbox's input."""
    coupling_stiffness: TorsionalStiffness
    """The stiffness of the coupling between motor and gearbox."""
    coupling_damping: TorsionalDamping = 0.0
    """The damping of that coupling."""
    drive_stiffness: Stiffness | None = None
    """From the brake to the rack, along it: gears, pinion shaft and teeth. Default: rigid."""
    drive_damping_ratio: DampingRatio = 0.1
    """The damping ratio of the carriage bouncing on `drive_stiffness`."""
    start_from: Literal["equilibrium", "unstrained"] = "equilibrium"
    """Whether drive and rope already carry the weights, or take them suddenly at the start."""
    lowering: bool = False
    """After the pause, reverse the motor and brake so as to stop where the lift began."""

    @model_validator(mode="after")
    def _can_be_strained(self) -> Self:
        if self.start_from == "unstrained" and self.drive_stiffness is None:
            cure = 'add drive_stiffness, or write "equilibrium"'
            raise problem("a rigid drive cannot start unstrained", cure, "start_from")
        return self


class Rope(Section):
    """The hoisting rope."""

    diameter: Length
    """The rope's nominal diameter."""
    length: Length
    """From the drum down to the hook, taken as constant over the lift."""
    falls: Annotated[int, Field(ge=1, le=64)] = 2
    """How many parts of rope carry the load."""
    youngs_modulus: Stress = 100e9
    """70 to 140 GPa for a rope with a fibre core."""
    fill: Annotated[float, Field(gt=0, le=1), Unit("1")] = 0.5
    """The share of the section that is metal."""
    damping_ratio: DampingRatio = 0.02
    """The damping ratio of the load bouncing on the rope."""


class Drum(Section):
    """The rope drum."""

    radius: Length
    """The radius of the shell."""
    wall: Length
    """The shell's thickness."""
    pitch: Length
    """The pitch of the rope groove."""
    youngs_modulus: Stress = 200e9
    """Young's modulus of the shell."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Poisson's ratio of the shell."""

    @model_validator(mode="after")
    def _hollow(self) -> Self:
        if self.wall >= self.radius:
            raise problem("must be less than the radius", "check its unit", "wall")
        return self


class Crane(Lift):
    """The hoist of a bridge crane: drive, bridge with trolley, and the load on its rope."""

    load_mass: Mass
    """The mass of the load with the hook block."""
    lift_from: Literal["ground", "suspension"] = "ground"
    """Whether the load stands or hangs at the start."""
    slack: Annotated[NonNegative, Unit("m")] = 0.0
    """The hook's travel before the rope tightens, in a lift from the ground."""
    reeving: Annotated[float, Field(ge=1)] = 1.0
    """The rope's speed at the drum over the hook's."""
    drive_inertia: Inertia
    """Rotor, brake, gears and drum, at the motor's shaft."""
    bridge_mass: Mass
    """The trolley, and the share of the bridge that moves with it (about half)."""
    bridge_stiffness: Stiffness
    """The bridge's stiffness at the trolley."""
    bridge_damping_ratio: DampingRatio = 0.02
    """The damping ratio of the bridge without load."""
    rope: Rope
    drum: Drum
