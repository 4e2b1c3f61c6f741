"""Notes around a table that state its load measure, its scale of cycles or its run-outs."""

import re

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.headings import Heading, heading, measures_in
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, outcome_in
from rigbench.acquisition.specimen_tables.validity import questions_validity
from rigbench.acquisition.specimen_tables.words import has, spaced, without
from rigbench.core.specimens import LoadMeasure

_FILLER = r"notes?|all|the|are|is|as|given|stated|values?|alle|werte|sind|als|angaben"
_SCALES = "|".join((*words.MULTIPLES.values(), words.REVERSALS))
_KIND_OF_TEST = r"(?:constant|variable) (?:\w+ )?amplitude|alternating (?:bending|torsion)"
_RATIO = re.compile(r"\bR ?= ?([-−]?\d+(?:[.,]\d+)?)(?![\d.,]* ?mm)")
_LONGEST_QUOTE = 200
_MOST_QUOTED = 10


class TableNotes:
    """The notes, by line number. An unambiguous one is applied, and others are quoted."""

    def __init__(self, lines: dict[int, str]) -> None:
        self._lines = {line: text[: 5 * _LONGEST_QUOTE] for line, text in lines.items()}
        self._scaling: set[int] = set()

    def measures(self, column: Heading, warnings: list[str]) -> tuple[LoadMeasure, ...]:
        """The load measures that a column may hold, by its heading and the notes.

        Args:
            column: The column of the loads.
            warnings: Gets a warning for each note that names another measure than the heading.
        """
        named = column.measures
        noted = {n: m for n, text in self._lines.items() if (m := _measures(text)) and m != named}
        for line, measures in list(noted.items())[:_MOST_QUOTED]:
            text = without(_FILLER, spaced(self._lines[line]))[0]
            refines = not named or (named == ("amplitude",) and has(words.FULL_SWING, text))
            if refines and len(set(noted.values())) == len(measures) == 1 and heading(text).is_load:
                effect = f'"{column.text}" is taken as {measures[0]}'
                warnings.append(f"{self._quoted(line)}, so {effect}; --measure overrules.")
                return measures
            warnings.append(
                f"{self._quoted(line)}, which speaks of {' or '.join(measures)}. It is not used: "
                f'"{column.text}" reads as {" or ".join(named) or "no measure"}; --measure decides.'
            )
        return named

    def multiple(self, headed: float, warnings: list[str]) -> float:
        """The cycles that 1 in the column of the lives stands for.

        Args:
            headed: The same by its heading. A note such as "Cycles in thousands" overrules only 1.
            warnings: Gets a warning if a note is applied.
        """
        scales = {line: scale for line, text in self._lines.items() if (scale := _scale(text))}
        self._scaling = {line for line, scale in scales.items() if scale == headed}
        if headed != 1 or len(set(scales.values())) != 1:
            return headed
        self._scaling = set(scales)
        line, scale = scales.popitem()
        cure = "Remove the line if they are plain cycles."
        effect = f"the cycles are multiplied by {scale:.10g}"
        warnings.append(f"{self._quoted(line)}, so {effect}. {cure}")
        return scale

    def unused(self, *, limit_stated: bool) -> list[str]:
        """Warnings of notes that were not applied, on run-outs, validity, scale or load ratios.

        Args:
            limit_stated: Whether the user gave `--runout-at`, which settles notes on run-outs.
        """
        warnings = []
        for line, text in self._lines.items():
            if line in self._scaling:
                continue
            plain, quoted = spaced(text), f"{self._quoted(line)}, which is not used."
            if outcome_in(text) in (Outcome.RUNOUT, Outcome.UNCLEAR):
                if not limit_stated:
                    warnings.append(f"{quoted} A runout column or --runout-at tells run-outs.")
            elif questions_validity(text):
                warnings.append(f'{quoted} Write "invalid" in a row to leave it out.')
            elif _scale(text) or _may_scale(plain):
                cure = 'If it scales the cycles, head them like "cycles [1e3]" or "reversals".'
                warnings.append(f"{quoted} {cure}")
        ratios = dict.fromkeys(r for text in self._lines.values() for r in _RATIO.findall(text))
        if len(ratios) > 1:
            cure = "If the specimens differ in it, add a column R and give --by R."
            warnings.insert(0, f"The notes name the load ratios {', '.join(ratios)}. {cure}")
        return warnings[:_MOST_QUOTED]

    def _quoted(self, line: int) -> str:
        return f'Line {line} says "{self._lines[line][:_LONGEST_QUOTE]}"'


def _measures(note: str) -> tuple[LoadMeasure, ...]:
    """What a note may call the loads. A "temperature range" says nothing of them."""
    text = without(_KIND_OF_TEST, spaced(note))[0]
    of_loads = rf"(?!s\b)(?:{words.LOAD})|values?|{words.FULL_SWING}|amplitud\w+|s ?max"
    alone = heading(without(_FILLER, text)[0]).is_load
    return measures_in(text) if alone or has(of_loads, text) else ()


def _scale(note: str) -> float | None:
    """The scale that a note states and nothing else: "Cycles in thousands"; not "N = 10^6"."""
    text = without(_FILLER, spaced(note))[0]
    stated = re.match(rf"(?:.+ )?(?:{words.CYCLES}) (?:.+ )?(?:in|x) ", text)
    if not stated or re.search(r"=|\d ?[x×]", note) or outcome_in(note) is Outcome.RUNOUT:
        return None
    column = heading(text)
    return column.cycles_per_unit if column.is_cycles and has(_SCALES, text) else None


def _may_scale(text: str) -> bool:
    of_lives = has(rf"{words.CYCLES}|values?|numbers|counts?", without("s n", text)[0])
    scales = has(_SCALES, text) and (of_lives or not without(rf"{_SCALES}|in|x|of", text)[0])
    return scales or has(words.REVERSALS, text) or (of_lives and has("hours|log|lg|blocks", text))
