"""LabVIEW measurement files, after NI's "Specification for the LabVIEW Measurement File"."""

import math
import re
from collections.abc import Mapping, Sequence

from rigbench.acquisition.formats.text.cells import Cells, cell_at
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.dialects.base import Dialect, line_after, setting
from rigbench.acquisition.formats.text.header import Header, TimeSource
from rigbench.acquisition.formats.text.lines import TextLine, split
from rigbench.acquisition.formats.text.stamps import parse_stamp

Tags = Mapping[str, tuple[int, Cells]]


class Lvm(Dialect):
    """A file header, then segments with tagged headers, and no, one or many X columns."""

    name = "LabVIEW LVM"
    signature = r"\ALabVIEW Measurement"
    segmented = True
    aside = (r"\*\*\*Start_Special\*\*\*", r"\*\*\*End_Special\*\*\*")

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__(lines)
        self.preamble = line_after(lines, "X_Value") or line_after(lines, r"\*\*\*End_of_Header")
        self.separator = setting(lines, r"Writer_Version([\t,;])")
        self.decimal = setting(lines, r"Decimal_Separator.([.,])")
        self.over_range_codes = ()
        self._x_columns = setting(lines, r"X_Columns.(\w+)") or "One"
        self._first: tuple[float, tuple[int, float] | None] | None = None

    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        rows = [(line.number, split(line.text, separator)) for line in lines]
        tags = {cells[0]: (number, cells) for number, cells in rows if cells}
        if "X_Value" not in tags:
            return None
        line, cells = tags["X_Value"]
        labels = [_unescaped(cell) for cell in cells]
        xs = [index for index, label in enumerate(labels) if label == "X_Value"]
        units, times, ignored = [""] * len(labels), list[TimeSource | None](), set(xs)
        for index, label in enumerate(labels):
            x = max(x for x in xs if x <= index)
            timed = _tag(tags, "X_Dimension", index, len(xs) > 1) in ("Time", "")
            if index in xs and not timed and self._x_columns != "No":
                ignored.discard(index)
            if label == "Comment" and not any(labels[index + 1 :]):
                ignored.add(index)
            if index not in xs:
                units[index] = _unescaped(_tag(tags, "Y_Unit_Label", index, len(xs) > 1))
            if not timed or index in ignored:
                times.append(None)
            elif self._x_columns == "No" or (len(xs) == 1 and _has_own_step(tags, index)):
                times.append(self._time_from_step(tags, index))
            else:
                times.append(TimeSource((x,)))
        units_line = tags.get("Y_Unit_Label", (0, ()))[0]
        return Header(labels, units, line, units_line, times, frozenset(ignored))

    def _time_from_step(self, tags: Tags, index: int) -> TimeSource | None:
        """Time from `Delta_X`. A later segment starts at its `X0`, or else at its date and time."""
        text = _tag(tags, "Delta_X", index)
        step, x0 = _number(text), _number(_tag(tags, "X0", index))
        if not 1e-15 < step < 1e15:
            return None
        stamp = parse_stamp(f"{_tag(tags, 'Date', index)} {_tag(tags, 'Time', index)}", "ymd")
        first_x0, first_stamp = self._first = self._first or (x0, stamp)
        if x0 == first_x0 and stamp and first_stamp:
            x0 += stamp[0] - first_stamp[0] + stamp[1] - first_stamp[1]
        digits = re.fullmatch(r"0[.,](\d+)", text)
        slack = 0.5 * 10.0 ** -len(digits[1]) if digits else 0.0
        rate = 1 / step
        rounded = slack > 1e-5 * step and not math.isclose(rate, float(f"{rate:.4g}"))
        if rounded and not self.warnings and not text.endswith("00"):
            cause = f"Delta_X in line {tags['Delta_X'][0]} is rounded to {text}"
            bounds = f"{1 / (step + slack):.5g} to {1 / (step - slack):.5g} Hz"
            self.warnings.append(f"{cause}, so the rate is {bounds}; give the true one with --rate")
        return TimeSource(origin=x0, step=step, slack=slack)


def _has_own_step(tags: Tags, column: int) -> bool:
    """A single X column is the first channel's. Another with its own `Delta_X` is not on it.

    LabVIEW writes a step of 1 for values without timing, which fill the rows like the others.
    """
    first, own = (_number(_tag(tags, "Delta_X", index)) for index in (1, column))
    rows, samples = (_tag(tags, "Samples", index) for index in (1, column))
    untimed = samples == "0" or (own == 1 and samples == rows)
    return first > 0 and own > 0 and not untimed and not math.isclose(first, own, rel_tol=1e-6)


def _tag(tags: Tags, tag: str, column: int, paired: bool = False) -> str:
    """A tag's value for a column. It stands over the channel, and holds for its X column too."""
    cells = ["", *tags.get(tag, (0, ()))[1][1:]]
    if column == 0 or (paired and column % 2 == 0):
        return cell_at(cells, column + 1)
    return cell_at(cells, column)


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return 0.0
    return number if math.isfinite(number) else 0.0


def _unescaped(text: str) -> str:
    """Separators and line ends in text are written as a backslash and their code."""
    return re.sub(r"\\(0[9AD]|2C|5C)", lambda code: chr(int(code[1], 16)), text)
