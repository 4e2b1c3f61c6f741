"""S-N curves, mean-stress corrections and Miner's sum. Stresses are in Pa."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Protocol, get_args, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError, suggest
from rigbench.core.fast_power import power
from rigbench.core.rig.fatigue import MeanStress, Miner

__all__ = ["Curve", "DamageRule", "SNCurve"]


class Curve(Protocol):
    """Any S-N curve, stated or fitted."""

    def cycles(self, amplitude: Floats, /) -> Floats:
        """Cycles to failure. They are fully reversed, unless the curve has a load `ratio`.

        Args:
            amplitude: Stress amplitudes, in Pa.

        Returns:
            N at each amplitude; infinity where it does no damage.
        """


@runtime_checkable
class TestedCurve(Curve, Protocol):
    """A curve that was fitted to specimens, and so holds only where they were tested."""

    @property
    def tested_amplitudes(self) -> tuple[float, float]:
        """The lowest and the highest stress amplitude of the specimens, in Pa."""

    def warnings_up_to(self, amplitude: float, /) -> list[str]:
        """The warnings on a damage sum from this curve.

        Args:
            amplitude: The stress amplitude of its largest cycle, in Pa.
        """


@dataclass(frozen=True)
class SNCurve:
    """Basquin's S-N curve with a knee: N = knee_cycles (knee_amplitude / amplitude)^slope.

    Attributes:
        knee_amplitude: The stress amplitude at the median curve's knee, in Pa.
        knee_cycles: The cycles to failure at the knee.
        slope: The exponent k, at and above the knee.
        miner: Below the knee: no damage (`"original"`), the same slope (`"elementary"`), or
            Haibach's slope 2k - 1 (`"haibach"`).
        scatter: The standard deviation of log10 N.
        survival: The share of parts that outlive the curve. Any but 0.5 needs `scatter`.
    """

    knee_amplitude: float
    knee_cycles: float
    slope: float
    miner: Miner = "elementary"
    scatter: float | None = None
    survival: float = 0.5

    def __post_init__(self) -> None:
        _check_choice("miner", self.miner, get_args(Miner))
        for name in ("knee_amplitude", "knee_cycles"):
            _check_between(name, getattr(self, name), 0)
        _check_between("slope", self.slope, 1 if self.miner == "haibach" else 0)
        _check_between("survival", self.survival, 0, 1)
        if self.scatter:
            _check_between("scatter", self.scatter, 0)
        elif self.survival != 0.5:
            cause = f"a curve without scatter gives no life at {100 * self.survival:g} % survival"
            raise InputError(cause, place="survival", cure="give the scatter, or ask for 50 %")

    @property
    def knee_at_survival(self) -> float:
        """The knee's amplitude at `survival`, in Pa, for log-normal lives. Its cycles stay."""
        decades = NormalDist().inv_cdf(self.survival) * (self.scatter or 0.0)
        return self.knee_amplitude * math.pow(10, -decades / self.slope)

    def cycles(self, amplitude: ArrayLike, /) -> Floats:
        """Cycles to failure.

        Args:
            amplitude: Stress amplitudes, in Pa.

        Returns:
            N at each amplitude; infinity where it does no damage.
        """
        ratio = np.abs(np.asarray(amplitude, np.float64)) / self.knee_at_survival
        relative_damage = power(ratio, self.slope)
        with np.errstate(all="ignore"):
            if self.miner == "original":
                relative_damage = relative_damage * (ratio >= 1 - 1e-12)  # units round
            elif self.miner == "haibach":  # ratio^(slope - 1) more, where the ratio is below 1
                relative_damage = relative_damage * np.fmin(relative_damage / ratio, 1)
            return self.knee_cycles / relative_damage


