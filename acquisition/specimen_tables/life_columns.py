"""Finding and reading a column of lives in cycles, time or distance. No unit is converted."""

import re
from contextlib import suppress
from typing import Any

from rigbench.acquisition.specimen_tables import cells, words
from rigbench.acquisition.specimen_tables.grid import TableGrid, contradiction
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.core.errors import InputError
from rigbench.core.units import in_unit, split_quantity

_UNITS = {
    "h": r"h|hrs?|hours?|(?:betriebs)?stunden|ч|час\w*",
    "km": r"km|kilomet(?:er|re)s?|км",
    "miles": r"mi|miles?",
    "days": r"days|tage",
    "min": r"min|minutes?",
    "s": r"s|sec|seconds?",
    "revolutions": words.REVOLUTIONS,
    "cycles": r"cycles?|zyklen|lastwechsel|цикл\w*",
}
_LIFE = (
    r"life|lives|lifetimes?|times?|t|ttf|age|duration|runtime|distance|mileage|odometer"
    r"|lebensdauer|laufzeit|laufleistung|наработка|пробег"
)
_FILLER = rf"{words.CYCLES_FILLER}|operating|running|run|service|on|end|state|suspension|f|s"
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def unit_named(text: str) -> str | None:
    """The unit of life that `text` spells, such as "h" for "Hours", or None."""
    return next((u for u, one in _UNITS.items() if re.fullmatch(one, words.spaced(text))), None)


def _headed_unit(column: Heading) -> str | None:
    """An unknown unit in brackets, such as `1000 h`, is kept as it is written."""
    if _counts_cycles(column):
        return "revolutions" if column.counts_revolutions else "cycles"
    name = words.without("f or s|f s", words.spaced(column.name))[0]
    named = next((unit for unit, one in _UNITS.items() if words.has(one, name)), None)
    if column.unit in (None, "-"):
        return named
    return unit_named(column.unit) or " ".join(filter(None, (column.unit, named)))


def _counts_cycles(column: Heading) -> bool:
    """A plain `life` may be in any unit."""
    plain = words.has_only(_LIFE, _FILLER, words.spaced(column.name))
    in_cycles = words.has(f"{_UNITS['cycles']}|{words.REVOLUTIONS}", words.spaced(column.text))
    counts = column.is_cycles and column.cycles_per_unit is not None
    return counts and (in_cycles or not plain)


def life_column(grid: TableGrid, unit: str | None) -> tuple[Heading, str | None]:
    """The column of the lives, and their unit. The user's `unit` chooses among several."""
    unit = unit and (unit_named(unit) or unit)
    names = "|".join((_LIFE, *(one for name, one in _UNITS.items() if name != "s")))
    columns = [
        h
        for h in grid.headings
        if h.is_cycles or words.has_only(names, _FILLER, words.spaced(h.name))
    ]
    columns = [h for h in columns if h.text != "n"] or columns
    columns = [h for h in columns if unit and _headed_unit(h) == unit] or columns
    if not columns:
        grid.refuse_missing("life", ', "cycles", "hours" or "km"')
    if len(columns) > 1:
        cause = f'the columns "{columns[0].text}" and "{columns[1].text}" could both hold the lives'
        raise InputError(cause, cure="choose by its unit, as in --unit h, or remove one")
    column = columns[0]
    if column.is_logarithm or column.counts_reversals:
        cause = "a Weibull fit takes no logarithms and no half cycles"
        raise InputError(cause, place=f'column "{column.text}"', cure="give the lives themselves")
    listing = grid.find({"unit", "units"})
    listed = {unit_named(str(cell)) for cell in grid.cells(listing)} if listing else set()
    if len(stated := sorted(filter(None, {_headed_unit(column), *listed}))) > 1:
        cause = f"the lives are a mix of {' and '.join(stated)}"
        raise InputError(cause, cure="convert them to one unit")
    if unit and stated and unit != stated[0]:
        raise contradiction("unit", unit, stated[0])
    return column, stated[0] if stated else unit


def life_in(cell: Any, column: Heading, unit: str | None) -> float:
    """The life in a `cell` of this `column`, in `unit`, without its mark of a suspension."""
    if _counts_cycles(column):
        return cells.cycles(cell, column.cycles_per_unit or 1)
    if isinstance(cell, str):
        cell = cells.count_and_remark(cell)[0].lstrip(">≥= ")
        if (match := re.fullmatch(r"(.*\d) ?(\D+)", cell)) and unit_named(match[2]):
            if unit_named(match[2]) != unit or match[2] in ("s", "S"):
                cure = "put the unit in the heading, and mark a suspension as in 500+"
                raise InputError(f'"{cell}" is not a number', cure=cure)
            cell = match[1]
        if _AMBIGUOUS.fullmatch(cell):
            cure = "remove the separator if it groups thousands, or else add a 0 at the end"
            raise InputError(f'"{cell}" may hold a thousands separator', cure=cure)
        if re.fullmatch(r"[1-9]\d{0,2}([,.' ])\d{3}(\1\d{3})*", cell):
            cell = re.sub(r"\D", "", cell)
    if not 1e-12 < (life := cells.number(cell)) < 1e15:
        raise InputError(f"{life:g} is out of range", cure="give a life above zero")
    return life


def life_option(option: str, value: float | str, unit: str | None) -> float:
    """The `value` of an `option`, such as "2000 h" or 1e7, in the table's `unit`."""
    with suppress(InputError):
        life, written = split_quantity(str(value))
        if written and (unit_named(written) or written) != unit:
            life = in_unit(value, unit) if unit in ("h", "km", "miles", "days", "min", "s") else 0
        if 1e-12 < life < 1e15:
            return life
    cure = f"give a number above zero, in {unit or 'the unit of the table'}"
    raise InputError(f'"{value}" is no life for this table', place=option, cure=cure)
