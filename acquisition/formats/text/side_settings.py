"""Settings that stand beside the first rows, in columns that are empty further down."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rigbench.acquisition.formats.text.cells import Cells, Kind, cell_at, kind_of
from rigbench.acquisition.formats.text.lines import TextLine, split

_MOST_SETTINGS = 100
_SAMPLE_CELLS = 30_000


@dataclass(frozen=True)
class SideBlock:
    """A block of settings beside the rows.

    Attributes:
        columns: The positions of its columns, the first of which holds the keys.
        rows: The line number and the block's cells in each of its lines.
    """

    columns: range
    rows: Sequence[tuple[int, Cells]]

    @property
    def last_line(self) -> int:
        """The number of its last line."""
        return self.rows[-1][0]


def find_side_blocks(lines: Sequence[TextLine], start: int, separator: str) -> list[SideBlock]:
    """Find the blocks of settings beside the first rows.

    Args:
        lines: The top lines of the file.
        start: About the position at which the rows begin.
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The blocks, from left to right.
    """
    if separator == " ":
        return []
    count = min(3 * _MOST_SETTINGS, _SAMPLE_CELLS // len(split(lines[start].text, separator)))
    rows = [split(line.text, separator) for line in lines[start : start + max(count, 10)]]
    rows = [row for row in rows if any(row)]
    late = [row for row in rows[-(len(rows) // 3 + 1) :] if _is_numeric(row)]
    used = {index for row in late for index, cell in enumerate(row) if cell}
    if not late:
        return []
    top = start
    while top and _is_numeric([cell_at(split(lines[top - 1].text, separator), i) for i in used]):
        top -= 1
    near = lines[max(top - 2, 0) : start + max(count, 10)]
    if not any(_free_runs(used, 1 + max(line.text.count(separator) for line in near))):
        return []
    table = [(line.number, split(line.text, separator)) for line in near]
    table = [(n, row) for n, row in table if any(cell_at(row, index) for index in used)]
    width = max(len(row) for _, row in table)
    blocks = (_block(table, run, lines[top].number) for run in _free_runs(used, width))
    return [block for block in blocks if block]


def blank_out(line: TextLine, blocks: Sequence[SideBlock], separator: str) -> TextLine:
    """Empty the cells of a line that belong to settings.

    Args:
        line: Any line of the file.
        blocks: What `find_side_blocks` gave.
        separator: The character between cells; a space stands for any run of blanks.

    Returns:
        The line with only the cells of its row.
    """
    own = [block for block in blocks if block.rows[0][0] <= line.number <= block.last_line]
    if not own:
        return line
    emptied = {index for block in own for index in block.columns}
    cells = ["" if i in emptied else c for i, c in enumerate(split(line.text, separator))]
    return TextLine(line.number, separator.join(f'"{c}"' if separator in c else c for c in cells))


def _is_numeric(cells: Cells) -> bool:
    kinds = [kind_of(cell) for cell in cells[:20] if cell]
    return 2 * sum(kind.is_value for kind in kinds) > len(kinds)


def _free_runs(used: set[int], width: int) -> Iterator[range]:
    usage = "".join("x" if index in used else " " for index in range(width))
    return (range(*run.span()) for run in re.finditer(" {2,}", usage))


def _block(table: Sequence[tuple[int, Cells]], run: range, first_row: int) -> SideBlock | None:
    """Distinct keys with values on their right. Channels would have names, or follow the others."""
    filled = [(n, row) for n, row in table if any(cell_at(row, index) for index in run)]
    below = [row for number, row in filled if number >= first_row]
    key = next((i for i in run if any(cell_at(row, i) for row in below)), run.stop)
    keys = [cell_at(row, key) for row in below]
    if not 0 < len(keys) <= _MOST_SETTINGS or len(set(keys)) < len(keys):
        return None
    if any(kind_of(cell) is not Kind.TEXT for cell in keys):
        return None
    if not any(cell_at(row, index) for row in below for index in range(key + 1, run.stop)):
        return None
    above = [row for number, row in table if number < first_row]
    if any(cell_at(row, key + 1) for row in above[-1:]):
        parting = key - 1 if run.start else run.stop - 1
        if parting not in run or any(cell_at(row, parting) for _, row in table):
            return None
    columns = range(key, run.stop)
    rows = [(number, row[key : run.stop]) for number, row in filled]
    return SideBlock(columns, [(number, cells) for number, cells in rows if any(cells)])
