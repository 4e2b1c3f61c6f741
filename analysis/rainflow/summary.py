"""The result of counting a stream: totals, matrix, level crossings and damage history."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rigbench.analysis.rainflow.matrix import Exceedance, Matrix
from rigbench.core.arrays import Floats, Ints
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame

if TYPE_CHECKING:
    from rigbench.analysis.rainflow.joining import OpenCount


class Crossings(NamedTuple):
    """The level-crossing count.

    Attributes:
        levels: In the signal's unit.
        counts: How often each is crossed: the mean of the upward and the downward count.
    """

    levels: Floats
    counts: Floats


class DamageHistory(NamedTuple):
    """How the damage grew along the signal.

    Attributes:
        index: Sample numbers, from 0.
        pseudo_damage: The total up to and including each of those samples.
        damage: Miner's sum likewise, or None without a damage rule.
    """

    index: Ints  # type: ignore[assignment]
    pseudo_damage: Floats
    damage: Floats | None


@dataclass(frozen=True, eq=False)
class RainflowSummary(JsonResult):
    """A signal's rainflow count. Ranges and levels are in its unit. No sum comes from bins.

    Attributes:
        cycles: Their number. A half cycle counts 0.5.
        max_range: The largest range.
        slope: The exponent of the pseudo-damage.
        pseudo_damage: The sum of count x range^slope.
        equivalent_cycles: So many cycles of `equivalent_range` give the same pseudo-damage.
        damage: Miner's sum, or None without a damage rule.
        missing: How many samples were skipped.
        gate: Ranges below it were left out.
        residue: The rule by which the residue was counted.
        matrix: The counts by range and mean.
        crossings: The level crossings.
        history: The damage along the signal.
        warnings: As sentences.
        piece: The count with its residue still open, for joining it to others or to itself.
    """

    cycles: float
    max_range: float
    slope: float
    pseudo_damage: float
    equivalent_cycles: float
    damage: float | None
    missing: int
    gate: float
    residue: str
    matrix: Matrix
    crossings: Crossings
    history: DamageHistory
    warnings: tuple[str, ...]
    piece: "OpenCount | None" = field(default=None, repr=False)

    JSON_KEYS = (
        "cycles", "max_range", "slope", "pseudo_damage", "equivalent_range", "equivalent_cycles",
        "gate", "residue", "missing", Key("damage", optional=True),
    )  # fmt: skip

    @property
    def equivalent_range(self) -> float:
        """(pseudo_damage / equivalent_cycles)^(1 / slope)."""
        if not self.cycles:
            return 0.0
        return float(np.power(self.pseudo_damage / self.equivalent_cycles, 1 / self.slope))

    @property
    def exceedance(self) -> Exceedance:
        """The load spectrum: how many cycles reach each range."""
        return self.matrix.exceedance

    def tables(self, unit: str | None = None) -> Tables:
        """The matrix (its cells that hold cycles), the exceedance and the level crossings.

        Args:
            unit: The signal's unit, for the column headings.

        Returns:
            The tables by name.
        """
        suffix = f" [{unit}]" if unit else ""
        rows, columns = np.nonzero(self.matrix.counts)
        ranges, means = self.matrix.range_edges, self.matrix.mean_edges
        cells = {
            f"range_from{suffix}": ranges[rows],
            f"range_to{suffix}": ranges[rows + 1],
            f"mean_from{suffix}": means[columns],
            f"mean_to{suffix}": means[columns + 1],
            "cycles": self.matrix.counts[rows, columns],
        }
        (reached, cycles), (levels, crossings) = self.exceedance, self.crossings
        return {
            "rainflow_matrix": data_frame(cells),
            "exceedance": data_frame({f"range{suffix}": reached, "cycles": cycles}),
            "level_crossings": data_frame({f"level{suffix}": levels, "crossings": crossings}),
        }
