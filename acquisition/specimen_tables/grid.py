"""The rows and columns of a specimen table, before any has a meaning."""

from collections.abc import Callable, Sequence, Set
from contextlib import suppress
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
    """The filled rows of a table, with access by heading and errors that name the cell.

    Attributes:
        headings: One for each column.
        places: Where each row stands in the source, such as "line 7".
        warnings: The guesses made so far.
        how: The columns that were used, by what they were used for.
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
        """A column's cells, with None for the empty ones.

        Args:
            column: One of `headings`.
        """
        index = self.headings.index(column)
        return [row[index] for row in self._rows]

    def column(self, name: str) -> Heading:
        """The column that the user names.

        Args:
            name: Its heading, with or without the unit.
        """
        exact = [h for h in self.headings if h.text == name]
        for match in exact or [h for h in self.headings if h.word == heading(name).word]:
            return match
        cure = suggest(name, (h.name for h in self.headings))
        raise InputError(f'there is no column "{name}"', cure=cure)

    def find(self, names: Set[str]) -> Heading | None:
        """The column with one of these names, or None. Several are refused.

        Args:
            names: As `words.squeezed` gives them.
        """
        matches = [h for h in self.headings if h.word in names]
        return only_column(matches) if matches else None

    def numbers(self, column: Heading) -> Floats:
        """A column's cells, which must all be finite numbers.

        Args:
            column: One of `headings`.
        """
        return np.array(self.parse(column, cells.number))

    def parse(self, column: Heading, read: Callable[[Any], Any]) -> list[Any]:
        """Parse every cell of a column.

        Args:
            column: One of `headings`.
            read: Parses one cell. Its `InputError` is given the cell's place.
        """
        values = []
        for place, cell in zip(self.places, self.cells(column), strict=True):
            try:
                values.append(read(cell))
            except InputError as error:
                raise error.at(place=f'{place}, column "{column.text}"') from None
        return values

    def parse_or_nan(self, column: Heading, read: Callable[[Any], float]) -> Floats:
        """As `parse`, with NaN for each cell that `read` refuses."""
        values = np.full(len(self.places), np.nan)
        for row, cell in enumerate(self.cells(column)):
            with suppress(InputError):
                values[row] = read(cell)
        return values

    def locate(self, rows: Bools) -> str:
        """The places of some rows, as text for a message.

        Args:
            rows: True for each row that is meant.
        """
        return listed([self.places[row] for row in np.flatnonzero(rows)])

    def refuse_missing(self, name: str, proviso: str = "") -> NoReturn:
        """Refuse a table that lacks a column.

        Args:
            name: The heading that it should have.
            proviso: Text to append to the advice.
        """
        present = ", ".join(f'"{h.text}"' for h in self.headings[:12])
        cure = f'head it "{name}"{proviso}'
        raise InputError(f"there is no {name} column among {present}", cure=cure)


def check_size(frame: pd.DataFrame) -> None:
    """Refuse a table of more than `MAX_SPECIMENS` rows, which is probably a log.

    Args:
        frame: The table.
    """
    if len(frame) > MAX_SPECIMENS:
        cause = f"a specimen table has at most {MAX_SPECIMENS} rows"
        raise InputError(cause, cure="check that you named the table, and not a log")


def only_column(columns: Sequence[Heading]) -> Heading:
    """The one column that fits. Several are refused as ambiguous.

    Args:
        columns: The candidates, at least one.
    """
    if len(columns) > 1:
        cause = f'the columns "{columns[0].text}" and "{columns[1].text}" could both be meant'
        raise InputError(cause, cure="head the right ones load, cycles and runout")
    return columns[0]


def listed(places: list[str]) -> str:
    """The first ten places and how many follow, as text for a message.

    Args:
        places: Such as "line 7".
    """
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
