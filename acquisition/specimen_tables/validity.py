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
_DOUBTED = r"outliers?|suspect|questionable|doubtful|ausreisser|выброс"
_FILLER = r"tests?|specimens?|results?|data|point|is|was|from|in|for|the|fit|analysis|versuch|probe"


def declares_invalid(text: str) -> bool:
    """Whether a clause says so and nothing else: "invalid - grip failure"; not "gauge invalid"."""
    clauses = (words.spaced(one) for one in re.split(r"[;:,.()]| [-–] ", text))
    return "?" not in text and any(_says(_INVALID, clause) for clause in clauses)


def doubts_validity(text: str) -> bool:
    """Whether any of its words may speak against a specimen."""
    return words.has(f"{_INVALID}|{_DOUBTED}", words.spaced(text))


def drop_invalid(draft: Draft) -> None:
    """Leave out the rows that are plainly marked, and name those whose words only raise a doubt."""
    headings, dropped = draft.headings, set()
    for column in worded_columns(headings):
        cells = draft.column(headings.index(column))
        marked, doubted = _judged(column, cells)
        if marked:
            draft.warnings.append(
                f'Left out, since "{column.text}" marks them as invalid: '
                f"{listed([draft.places[row] for row in sorted(marked)])}. "
                "Remove the mark to fit them."
            )
        if doubted := doubted - marked:
            draft.warnings.append(
                f'"{column.text}" may mark specimens as invalid, and they are fitted: '
                f"{listed([draft.places[row] for row in sorted(doubted)])}. "
                'Write "invalid" there to leave them out.'
            )
        dropped |= marked
    if dropped and len(dropped) == len(draft.rows):
        raise InputError("every specimen is marked as invalid", cure="remove the wrong marks")
    draft.rows = [row for index, row in enumerate(draft.rows) if index not in dropped]
    draft.places = [place for index, place in enumerate(draft.places) if index not in dropped]


def _judged(column: Heading, cells: list[Any]) -> tuple[set[int], set[int]]:
    """The rows that a column marks as invalid, and those that it may."""
    name, codes = words.spaced(column.name), [words.squeezed(cell) for cell in cells]
    yes = {row for row, code in enumerate(codes) if code in words.YES}
    no = {row for row, code in enumerate(codes) if code in words.NO}
    texts = {cell for cell in cells if isinstance(cell, str)}
    plain = set(filter(declares_invalid, texts))
    vague = set(filter(doubts_validity, texts))
    marked = {row for row, cell in enumerate(cells) if isinstance(cell, str) and cell in plain}
    doubted = {row for row, cell in enumerate(cells) if isinstance(cell, str) and cell in vague}
    if _says(_INVALID, name):
        filled = {row for row, cell in enumerate(cells) if cell not in (None, "-")}
        return marked | yes, filled - no
    if _says(_VALID, name):
        return marked | no, doubted | (set(range(len(cells))) - yes if yes else set())
    return marked, doubted | (yes if _says(_DOUBTED, name) else set())


def _says(pattern: str, text: str) -> bool:
    rest, found = words.without(pattern, text)
    return found and not words.without(_FILLER, rest)[0]
