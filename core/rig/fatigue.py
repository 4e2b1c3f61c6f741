"""How cycles are counted and turned into damage."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rigbench.core.errors import InputError
from rigbench.core.rig.schema import Positive, Section, Stress, Unit, problem
from rigbench.core.units import split_quantity

ResidueRule = Literal["half", "repeat", "drop"]
Miner = Literal["original", "elementary", "haibach"]
MeanStress = Literal["none", "goodman", "gerber", "swt", "fkm"]


def _quantity_text(value: Any) -> str:
    try:
        split_quantity(str(value))
    except InputError as error:
        raise problem(error.cause, error.cure) from None
    return str(value)


ChannelQuantity = Annotated[str, BeforeValidator(_quantity_text)]
"""A quantity of whatever kind its channel measures, so it is converted once that is known."""


class Counting(Section):
    """The `[rainflow]` table: how the cycles of every channel are counted."""

    slope: Positive = 5.0
    """The exponent of the pseudo-damage and the equivalent range. `--slope` overrides it."""
    residue: ResidueRule = "half"
    """Reversals that never close count as half cycles, as if the log repeated, or not at all.
    Unless this is given, a life or a service life, which repeats the log, uses `"repeat"`."""
    equivalent_cycles: Positive | None = None
    """The number of cycles that the equivalent range refers to. Default: those counted."""
    gate: dict[str, ChannelQuantity] = Field(default_factory=dict)
    """By channel, the smallest range that counts, such as `gate.torque = "5 N*m"`."""


class Fatigue(Section):
    """A channel's `fatigue` table: the stress it causes in a part, and that part's S-N curve."""

    load: ChannelQuantity | None = None
    """A value of the channel, such as `"100 N*m"`. Not needed if the channel is a stress."""
    stress: Annotated[float, Unit("Pa")] | None = None
    """The stress that `load` causes. Stress is proportional to the channel."""
    stress_kind: Literal["normal", "shear"] | None = None
    """The sign of a shear stress means nothing. Default: shear for a torque, and else normal."""
    static_stress: Annotated[float, Unit("Pa")] = 0.0
    """A stress that is always there, as from a preload. It adds to each cycle's mean."""
    curve: str | None = None
    """A curve file written by `rigbench fit`, in place of the knee, slope, miner and scatter."""
    knee_amplitude: Stress | None = None
    """The fully reversed stress amplitude (half the range) at the knee, for 50 % survival."""
    knee_cycles: Positive | None = None
    """The cycles to failure at the knee."""
    slope: Positive | None = None
    """The exponent of the S-N curve above the knee."""
    miner: Miner = "elementary"
    """Below the knee: no damage (original), the same slope, or 2 x slope - 1 (haibach)."""
    scatter: Positive | None = None
    """The standard deviation of log10 of the cycles to failure."""
    survival: Annotated[float, Field(gt=0, lt=1), Unit("1")] = 0.5
    """The share of parts that outlive the curve. Any other than 50 % needs a scatter."""
    mean_stress: MeanStress = "none"
    """The correction for each cycle's mean stress. With `"none"`, a curve file still converts
    the cycles above its own load ratio, by SWT."""
    ultimate_strength: Stress | None = None
    """The tensile strength, or for shear the shear strength. Goodman and Gerber need it. A stress
    of either sign that reaches it gives a life of zero."""
    sensitivity: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The mean-stress sensitivity M, for FKM."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.load is None) != (self.stress is None):
            cure = 'give both, such as load = "100 N*m" and stress = "19 MPa"'
            raise problem("load and stress go together", cure, "stress" if self.load else "load")
        if self.load is not None and not (self.stress and split_quantity(self.load)[0]):
            raise problem("load or stress is zero", "give a load and the stress it causes", "load")
        knee = ("knee_amplitude", "knee_cycles", "slope")
        if self.curve is None:
            for key in knee:
                if getattr(self, key) is None:
                    cure = "give knee_amplitude, knee_cycles and slope, or name a curve file"
                    raise problem("the S-N curve is incomplete", cure, key)
        else:
            for key in (*knee, "miner", "scatter"):
                if key in self.model_fields_set:
                    raise problem("the curve file settles this", "remove one of the two", key)
        return self