@dataclass(frozen=True)
class DamageRule:
    """An S-N curve with a mean-stress correction, for Miner's sum.

    Attributes:
        curve: The S-N curve.
        mean_stress: The correction: `"none"`, `"goodman"`, `"gerber"`, `"swt"` (Smith, Watson and
            Topper) or `"fkm"` (the FKM guideline). docs/methods/rainflow.md has the formulas.
        ultimate_strength: R_m, in Pa. Goodman and Gerber need it.
        sensitivity: The mean-stress sensitivity M, which FKM needs.
        shear: Whether the stress is shear. Its sign means nothing, so a mean counts as tension.
    """

    curve: Curve
    mean_stress: MeanStress = "none"
    ultimate_strength: float | None = None
    sensitivity: float | None = None
    shear: bool = False

    def __post_init__(self) -> None:
        _check_choice("mean_stress", self.mean_stress, get_args(MeanStress))
        key = "sensitivity" if self.mean_stress == "fkm" else "ultimate_strength"
        if self.mean_stress in ("goodman", "gerber", "fkm") and getattr(self, key) is None:
            cause = f'the mean-stress correction "{self.mean_stress}" needs {key}'
            raise InputError(cause, place=key, cure="give it, or choose another correction")
        if self.ultimate_strength is not None:
            _check_between("ultimate_strength", self.ultimate_strength, 0)
        if self.sensitivity:
            _check_between("sensitivity", self.sensitivity, 0, 1)

    @property
    def tested_ratio(self) -> float | None:
        """The load ratio R, minimum over maximum, of a curve that states one."""
        return getattr(self.curve, "ratio", None)

    def equivalent_amplitude(self, amplitude: Floats, mean: Floats) -> Floats:
        """Apply the mean-stress correction.

        Args:
            amplitude: Each cycle's stress amplitude, in Pa.
            mean: Its mean stress, in Pa.

        Returns:
            The fully reversed amplitude that does the same damage, in Pa.
        """
        if self.shear and self.mean_stress != "none":
            mean = np.abs(mean)
        match self.mean_stress:
            case "goodman" | "gerber":  # neither holds in compression, which so earns no credit
                used = np.clip(mean / (self.ultimate_strength or math.inf), 0, 1)
                with np.errstate(divide="ignore", invalid="ignore"):
                    return amplitude / (1 - (used if self.mean_stress == "goodman" else used**2))
            case "swt":
                return np.sqrt(np.maximum(mean + amplitude, 0) * amplitude)
            case "fkm":
                # Haigh's diagram falls by M up to R = 0, by M/3 up to R = 0.5, and is level beyond.
                m = self.sensitivity or 0.0
                mean = np.clip(mean, -amplitude, 3 * amplitude)
                above_zero = (1 + m) / (1 + m / 3) * (amplitude + m / 3 * mean)
                return np.where(mean <= amplitude, amplitude + m * mean, above_zero)
        return amplitude

    def curve_amplitude(self, amplitude: Floats, mean: Floats) -> Floats:
        """The amplitude that does the same damage at the curve's own load ratio R.

        The specimens' mean was q = (1 + R) / (1 - R) times their amplitude a, so this solves
        equivalent_amplitude(a, q a) = equivalent_amplitude(amplitude, mean). Without a correction,
        by our own rule, cycles above that ratio are converted by SWT, and those below it earn no
        credit.

        Args:
            amplitude: Each cycle's stress amplitude, in Pa.
            mean: Its mean stress, in Pa.

        Returns:
            The amplitude at which to read the curve, in Pa.
        """
        if (ratio := self.tested_ratio) is None:
            return self.equivalent_amplitude(amplitude, mean)
        q = (1 + ratio) / (1 - ratio)
        if self.shear:
            q, mean = abs(q), np.abs(mean)
        if self.mean_stress == "none":
            return np.sqrt(np.maximum((mean + amplitude) / (1 + q), amplitude) * amplitude)
        equivalent = self.equivalent_amplitude(amplitude, mean)
        if self.mean_stress in ("swt", "fkm"):  # these scale with the cycle
            return equivalent / self.equivalent_amplitude(np.ones(1), np.full(1, q))
        with np.errstate(invalid="ignore"):
            used = max(q, 0.0) * equivalent / (self.ultimate_strength or math.inf)
            if self.mean_stress == "goodman":
                return equivalent / (1 + used)
            return equivalent / (0.5 + np.sqrt(0.25 + used**2))

    def breaks(self, peak: float) -> bool:
        """Whether a stress reaches the ultimate strength.

        Args:
            peak: The stress, of either sign, in Pa.
        """
        return self.ultimate_strength is not None and abs(peak) >= self.ultimate_strength

    def per_cycle(self, amplitude: Floats, mean: Floats) -> Floats:
        """The damage of single cycles.

        Args:
            amplitude: Each cycle's stress amplitude, in Pa.
            mean: Its mean stress, in Pa.

        Returns:
            1 / N of each. With Goodman or Gerber, it is 1 where the mean reaches the strength.
        """
        equivalent = self.curve_amplitude(amplitude, mean)
        broken = ~np.isfinite(equivalent)
        if broken.any():
            return np.where(broken, 1.0, self._inverse_life(np.where(broken, 0.0, equivalent)))
        return self._inverse_life(equivalent)

    def damage(self, amplitudes: ArrayLike, means: ArrayLike, counts: ArrayLike) -> float:
        """Miner's sum over a spectrum. Its inverse is the life, in repeats of that spectrum.

        Args:
            amplitudes: The stress amplitude of each block, in Pa.
            means: Its mean stress, in Pa.
            counts: Its number of cycles.

        Returns:
            The sum of n / N. It is at least 1 if any stress reaches the ultimate strength.
        """
        columns = np.broadcast_arrays(amplitudes, means, counts)
        amplitude, mean, count = table = np.array(columns, np.float64).reshape(3, -1)
        if not np.isfinite(table).all() or (amplitude < 0).any() or (count < 0).any():
            cure = "give finite values, and amplitudes and counts of zero or more"
            raise InputError("the spectrum has a missing or negative value", cure=cure)
        total = float(np.sum(count * self.per_cycle(amplitude, mean), where=amplitude > 0))
        peak = np.max(np.abs(mean) + amplitude, where=count > 0, initial=0.0)
        return max(total, 1.0) if self.breaks(peak) else total

    def _inverse_life(self, amplitude: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.curve.cycles(amplitude)


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f'"{value}" is not known', place=name, cure=suggest(str(value), choices))


def _check_between(name: str, value: float, low: float, high: float = math.inf) -> None:
    if not low < value < high:
        cure = f"give a number above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
        raise InputError(f"{value:g} is out of range", place=name, cure=cure)
