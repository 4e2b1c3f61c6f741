"""The `[gear]` table: the pair, its nominal load, and its wear."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import RACK_TEETH, GearPair
from rigbench.core.rig.mesh import Mesh
from rigbench.core.rig.schema import (
    Angle,
    AngularSpeed,
    Duration,
    Length,
    NonNegative,
    Positive,
    Power,
    Section,
    Share,
    Stress,
    Torque,
    problem,
)
from rigbench.core.rig.strength import Strength


class Wear(Section):
    """Sliding wear of the flanks, with the extra friction under impacts."""

    intensity: Positive
    """I_h, the depth worn per distance slid, under steady nominal load."""
    wheel_intensity: Positive | None = None
    """I_h of the wheel. Default: the pinion's."""
    friction_ratio: Annotated[float, Field(ge=1)] = 2.34
    """K_f, friction under impact over steady friction."""
    impact_share: Share | None = None
    """K_imp, the share of running under impacts. Default: measured from the log."""
    half_width: Length | None = None
    """Half-width of the contact, taken as constant. Default: from Hertz and the measured load."""
    sliding: Positive | None = None
    """The pinion's sliding coefficient. Default: its mean over the path of contact."""
    meshes: Annotated[int, Field(ge=1)] = 1
    """How often a pinion tooth meshes in one revolution. Only wear uses it."""
    pressure_exponent: NonNegative = 0.0
    """I_h grows with the contact pressure to this power. The source's tests gave 1.807."""
    limit: Length | None = None
    """The wear depth that ends the life of either gear."""
    overload: Positive = 1.5
    """A load above this multiple of the nominal one counts as an impact."""
    impact_time: Duration = 0.1
    """How long the impact of a start, a stop or a reversal lasts."""

    @property
    def load_exponent(self) -> float:
        """The wear of one engagement grows with the load to this power."""
        return (self.pressure_exponent + (self.half_width is None)) / 2


class Gear(Section):
    """One gear pair. Torque and speed are the pinion's, unless a ratio says otherwise."""

    teeth: tuple[int, int | Literal["rack"]]
    """The tooth counts of pinion and wheel: `[25, 75]`, or `[74, "rack"]`."""
    module: Length
    """The normal module."""
    face_width: Length
    """The face width in contact."""
    pressure_angle: Angle = math.radians(20)
    """The normal pressure angle."""
    helix_angle: Angle = 0.0
    """Zero for a spur gear."""
    profile_shift: tuple[float, float] = (0.0, 0.0)
    """Profile shift coefficients of pinion and wheel."""
    centre_distance: Length | None = None
    """Default: that of a mesh without backlash."""
    tip_diameters: tuple[Length, Length] | None = None
    """Default: an addendum of one module."""
    dedendum: Positive = 1.25
    """The basic rack's dedendum, in modules."""
    root_radius: NonNegative = 0.38
    """The basic rack's root radius, in modules."""
    youngs_modulus: Stress = 206e9
    """Young's modulus of both gears."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Poisson's ratio of both gears."""
    nominal_torque: Torque | None = None
    """The pinion's nominal torque. Give this, or `nominal_power`, or `unit_load`."""
    nominal_power: Power | None = None
    """The nominal power, with `nominal_speed`."""
    nominal_speed: AngularSpeed | None = None
    """The pinion's nominal speed."""
    unit_load: Stress | None = None
    """Q, the nominal tangential force over face width and pinion diameter."""
    slope: Annotated[float, Field(ge=1, le=50)] = 6.6
    """The S-N slope, on torque, for K_A and K_int."""
    speed: AngularSpeed | None = None
    """The pinion's constant speed, for a log with neither speed nor angle."""
    torque_channel: str | None = None
    """The torque, force or power channel that loads the gear, where there are several."""
    speed_channel: str | None = None
    """The speed or angle channel that turns the gear, where there are several."""
    torque_ratio: float = 1.0
    """The pinion's torque (or power) over the measured one. A negative ratio swaps the flanks."""
    speed_ratio: Positive = 1.0
    """The pinion's speed over the measured one."""
    wear: Wear | None = None
    """Adds wear."""
    mesh: Mesh | None = None
    """Adds the dynamic mesh model, and with it the full K_int."""
    strength: Strength | None = None
    """Adds tooth stress and Miner life."""

    @field_validator("teeth", mode="before")
    @classmethod
    def _two_counts(cls, teeth: Any) -> Any:
        def valid(count: Any) -> bool:
            return type(count) is int and 5 <= count <= 2000

        pair = isinstance(teeth, list | tuple) and len(teeth) == 2
        if not (pair and valid(teeth[0]) and (valid(teeth[1]) or teeth[1] == "rack")):
            raise problem("must be two counts from 5 to 2000", 'write [25, 75] or [74, "rack"]')
        return teeth

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_load_and_angles()
        try:
            self.pair.check()
        except InputError as error:
            raise problem(error.cause, error.cure) from None
        return self

    def check_load_and_angles(self) -> None:
        """Refuse keys that contradict each other, and angles that no gear has."""
        loads = ("nominal_torque", "nominal_power", "unit_load")
        given = [key for key in loads if getattr(self, key) is not None]
        if len(given) > 1:
            raise problem(f"{' and '.join(given)} each set the nominal load", "keep one")
        if self.nominal_power and not self.nominal_speed:
            raise problem("nominal_power needs a speed", "add nominal_speed", "nominal_power")
        if self.torque_ratio == 0:
            raise problem("must not be zero", "leave it out for 1", "torque_ratio")
        for key, low, high in (("pressure_angle", 10, 35), ("helix_angle", -45, 45)):
            if not low <= round(math.degrees(getattr(self, key)), 9) <= high:
                raise problem(f"must be from {low} to {high} deg", "check its unit", key)

    @property
    def pair(self) -> GearPair:
        """The geometry."""
        pinion, wheel = self.teeth
        return GearPair(
            (pinion, RACK_TEETH if wheel == "rack" else wheel),
            self.module,
            self.face_width,
            self.pressure_angle,
            self.helix_angle,
            self.profile_shift,
            self.centre_distance,
            self.tip_diameters,
            self.dedendum,
            self.root_radius,
            self.youngs_modulus,
            self.poisson_ratio,
        )

    @property
    def rated_torque(self) -> float:
        """The pinion's nominal torque in N m, however the file gives it."""
        if self.nominal_torque:
            return self.nominal_torque
        if self.nominal_power and self.nominal_speed:
            return self.nominal_power / self.nominal_speed
        if self.unit_load:
            return self.pair.torque_at(self.unit_load)
        cure = "add nominal_torque, or nominal_power and nominal_speed, or unit_load"
        raise InputError("the nominal load is missing", place="gear", cure=cure)
