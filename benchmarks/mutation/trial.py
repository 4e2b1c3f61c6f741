"""Trying each mutant on the tests that are most likely to fail on it."""

import ast
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import pytest
from numba.core.dispatcher import Dispatcher

from benchmarks.mutation import swapping
from benchmarks.mutation.forks import Failed, Forks
from benchmarks.mutation.mutants import Definition, Mutant
from benchmarks.mutation.records import KILLED, NOT_SWAPPED, SURVIVED, UNREACHED, Outcome
from benchmarks.mutation.survey import Reaches

_COMPILING_S = 60.0
_LAST_KILLERS = 4


class Trial:
    """`seconds` is how much testing a mutant gets before it counts as a survivor."""

    def __init__(
        self, forks: Forks, loaded: swapping.Loaded, tests: Reaches, plain: Reaches, seconds: float
    ) -> None:
        self._forks, self._loaded, self._seconds = forks, loaded, seconds
        self._tests, self._plain = _quickest_first(tests), _quickest_first(plain)
        self._killers: dict[Definition, list[str]] = defaultdict(list)

    def outcomes(self, mutants: Sequence[Mutant]) -> Iterator[tuple[Mutant, Outcome]]:
        """Each mutant with its outcome, as it ends."""
        for mutant, answer in self._forks.each(self._try, mutants):
            if isinstance(answer, Failed):
                killers = self._killers[mutant.definition]
                killers[:] = list(dict.fromkeys([answer, *killers]))[:_LAST_KILLERS]
            yield mutant, answer if isinstance(answer, Outcome) else Outcome(KILLED, str(answer))

    def _try(self, mutant: Mutant) -> Outcome:
        """In a fork, which the first failure ends."""
        stale = self._loaded.stale_kernels(mutant.definition)
        reaching = self._reaching(mutant, self._tests, stale)
        if not reaching:
            return Outcome(UNREACHED, "")
        try:
            self._loaded.swap(mutant)
        except swapping.CannotSwap:
            return Outcome(NOT_SWAPPED, "try it by hand")
        except Exception as error:
            if isinstance(mutant.definition.node, ast.FunctionDef):
                return Outcome(NOT_SWAPPED, repr(error))
            return Outcome(KILLED, f"its module would not import: {error!r}")
        tried = []
        if stale:  # most mutants of a kernel fail sooner than they compile
            own = self._loaded.own_kernels
            swapping.exchange((kernel, kernel.py_func) for kernel in {*own, *stale})
            if set(stale) <= set(own):
                tried = self._run(mutant, self._reaching(mutant, self._plain, []), self._plain)
            swapping.exchange(
                (kernel.py_func, swapping.recompiled(kernel) if kernel in stale else kernel)
                for kernel in {*own, *stale}
            )
        rest = [item for item in reaching if item not in tried]
        tried += self._run(mutant, rest, self._tests, _COMPILING_S * bool(stale))
        return Outcome(SURVIVED, f"{len(tried)} of {len({*tried, *reaching})} tests")

    def _reaching(
        self, mutant: Mutant, tests: Reaches, kernels: list[Dispatcher]
    ) -> list[pytest.Item]:
        """The tests that run the mutant's statement, or use a name whose value it changes."""
        definition, lines = mutant.definition, _statement_lines(mutant)
        words = [name for each in self._loaded.derived(definition) for name in each.names]
        if not isinstance(definition.node, ast.FunctionDef):
            words += [definition.owner] if definition.owner else definition.names
        names = {*map(swapping.name_of, kernels), *((definition.module, word) for word in words)}
        return [
            item
            for item, reach in tests.items()
            if not lines.isdisjoint(reach.lines.get(definition.module, ())) or names & reach.names
        ]

    def _run(
        self, mutant: Mutant, items: list[pytest.Item], tests: Reaches, extra: float = 0.0
    ) -> list[pytest.Item]:
        rank = {name: index for index, name in enumerate(self._killers[mutant.definition])}
        chosen, spent = [], 0.0
        for item in sorted(items, key=lambda item: rank.get(item.nodeid, len(rank))):
            if spent < self._seconds:
                chosen.append(item)
                spent += tests[item].seconds
        self._forks.run([(item, 2 + 5 * tests[item].seconds + extra) for item in chosen])
        return chosen


def _quickest_first(tests: Reaches) -> Reaches:
    """Further cases of one test function count as slower, so that the first few tests differ."""
    cases, cost = Counter[str](), {}
    for item in sorted(tests, key=lambda item: tests[item].seconds):
        function = item.nodeid.partition("[")[0]
        cases[function] += 1
        cost[item] = tests[item].seconds * cases[function] ** 0.5
    return {item: tests[item] for item in sorted(tests, key=cost.get)}


def _statement_lines(mutant: Mutant) -> set[int]:
    """The lines of the innermost statement around it, since constants may have no line event."""
    around = [
        node
        for node in ast.walk(mutant.definition.node)
        if isinstance(node, ast.stmt) and node.lineno <= mutant.old.lineno <= node.end_lineno
    ]
    return set(range(around[-1].lineno, around[-1].end_lineno + 1))
