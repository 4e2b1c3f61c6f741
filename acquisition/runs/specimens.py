"""Reading a run's specimen, and adding it to the CSV table that `fit` reads."""

import csv
import hashlib
import io
import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs.database import get_note, reading
from rigbench.acquisition.runs.layout import is_run
from rigbench.core.encoding import detect_encoding
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, inside_served_folder, new_file
from rigbench.core.result import spreadsheet_text

_RESULT = ("load", "cycles", "runout", "unit", "measure", "ratio", "batch", "run")
COLUMNS = (*_RESULT, "note", "simulated", "record_id")
LOCK_WAIT_S = 10.0

Specimen = dict[str, Any]


def specimen_of(folder: PathLike) -> Specimen | None:
    """A run's specimen, by `COLUMNS`; None unless it ended in a failure or a run-out."""
    if not is_run(folder):
        return None
    with reading(Path(folder)) as db:
        specimen: Specimen | None = get_note(db, "specimen")
    return specimen


def add_specimen(table: Path, specimen: Specimen, earlier: Specimen | None) -> None:
    """Add a row, unless the specimen has one. Several recorders may do so at once.

    The table keeps its own separator, decimal sign, order of columns and further columns.

    Args:
        table: The CSV file, which is made if it is not there.
        specimen: By `COLUMNS`, without `record_id`. A further key `started`, the run's start, tells
            apart two runs that have one name and one result.
        earlier: The same specimen's run-out before resuming, whose place the row takes.
    """
    with _locked(inside_served_folder(table)):
        sheet = _Sheet(table)
        listed = sheet.row_of(specimen)
        outdated = sheet.row_of(earlier) if earlier else None
        if listed is None:
            sheet.fill(outdated or sheet.new_row(), specimen)
        elif outdated is None or outdated is listed:
            return
        else:
            sheet.rows.remove(outdated)
        sheet.save()


@contextmanager
def _locked(table: Path) -> Iterator[None]:
    """Hold SQLite's lock on an empty file beside the table. Removing that file would be a race."""
    lock = table.with_name(f".{table.name}.lock")
    with ExitStack() as held:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            db = held.enter_context(closing(sqlite3.connect(lock, timeout=LOCK_WAIT_S)))
            db.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            cure = "check that its folder can be written, and that no other recorder hangs"
            raise InputError(f"cannot be written ({error})", file=table, cure=cure) from None
        yield


class _Sheet:
    """The table's cells as text, with a column for each of `COLUMNS`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = _read(path) or ",".join(COLUMNS)
        self._separator = max(",;\t", key=text.splitlines()[0].count)
        header, *rows = csv.reader(io.StringIO(text, newline=""), delimiter=self._separator)
        header += [""] * (max(map(len, rows), default=0) - len(header))  # cells with no heading
        names = [name.strip().casefold() for name in header]
        if missing := [name for name in COLUMNS[:4] if name not in names]:
            cure = "add the column, or name another file in endurance.table"
            raise InputError(f'the table has no column "{missing[0]}"', file=path, cure=cure)
        added = [name for name in COLUMNS if name not in names]
        self._header = header + added
        self._at = {name: (names + added).index(name) for name in COLUMNS}
        self.rows = [row + [""] * (len(self._header) - len(row)) for row in rows if row]
        numbers = [row[self._at[name]] for row in self.rows for name in ("load", "ratio")]
        self._comma = self._separator != "," and any(re.search(r"\d,\d", n) for n in numbers)

    def row_of(self, specimen: Specimen) -> list[str] | None:
        """The row with the specimen's id, or else one with no id that gives its result."""
        record_id, at = _identity(specimen), self._at["record_id"]
        with_id = [row for row in self.rows if row[at].strip() == record_id]
        alike = [row for row in self.rows if not row[at].strip() and self._gives(row, specimen)]
        return next(iter(with_id + alike), None)

    def _gives(self, row: list[str], specimen: Specimen) -> bool:
        """Run-outs all end at the same count, so their loads must agree as well."""
        names = ("run", "cycles", "load") if specimen["runout"] else ("run", "cycles")
        return all(_same(row[self._at[name]], _cell(specimen.get(name))) for name in names)

    def new_row(self) -> list[str]:
        """An empty row at the end."""
        self.rows.append([""] * len(self._header))
        return self.rows[-1]

    def fill(self, row: list[str], specimen: Specimen) -> None:
        """Write the specimen into a row. Cells in the user's own columns stay."""
        values = {**specimen, "record_id": _identity(specimen)}
        for name, at in self._at.items():
            row[at] = _cell(values.get(name), self._comma)

    def save(self) -> None:
        """Replace the file in one step."""
        out = io.StringIO()
        csv.writer(out, delimiter=self._separator).writerows([self._header, *self.rows])
        text = out.getvalue()
        with new_file(self._path, replace=True) as scratch:
            scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _read(table: Path) -> str:
    try:
        data = table.read_bytes() if table.exists() else b""
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", file=table) from None
    encoding = detect_encoding(data) if not data.isascii() else "utf-8"
    return data.decode(encoding, errors="replace").lstrip("\ufeff").strip()


def _identity(specimen: Specimen) -> str:
    """A digest of the result as recorded, which finds its row however that was edited since.

    It begins with a letter, so that no spreadsheet takes it for a number.
    """
    facts = [_cell(specimen.get(name)) for name in _RESULT]
    facts += [repr(specimen.get("started")), _cell(bool(specimen.get("simulated")))]
    return "r" + hashlib.sha256(ascii(facts).encode("ascii")).hexdigest()[:10]


def _same(cell: str, written: str) -> bool:
    """Whether a cell still says what was written. A spreadsheet turns 07 into 7."""
    try:
        return float(cell.replace(",", ".")) == float(written)
    except ValueError:
        return cell.strip().lstrip("'") == written.strip().lstrip("'")


def _cell(value: Any, decimal_comma: bool = False) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:g}".replace(".", "," if decimal_comma else ".")
    return spreadsheet_text(value) if isinstance(value, str) else str(int(value))
