"""A result's JSON, from a table of its keys. Nothing is ever computed from that JSON."""

import importlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass
from pathlib import PurePath
from typing import Any, ClassVar

_FROM_SI = {
    "um": (1e6, 1), "mm": (1e3, 1), "MPa": (1, 1e6), "rpm": (60, math.tau), "h": (1, 3600),
    "MPa*m^0.5": (1, 1e6), "N/(mm*um)": (1, 1e9),
}  # fmt: skip
"""By unit, the numerator and the denominator that take an SI value to it."""

Source = str | Callable[[Any], Any]
"""An attribute such as `"wear.depth"` (None if `wear` is None), or a function of the result.
The empty text is the result itself."""


@dataclass(frozen=True)
class Key:
    """One key of a JSON object.

    Attributes:
        name: The key. Users script against it, so it never changes.
        source: Where its value comes from. Default: the attribute of that name.
        unit: The unit to write an SI value in, or each value of a dict.
        optional: Whether the key is left out when its value is None.
        keys: The keys of its value, or of each item of a list or a dict. Default: their own
            `JSON_KEYS`, or else all fields of a dataclass.
    """

    name: str
    source: Source | None = None
    _: KW_ONLY
    unit: str | None = None
    optional: bool = False
    keys: "Keys | None" = None


@dataclass(frozen=True)
class Merged:
    """All keys of another object or dict, written in place.

    Attributes:
        source: Where that object comes from. If it is None, no key is written.
        keys: Which to write, as for `Key`.
    """

    source: Source
    keys: "Keys | None" = None


Keys = tuple[str | Key | Merged, ...]
"""A plain name stands for `Key(name)`."""


class JsonResult:
    """A result that lists its JSON in `JSON_KEYS`.

    One whose class has a `kind` is a workflow's, and has a report. It shows as that report in a
    notebook, and has a short `repr`.
    """

    JSON_KEYS: ClassVar[Keys]
    _has_report: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls._has_report = isinstance(getattr(cls, "kind", None), str) and hasattr(cls, "tables")
        if cls._has_report and "__repr__" not in vars(cls):  # `dataclass` then keeps this one
            cls.__repr__ = _short_text  # type: ignore[method-assign, assignment]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, in JSON's own types."""
        return json_object(self, self.JSON_KEYS)

    def figures(self) -> dict[str, Any]:
        """The Plotly figures of its report, by their titles."""
        return dict(_notebook().figures(self)) if self._has_report else {}

    def _repr_html_(self) -> str | None:
        return str(_notebook().html(self)) if self._has_report else None


def _notebook() -> Any:
    """Reports lie above the results, so this one is found by name, when a user asks to see one."""
    return importlib.import_module("rigbench.reports.notebook")


def _short_text(result: JsonResult) -> str:
    return str(_notebook().short_text(result))


def json_object(result: Any, keys: Keys) -> dict[str, Any]:
    """These keys of `result`, in JSON's own types."""
    written: dict[str, Any] = {}
    for key in (Key(each) if isinstance(each, str) else each for each in keys):
        if isinstance(key, Merged):
            written |= _with_keys(_value(result, key.source), key.keys) or {}
            continue
        value = _value(result, key.name if key.source is None else key.source)
        if value is not None or not key.optional:
            written[key.name] = _with_keys(_from_si(value, key.unit), key.keys)
    return written


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and infinity, which JSON lacks, become None."""
    if isinstance(value, JsonResult):
        return value.to_json()
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: Any) -> str:
    """Strict JSON, in ASCII so that it survives any console."""
    return json.dumps(plain(value), indent=2, allow_nan=False)


def _value(result: Any, source: Source) -> Any:
    if callable(source):
        return source(result)
    for name in filter(None, source.split(".")):
        result = None if result is None else getattr(result, name)
    return result


def _from_si(value: Any, unit: str | None) -> Any:
    if value is None or unit is None:
        return value
    if isinstance(value, Mapping):
        return {name: _from_si(item, unit) for name, item in value.items()}
    return value * _FROM_SI[unit][0] / _FROM_SI[unit][1]


def _with_keys(value: Any, keys: Keys | None) -> Any:
    if value is None or keys is None:
        return plain(value)
    if isinstance(value, Mapping):
        return {str(name): _with_keys(item, keys) for name, item in value.items()}
    if type(value) in (list, tuple):  # a named tuple is an object
        return [_with_keys(item, keys) for item in value]
    return json_object(value, keys)
