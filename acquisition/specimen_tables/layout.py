"""Headings of two rows, tables side by side, and run-outs in a column of their own."""

import re
from typing import Any

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.draft import Draft
from rigbench.acquisition.specimen_tables.headings import heading, measures_in
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, outcome_in, yes_means
from rigbench.core.errors import InputError

_REPEAT = re.compile(r" #\d+(?= \[|$| )|(?<=[^\d\s])\.\d$")
"""How a reader, ours or that of pandas, tells equal names apart."""
_UNNAMED = re.compile(r"column \d+")


def arrange(draft: Draft, above: dict[int, list[str]]) -> None:
    """Rearrange the draft so that each specimen has one row, and each column one heading.

    Args:
        above: The cells of the lines above the headings, by line number.
    """
    width = len(draft.names)  # subheadings may have added a column
    above = {line: cells + [""] * (width - len(cells)) for line, cells in above.items()}
    titles: list[str] = []
    line = max(above, default=0)
    if line and (titles := _titles(above[line], _blocks(draft.names))):
        draft.use_note(line)
        line -= 1
    while line in above and _join_upper(draft, line, above[line]):
        line -= 1
    if blocks := _blocks(draft.names):
        _stack(draft, blocks, titles)
    _check_repeats(draft)
    _merge_runout_cycles(draft)


def _bases(names: list[str]) -> list[str]:
    """The names without the numbers that tell equal ones apart."""
    return [_REPEAT.sub("", name) for name in names]


def _join_upper(draft: Draft, line: int, cells: list[str]) -> bool:
    """Put the cells of this line before the names that they complete. A title completes none."""
    from rigbench.acquisition.formats.table_headings import join_heading

    if any(re.fullmatch(r".*[:=].*|[-+\d.,]+", cell) for cell in cells):
        return False  # a setting
    names, left = _bases(draft.names), []
    stacked = list(map(join_heading, cells, names))
    several = sum(map(bool, cells)) > 1
    over_units = several and _understood(stacked) > _understood(names)
    for index, (upper, name) in enumerate(zip(cells, names, strict=True)):
        if not upper:
            continue
        ways = [stacked[index], f"{upper} {name}"]
        if _UNNAMED.fullmatch(name) and (several or index):
            draft.names[index] = upper
        elif fitting := [both for both in ways if _completes(upper, name, both)]:
            draft.names[index] = fitting[0]
        elif over_units:
            draft.names[index] = stacked[index]
        else:
            left.append(index)
    if not left:
        draft.use_note(line)
    elif left != [0] or several:  # more than a title
        draft.notes[line] = " ".join(cells[index] for index in left)
        draft.warnings += [
            f'"{cells[i]}" in line {line} stands over "{names[i]}", and is not used. If it changes '
            "what the values mean, write the heading in one cell."
            for i in left
            if _understood([names[i]]) and _qualifies(cells[i])
        ]
    return not left


def _understood(names: list[str]) -> int:
    """How many of the two, loads and cycles, these headings name."""
    headings = list(map(heading, names))
    return any(h.may_be_load for h in headings) + any(h.is_cycles for h in headings)


def _qualifies(cell: str) -> bool:
    """Whether it has a word of measure, scale or time."""
    pattern = "|".join((*words.MULTIPLES.values(), r"hours?|h|min\w*|blocks?|log|ln|half|double"))
    return bool(measures_in(cell)) or words.has(pattern, words.spaced(cell))


def _completes(upper: str, lower: str, both: str) -> bool:
    """Whether the `upper` cell and the `lower` heading, joined as `both`, name a load or a life."""
    alone, whole = heading(lower), heading(both)
    if alone.may_be_load:
        other = any(heading(upper).is_load_at(level) for level in (words.MEAN, words.MINIMUM))
        return whole.is_load or other
    return whole.is_cycles or (whole.is_load and not alone.is_cycles)


