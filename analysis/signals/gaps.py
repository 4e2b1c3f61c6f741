"""The gaps of a stream: the first thousand in full, and all of them in sum."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any, Self

from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult
from rigbench.analysis.warning_groups import MOST_APART
from rigbench.core.block import Block, Gap
from rigbench.core.json_keys import Key, json_object
from rigbench.core.result import Tables, data_frame

MAX_LISTED = 1000
_GAP_KEYS = (Key("start_s", "start"), Key("end_s", "end"), "reason", "clock", "lost")


@dataclass(frozen=True)
class Gaps(AnalyzerResult):
    """The first thousand `gaps` of a log. The warnings sum up all of them."""

    gaps: tuple[Gap, ...]
    warnings: tuple[str, ...]

    @property
    def json_value(self) -> list[dict[str, Any]]:
        return [json_object(gap, _GAP_KEYS) for gap in self.gaps]

    def tables(self) -> Tables:
        return {"gaps": data_frame(self.json_value)} if self.gaps else {}


class GapAnalyzer(Analyzer):
    """`totals` holds, by clock, the number of gaps and their seconds: lost, then not kept."""

    SUBJECT = "the gaps"
    MERGES = True
    STATE = ("listed", "totals")

    def __init__(self) -> None:
        self.listed: list[list[Any]] = []
        self.totals: dict[str, list[float]] = {}

    @classmethod
    def build(cls, setup: AnalysisSetup) -> Self:
        return cls()

    def feed(self, item: Block | Gap) -> None:
        if not isinstance(gap := item, Gap):
            return
        if len(self.listed) < MAX_LISTED:
            self.listed.append(list(astuple(gap)))
        totals = self.totals.setdefault(gap.clock, [0, 0.0, 0, 0.0])
        totals[0 if gap.lost else 2] += 1
        totals[1 if gap.lost else 3] += max(gap.end - gap.start, 0.0)

    def merge(self, later: Self) -> None:
        self.listed = [*self.listed, *later.listed][:MAX_LISTED]
        for clock, theirs in later.totals.items():
            ours = self.totals.get(clock, [0, 0.0, 0, 0.0])
            self.totals[clock] = [a + b for a, b in zip(ours, theirs, strict=True)]

    def result(self) -> Gaps:
        gaps = tuple(Gap(*fields) for fields in self.listed)
        many = len(self.totals) > MOST_APART
        return Gaps(gaps, tuple(self._of_many_clocks() if many else self._of_each_clock(gaps)))

    def _of_each_clock(self, gaps: Sequence[Gap]) -> list[str]:
        sentences = []
        for clock, (lost, lost_seconds, skipped, skipped_seconds) in self.totals.items():
            of = f" in {clock}" if clock else ""
            first = next((gap for gap in gaps if gap.clock == clock and gap.lost), None)
            if lost:
                where = f", the first at {first.start:.9g} s ({first.reason})" if first else ""
                count = "is 1 gap" if lost == 1 else f"are {lost} gaps"
                sentences.append(
                    f"There {count}{of}, {lost_seconds:.4g} s in all{where}. "
                    "What happened in a gap is in no result."
                )
            if skipped:
                sentences.append(
                    f"Samples{of} were not kept for {skipped_seconds:.4g} s. "
                    "Results cover the stored stretches only, not the whole test."
                )
        return sentences

    def _of_many_clocks(self) -> list[str]:
        lost = {clock: totals for clock, totals in self.totals.items() if totals[0]}
        skipped = [totals[3] for totals in self.totals.values() if totals[2]]
        sentences = []
        if lost:
            worst = max(lost, key=lambda clock: lost[clock][1])
            count = sum(totals[0] for totals in lost.values())
            sentences.append(
                f"There are {count} gaps on {len(lost)} clocks, up to {lost[worst][1]:.4g} s on "
                f"one ({worst}). What happened in a gap is in no result."
            )
        if skipped:
            sentences.append(
                f"Samples of {len(skipped)} clocks were not kept for up to {max(skipped):.4g} s. "
                "Results cover the stored stretches only, not the whole test."
            )
        return sentences
