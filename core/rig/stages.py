"""The `[stages.NAME]` tables: the stages of a gearbox, in order from the measured shaft."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rigbench.core.errors import InputError
from rigbench.core.gear_geometry import RACK_TEETH, GearPair
from rigbench.core.planetary import LOAD_SHARING, check_assembly, planetary_pairs
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.schema import Angle, Length, Torque, Unit, problem
from rigbench.core.rig.strength import StageStrength

Position = Annotated[float, Unit("m")]
_NEED_SIZES = ("wear", "mesh", "strength", "unit_load", "position")
_PLANETARY_ONLY = ("planets", "load_sharing", "equally_spaced")


class Stage(Gear):
    """One stage. It takes all keys and tables of `[gear]`; those below are new, or differ.

    The nominal load and speed, `torque_ratio` and `speed_ratio` are those of the stage's `input`.
    In a later stage the two ratios refer to the output of the stage before, as for a belt between
    them.
    """

    teeth: tuple[int | Literal["rack"], ...]  # type: ignore[assignment]
    """Of pinion and wheel, `[21, 63]`; or of sun, planet and fixed ring, `[24, 30, 84]`."""
    module: Length | None = None  # type: ignore[assignment]
    """The normal module. Without it and `face_width`, the stage has no stress, wear or force."""
    face_width: Length | None = None  # type: ignore[assignment]
    """The width in contact."""
    profile_shift: tuple[float, ...] | None = None  # type: ignore[assignment]
    """One for each of `teeth`. That of an internal gear has ISO's sign: positive thickens its
    teeth. Default: zero, or for planets that need a shift to fit, an estimate with a warning."""
    tip_diameters: tuple[Length, ...] | None = None  # type: ignore[assignment]
    """One for each of `teeth`. Default: an addendum of one module."""
    nominal_torque: Torque | None = None
    """At the stage's input. Default in a later stage: derived from the stage before."""
    strength: StageStrength | None = None
    """Adds tooth stress and Miner life."""
    input: Literal["pinion", "wheel", "sun", "carrier"] | None = None
    """The member on the side of the measured shaft. Default: the pinion, or the sun."""
    internal: bool = False
    """Whether the wheel of a pair has internal teeth. A negative count says so too."""
    planets: Annotated[int, Field(ge=1, le=12)] | None = None
    """How many there are. A planetary stage needs it."""
    equally_spaced: bool = True
    """Whether the planets are. That needs the teeth of sun and ring to add up to a multiple."""
    load_sharing: Annotated[float, Field(ge=1, le=12)] | None = None
    """K_gamma, the highest planet's load over an equal share. Default, with a warning: 1.10, 1.25,
    1.35, 1.44 and 1.47 for 3 to 7 planets."""
    efficiency: Annotated[float, Field(ge=0.3, le=1), Unit("1")] = 1.0
    """It lowers the torque of later stages, or raises it where torque and speed differ in sign."""
    position: Position | None = None
    """Of the middle of the teeth along the shafts, for bearings that have a `position` too."""
    direction: Angle | None = None
    """From the centre of the input shaft to that of the output shaft, seen along them. Without it,
    the forces of two stages on one shaft are taken to act in one direction, which is safe."""

    @field_validator("teeth", mode="before")
    @classmethod
    def _two_counts(cls, teeth: Any) -> Any:
        counts = list(teeth) if isinstance(teeth, list | tuple) else []
        if counts and type(counts[-1]) is int:
            counts[-1] = abs(counts[-1])
        numbers = counts[:1] if counts[1:] == ["rack"] else counts
        if len(counts) not in (2, 3) or not all(type(z) is int and 5 <= z <= 2000 for z in numbers):
            cure = "write [pinion, wheel] or [sun, planet, ring], as in [21, 63] or [24, 30, 84]"
            raise problem("must be two or three counts from 5 to 2000", cure)
        return teeth

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_load_and_angles()
        self._check_keys()
        self._check_kind()
        try:
            if self.planetary:
                check_assembly(self.counts, self.planets or 1, self.equally_spaced)
            for pair in self.pairs if self.sized else ():
                pair.check()
                pair.check_clearance()
        except InputError as error:
            raise problem(error.cause, error.cure, "teeth") from None
        return self

    def _check_keys(self) -> None:
        for key in ("profile_shift", "tip_diameters"):
            if len(getattr(self, key) or self.teeth) != len(self.teeth):
                raise problem(f"must hold {len(self.teeth)} values", "give one for each gear", key)
        for key in () if self.sized else _NEED_SIZES:
            if getattr(self, key) is not None:
                raise problem("needs the size of the teeth", "add module and face_width", key)
        if self.input not in (None, *self.shaft_members):
            cure = f'write "{self.shaft_members[0]}" or "{self.shaft_members[1]}"'
            raise problem(f"this stage has no {self.input}", cure, "input")
        own = (
            ("planet", "ring")
            if self.planetary
            else ("wheel", "wheel_root_limit", "wheel_flank_limit")
        )
        for key in {"planet", "ring", "wheel", "wheel_root_limit", "wheel_flank_limit"} - set(own):
            if getattr(self.strength, key, None) is not None:
                cure = f"use the table strength.{' or strength.'.join(own[: 1 + self.planetary])}"
                raise problem("this stage has no such gear", cure, f"strength.{key}")

    def _check_kind(self) -> None:
        for key in ("root_limit", "flank_limit") if self.strength else ():
            common, planet, ring = (
                getattr(table, key, None)
                for table in (
                    self.strength,
                    self.strength and self.strength.planet,
                    self.strength and self.strength.ring,
                )
            )
            if planet and not (common or ring):
                raise problem(
                    "is missing", "the planet's does not hold for the ring", f"strength.ring.{key}"
                )
        if self.planetary and self.planets is None:
            raise problem("is missing", "give the number of planets", "planets")
        if self.planetary and not (self.load_sharing or self.planets in LOAD_SHARING):
            raise problem(f"has no default for {self.planets} planets", "give it", "load_sharing")
        for key in () if self.planetary else self.model_fields_set.intersection(_PLANETARY_ONLY):
            raise problem("a pair has no planets", "give the teeth as [sun, planet, ring]", key)
        pinion, wheel = self.counts[:2]
        if wheel == RACK_TEETH and (self.internal or self.input == "wheel"):
            raise problem("a rack is neither internal nor an input", "remove that key", "teeth")
        if wheel < 0 and -wheel <= pinion:
            cause = f"an internal wheel of {-wheel} teeth cannot hold a pinion of {pinion}"
            raise problem(cause, "write the pinion first", "teeth")

    @property
    def planetary(self) -> bool:
        """Whether it has a sun, planets and a fixed ring."""
        return len(self.teeth) == 3

    @property
    def sized(self) -> bool:
        """Whether the teeth have a size, and so stresses and forces."""
        return self.module is not None and self.face_width is not None

    @property
    def shaft_members(self) -> tuple[str, str]:
        """The two members that have a shaft, the default input first."""
        return ("sun", "carrier") if self.planetary else ("pinion", "wheel")

    @property
    def counts(self) -> tuple[int, ...]:
        """The numbers of teeth. That of an internal gear is negative, as in ISO 6336."""
        *external, last = (RACK_TEETH if z == "rack" else z for z in self.teeth)
        return *external, -abs(last) if self.planetary or self.internal else last

    @property
    def pairs(self) -> tuple[GearPair, ...]:
        """The geometry of its meshes: the pair, or the sun's and the ring's.

        Without sizes, at 1 mm.
        """
        counts, shifts, tips = self.counts, self.profile_shift, self.tip_diameters
        pair = GearPair(
            (counts[0], counts[1]),
            self.module or 1e-3,
            self.face_width or 1e-2,
            self.pressure_angle,
            self.helix_angle,
            (shifts[0], shifts[1]) if shifts else (0.0, 0.0),
            self.centre_distance,
            (tips[0], tips[1]) if tips else None,
            self.dedendum,
            self.root_radius,
            self.youngs_modulus,
            self.poisson_ratio,
        )
        if not self.planetary:
            return (pair,)
        return planetary_pairs(pair, counts[2], self.planets or 1, shifts, tips, self.sized)

    @property
    def pair(self) -> GearPair:
        """The geometry of its first mesh."""
        return self.pairs[0]

    @property
    def plain(self) -> bool:
        """Whether `[gear]` could describe it: a sized external pair, measured at its pinion."""
        return self.sized and self.counts[-1] > 0 and self.input != "wheel"
