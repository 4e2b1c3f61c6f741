"""Parsing a column's heading: what it holds, in which unit, and as which load measure."""

import re
from dataclasses import dataclass

from rigbench.acquisition.specimen_tables import words
from rigbench.acquisition.specimen_tables.words import has, spaced, squeezed, without
from rigbench.core.specimens import LoadMeasure
from rigbench.core.units import converts, is_unit

_SUFFIX = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_INSIDE = re.compile(r"(.+\])[^\[\]]+")
_TAIL = re.compile(
    r"(.+?)(?:\s+in\s+|[\s,_/]+)([kMG]?Pa|[kM]?pa|mpa|ksi|psi|k?Nm?|lbf|N/mm.?2?|МПа|кН)"
)
_BARE_UNIT = re.compile(
    r"(?:column \d+ )?[\[(]?((?i:[kmg]?pa|[km]?psi|ksi|lbf|kgf|kips?)"
    r"|[kM]N|k?N[ ·]?m|N/mm.?2?|МПа|кН)[\])]?"
)
"""A unit of load as a whole heading. `N` is not among them, since it heads the cycles."""
_COUNTS = "|".join((words.REVERSALS, words.REVOLUTIONS, words.CYCLES))
_OF_CYCLES = "|".join((words.LOGARITHM, _COUNTS, words.CYCLES_FILLER))
_MEASURES: tuple[tuple[str, LoadMeasure | None], ...] = (
    (words.HALF_SWING, "amplitude"),
    (words.FULL_SWING, "range"),
    (words.OPEN_MEASURE, None),
    (words.RANGE, "range"),
    (words.AMPLITUDE, "amplitude"),
    (words.ALTERNATING, "amplitude"),
    (words.MAXIMUM, "maximum"),
)
"""The first that matches overrules the rest: a "maximum range" is a range."""


def measures_in(text: str) -> tuple[LoadMeasure, ...]:
    """The load measures that some words may mean.

    Args:
        text: A heading, a cell or a note.

    Returns:
        No measure, one, or two if the words are ambiguous, as "zero to peak" is.
    """
    text = spaced(text)
    pattern, measure = next((pair for pair in _MEASURES if has(pair[0], text)), ("", None))
    if not pattern:
        return ()
    if measure is None:
        return ("amplitude", "maximum") if "0" in text or "zero" in text else ("amplitude", "range")
    if pattern == words.RANGE and has(words.AMPLITUDE, text):
        return "amplitude", "range"
    return (measure,)


def _without_measures(text: str) -> str:
    for pattern, _ in _MEASURES:
        text = without(pattern, text)[0]
    return text


