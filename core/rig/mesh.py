"""The `[gear.mesh]` table: the dynamic model of the gear mesh."""

from typing import Annotated

from pydantic import Field

from rigbench.core.rig.schema import Mass, NonNegative, Positive, Section, Share, Stress, Unit

Size = Annotated[NonNegative, Unit("m")]
Deviation = Annotated[float, Unit("m")]


class Mesh(Section):
    """The vibrating mesh behind K_int and K_V. If empty, the geometry gives all values."""

    pitch_error: Size | None = None
    """f_pb, the largest base pitch deviation of each gear. Default: none, with a warning."""
    pitch_mismatch: Deviation = 0.0
    """The wheel's base pitch less the pinion's, on all teeth. A positive one strikes on entry."""
    profile_error: Size = 0.0
    """f_f, the largest profile form deviation of each gear."""
    pinion_errors: tuple[Deviation, ...] | None = None
    """Each pinion tooth's measured cumulative pitch deviation, in place of random ones."""
    wheel_errors: tuple[Deviation, ...] | None = None
    """The same for the wheel. A rack's list may have any length, and repeats."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The random seed for spreading the errors over the teeth."""
    running_in: Share = 0.075
    """The share of each error that running in wears off. The default is for case-hardened steel."""
    tip_relief: Size | None = None
    """C_a, at each tip. Default: what running in gives after ISO 6336, about 2 um."""
    backlash: Size | None = None
    """The backlash along the line of action. Default: 0.04 modules."""
    damping_ratio: Annotated[float, Field(ge=0.005, le=1), Unit("1")] = 0.1
    """The damping ratio of the mesh's natural vibration."""
    bore_diameters: tuple[Size, Size] = (0.0, 0.0)
    """The inner diameters of the rims of pinion and wheel. Default: solid discs."""
    density: Annotated[Positive, Unit("kg/m^3")] = 7830.0
    """The density of both gears."""
    blank_factor: Annotated[float, Field(gt=0, le=1.5)] = 1.0
    """C_R of ISO 6336: 1 for solid discs, and less for a thin web."""
    stiffness: Stress | None = None
    """c', of one tooth pair per face width, like "14 N/(mm*um)". Default: after ISO 6336."""
    reduced_mass: Mass | None = None
    """The reduced mass of both gears, on the line of action. Default: from the discs."""
    unit_load: Stress | None = None
    """Q. Runs the model as if this were the nominal load, with the relative load as measured."""
    steps: Annotated[int, Field(ge=16, le=1024)] = 32
    """Time steps in a period of the natural vibration, or of meshing if that is shorter."""
