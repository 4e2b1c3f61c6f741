"""Rainflow and damage of a signal that arrives in pieces."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rigbench.analysis.damage import DamageRule, TestedCurve
from rigbench.analysis.rainflow.closing import CHUNK, ClosedCycles
from rigbench.analysis.rainflow.inputs import as_signal, check_counting
from rigbench.analysis.rainflow.joining import OpenCount, count_residue
from rigbench.analysis.rainflow.life_warnings import strength_warnings
from rigbench.analysis.rainflow.residue import Residue
from rigbench.analysis.rainflow.summary import DamageHistory, RainflowSummary
from rigbench.analysis.rainflow.tally import CycleWeighting, Tally
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.fatigue import ResidueRule
from rigbench.core.state import Stateful

HISTORY = 128
"""The most points in the history. Their spacing doubles as the stream grows."""


class Rainflow(Stateful):
    """Counts as `count` does, but keeps sums and a matrix in place of the cycles.

    `slope` is the exponent of the pseudo-damage. The equivalent range refers to
    `equivalent_cycles`, or else to the cycles counted. The `damage` rule is applied to the stress
    `scale * value + offset`, in Pa. `repeated` is the rule for the residue in a life, which repeats
    the signal.
    """

    STATE = ("samples", "missing", "_open", "_closed", "_history")

    def __init__(
        self,
        slope: float = 5.0,
        *,
        gate: float = 0.0,
        residue: ResidueRule = "half",
        damage: DamageRule | None = None,
        scale: float = 1.0,
        offset: float = 0.0,
        equivalent_cycles: float | None = None,
        repeated: ResidueRule = "repeat",
    ) -> None:
        check_counting(gate, residue)
        check_counting(gate, repeated)
        for name, value in (("slope", slope), ("equivalent_cycles", equivalent_cycles)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{name} is {value}", cure="give a number above zero")
        if not (scale and math.isfinite(scale) and math.isfinite(offset)):
            cure = "give finite numbers, and a scale other than zero"
            raise InputError(f"the stress is {scale} x value + {offset}", cure=cure)
        self.samples = 0
        self.missing = 0
        self._residue, self._repeated = residue, repeated
        self._equivalent_cycles = equivalent_cycles
        self.measure = CycleWeighting(
            float(slope), float(gate), damage, float(scale), float(offset)
        )
        self._open = Residue(self.measure.of_halves)
        self._closed = Tally(self.measure)
        self._history: list[list[Any]] = []  # samples, pseudo-damage, damage

    def feed(self, values: ArrayLike) -> None:
        """Count the next samples. NaN and infinity are skipped, and reported as missing."""
        signal = as_signal(values)
        spacing = self._thin_history(self.samples + len(signal))
        step = min(spacing, CHUNK)
        while len(signal):
            size = step - self.samples % step
            piece, signal = signal[:size], signal[size:]
            self.missing += self._open.push(piece, self._take)
            self.samples += len(piece)
            if self.samples % spacing == 0:
                self._history.append([self.samples, *self._so_far()])

    def merge(self, later: "Rainflow") -> None:
        """Carry on with the samples that `later` was fed, which directly follow ours.

        Everything but the history comes out as if we had been fed them. `later` is not changed.
        """
        if later is self or (later.measure, later._residue) != (self.measure, self._residue):
            cure = "count each piece with a counter of its own, made with the same settings"
            raise InputError("these rainflow counts cannot be merged", cure=cure)
        start = [self.samples, *self._so_far()]
        self._closed.merge(later._closed)
        for page in later._open.pages():
            self._open.push(page, self._take)
        self.samples += later.samples
        self.missing += later.missing
        for point in later._history:
            self._history.append([ours + its for ours, its in zip(start, point, strict=True)])
        self._thin_history(self.samples, force=True)

    def result(self) -> RainflowSummary:
        """The count so far, with the residue."""
        tally = Tally(self.measure)
        tally.merge(self._closed)
        count_residue(self._open, self._residue, tally)
        pseudo_damage, damage = self._with_fracture(tally.totals)
        cycles = float(tally.cells.sum())
        return RainflowSummary(
            cycles=cycles,
            max_range=tally.max_range,
            slope=self.measure.slope,
            pseudo_damage=pseudo_damage,
            equivalent_cycles=self._equivalent_cycles or cycles,
            damage=None if self.measure.rule is None else damage,
            missing=self.missing,
            gate=self.measure.gate,
            residue=self._residue,
            matrix=tally.matrix(),
            crossings=tally.crossings(),
            history=self._history_to(pseudo_damage, damage),
            warnings=tuple(self._warnings(tally)),
            piece=self.piece(),
        )

    def piece(self) -> OpenCount:
        """The count so far, with the residue still open."""
        return OpenCount.of(self._closed, self._open, self._residue, self._repeated)

    def _take(self, loops: ClosedCycles) -> None:
        if len(top := self._open.top):  # the extremes of a signal are always in its residue
            self._closed.cover(top.item(top.argmin()), top.item(top.argmax()))
        self._closed.add(loops)

    def _so_far(self) -> list[float]:
        totals = self._closed.totals
        totals = totals if self._residue == "drop" else totals + self._open.weight()
        return self._with_fracture(totals)

    def _with_fracture(self, totals: Floats) -> list[float]:
        """The pseudo-damage, and the damage: at least 1 once the strength has been reached."""
        broken = self.measure.breaks(self._closed.low, self._closed.high)
        return [totals.item(0), max(totals.item(1), float(broken))]

    def _thin_history(self, samples: int, force: bool = False) -> int:
        """Keep the first point at or after each multiple of the spacing that suits `samples`."""
        spacing = _spacing(samples)
        if force or spacing != _spacing(self.samples):
            firsts = {point[0] // spacing: point for point in reversed(self._history)}
            self._history = [firsts[k] for k in sorted(firsts) if k]
        return spacing

    def _history_to(self, pseudo_damage: float, damage: float) -> DamageHistory:
        points = [point for point in self._history if point[0] < self.samples]
        points += [[self.samples, pseudo_damage, damage]] if self.samples else []
        table = np.array(points, np.float64).reshape(-1, 3)
        # Merged pieces each bring their own residue, which may add up to more than the whole has.
        samples, *totals = np.minimum(table, table[-1:]).T
        damages = None if self.measure.rule is None else totals[1]
        return DamageHistory(samples.astype(np.int64) - 1, totals[0], damages)

    def _largest_amplitude(self, tally: Tally) -> float:
        """The largest stress amplitude that the curve was read at."""
        measure = self.measure
        if not (measure.rule and tally.max_range):
            return 0.0
        amplitude = np.array([abs(measure.scale) * tally.max_range / 2])
        mean = measure.stress(np.array([(tally.low + tally.high) / 2]))
        found = measure.rule.curve_amplitude(amplitude, mean).item()
        return math.inf if math.isnan(found) else found

    def _warnings(self, tally: Tally) -> list[str]:
        measure, warnings = self.measure, []
        if self.missing:
            warnings.append(
                f"Rainflow skipped {self.missing} missing sample{'s' * (self.missing > 1)};"
                " any cycles there are not counted."
            )
        if tally.max_range and not 0 < tally.totals[0] < math.inf:
            warnings.append(
                f"Ranges to the power {measure.slope:g} do not fit a floating-point number, so the"
                " pseudo-damage and the equivalent range are void; use another unit or slope."
            )
        if measure.rule and isinstance(measure.rule.curve, TestedCurve):
            warnings += measure.rule.curve.warnings_up_to(self._largest_amplitude(tally))
        return warnings + strength_warnings(measure, tally.low, tally.high)


def _spacing(samples: int) -> int:
    """The least power of two that cuts `samples` into no more than `HISTORY` steps."""
    return 1 << (max(samples - 1, 0) // HISTORY).bit_length()
