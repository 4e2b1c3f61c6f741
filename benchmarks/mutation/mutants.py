"""The small faults that can be made in a file, each with a name that outlasts edits elsewhere."""

import ast
import copy
import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_ARITHMETIC = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult,
    ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd,
    ast.And: ast.Or, ast.Or: ast.And,
}  # fmt: skip
_COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE), ast.LtE: (ast.Lt, ast.Gt), ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt), ast.Eq: (ast.NotEq,), ast.NotEq: (ast.Eq,), ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,), ast.In: (ast.NotIn,), ast.NotIn: (ast.In,),
}  # fmt: skip
_LEAST = ("min", "minimum", "fmin", "nanmin", "argmin")
_OPPOSITES = {name: name.replace("min", "max") for name in _LEAST}
_OPPOSITES |= {most: least for least, most in _OPPOSITES.items()}
_UNTOUCHED_FIELDS = {"annotation", "returns", "decorator_list"}
_MESSAGES = (ast.JoinedStr, ast.Raise, ast.Assert)
_CONTEXT_WORDS = 7


@dataclass(frozen=True, eq=False)
class Definition:
    """A function, a method, or an assignment at the top of a module or of the class `owner`."""

    file: str
    owner: str | None
    node: ast.FunctionDef | ast.Assign | ast.AnnAssign

    @property
    def names(self) -> list[str]:
        """What it defines."""
        if isinstance(self.node, ast.FunctionDef):
            return [self.node.name]
        targets = self.node.targets if isinstance(self.node, ast.Assign) else [self.node.target]
        return [n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)]

    @property
    def title(self) -> str:
        return f"{self.owner}." * bool(self.owner) + ",".join(self.names)

    @property
    def module(self) -> str:
        return ".".join(("rigbench", *Path(self.file).with_suffix("").parts)).removesuffix(
            ".__init__"
        )


@dataclass(frozen=True, eq=False)
class Mutant:
    """`old`, a child of `parent`, becomes `new`. `digest` changes with the definition's code."""

    definition: Definition
    digest: str
    change: str
    parent: ast.AST
    old: ast.AST
    new: ast.AST

    @property
    def key(self) -> tuple[str, str, str]:
        return self.definition.file, self.definition.title, self.change


def definitions(root: Path, file: str) -> list[Definition]:
    """Those of a file, in their order."""
    found = []
    for top in ast.parse((root / file).read_text("utf-8")).body:
        owner, body = (top.name, top.body) if isinstance(top, ast.ClassDef) else (None, [top])
        for node in body:
            assigns = isinstance(node, ast.Assign | ast.AnnAssign) and node.value
            if assigns or isinstance(node, ast.FunctionDef):
                found.append(Definition(file, owner, node))
    return found


def mutants(definition: Definition) -> Iterator[Mutant]:
    """Every mutant of a definition."""
    node, seen = definition.node, Counter[str]()
    before = ast.unparse(node)
    code = re.sub(r'""".*?"""', "", before, flags=re.S)
    digest = hashlib.sha256(code.encode()).hexdigest()[:12]
    for parent, old in list(_children(node)):
        for new in _faults(old, parent):
            with replaced(parent, old, ast.copy_location(new, old)):
                change = _difference(before, ast.unparse(node))
            seen[change] += 1
            change += f" #{seen[change]}" * (seen[change] > 1)
            yield Mutant(definition, digest, change, parent, old, new)


@contextmanager
def replaced(parent: ast.AST, old: ast.AST, new: ast.AST) -> Iterator[None]:
    """The tree with one node exchanged, for a while."""
    fields = dict(ast.iter_fields(parent))
    for name, value in fields.items():
        if isinstance(value, list):
            setattr(parent, name, [new if each is old else each for each in value])
        elif value is old:
            setattr(parent, name, new)
    try:
        yield
    finally:
        vars(parent).update(fields)


def _children(parent: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    for name, value in ast.iter_fields(parent):
        for child in value if isinstance(value, list) else [value]:
            skipped = name in _UNTOUCHED_FIELDS or isinstance(child, _MESSAGES)
            if isinstance(child, ast.AST) and not skipped:
                yield parent, child
                yield from _children(child)


def _faults(node: ast.AST, parent: ast.AST) -> Iterator[ast.AST]:
    def but(**fields: object) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    match node:
        case ast.BinOp() | ast.AugAssign() if any(map(_is_text, ast.iter_child_nodes(node))):
            return
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp() if type(node.op) in _ARITHMETIC:
            yield but(op=_ARITHMETIC[type(node.op)]())
        case ast.Compare(ops=ops):
            for index, op in enumerate(ops):
                for other in _COMPARISONS[type(op)]:
                    yield but(ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.UnaryOp(op=ast.USub() | ast.Not() | ast.Invert()):
            yield copy.copy(node.operand)
        case ast.Call(func=ast.Name(id="abs") | ast.Attribute(attr="abs" | "fabs"), args=[inner]):
            yield copy.copy(inner)
        case ast.Name(id=name, ctx=ast.Load()) if name in _OPPOSITES:
            yield but(id=_OPPOSITES[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in _OPPOSITES:
            yield but(attr=_OPPOSITES[name])
        case ast.Constant(value=value) if type(value) is int:
            is_index = isinstance(parent, ast.Subscript | ast.Tuple)  # one more is often no index
            yield but(value=value - 1 if is_index and value else value + 1)
        case ast.Constant(value=value) if type(value) is float and math.isfinite(value):
            yield but(value=float(f"{1.1 * value:.6g}") or 1.0)


def _is_text(node: ast.AST) -> bool:
    return isinstance(node, ast.JoinedStr) or (
        isinstance(node, ast.Constant) and isinstance(node.value, str)
    )


def _difference(before: str, after: str) -> str:
    """The changed words amid their neighbours, as in `force {/ => *} area`."""
    lines = zip(before.splitlines(), after.splitlines(), strict=True)
    pair = next(pair for pair in lines if pair[0] != pair[1])
    old, new = (re.findall(r"[\w.]+(?:(?<=\de)[-+]\d+)? ?|[-+*/<>=!]+ ?|\S ?", x) for x in pair)
    start = end = 0
    while start < min(len(old), len(new)) and old[start] == new[start]:
        start += 1
    while start + end < min(len(old), len(new)) and old[-1 - end] == new[-1 - end]:
        end += 1
    was, now = ("".join(words[start : len(words) - end]).strip() for words in (old, new))
    left = "".join(old[:start][-_CONTEXT_WORDS:]).strip()
    right = "".join(old[len(old) - end :][:_CONTEXT_WORDS]).strip()
    return f"{left} {{{was} => {now}}} {right}".strip()
