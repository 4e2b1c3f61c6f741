"""The failure criterion of lost stiffness. The numbers of cycles are our own rule."""

import math
import statistics
from typing import Any

from rigbench.analysis.endurance.hysteresis_loops import Loop
from rigbench.core.rig.recording import Endurance

REFERENCE_CYCLES = 20
SOFT_CYCLES = 3
"""So many cycles in a row must be too soft, so that one spike ends no test."""
UNCHECKED_CYCLES = 20
"""So many cycles without a usable displacement give an alarm if in a row, and else a note."""
_LEAST_TRAVEL_SHARE = 0.5
"""A softer specimen never moves less. A cycle that does shows a weak machine or a loose sensor."""


class StiffnessLoss:
    """Compares the stiffness of each cycle after running in with the median of the first ones.

    Until the reference is complete, the median of its cycles so far stands in for it.

    Args:
        spec: The rig's `[endurance]`.
        counters: The test's counters, which are stored with the run and updated in place.
    """

    def __init__(self, spec: Endurance, counters: dict[str, Any]) -> None:
        self._spec, self._counters = spec, counters
        counters |= {"soft": 0, "first_stiffnesses": [], "reference": None, **counters}
        self._unchecked_in_a_row = 0

    @property
    def problem(self) -> str | None:
        """The alarm's text, while the displacement is too poor to show a failure."""
        if self._unchecked_in_a_row < UNCHECKED_CYCLES:
            return None
        name = self._spec.displacement
        return f"{name} lacks samples or hardly moves, so a failure could not be seen"

    def check(self, loop: Loop) -> float | None:
        """Take the next cycle. Returns the share of stiffness lost, once that is a failure."""
        counters, drop = self._counters, self._spec.stiffness_drop
        travel = loop.displacement_max - loop.displacement_min
        least = _LEAST_TRAVEL_SHARE * counters.get("reference_travel", 0.0)
        if not (math.isfinite(loop.stiffness) and travel >= least):
            if drop or self._spec.displacement_limit:
                self._unchecked_in_a_row += 1
                counters["unjudged"] = counters.get("unjudged", 0) + 1
            return None
        self._unchecked_in_a_row, first = 0, counters["first_stiffnesses"]
        so_far = statistics.median(first) if len(first) >= SOFT_CYCLES else None
        reference = counters["reference"] or so_far
        lost: float = 1 - loop.stiffness / reference if reference else 0.0
        counters["soft"] = counters["soft"] + 1 if drop and lost > drop else 0
        if counters["reference"] is None and not counters["soft"]:
            first.append(loop.stiffness)
            if len(first) == REFERENCE_CYCLES:
                counters["reference"] = statistics.median(first)
                counters["first_stiffnesses"], counters["reference_travel"] = [], travel
        return lost if counters["soft"] >= SOFT_CYCLES else None