def _blocks(names: list[str]) -> list[range]:
    """The columns of each table, if the headings of loads and of cycles both come again."""
    bases = _bases(names)
    repeated = [name for name in bases if bases.count(name) > 1]
    again = list(map(heading, repeated))
    if not (any(h.may_be_load for h in again) and any(h.is_cycles for h in again)):
        return []
    starts = [index for index, name in enumerate(bases) if name == repeated[0]]
    return list(map(range, starts, [*starts[1:], len(names)]))


def _titles(cells: list[str], blocks: list[range]) -> list[str]:
    """The one cell over each table, if each has one."""
    per_block = [[cell for cell in cells[block.start : block.stop] if cell] for block in blocks]
    if not per_block or any(len(one) != 1 for one in per_block):
        return []
    titles = [one[0] for one in per_block]
    return titles if len(set(titles)) > 1 else []


def _stack(draft: Draft, blocks: list[range], titles: list[str]) -> None:
    """Put the tables below each other. Columns to the left of the first hold for all."""
    bases = _bases(draft.names)
    shared = [i for i in range(len(bases)) if i < blocks[0].start or bases[i] == "subheading"]
    if any(len({bases[i] for i in block}) < len(block) for block in blocks):
        cause = "tables stand side by side, with their columns in different orders"
        raise InputError(cause, cure="put them below each other, under one heading")
    names, rows, places, labels = list(dict.fromkeys(bases)), [], [], []
    needed = [i for i, h in enumerate(map(heading, bases)) if h.may_be_load or h.is_cycles]
    for number, block in enumerate(blocks, start=1):
        for place, row in zip(draft.places, draft.rows, strict=True):
            if any(row[index] is not None for index in block if index in needed):
                by_name: dict[str, Any] = {bases[index]: row[index] for index in (*shared, *block)}
                rows.append([by_name.get(name) for name in names])
                places.append(f"{place} of table {number}")
                labels.append(titles[number - 1] if titles else f"table {number}")
    draft.names, draft.rows, draft.places = names, rows, places
    warning = f"{len(blocks)} tables stand side by side, and all are read"
    if any(map(outcome_in, titles)):
        draft.add("title", labels)
    if not (titles and all(map(yes_means, titles))) and "batch" not in map(words.squeezed, names):
        draft.add("batch", labels)
        warning += ", each as a batch"
    draft.warnings.append(f"{warning}.")


def _check_repeats(draft: Draft) -> None:
    """Refuse two different columns of cycles under one heading, and warn of loads or outcomes."""
    bases = _bases(draft.names)
    for index, name in enumerate(bases):
        first = bases.index(name)
        if first == index or draft.column(first) == draft.column(index):
            continue
        if heading(name).is_cycles and any(draft.column(index)):
            cure = "write one row for each specimen, or rename the column that is not meant"
            raise InputError(f'several columns are headed "{name}"', cure=cure)
        if heading(name).may_be_load or yes_means(name):
            cure = "The first is read; rename it if it is not meant."
            draft.warnings.append(f'Several columns are headed "{name}". {cure}')


def _merge_runout_cycles(draft: Draft) -> None:
    """`Cycles to failure` and `Run-out cycles` make one column, if no row has both."""
    lives = [(i, h) for i, h in enumerate(draft.headings) if h.is_cycles]
    lives = [(i, h) for i, h in lives if not h.counts_revolutions] or lives
    stopped = [(i, h) for i, h in lives if outcome_in(h.name) is Outcome.RUNOUT]
    if len(lives) != 2 or len(stopped) != 1:
        return
    (second, runouts), (first, failures) = stopped[0], next(x for x in lives if x not in stopped)
    if runouts.cycles_per_unit != failures.cycles_per_unit:
        return
    if any(row[first] is not None and row[second] is not None for row in draft.rows):
        return
    for row in draft.rows:
        if row[second] is not None:
            row[first] = f">{row[second]}"
        del row[second]
    del draft.names[second]
    draft.warnings.append(f'The specimens with a count in "{runouts.text}" are run-outs.')
