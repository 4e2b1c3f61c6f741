"""What counting a stream comes to."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rigbench.analysis.rainflow.matrix import Exceedance, Matrix
from rigbench.core.arrays import Floats, Ints
from rigbench.core.json_keys import JsonResult, Key

if TYPE_CHECKING:
    import pandas as pd

    from rigbench.analysis.rainflow.joining import OpenCount


class Crossings(NamedTuple):
    """How often each level is crossed: the mean of the upward and the downward count."""

    levels: Floats
    counts: Floats


class DamageHistory(NamedTuple):
    """The totals up to and with the sample at each `index`. `damage` is None without a rule."""

    index: Ints  # type: ignore[assignment]
    pseudo_damage: Floats
    damage: Floats | None


@dataclass(frozen=True, eq=False)
class RainflowSummary(JsonResult):
    """Ranges and levels are in the signal's unit. No sum comes from bins.

    `pseudo_damage` is the sum of count x range^slope. `equivalent_cycles` cycles of
    `equivalent_range` give the same sum. `damage` is Miner's sum, or None without a rule.
    `piece` is the count with its residue still open, for joining it to others or to itself.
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

    def tables(self, unit: str | None = None) -> dict[str, "pd.DataFrame"]:
        """The matrix (its cells that hold cycles), the exceedance and the level crossings."""
        import pandas as pd

        suffix = f" [{unit}]" if unit else ""
        rows, columns = np.nonzero(self.matrix.counts)
        ranges, means = self.matrix.range_edges, self.matrix.mean_edges
        tables = {
            "rainflow_matrix": {
                f"range_from{suffix}": ranges[rows],
                f"range_to{suffix}": ranges[rows + 1],
                f"mean_from{suffix}": means[columns],
                f"mean_to{suffix}": means[columns + 1],
                "cycles": self.matrix.counts[rows, columns],
            },
            "exceedance": {
                f"range{suffix}": self.exceedance.ranges,
                "cycles": self.exceedance.cycles,
            },
            "level_crossings": {
                f"level{suffix}": self.crossings.levels,
                "crossings": self.crossings.counts,
            },
        }
        return {name: pd.DataFrame(table) for name, table in tables.items()}
