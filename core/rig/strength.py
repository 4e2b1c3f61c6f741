"""The `[gear.strength]` and `[crack]` tables: tooth stress, its limits, and crack growth."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rigbench.core.rig.schema import (
    Duration,
    Length,
    NonNegative,
    Positive,
    Section,
    Stress,
    Unit,
    problem,
)

LoadFactor = Annotated[float, Field(ge=1, le=10)]
Treatment = Literal["case-hardened", "through-hardened"]
REVERSED_BENDING = 0.7
"""Y_M of ISO 6336-3, for a tooth that is bent both ways alike."""


class MemberStrength(Section):
    """What one gear has of its own. Each key replaces that of the `strength` table above it."""

    root_limit: Stress | None = None
    """sigma_Flim. For a planet, rigbench itself multiplies it by 0.7."""
    flank_limit: Stress | None = None
    """sigma_Hlim."""
    treatment: Treatment | None = None
    """Sets the slope of the root's S-N curve."""
    root_factor: Positive | None = None
    """The product of its notch, surface and size factors."""
    flank_factor: Positive | None = None
    """The product of its film, hardness and size factors."""
    form_factor: Positive | None = None
    """Y_F Y_S; a planet's is that at the sun. Default: computed, for a ring from `root_radius`."""


class RingStrength(MemberStrength):
    """What the ring has of its own, and the load factors of its mesh with the planets."""

    k_v: LoadFactor | None = None
    """The dynamic factor."""
    k_beta: LoadFactor | None = None
    """The face load factor."""
    k_beta_root: LoadFactor | None = None
    """That for the roots. Default: this table's `k_beta`, or else as in the sun's mesh."""
    k_alpha: LoadFactor | None = None
    """The transverse load factor."""


class Strength(Section):
    """Tooth stress, and with a limit the Miner life and safety of root or flank."""

    method: Literal["iso", "gost"] = "iso"
    """The root stress: after ISO 6336-3, or after GOST as Kharchenko and Nosov use it."""
    root_limit: Stress | None = None
    """sigma_Flim, the nominal bending endurance limit. The root's limit is twice this."""
    flank_limit: Stress | None = None
    """sigma_Hlim, the endurance limit for pitting."""
    wheel_root_limit: Stress | None = None
    """Default: the pinion's."""
    wheel_flank_limit: Stress | None = None
    """Default: the pinion's."""
    treatment: Treatment = "case-hardened"
    """Sets the slope of the root's S-N curve."""
    miner: Literal["original", "elementary", "haibach", "iso"] = "haibach"
    """What loads under the endurance limit do: nothing, as much as the slope above it gives, less
    after Haibach, or as ISO 6336's life curves, which fall to 0.85 of the limit at 1e10 cycles."""
    required_safety: Annotated[float, Field(ge=1, le=10)] = 1.0
    """S_min. Lives are worked out for the stresses times this."""
    required_root_safety: Annotated[float, Field(ge=1, le=10)] | None = None
    """S_Fmin, where it differs from the flanks'."""
    root_factor: Positive = 1.0
    """Multiplies the root's limit: the product of ISO's notch, surface and size factors."""
    flank_factor: Positive = 1.0
    """Multiplies the flank's limit: the product of ISO's film, hardness and size factors."""
    required_life: Duration = 3.6e7
    """The life for which safety factors are given. The default is 10,000 h."""
    k_v: LoadFactor | None = None
    """The dynamic factor. Default: ISO 6336's, or the mesh model's where that is larger."""
    k_beta: LoadFactor = 1.0
    """The face load factor, for root and flank. Omitting it gives a warning."""
    k_beta_root: LoadFactor | None = None
    """K_Fbeta, where it differs from the flanks'."""
    k_alpha: LoadFactor = 1.0
    """The transverse load factor. The GOST root stress takes its own from `grade`."""
    grade: Annotated[int, Field(ge=5, le=12)] = 7
    """The accuracy grade, for the GOST root stress."""
    form_factor: Positive | None = None
    """The pinion's form factor with the notch: GOST's Y_F, or ISO's Y_F Y_S. Default: computed."""
    wheel: MemberStrength | None = None

    def overridden(self, member: MemberStrength | None) -> Self:
        """The same for another gear than the pinion, with the keys that this `member` gives."""
        own = {key: value for key, value in member or () if value is not None}
        reset = {"form_factor": None} | ({"k_beta_root": None} if "k_beta" in own else {})
        return self.model_copy(update=reset | own)

    def of_member(self, member: int) -> Self:
        """The keys that hold for the pinion (`member` 0) or for the wheel (1)."""
        limits = {"root_limit": self.wheel_root_limit, "flank_limit": self.wheel_flank_limit}
        listed = {key: limit for key, limit in limits.items() if limit}
        return self.model_copy(update=listed).overridden(self.wheel) if member else self

    @model_validator(mode="after")
    def _pinion_first(self) -> Self:
        for key in ("root_limit", "flank_limit"):
            if getattr(self, f"wheel_{key}") and not getattr(self, key):
                raise problem("the pinion's limit is missing", f"add {key}", f"wheel_{key}")
        return self


