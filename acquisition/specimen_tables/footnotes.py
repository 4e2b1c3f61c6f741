"""Writing ditto marks, footnotes and subheadings into the rows that they apply to."""

import re
from itertools import pairwise

from rigbench.acquisition.specimen_tables.draft import Draft
from rigbench.acquisition.specimen_tables.grid import listed
from rigbench.acquisition.specimen_tables.outcome_words import outcome_in, yes_means
from rigbench.acquisition.specimen_tables.validity import declares_invalid

_DITTO = re.compile(r"""(?i)d[ie]tt?o\.?|dto\.?|do\.|idem|(same )?as above|то же|-?["“”„〃]-?|''""")
_FOOTNOTE = re.compile(
    r"(?i:notes?: ?)?"
    r"(?P<mark>[*†‡→↑+]+|[¹²³⁴ᵃᵇᶜ]⁾?|\(?[a-z\d]\)|[a-f](?= )|[^\W\d][\w./]{0,3}(?= ?=))"
    r"[ =:)]*(?P<text>[^\W\d].*)"
)


def fill_dittos(draft: Draft) -> None:
    """Replace each ditto mark by the cell above it."""
    for above, row in pairwise(draft.rows):
        for index, cell in enumerate(row):
            if isinstance(cell, str) and above[index] is not None and _DITTO.fullmatch(cell):
                row[index] = above[index]


def apply_subheadings(draft: Draft, lines: list[int]) -> None:
    """Add a column with each subheading, such as `Run-outs`, in the rows down to the next note.

    Args:
        lines: The line number of each row.
    """
    column: list[str | None] = [None] * len(lines)
    for start, stop in pairwise([*sorted(draft.notes), max(lines, default=0) + 1]):
        text = draft.notes[start].rstrip(":")
        if start < min(lines, default=0) or not (yes_means(text) or declares_invalid(text)):
            continue
        for row in (row for row, line in enumerate(lines) if start < line < stop):
            column[row] = text
            draft.use_note(start)
    if any(column):
        draft.add("subheading", column)


def apply_footnotes(draft: Draft) -> None:
    """Add a column with each footnote's text in the rows that have its mark."""
    column = [""] * len(draft.rows)
    footnotes = {line: m for line, text in draft.notes.items() if (m := _FOOTNOTE.fullmatch(text))}
    for line, note in sorted(footnotes.items(), key=lambda pair: -len(pair[1]["mark"])):
        states_outcome = bool(outcome_in(note["text"]) or declares_invalid(note["text"]))
        if re.fullmatch(r"[^\W\d][\w./]*(?<![a-fᵃᵇᶜ¹²³⁴])", note["mark"]) and not states_outcome:
            continue  # it explains a unit or a symbol, as "k = thousand" does
        if not (rows := _take_mark(draft, note["mark"], whole_cells=states_outcome)):
            continue
        for row in rows:
            column[row] = f"{column[row]}; {note['text']}".lstrip("; ")
        places = listed([draft.places[row] for row in rows])
        if states_outcome:
            draft.use_note(line)
        draft.warnings.append(f'The note "{note[0][:200]}" in line {line} is about {places}.')
    if any(column):
        draft.add("footnote", [cell or None for cell in column])


def _take_mark(draft: Draft, mark: str, *, whole_cells: bool) -> list[int]:
    """The rows that have the mark, which is taken off. In a name, a letter is no mark."""
    numeric = [h.may_be_load or h.is_cycles for h in draft.headings]
    ending = re.compile(rf"(.*{'[0-9]' if mark.isalpha() else '[^ (]'}) ?\(?{re.escape(mark)}")
    is_sign, rows = not re.search(r"[a-zA-Z\d]", mark), set()
    for number, row in enumerate(draft.rows):
        for index, cell in enumerate(row):
            if whole_cells and cell == mark:
                rows.add(number)
            elif (numeric[index] or is_sign) and (match := ending.fullmatch(str(cell))):
                row[index] = match[1] + "+" * (mark in "+→" and numeric[index])
                rows.add(number)
    return sorted(rows)
