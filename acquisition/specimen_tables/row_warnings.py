"""Warnings from the `simulated` and `note` columns that a recorder writes."""

import re
from collections.abc import Set

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.grid import TableGrid, listed

_WARNING_NOTE = re.compile(
    r"\bnot (\w+ ){0,2}counted|uncounted|\btared?\b|as measured|overload|tolerance|tripped"
    r"|not be judged",
    re.I,
)


def row_warnings(table: TableGrid) -> list[str]:
    """Warnings of simulated rows, and of rows whose note questions their cycles or load."""
    return [*_simulated_warnings(table), *_note_warnings(table)]


def _filled(table: TableGrid, names: Set[str]) -> list[tuple[str, object]]:
    """The place and the content of each filled cell under these headings."""
    columns = [column for column in table.headings if column.word in names]
    cells = (pair for c in columns for pair in zip(table.places, table.cells(c), strict=True))
    return [(place, cell) for place, cell in cells if cell is not None]


def _simulated_warnings(table: TableGrid) -> list[str]:
    measured = words.NO | {"", "measured", "real"}
    flags = _filled(table, {"simulated"})
    places = [place for place, cell in flags if words.squeezed(cell) not in measured]
    if not places:
        return []
    if len(places) == len(table.places):
        return ["All specimens are simulated."]
    return [f"Simulated specimens are in the table with the others: {listed(places)}."]


def _note_warnings(table: TableGrid) -> list[str]:
    places_by_note: dict[str, list[str]] = {}
    for place, note in _filled(table, {"note", "notes"}):
        if _WARNING_NOTE.search(str(note)):
            places_by_note.setdefault(str(note).rstrip("."), []).append(place)
    return [f"In {listed(places)}: {note}." for note, places in places_by_note.items()]
