"""A report's findings and summary tables in a terminal."""

import errno
import sys
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as Grid

from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table

_MOST_ROWS, _ROWS_KEPT = 40, 20


def print_report(report: Report) -> None:
    """Print on standard output. Users' text is never read as markup."""
    width = None if sys.stdout.isatty() else 160
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    console.on_broken_pipe = _broken_pipe  # type: ignore[method-assign]
    console.print(f"{report.title}: {report.subject}", style="bold")
    if report.findings:
        findings = Grid(box=None, show_header=False)
        for style in ("", "bold", "dim"):
            findings.add_column(style=style, overflow="fold")
        for finding in report.findings:
            findings.add_row(
                finding.label, _plain_spaces(finding.value), _plain_spaces(finding.note)
            )
        console.print("", findings)
    for table in report.summary:
        console.print(f"\n{table.title}", style="bold")
        if table.may_cut and len(table.rows) > _MOST_ROWS:
            console.print(
                _fit_to_width(replace(table, rows=table.rows[:_ROWS_KEPT]), console.width)
            )
            rest = len(table.rows) - _ROWS_KEPT
            console.print(f" {rest} more rows are in --out and --json. Choose with --channel.")
        else:
            console.print(_fit_to_width(table, console.width))


def _broken_pipe() -> None:
    """Raise the usual error on a closed pipe, where Rich would exit with the status 1."""
    raise BrokenPipeError(errno.EPIPE, "the output is closed")


def _plain_spaces(text: str) -> str:
    """Replace the narrow space between thousands, which many consoles lack."""
    return text.replace("\u202f", " ")


def _fit_to_width(table: Table, width: int) -> Grid:
    """As columns if no name or number would be split, and else as a line of text a row."""
    rows = [[number(cell) for cell in row] for row in table.rows]
    needed = [
        max((len(word) for cell in column for word in cell.split(" ")), default=0)
        for column in zip(table.columns, *rows, strict=True)
    ]
    if sum(needed) + 2 * len(needed) > width:
        grid = Grid(box=None, show_header=False)
        grid.add_column(overflow="fold")
        for first, *cells in rows:
            pairs = zip(table.columns[1:], cells, strict=True)
            line = "; ".join(f"{name} {cell}" for name, cell in pairs if cell)
            grid.add_row(first, _plain_spaces(line))
        return grid
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
    for index, column in enumerate(table.columns):
        words = any(isinstance(row[index], str) for row in table.rows)
        grid.add_column(column, justify="left" if words else "right", min_width=needed[index])
    for row in rows:
        grid.add_row(*map(_plain_spaces, row))
    return grid