class StageStrength(Strength):
    """A stage's `strength` takes the keys of `[gear.strength]`. They hold for all its gears, and
    `form_factor` for the pinion or the sun, unless a gear's own table says otherwise."""

    planet: MemberStrength | None = None
    ring: RingStrength | None = None


class LiftKind(Section):
    """One kind of lift in a mix."""

    height: Length
    """How far the carriage rises."""
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    """How many of these there are in the mix."""


class Crack(Section):
    """A crack at the root of the worst pinion tooth. Constants given here override `material`."""

    size: Length
    """The depth at the start."""
    shape: Literal["through", "corner", "surface"] = "through"
    """Across the whole face, a quarter ellipse at its end, or a half ellipse in its middle."""
    aspect: Annotated[float, Field(ge=0.2, le=2)] = 1.0
    """A corner or surface crack's depth over its (half) length along the face, at the start."""
    loading: Literal["tension", "bending"] = "tension"
    """The root stress acts over the whole section, which is conservative, or falls linearly."""
    thickness: Length | None = None
    """The tooth's thickness at its root. Default: that of the basic rack."""
    law: Literal["nasgro", "paris"] = "nasgro"
    """Paris's law takes the tensile part of each range, and ignores crack closure."""
    material: Literal["aisi-4340"] | None = None
    """Built-in NASGRO constants. They are unverified, and results say so."""
    coefficient: Length | None = None
    """C, the growth in one cycle whose (effective) range is 1 MPa m^0.5."""
    exponent: Annotated[float, Field(ge=1, le=10)] | None = None
    """n, the exponent of the crack growth law."""
    toughness: Annotated[float, Field(ge=1e6), Unit("Pa*m^0.5")] | None = None
    """K_c, like "121 MPa*m^0.5"."""
    threshold: Annotated[NonNegative, Unit("Pa*m^0.5")] = 0.0
    """Delta K_0, of a long crack at R = 0. Smaller ranges do not grow the crack."""
    threshold_spread: Annotated[float, Field(ge=0, le=5)] = 0.0
    """NASGRO's C_th, for R above 0."""
    p: Annotated[float, Field(ge=0, le=2)] | None = None
    """NASGRO's exponent near the threshold. Default: the material's, or 0."""
    q: Annotated[float, Field(ge=0, le=2)] | None = None
    """NASGRO's exponent near fracture. Default: the material's, or 0."""
    constraint: Annotated[float, Field(ge=1, le=3)] = 2.5
    """Newman's alpha: 1 in plane stress, 3 in plane strain."""
    flow_ratio: Annotated[float, Field(gt=0, lt=1)] = 0.3
    """Newman's peak stress over flow stress."""
    yield_strength: Stress | None = None
    """Sizes the plastic zone, for retardation."""
    retardation: Literal["none", "wheeler", "willenborg"] = "none"
    """How an overload slows the growth after it."""
    wheeler_exponent: Annotated[float, Field(ge=0, le=10)] | None = None
    """Wheeler's m, from tests."""
    shut_off_ratio: Annotated[float, Field(gt=1)] | None = None
    """Willenborg's overload ratio that stops the crack, from tests."""
    plastic_zone: Literal["plane-strain", "plane-stress"] = "plane-strain"
    """The zone in plane stress is three times as large, and retards for longer."""
    lifts: Annotated[tuple[LiftKind, ...], Field(max_length=50)] = ()
    """A mix of lifts for the hoist model, in place of its one lift. All lives then use it."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = {"wheeler": ["wheeler_exponent"], "willenborg": ["shut_off_ratio"], "none": []}
        for key in needed[self.retardation]:
            if getattr(self, key) is None:
                raise problem(f"{self.retardation} needs {key}", "add it", "retardation")
        if self.material is None:
            keys = ["coefficient", "exponent", "toughness"]
            keys += ["yield_strength"] * (self.retardation != "none")
            if missing := [key for key in keys if getattr(self, key) is None]:
                cure = 'add these, or material = "aisi-4340"'
                raise problem(f"the material lacks {', '.join(missing)}", cure)
        elif self.law == "paris" and None in (self.coefficient, self.exponent):
            cause = "the built-in constants are NASGRO's, and do not fit Paris's law"
            raise problem(cause, "add coefficient and exponent", "law")
        return self
