"""Running each test once on the unchanged code, to learn what it reaches and what it costs."""

import contextlib
import gc
import importlib
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

import pytest

from benchmarks.mutation import swapping
from benchmarks.mutation.forks import Forks

_LONGEST_S = 120.0
_LONGEST_PLAIN_S = 0.5


@dataclass(frozen=True)
class Reach:
    """What a test did: the lines that it ran by module, and the (module, name) that it used."""

    seconds: float
    lines: dict[str, set[int]]
    names: set[tuple[str, str]]


Reaches = dict[pytest.Item, Reach]


def survey(forks: Forks, items: Sequence[pytest.Item], modules: set[str]) -> Reaches:
    """The tests that pass. Whatever modules and kernels they load, this process loads too.

    It runs no test itself, so that a fork inherits no threads, fixtures or cached results.
    """

    def work(item: pytest.Item) -> tuple[Reach, list[str], dict[tuple[str, str], list[Any]]]:
        known, compiled = set(sys.modules), _signatures()
        reach = _traced(forks, item, modules, _LONGEST_S)
        signatures = {key: now for key, now in _signatures().items() if now != compiled.get(key)}
        return reach, [name for name in list(sys.modules) if name not in known], signatures

    found: Reaches = {}
    for _ in ("cold", "again, where loading spoilt the timing"):
        cold = []
        for item, answer in forks.each(work, items):
            if isinstance(answer, tuple):
                found[item], imported, signatures = answer
                if imported or signatures:
                    _load(imported, signatures)
                    cold.append(item)
        items = cold
    return found


def survey_plain(
    forks: Forks, reaches: Reaches, loaded: swapping.Loaded, modules: set[str]
) -> Reaches:
    """The tests that also pass, and soon, when the kernels to mutate run as plain Python."""
    kernels = loaded.own_kernels
    names = set(map(swapping.name_of, kernels))

    def work(item: pytest.Item) -> Reach:
        swapping.exchange((kernel, kernel.py_func) for kernel in kernels)
        return _traced(forks, item, modules, _LONGEST_PLAIN_S)

    quick = [i for i, r in reaches.items() if r.names & names and r.seconds < _LONGEST_PLAIN_S / 2]
    return {item: reach for item, reach in forks.each(work, quick) if isinstance(reach, Reach)}


def _traced(forks: Forks, item: pytest.Item, modules: set[str], limit: float) -> Reach:
    files = {sys.modules[name].__file__: name for name in modules}
    root = str(Path.cwd().parent)
    entered: dict[int, tuple[CodeType, dict[str, Any]]] = {}
    lines: dict[str, set[int]] = defaultdict(set)

    def on_line(frame: FrameType, event: str, _: object) -> Any:
        lines[files[frame.f_code.co_filename]].add(frame.f_lineno)
        return on_line

    def on_call(frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        entered[id(code)] = code, frame.f_globals
        return on_line if code.co_filename in files else None

    began = time.process_time()
    threading.settrace(on_call)
    sys.settrace(on_call)
    forks.run([(item, limit)])
    sys.settrace(None)
    seconds = time.process_time() - began
    ours = [each for each in list(entered.values()) if each[0].co_filename.startswith(root)]
    used = {name for code, space in ours for name in _used(set(code.co_names), space, modules)}
    return Reach(seconds, dict(lines), used)


def _used(words: set[str], space: dict[str, Any], modules: set[str]) -> Iterator[tuple[str, str]]:
    """The globals of `modules` that code with these words and these globals may have used."""
    for name in modules:
        module = sys.modules[name]
        if shared := words & vars(module).keys():
            imports_it = name in words or name.rpartition(".")[0] in words
            through_module = imports_it or any(space.get(word) is module for word in words)
            for word in shared:
                if through_module or space.get(word) is vars(module)[word]:
                    yield name, word


def _signatures() -> dict[tuple[str, str], list[Any]]:
    return {key: each.signatures for key, each in swapping.kernels().items() if each.signatures}


def _load(modules: list[str], signatures: dict[tuple[str, str], list[Any]]) -> None:
    for name in modules:
        with contextlib.suppress(Exception):  # some are made up by the library that holds them
            importlib.import_module(name)
    kernels = swapping.kernels()
    for key in signatures.keys() & kernels.keys():
        for signature in signatures[key]:
            kernels[key].compile(signature)
    gc.freeze()
