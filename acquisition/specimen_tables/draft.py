"""A table while it is put into shape: one specimen in each row, under whole headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rigbench.acquisition.specimen_tables.headings import Heading, heading


@dataclass
class Draft:
    """A table that is still being tidied. The steps of `source._tidy` change it in place.

    Attributes:
        names: The headings.
        rows: The cells, with None for empty ones.
        places: Where each row stands in the source, such as "line 7".
        notes: The lines outside the table that no step has used yet, by line number.
        warnings: The guesses made so far.
    """

    names: list[str]
    rows: list[list[Any]]
    places: list[str]
    notes: dict[int, str]
    warnings: list[str]

    @property
    def headings(self) -> list[Heading]:
        """The names, taken apart."""
        return [heading(name) for name in self.names]

    def column(self, index: int) -> list[Any]:
        """A column's cells.

        Args:
            index: Its position, from 0.
        """
        return [row[index] for row in self.rows]

    def add(self, name: str, column: Sequence[Any]) -> None:
        """Add a column at the right.

        Args:
            name: Its heading.
            column: A cell for each row.
        """
        self.names.append(name)
        for row, cell in zip(self.rows, column, strict=True):
            row.append(cell)

    def use_note(self, line: int) -> None:
        """Drop a note that is now part of the table, and the warning that it was left out.

        Args:
            line: Its line number.
        """
        self.notes.pop(line, None)
        self.warnings = [one for one in self.warnings if not re.match(rf"line {line} \(", one)]
