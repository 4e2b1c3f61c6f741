"""What every workflow returns, and how its tables are written as CSV."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

if TYPE_CHECKING:
    import pandas as pd

Tables = dict[str, "pd.DataFrame"]
"""By file name, without `.csv`. Columns are headed `name [unit]`."""


def data_frame(data: Any, columns: list[str] | None = None) -> "pd.DataFrame":
    """A `pandas.DataFrame`. pandas is imported on first use, since most commands never need it.

    Args:
        data: Rows, or a dict of columns.
        columns: The headings, where the rows have none.
    """
    import pandas as pd

    return pd.DataFrame(data, columns=columns)


class Result(Protocol):
    """A frozen dataclass. `rigbench.reports.<kind>` holds its report."""

    kind: ClassVar[str]

    @property
    def warnings(self) -> Sequence[str]:
        """What the user should know before trusting the numbers."""

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Tables by file name, without `.csv`. Columns are headed `name [unit]`."""


def spreadsheet_text(text: str) -> str:
    """`text` with a leading apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if text != "-" and text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """A table as CSV that Excel opens right: UTF-8, marked as such if need be, and no formulas."""

    def safe(cell: Any) -> Any:
        return spreadsheet_text(cell) if isinstance(cell, str) else cell

    words = table.select_dtypes(exclude="number")
    table = table.copy()
    for column in words.columns:
        table[column] = words[column].map(safe)
    text = table.rename(columns=safe).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
