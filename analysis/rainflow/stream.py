"""Rainflow and damage of a signal that arrives in pieces."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rigbench.analysis.damage import DamageRule, TestedCurve
from rigbench.analysis.rainflow.closed_cycles import CHUNK, ClosedCycles
from rigbench.analysis.rainflow.input_checks import as_signal, check_counting
from rigbench.analysis.rainflow.joining import OpenCount, count_residue
from rigbench.analysis.rainflow.life_warnings import strength_warnings
from rigbench.analysis.rainflow.residue import Residue
from rigbench.analysis.rainflow.summary import DamageHistory, RainflowSummary
from rigbench.analysis.rainflow.tally import CycleTally, CycleWeighting
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.fatigue import ResidueRule
from rigbench.core.state import Stateful

HISTORY = 128
"""The most points in the history. Their spacing doubles as the stream grows."""


class Rainflow(Stateful):
    """A streaming rainflow counter: as `count`, but it keeps sums and a matrix, not the cycles.

    Args:
        slope: The exponent of the pseudo-damage.
        gate: Ranges below it are left out. In the signal's unit.
        residue: How the reversals that never close count, as for `count`.
        damage: The S-N curve and mean-stress correction, applied to the stress `scale * value +
            offset`. Without it there is no Miner's sum.
        scale: The stress for one unit of the signal, in Pa.
        offset: The static stress, in Pa.
        equivalent_cycles: The cycles that the equivalent range refers to. Default: those counted.
        repeated: The rule for the residue in a life, which repeats the signal.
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
        self.samples = self.missing = 0
        self._residue, self._repeated = residue, repeated
        self._equivalent_cycles = equivalent_cycles
        stress = float(scale), float(offset)
        self.measure = CycleWeighting(float(slope), float(gate), damage, *stress)
        self._open = Residue(self.measure.half_cycle_sums)
        self._closed = CycleTally(self.measure)
        self._history: list[list[Any]] = []  # samples, pseudo-damage, damage

    def feed(self, values: ArrayLike) -> None:
        """Count the next samples.

        Args:
            values: In the signal's unit. NaN and infinity are skipped, and reported as missing.
        """
        signal = as_signal(values)
        spacing = self._thin_history(self.samples + len(signal))
        step = min(spacing, CHUNK)
        while len(signal):
            size = step - self.samples % step
            piece, signal = signal[:size], signal[size:]
            self.missing += self._open.push(piece, self._add_closed)
            self.samples += len(piece)
            if self.samples % spacing == 0:
                self._history.append([self.samples, *self._running_totals()])

    def merge(self, later: "Rainflow") -> None:
        """Carry on with the samples that another counter was fed.

        Everything but the history comes out as if this one had been fed them.

        Args:
            later: Has the same settings, and its samples directly follow ours. It is not changed.
        """
        if later is self or (later.measure, later._residue) != (self.measure, self._residue):
            cure = "count each piece with a counter of its own, made with the same settings"
            raise InputError("these rainflow counts cannot be merged", cure=cure)
        start = [self.samples, *self._running_totals()]
        self._closed.merge(later._closed)
        for page in later._open.pages():
            self._open.push(page, self._add_closed)
        self.samples += later.samples
        self.missing += later.missing
        for point in later._history:
            self._history.append([ours + its for ours, its in zip(start, point, strict=True)])
        self._thin_history(self.samples, force=True)

    def result(self) -> RainflowSummary:
        """The count so far, with the residue."""
        tally = CycleTally(self.measure)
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

    def _add_closed(self, cycles: ClosedCycles) -> None:
        if len(top := self._open.top):  # the extremes of a signal are always in its residue
            self._closed.cover(top.item(top.argmin()), top.item(top.argmax()))
        self._closed.add(cycles)

    def _running_totals(self) -> list[float]:
        totals = self._closed.totals
        totals = totals if self._residue == "drop" else totals + self._open.half_cycle_sums()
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

    def _largest_amplitude(self, tally: CycleTally) -> float:
        """The largest stress amplitude that the curve was read at."""
        weighting = self.measure
        if not (weighting.rule and tally.max_range):
            return 0.0
        amplitude = np.array([abs(weighting.scale) * tally.max_range / 2])
        mean = weighting.stress(np.array([(tally.low + tally.high) / 2]))
        equivalent = weighting.rule.curve_amplitude(amplitude, mean).item()
        return math.inf if math.isnan(equivalent) else equivalent

    def _warnings(self, tally: CycleTally) -> list[str]:
        weighting, warnings = self.measure, []
        if self.missing:
            warnings.append(
                f"Rainflow skipped {self.missing} missing sample{'s' * (self.missing > 1)};"
                " any cycles there are not counted."
            )
        if tally.max_range and not 0 < tally.totals[0] < math.inf:
            warnings.append(
                f"Ranges to the power {weighting.slope:g} do not fit a floating-point number, so"
                " the pseudo-damage and the equivalent range are void; use another unit or slope."
            )
        if weighting.rule and isinstance(weighting.rule.curve, TestedCurve):
            warnings += weighting.rule.curve.warnings_up_to(self._largest_amplitude(tally))
        return warnings + strength_warnings(weighting, tally.low, tally.high)


def _spacing(samples: int) -> int:
    """The least power of two that cuts `samples` into no more than `HISTORY` steps."""
    return 1 << (max(samples - 1, 0) // HISTORY).bit_length()
