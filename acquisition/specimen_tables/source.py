"""Where specimens come from: a table, a DataFrame, or a folder of runs."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from rigbench.acquisition.specimen_tables import footnotes
from rigbench.acquisition.specimen_tables.cells import plain
from rigbench.acquisition.specimen_tables.draft import Draft
from rigbench.acquisition.specimen_tables.grid import check_size
from rigbench.acquisition.specimen_tables.layout import arrange
from rigbench.acquisition.specimen_tables.validity import drop_invalid
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.rig.reading import ReadOptions

SpecimenSource = PathLike | pd.DataFrame


@dataclass(frozen=True)
class RawTable:
    """A source's rows before any column has a meaning.

    Attributes:
        name: What messages call the source.
        frame: The headings and the cells.
        places: Where each row stands in the source, such as "line 7".
        files: The files behind it.
        warnings: The guesses made so far.
        of_runs: Whether the rows are recorded runs. Then `warnings` has their notes already.
        notes: A file's lines outside the table, by line number.
        how: How a file was read: format, encoding, separator, and so on.
    """

    name: str
    frame: pd.DataFrame
    places: list[str]
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    of_runs: bool = False
    notes: dict[int, str] = field(default_factory=dict)
    how: dict[str, str] = field(default_factory=dict)


def read_source(source: SpecimenSource, reading: ReadOptions | None) -> RawTable:
    """Read and tidy the rows of any source.

    Args:
        source: A table's path, a folder of runs, or a DataFrame, named by its `attrs["name"]`.
        reading: Overrides the guesses about a file's format.
    """
    if isinstance(source, pd.DataFrame):
        rows = [f"row {row + 1}" for row in range(len(source))]
        name = str(source.attrs.get("name", "the specimen table"))
        return _tidy(RawTable(name, source, rows), {})
    path = Path(source)
    if path.is_dir():
        return _runs(path)
    from rigbench.acquisition.formats.tables import read_table

    frame = read_table(path, reading)
    lines = [f"line {line}" for line in frame.index]
    warnings, notes, how = (frame.attrs[key] for key in ("warnings", "notes", "how"))
    raw = RawTable(str(path), frame, lines, (path,), tuple(warnings), notes=notes, how=how)
    return _tidy(raw, frame.attrs["above"])


def _tidy(source: RawTable, above: dict[int, list[str]]) -> RawTable:
    """One valid specimen in each row, under whole headings. `above` are the lines over them."""
    try:
        check_size(source.frame)
        rows = [list(map(plain, row)) for row in source.frame.to_numpy(object)]
        names = list(map(str, source.frame.columns))
        draft = Draft(names, rows, list(source.places), dict(source.notes), list(source.warnings))
        footnotes.fill_dittos(draft)
        if draft.notes:
            footnotes.apply_subheadings(draft, source.frame.index.tolist())
        arrange(draft, above)
        footnotes.apply_footnotes(draft)
        drop_invalid(draft)
    except InputError as error:
        raise error.at(source.name) from None
    frame = pd.DataFrame(draft.rows, columns=draft.names, dtype=object)
    warnings = tuple(draft.warnings)
    return replace(source, frame=frame, places=draft.places, notes=draft.notes, warnings=warnings)


def _runs(folder: Path) -> RawTable:
    from rigbench.acquisition.runs import is_run, open_run, specimen_of

    runs = [run for run in (folder, *sorted(folder.glob("*"))) if is_run(run)]
    rows = {run.name: row for run in runs if (row := specimen_of(run))}
    if not rows:
        cause = "no run in this folder ended in a failure or a run-out"
        raise InputError(cause, file=folder, cure="name the folder of the runs, or a table")
    warnings = [f"Run {name}: {row['note']}." for name, row in rows.items() if row.get("note")]
    if skipped := ", ".join(run.name for run in runs if run.name not in rows):
        warnings.append(f"Runs that ended in no failure and no run-out are left out: {skipped}.")
    if simulated := ", ".join(r.name for r in runs if r.name in rows and open_run(r).simulated):
        warnings.append(f"These runs are simulated: {simulated}.")
    frame, places = pd.DataFrame(list(rows.values())), [f"run {name}" for name in rows]
    return RawTable(str(folder), frame, places, warnings=tuple(warnings), of_runs=True)
