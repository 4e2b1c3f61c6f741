"""All analyzers of a log as one, fed alike by a file, a live run or a simulation."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, Self

from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.protocol import AnalysisSetup, Analyzer, AnalyzerResult
from rigbench.analysis.result import Analysis
from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.rig.binding import binding_warnings
from rigbench.core.rig.example_values import example_warnings
from rigbench.core.state import SavedState, Stateful
from rigbench.core.threads import run_all

UNREADABLE = (LookupError, ValueError, TypeError, AttributeError)
"""What a saved state raises if it is damaged, or of a later release."""
_WORTH_THREADS = 1 << 16


class Pipeline(Stateful):
    """The analyzers of `ANALYZERS` that a log and its rig call for.

    Args:
        setup: The log's channels, the rig, and what the user asked for.
        only: The analyzers to run, by name. Default: all that are not `ON_REQUEST`.

    Attributes:
        late: The analyzers that a saved state lacked, each with the time in s at which it started.
            That is None until it is fed.
        unread: Those among them whose saved state was there, but could not be read.
        lost: Whether a saved state held an analyzer that could not be taken over.
        migrated_at: The time in s up to which an earlier release, with other methods, analysed.
    """

    STATE = ("analyzers", "late", "unread", "migrated_at")
    VERSION = 2

    def __init__(self, setup: AnalysisSetup, only: Collection[str] | None = None) -> None:
        if setup.slope is not None and not 1 <= setup.slope <= 50:
            cause = f"a slope of {setup.slope:g} is not possible"
            raise InputError(cause, cure="give one from 1 to 50")
        self.rig = setup.rig
        self.notes = binding_warnings(setup.bound, setup.rig)
        self.analyzers: dict[str, Analyzer] = {}
        for name, kind in reversed(ANALYZERS.items()):
            wanted = not kind.ON_REQUEST if only is None else name in only
            if (
                wanted
                and (kind.FOR_LIVES or not setup.for_lives)
                and (analyzer := kind.build(setup))
            ):
                self.analyzers[name] = analyzer
        if only is not None:
            own = tuple(f"{name}:" for name in self.names)
            self.notes = [text for text in self.notes if text.startswith(own)]
        self.late: dict[str, float | None] = {}
        self.unread: list[str] = []
        self.lost = False
        self.migrated_at: float | None = None

    @property
    def names(self) -> list[str]:
        """The log's channels that it needs."""
        return list(dict.fromkeys(n for each in self.analyzers.values() for n in each.names))

    @property
    def watches(self) -> bool:
        """Whether a recording relies on its alarms."""
        return any(each.watches for each in self.analyzers.values())

    def feed(self, item: Block | Gap) -> None:
        """Give the next block or gap to every analyzer."""
        self.late |= {name: item.start for name, start in self.late.items() if start is None}
        jobs = [job for each in reversed(self.analyzers.values()) for job in each.jobs(item)]
        run_all(jobs, parallel=isinstance(item, Block) and len(item) >= _WORTH_THREADS)

    def keep(self, names: Collection[str]) -> Self:
        """Drop all analyzers but these."""
        self.analyzers = {name: each for name, each in self.analyzers.items() if name in names}
        return self

    def adopt(self, other: "Pipeline") -> None:
        """Replace our analyzers by those of `other`, which was fed the log from its start."""
        self.analyzers |= other.analyzers
        self.late = {name: at for name, at in self.late.items() if name not in other.analyzers}

    def merge(self, later: "Pipeline") -> None:
        """Add the piece of the log that directly follows, for each analyzer that `later` has."""
        for name, analyzer in later.analyzers.items():
            self.analyzers[name].merge(analyzer)

    def load_state(self, saved: SavedState) -> None:
        """Restore each analyzer on its own. One that is absent or unreadable starts late."""
        if saved.version > self.VERSION:
            raise ValueError("the saved pipeline is of a later release")
        states = saved.parts["analyzers"] if saved.version > 1 else _format_1_states(saved)
        self.late, self.migrated_at = saved.parts.get("late", {}), saved.parts.get("migrated_at")
        self.lost = not states.keys() <= self.analyzers.keys()
        self.unread = saved.parts.get("unread", [])
        for name, analyzer in self.analyzers.items():
            if not analyzer.STATE:
                continue
            restored = analyzer.copy()
            try:
                restored.load_state(states[name])
                self.analyzers[name] = restored
            except UNREADABLE:
                self.late[name] = None
                self.lost |= name in states
                self.unread += [name] * (name in states)

    def result(self, name: str = "the log", *, lives: bool = True) -> Analysis:
        """As if the log ended here.

        Args:
            name: What reports call the log.
            lives: Whether to warn of what lives rest on. Off for a caller that adds up logs.
        """
        unstarted = {key for key, start in self.late.items() if start is None} - {"channels"}
        results = {
            key: result
            for key, analyzer in self.analyzers.items()
            if key not in unstarted and (result := analyzer.result())
        }
        for key, result in results.items():
            results[key] = result.beside(results)
        warnings = [*self.notes, *self._history_warnings()]
        warnings += [text for result in results.values() for text in result.warnings]
        warnings += self._life_warnings(results) if lives else ()
        late = {key: start for key, start in self.late.items() if start is not None}
        return Analysis(name, dict(reversed(results.items())), (), self.rig, late=late).warned(
            warnings
        )

    def _history_warnings(self) -> Iterator[str]:
        for name, start in self.late.items():
            scope = "has no result yet" if start is None else f"starts only at {start:.6g} s"
            cause = "its saved state, which the run keeps, could not be read"
            cause = cause if name in self.unread else "the run's saved analysis lacked it"
            if name in self.analyzers:
                yield (
                    f"The analysis of {self.analyzers[name].SUBJECT} {scope}: {cause}, and it has "
                    "not seen the earlier samples."
                )
        if self.migrated_at is not None:
            yield (
                f"The first {self.migrated_at:.4g} s were analysed by an earlier release, and not "
                "all their samples were kept. Its sums are carried on: they can be wrong for a "
                "coarse encoder, torque from power, or a mean stress in torsion."
            )

    def _life_warnings(self, results: Mapping[str, AnalyzerResult]) -> Iterator[str]:
        rated = [result for result in results.values() if result.life_assumptions is not None]
        for result in rated:
            yield from (*result.life_warnings, *(result.life_assumptions or ()))
        yield from example_warnings(self.rig) if rated else ()


def _format_1_states(saved: SavedState) -> dict[str, Any]:
    """Format 1 kept the analyzers as attributes, with the channels as a bare list."""
    states = {name: saved.parts[name] for name in ("gaps", "gear", "trends") if saved.parts[name]}
    return states | {"channels": SavedState(1, {"channels": saved.parts["channels"]})}
