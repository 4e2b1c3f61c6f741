"""Saving and restoring whatever takes a stream piece by piece, as data that runs no code."""

import copy
import io
import json
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from rigbench.core.block import Block

T = TypeVar("T")
_STORABLE: dict[str, type] = {}


@dataclass(frozen=True)
class SavedState:
    """The state of one `Stateful`, as it was read.

    Attributes:
        version: The `VERSION` of the class that saved it. Format 1 wrote none, and counts as 1.
        parts: Its attributes by name. One that was itself a `Stateful` is a `SavedState`.
    """

    version: int
    parts: dict[str, Any]


class Stateful:
    """Takes samples in bounded memory. Its result does not depend on where they are cut.

    A subclass has `feed(...)` and `result()`; the latter changes nothing, so a live view may ask
    at any time.

    Attributes:
        STATE: The attributes that feeding changes. They may hold numbers, text, None, arrays,
            blocks, other `Stateful`s made by `__init__`, and lists, or dicts by name, of these.
        VERSION: Raise it, and extend `migrate`, when `STATE` or the meaning of a part changes.
    """

    STATE: ClassVar[tuple[str, ...]] = ()
    VERSION: ClassVar[int] = 1

    def save(self) -> bytes:
        """The state as a NumPy archive."""
        return to_bytes(self)

    def restore(self, saved: bytes) -> None:
        """Carry on from `save()` of an object that was made with the same settings."""
        self.load_state(from_bytes(saved))

    def load_state(self, saved: SavedState) -> None:
        """Take over a state. Raises `ValueError` if it is of a later version or incomplete."""
        complete = saved.parts.keys() >= set(self.STATE)
        if saved.version > self.VERSION or (saved.version == self.VERSION and not complete):
            raise ValueError(f"the saved {type(self).__name__} cannot be read")
        for name in saved.parts.keys() & self.STATE:
            setattr(self, name, _loaded(saved.parts[name], getattr(self, name)))
        if saved.version < self.VERSION:
            self.migrate(saved)

    def migrate(self, saved: SavedState) -> None:
        """Complete the state of an earlier version.

        The parts that both versions have are restored already, and the others are as `__init__`
        left them.
        """
        raise ValueError(f"version {saved.version} of {type(self).__name__} has no migration")

    def copy(self) -> Self:
        """An object with the same settings and state, which can be fed without changing this."""
        twin = copy.copy(self)
        for name in self.STATE:
            setattr(twin, name, _copied(getattr(self, name)))
        return twin


def storable(cls: type[T]) -> type[T]:
    """Let `to_bytes` and `from_bytes` take this dataclass. No other class is ever built by name."""
    _STORABLE[cls.__name__] = cls
    return cls


def to_bytes(value: Any, *, compressed: bool = False) -> bytes:
    """Pack a value into a NumPy archive.

    Args:
        value: What a `STATE` may hold, or `storable` dataclasses.
        compressed: Whether to compress the archive.
    """
    arrays: dict[str, Any] = {}
    tree = np.frombuffer(json.dumps(_pack(value, arrays)).encode(), np.uint8)
    buffer = io.BytesIO()
    (np.savez_compressed if compressed else np.savez)(buffer, tree=tree, **arrays)
    return buffer.getvalue()


def from_bytes(archive: bytes) -> Any:
    """The inverse of `to_bytes`. Tuples come back as lists, and a `Stateful` as `SavedState`."""
    with np.load(io.BytesIO(archive), allow_pickle=False) as arrays:
        return _unpack(json.loads(arrays["tree"].tobytes()), arrays)


def _copied(value: Any) -> Any:
    if isinstance(value, Stateful | np.ndarray):
        return value.copy()
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list) else value


def _pack(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, Stateful):
        parts = {name: _pack(getattr(value, name), arrays) for name in value.STATE}
        return {"analyzer": parts, "version": value.VERSION}
    if isinstance(value, np.ndarray):
        arrays[key := f"array{len(arrays)}"] = value
        return {"array": key}
    if isinstance(value, Block):
        return {"block": _pack({**vars(value), "values": dict(value.values)}, arrays)}
    if type(value) in _STORABLE.values():
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return {"class": type(value).__name__, **_pack(parts, arrays)}
    if isinstance(value, dict):
        return {"dict": {key: _pack(item, arrays) for key, item in value.items()}}
    if isinstance(value, list | tuple):
        return [_pack(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _unpack(node: Any, arrays: Any) -> Any:
    if not isinstance(node, dict):
        return [_unpack(item, arrays) for item in node] if isinstance(node, list) else node
    if "array" in node:
        return arrays[node["array"]]
    if "block" in node:
        return Block(**_unpack(node["block"], arrays))
    kind = "analyzer" if "analyzer" in node else "dict"
    parts = {key: _unpack(item, arrays) for key, item in node[kind].items()}
    if kind == "analyzer":
        return SavedState(node.get("version", 1), parts)
    return _STORABLE[node["class"]](**parts) if "class" in node else parts


def _loaded(saved: Any, current: Any) -> Any:
    """A saved value. A `Stateful` is restored in place, so `current` must already hold it."""
    if isinstance(saved, SavedState):
        current.load_state(saved)
        return current
    if isinstance(saved, list):
        old = dict(enumerate(current)) if isinstance(current, list) else {}
        return [_loaded(item, old.get(index)) for index, item in enumerate(saved)]
    if isinstance(saved, dict):
        items = current if isinstance(current, dict) else {}
        return {key: _loaded(item, items.get(key)) for key, item in saved.items()}
    return saved