@dataclass(frozen=True)
class Heading:
    """A column's heading, taken apart.

    Attributes:
        text: As it is written.
        name: Without the unit.
        unit: What its last brackets hold, or a unit that ends it, as in `stress_MPa`.
    """

    text: str
    name: str
    unit: str | None

    @property
    def word(self) -> str:
        """Its name in lower case, with letters and digits only."""
        return squeezed(self.name)

    @property
    def measures(self) -> tuple[LoadMeasure, ...]:
        """The load measures that it may mean: none, one, or two if it is ambiguous."""
        return measures_in(self.text)

    @property
    def bare_unit(self) -> str | None:
        """The unit of load, if the heading is nothing else: `MPa`, `[kN]`."""
        match = _BARE_UNIT.fullmatch(self.text.strip())
        return match[1] if match and is_unit(match[1]) else None

    @property
    def load_unit(self) -> str | None:
        """The unit alone, also of `Stress [MPa p-p]` and `Stress (MPa) (range)`."""
        if self.bare_unit:
            return self.bare_unit
        match = _SUFFIX.fullmatch(self.text) or _INSIDE.fullmatch(self.text)
        inner = heading(match[1]).load_unit if match else None
        if self.unit is None or self.unit == "-":
            return inner
        if not measures_in(self.unit):
            return inner if inner and is_unit(inner) and not is_unit(self.unit) else self.unit
        parts = re.findall(r"[^\s,;±]+", self.unit.replace("+/-", ""))
        units = (p for p in parts if not measures_in(p) and len(p) > (p != "N") and is_unit(p))
        return next(units, inner)

    @property
    def is_load(self) -> bool:
        """Whether all its words fit a load: `stress`, `Smax`, `Max. load`; not `load ratio`."""
        rest = without(words.LOAD_FILLER, self._other_words)[0]
        return self.may_be_load and not rest

    @property
    def may_be_load(self) -> bool:
        """Whether it names a load among other words: `Tooth root stress`; not `Mean stress`."""
        name = spaced(self.name)
        if has(words.NO_LOAD, without(words.FULL_SWING, name)[0]):
            return False
        if has(r"means?|min|minimum", without(words.FULL_SWING, spaced(self.text))[0]):
            return False
        named = has(rf"(?!(?:s|levels?)\b)(?:{words.LOAD})|{words.OTHER_LOAD}", name)
        named |= name in ("f", "p") and converts(self.unit, "N")
        rest = self._other_words
        if measures_in(name):
            rest = without(words.LOAD_FILLER, rest)[0]
        return named or (not rest and bool(name))

    @property
    def is_ratio(self) -> bool:
        """Whether all its words fit a load ratio: `R`, `R-Wert`, `Stress ratio R`, `R-value1`."""
        name = re.sub(r"(value|wert|ratio) ?\d$", r"\1", spaced(self.name))
        rest, named = without(words.RATIO, name)
        rest = without(rf"(?!(?:s|sigma|σ)\b)(?:{words.LOAD})|{words.RATIO_FILLER}", rest)[0]
        return named and not rest and not any(converts(self.unit, u) for u in ("m", "Pa", "N"))

    def is_load_at(self, level: str) -> bool:
        """Whether it names the mean or the minimum load, and nothing else.

        Args:
            level: `words.MEAN` or `words.MINIMUM`.
        """
        text = self.text if self.unit and has(level, spaced(self.unit)) else self.name
        return words.has_only(level, rf"{words.LOAD}|{words.LOAD_FILLER}", spaced(text))

    @property
    def _other_words(self) -> str:
        return without(words.LOAD, _without_measures(spaced(self.name)))[0]

    @property
    def is_cycles(self) -> bool:
        """Whether all its words fit a life: `Cycles N`, `Kilocycles`; not `Cycles to crack`."""
        name = self.text if self.is_logarithm else self.name
        rest = without("|".join(words.MULTIPLES.values()), spaced(name))[0]
        named = has(rf"{_COUNTS}|(?:log|lg)(?:10)?nf?", rest)
        return named and not without(_OF_CYCLES, rest)[0]

    @property
    def is_logarithm(self) -> bool:
        """Whether it holds logarithms to base 10, as `log N` does."""
        return has(words.LOGARITHM, spaced(self.text))

    @property
    def counts_reversals(self) -> bool:
        """Whether it counts half cycles, as `2Nf` does."""
        return has(words.REVERSALS, spaced(self.text))

    @property
    def counts_revolutions(self) -> bool:
        """Whether it counts turns of a shaft or a bearing."""
        return has(words.REVOLUTIONS, spaced(self.text))

    @property
    def cycles_per_unit(self) -> float | None:
        """1000 for `kcycles`, 0.5 for reversals. None if its unit is no multiple of cycles."""
        rest = without("|".join(words.MULTIPLES.values()), spaced(self.unit or ""))[0]
        if without(rf"{_OF_CYCLES}|1", rest)[0]:
            return None
        texts = spaced(self.unit or ""), spaced(self.text)
        multiples = (k for text in texts for k, one in words.MULTIPLES.items() if has(one, text))
        return next(multiples, 1.0) / (2 if self.counts_reversals else 1)


def heading(text: str) -> Heading:
    """Split a heading into name and unit.

    Args:
        text: Such as `Stress [MPa]`, `Stress (MPa)`, `stress_MPa` or `Stress, MPa`.
    """
    if match := _SUFFIX.fullmatch(text.strip()):
        name = heading(match[1]).name  # the unit may be there twice
        return Heading(text, name, (match[2] or match[3] or "").strip() or None)
    if (match := _TAIL.fullmatch(text.strip())) and is_unit(match[2]):
        return Heading(text, match[1], match[2])
    return Heading(text, text.strip(), None)
