"""A table while it is put into shape: one specimen in each row, under whole headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rigbench.acquisition.specimen_tables import cells
from rigbench.acquisition.specimen_tables.grid import check_size
from rigbench.acquisition.specimen_tables.headings import Heading, heading


@dataclass
class Draft:
    """Cells under `names`, with None for empty ones. `notes` are the file's unused other lines."""

    names: list[str]
    rows: list[list[Any]]
    places: list[str]
    notes: dict[int, str]
    warnings: list[str]

    @classmethod
    def of(
        cls, frame: pd.DataFrame, places: list[str], notes: dict[int, str], warnings: Sequence[str]
    ) -> "Draft":
        """A copy of a table as it was found."""
        check_size(frame)
        rows = [[cells.plain(value) for value in row] for row in frame.to_numpy(object)]
        return cls(list(map(str, frame.columns)), rows, list(places), dict(notes), list(warnings))

    @property
    def headings(self) -> list[Heading]:
        """The names, taken apart."""
        return [heading(name) for name in self.names]

    def column(self, index: int) -> list[Any]:
        """A column's cells."""
        return [row[index] for row in self.rows]

    def add(self, name: str, column: Sequence[Any]) -> None:
        """Add a column at the right."""
        self.names.append(name)
        for row, cell in zip(self.rows, column, strict=True):
            row.append(cell)

    def use_note(self, line: int) -> None:
        """Forget a line that is now part of the table, and the warning that it is left out."""
        self.notes.pop(line, None)
        self.warnings = [one for one in self.warnings if not re.match(rf"line {line} \(", one)]
