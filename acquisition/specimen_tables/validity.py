"""Specimens that the table itself marks as invalid."""

import re
from typing import Any

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.draft import Draft
from rigbench.acquisition.specimen_tables.grid import listed
from rigbench.acquisition.specimen_tables.headings import Heading
from rigbench.acquisition.specimen_tables.outcome_columns import worded_columns
from rigbench.core.errors import InputError

_VALID = (
    r"valid(?:e|ity)?|included?|used?|accepted|gültig|gewertet|werten|зач[её]т\w*|годен|ważn\w+"
)
_INVALID = (
    r"invalid(?:e|ated)?|exclu(?:ded?|e?)|discard(?:ed)?|reject(?:ed)?|ignored?|omit(?:ted)?"
    r"|disregard(?:ed)?|ungültig|verworfen|ausgeschlossen|исключ\w+|недействит\w+|nieważn\w+"
    rf"|(?:(?:do )?not|non|nicht|не|nie) (?:{_VALID})"
)
_QUESTIONED = r"outliers?|suspect|questionable|doubtful|ausreisser|выброс"
_FILLER = r"tests?|specimens?|results?|data|point|is|was|from|in|for|the|fit|analysis|versuch|probe"


def declares_invalid(text: str) -> bool:
    """Whether a whole clause calls a specimen invalid: "invalid - grip"; not "gauge invalid".

    Args:
        text: A cell or a note.
    """
    clauses = (words.spaced(one) for one in re.split(r"[;:,.()]| [-–] ", text))
    return "?" not in text and any(words.has_only(_INVALID, _FILLER, clause) for clause in clauses)


def questions_validity(text: str) -> bool:
    """Whether any word, such as "outlier" or "excluded", may mean that a specimen is invalid.

    Args:
        text: A cell or a note.
    """
    return words.has(f"{_INVALID}|{_QUESTIONED}", words.spaced(text))


def drop_invalid(draft: Draft) -> None:
    """Drop the rows that are clearly marked as invalid, and warn of those that may be."""
    headings, dropped = draft.headings, set()
    for column in worded_columns(headings):
        cells = draft.column(headings.index(column))
        marked, questioned = _invalid_rows(column, cells)
        if marked:
            cause = f'Left out, since "{column.text}" marks them as invalid'
            places = listed([draft.places[row] for row in sorted(marked)])
            draft.warnings.append(f"{cause}: {places}. Remove the mark to fit them.")
        if questioned := questioned - marked:
            cause = f'"{column.text}" may mark specimens as invalid, and they are fitted'
            places = listed([draft.places[row] for row in sorted(questioned)])
            draft.warnings.append(f'{cause}: {places}. Write "invalid" there to leave them out.')
        dropped |= marked
    if dropped and len(dropped) == len(draft.rows):
        raise InputError("every specimen is marked as invalid", cure="remove the wrong marks")
    draft.rows = [row for index, row in enumerate(draft.rows) if index not in dropped]
    draft.places = [place for index, place in enumerate(draft.places) if index not in dropped]


def _invalid_rows(column: Heading, cells: list[Any]) -> tuple[set[int], set[int]]:
    """The rows that a column marks as invalid, and those that it may."""
    name, codes = words.spaced(column.name), [words.squeezed(cell) for cell in cells]
    yes = {row for row, code in enumerate(codes) if code in words.YES}
    no = {row for row, code in enumerate(codes) if code in words.NO}
    texts = {cell for cell in cells if isinstance(cell, str)}
    plain = set(filter(declares_invalid, texts))
    vague = set(filter(questions_validity, texts))
    marked = {row for row, cell in enumerate(cells) if isinstance(cell, str) and cell in plain}
    questioned = {row for row, cell in enumerate(cells) if isinstance(cell, str) and cell in vague}
    if words.has_only(_INVALID, _FILLER, name):
        filled = {row for row, cell in enumerate(cells) if cell not in (None, "-")}
        return marked | yes, filled - no
    if words.has_only(_VALID, _FILLER, name):
        return marked | no, questioned | (set(range(len(cells))) - yes if yes else set())
    return marked, questioned | (yes if words.has_only(_QUESTIONED, _FILLER, name) else set())
