"""The rows and columns of a specimen table, before any has a meaning."""

from collections.abc import Callable, Sequence, Set
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from rigbench.acquisition.specimen_tables import cells
from rigbench.acquisition.specimen_tables.headings import Heading, heading
from rigbench.core.arrays import Bools, Floats
from rigbench.core.errors import InputError, suggest

MAX_SPECIMENS = 5000
_MOST_NAMED = 10


class TableGrid:
    """The filled rows of a table, which `places` names.

    `warnings` collects the guesses, and `how` the columns that were used.
    """

    def __init__(self, frame: pd.DataFrame, places: list[str]) -> None:
        check_size(frame)
        rows = [[cells.plain(value) for value in row] for row in frame.itertuples(index=False)]
        filled = [i for i, row in enumerate(rows) if any(c not in (None, False) for c in row)]
        self._rows, self.places = [rows[i] for i in filled], [places[i] for i in filled]
        if not self._rows:
            raise InputError("there are no specimens", cure="add a row for each")
        self.headings = [heading(str(name)) for name in frame.columns]
        self.warnings: list[str] = []
        self.how: dict[str, str] = {}

    def cells(self, column: Heading) -> list[Any]:
        """A column's cells, with None for the empty ones."""
        index = self.headings.index(column)
        return [row[index] for row in self._rows]

    def column(self, name: str) -> Heading:
        """The column that the user names, with or without its unit."""
        exact = [h for h in self.headings if h.text == name]
        for found in exact or [h for h in self.headings if h.word == heading(name).word]:
            return found
        cure = suggest(name, (h.name for h in self.headings))
        raise InputError(f'there is no column "{name}"', cure=cure)

    def find(self, names: Set[str]) -> Heading | None:
        """The one column with any of these names."""
        found = [h for h in self.headings if h.word in names]
        return only(found) if found else None

    def numbers(self, column: Heading) -> Floats:
        """A column of finite numbers."""
        return np.array(self.each(column, cells.number))

    def labels(self, column: Heading) -> list[str]:
        """A column of names."""
        return self.each(column, cells.label)

    def each(self, column: Heading, read: Callable[[Any], Any]) -> list[Any]:
        """What `read` makes of each cell. Its error gets the cell's place."""
        values = []
        for place, cell in zip(self.places, self.cells(column), strict=True):
            try:
                values.append(read(cell))
            except InputError as error:
                raise error.at(place=f'{place}, column "{column.text}"') from None
        return values

    def named(self, rows: Bools) -> str:
        """These rows' places, for a message."""
        return listed([self.places[row] for row in np.flatnonzero(rows)])

    def missing(self, name: str, proviso: str = "") -> NoReturn:
        """Refuse a table that lacks this column."""
        found = ", ".join(f'"{h.text}"' for h in self.headings[:12])
        cure = f'head it "{name}"{proviso}'
        raise InputError(f"there is no {name} column among {found}", cure=cure)


def check_size(frame: pd.DataFrame) -> None:
    """Refuse what is too long for a specimen table."""
    if len(frame) > MAX_SPECIMENS:
        cause = f"a specimen table has at most {MAX_SPECIMENS} rows"
        raise InputError(cause, cure="check that you named the table, and not a log")


def only(found: Sequence[Heading]) -> Heading:
    """The first of these columns, which must be the last too."""
    if len(found) > 1:
        cause = f'the columns "{found[0].text}" and "{found[1].text}" could both be meant'
        raise InputError(cause, cure="head the right ones load, cycles and runout")
    return found[0]


def listed(places: list[str]) -> str:
    """The first few places, and how many follow."""
    more = len(places) - _MOST_NAMED
    return ", ".join(places[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def contradiction(option: str, given: object, stated: object) -> InputError:
    """The error for an option that contradicts the table.

    Args:
        option: Its name, without the dashes.
        given: The option's value.
        stated: The table's value.
    """
    cause = f'the table\'s {option} is "{stated}", not "{given}"'
    return InputError(cause, cure=f"leave out --{option}, or correct the table")
