"""Putting a mutant into the modules that are loaded, without importing any of them again."""

import __future__

import ast
import copy
import dataclasses
import gc
import inspect
import sys
from collections.abc import Iterable, Sequence
from types import FunctionType
from typing import Any

import numba
from numba.core.dispatcher import Dispatcher

from benchmarks.mutation.mutants import Definition, Mutant, replaced

_OURS = ("rigbench.", "tests.", "benchmarks.")


class CannotSwap(Exception):
    """The mutant has no place in the loaded modules."""


def namespaces() -> list[dict[str, Any]]:
    """The globals of the product's modules and of the tests."""
    return [vars(module) for name, module in list(sys.modules.items()) if name.startswith(_OURS)]


def kernels() -> dict[tuple[str, str], Dispatcher]:
    """The numba kernels that are loaded, by module and name."""
    found = (v for space in namespaces() for v in space.values() if isinstance(v, Dispatcher))
    return {name_of(each): each for each in found}


def name_of(kernel: Dispatcher) -> tuple[str, str]:
    return kernel.py_func.__module__, kernel.py_func.__name__


class Loaded:
    """The definitions of the files to mutate, and the functions and kernels made of them."""

    def __init__(self, definitions: Sequence[Definition]) -> None:
        self._definitions, self._kernels = definitions, kernels()
        self._modules = {definition.module for definition in definitions}
        self._functions = {
            (each.__module__, each.__code__.co_firstlineno, each.__code__.co_name): each
            for each in gc.get_objects()
            if type(each) is FunctionType and each.__module__ in self._modules
        }

    @property
    def own_kernels(self) -> list[Dispatcher]:
        """Those in the files to mutate."""
        return [kernel for (module, _), kernel in self._kernels.items() if module in self._modules]

    def derived(self, definition: Definition) -> list[Definition]:
        """The later constants of its module that are computed from it."""
        names, found = set(definition.names), []
        for other in self._definitions[self._definitions.index(definition) + 1 :]:
            if other.file == definition.file and not definition.owner:
                function = isinstance(other.node, ast.FunctionDef)
                if names & _mentioned(_defaults(other.node) if function else [other.node.value]):
                    found.append(other)
                    names.update(other.names)
        return found

    def stale_kernels(self, definition: Definition) -> list[Dispatcher]:
        """The kernels whose machine code holds the definition, however indirectly."""
        names = {name for each in (definition, *self.derived(definition)) for name in each.names}
        names = set() if definition.owner else names
        keys = {(definition.module, name) for name in names}
        stale = [kernel for key, kernel in self._kernels.items() if key in keys]
        while more := [
            kernel
            for kernel in self._kernels.values()
            if kernel not in stale and names & set(kernel.py_func.__code__.co_names)
        ]:
            stale += more
            names |= {kernel.py_func.__name__ for kernel in more}
        return stale

    def swap(self, mutant: Mutant) -> None:
        """Change the Python code for good. Kernels go on as compiled; see `exchange`."""
        later = self.derived(mutant.definition)
        with replaced(mutant.parent, mutant.old, mutant.new):
            for definition in (mutant.definition, *later):
                if isinstance(definition.node, ast.FunctionDef):
                    self._swap_function(definition)
                else:
                    _swap_constant(definition)

    def _swap_function(self, definition: Definition) -> None:
        node = copy.copy(definition.node)
        first_line = min(each.lineno for each in (node, *node.decorator_list))
        live = self._functions.get((definition.module, first_line, node.name))
        if live is None:
            raise CannotSwap
        node.decorator_list = []
        new = _executed(definition, node)[node.name]
        live.__code__, live.__defaults__ = new.__code__, new.__defaults__
        live.__kwdefaults__ = new.__kwdefaults__


def exchange(pairs: Iterable[tuple[object, object]]) -> None:
    """Let every global name of the first of a pair stand for the second."""
    new = {id(old): other for old, other in pairs}
    for space in namespaces():
        space.update({name: new[id(value)] for name, value in space.items() if id(value) in new})


def recompiled(kernel: Dispatcher) -> Dispatcher:
    """A kernel that compiles its function as it is now, and neither reads nor writes the cache."""
    options = {name: value for name, value in kernel.targetoptions.items() if name != "nopython"}
    return numba.njit(**options)(kernel.py_func)


def _swap_constant(definition: Definition) -> None:
    made, module = _executed(definition, definition.node), sys.modules[definition.module]
    for name in definition.names:
        if definition.owner:
            _swap_default(getattr(module, definition.owner), name, made[name])
            continue
        old = getattr(module, name)
        for space in namespaces():
            if name in space and space[name] is old:
                space[name] = made[name]


def _swap_default(owner: type, name: str, value: object) -> None:
    if isinstance(value, dataclasses.Field) or hasattr(owner, "model_fields"):
        raise CannotSwap
    is_tuple = issubclass(owner, tuple)
    if not is_tuple:
        setattr(owner, name, value)
    if is_tuple or dataclasses.is_dataclass(owner):
        make = owner.__new__ if is_tuple else owner.__init__
        positional = inspect.getfullargspec(make).args
        if name in positional:
            defaults = list(make.__defaults__)
            defaults[positional.index(name) - len(positional)] = value
            make.__defaults__ = tuple(defaults)
        elif name in (make.__kwdefaults__ or ()):
            make.__kwdefaults__[name] = value


def _executed(definition: Definition, node: ast.stmt) -> dict[str, Any]:
    """What one statement defines, among the globals of its module."""
    module = sys.modules[definition.module]
    tree = ast.parse(f"class {definition.owner}: pass" if definition.owner else "pass")
    (tree.body[0] if definition.owner else tree).body = [node]
    space = dict(vars(module))
    lazy_annotations = __future__.annotations.compiler_flag
    exec(compile(tree, module.__file__, "exec", lazy_annotations), space)  # noqa: S102
    return dict(vars(space[definition.owner])) if definition.owner else space


def _defaults(function: ast.FunctionDef) -> list[ast.expr]:
    return [each for each in (*function.args.defaults, *function.args.kw_defaults) if each]


def _mentioned(nodes: Iterable[ast.AST]) -> set[str]:
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}
