"""Whether an endurance test's machine applies the load that it should."""

import heapq
import statistics
from typing import Any

from rigbench.analysis.endurance.hysteresis_loops import Loop
from rigbench.core.channel import Channel
from rigbench.core.rig.model import Rig
from rigbench.core.rig.recording import Endurance
from rigbench.core.units import conversion, converts

IN_A_ROW = 20
"""So many cycles make the reference load, and so many must miss it, or meet it again."""
_USUAL_TOLERANCE = 0.05
_MOST_REMEMBERED = 10_000


def stated_load(rig: Rig, load: Channel) -> tuple[float, float] | None:
    """The peak and the valley that `[pulsator]` states, in the unit of the `load` channel."""
    if not (rig.pulsator and load.unit and converts(load.unit, "N")):
        return None
    peak = conversion(load.unit, "N").from_si(rig.pulsator.force)
    return peak, peak * rig.pulsator.force_ratio


def load_text(value: float, load: Channel) -> str:
    """A value of the `load` channel to four digits, with its unit."""
    return f"{float(f'{value:.4g}'):g} {load.unit or ''}".strip()


def _maximum_and_range(peak: float, valley: float) -> list[float]:
    """Neither depends on whether the sensor counts compression as positive."""
    return [max(abs(peak), abs(valley)), peak - valley]


class LoadDrift:
    """Compares each cycle with the stated load, or else with the first cycles after running in.

    By our own rule, a cycle is off if its maximum or its range differs from the reference's by more
    than `load_tolerance` times the reference maximum.

    Args:
        spec: The rig's `[endurance]`.
        load: The load's channel.
        counters: Gets the number of cycles that `drifted`, the `overloads` with their largest, and
            the reference as `first_load`.
    """

    def __init__(self, rig: Rig, spec: Endurance, load: Channel, counters: dict[str, Any]) -> None:
        self._load, self._counters = load, counters
        stated = stated_load(rig, load)
        self._alarms = bool(stated or spec.load_tolerance or spec.drift == "trip")
        self._tolerance = spec.load_tolerance or _USUAL_TOLERANCE
        self._reference = _maximum_and_range(*stated) if stated else counters.get("first_load")
        self._source = "[pulsator] states" if stated else "the first cycles had"
        self._first: list[list[float]] = []
        self._largest_maxima: list[float] = []  # of the cycles before the reference, as a heap
        self._running_in = spec.settle_cycles  # in each session, since the machine starts anew
        self._drift: str | None = None
        self._contradicting = 0  # cycles in a row that contradict `_drift`

    @property
    def problem(self) -> str | None:
        """The alarm's text, while a load that is meant to be constant has drifted."""
        return self._drift if self._alarms else None

    def check(self, loop: Loop) -> None:
        """Compare the next cycle with the reference, or use it to build the reference."""
        self._running_in -= 1
        measured = _maximum_and_range(loop.peak, loop.valley)
        if self._reference is None:
            self._collect_reference(measured)
            return
        self._note_overload(measured[0])
        if self._running_in >= 0:
            return
        errors = [abs(a - b) for a, b in zip(measured, self._reference, strict=True)]
        off = max(errors) > self._tolerance * self._reference[0]
        self._contradicting = self._contradicting + 1 if off != bool(self._drift) else 0
        drifted = int(off and bool(self._drift))
        if self._contradicting == IN_A_ROW:
            self._contradicting, drifted = 0, IN_A_ROW * off
            self._drift = self._describe(measured, errors.index(max(errors))) if off else None
        self._counters["drifted"] = self._counters.get("drifted", 0) + drifted

    def _note_overload(self, maximum: float) -> None:
        if self._reference and maximum > (1 + self._tolerance) * self._reference[0]:
            count, largest = self._counters.get("overloads", (0, 0.0))
            self._counters["overloads"] = [count + 1, max(largest, maximum)]

    def _collect_reference(self, measured: list[float]) -> None:
        heapq.heappush(self._largest_maxima, measured[0])
        if len(self._largest_maxima) > _MOST_REMEMBERED:
            heapq.heappop(self._largest_maxima)
        self._first += [measured] if self._running_in < 0 else []
        if len(self._first) == IN_A_ROW:
            medians = [statistics.median(column) for column in zip(*self._first, strict=True)]
            self._reference = self._counters["first_load"] = medians
            for maximum in self._largest_maxima:
                self._note_overload(maximum)

    def _describe(self, measured: list[float], which: int) -> str:
        assert self._reference
        now, wanted = (load_text(each[which], self._load) for each in (measured, self._reference))
        what = ("maximum", "range")[which]
        return f"{self._load.name} has drifted: its {what} is {now}, where {self._source} {wanted}"
