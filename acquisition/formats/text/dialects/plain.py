"""The dialects that are a line of names, perhaps one of units, and rows."""

from collections.abc import Sequence

from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.dialects.base import Dialect, line_after, setting
from rigbench.acquisition.formats.text.header import Header
from rigbench.acquisition.formats.text.header_search import names_over_units
from rigbench.acquisition.formats.text.lines import TextLine


class Instron(Dialect):
    """WaveMatrix tracking and trends files."""

    name = "Instron WaveMatrix"
    signature = r"\A(?=.*\bTotal Cycles\b).*\bElapsed Cycles\b"


class _WithUnits(Dialect):
    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        return names_over_units(lines, separator, body)


class Mts793(_WithUnits):
    """MultiPurpose TestWare and Basic TestWare: a header for each buffer of each acquisition."""

    name = "MTS 793"
    signature = r"\AMTS.{3}\|"
    segmented = True

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__(lines)
        self.preamble = 1
        self.decimal = setting(lines[:1], r"(?:[^|]*\|){5}([.,])\|")


class MtsSuite(_WithUnits):
    """TestSuite's export: a few lines that name the test, and a header for each test run."""

    name = "MTS TestSuite"
    signature = r'(?m)^"?File Path: (?s:.*)^"?Test( Run)?: '
    segmented = True


class OpenFast(_WithUnits):
    """FAST and OpenFAST `.out` files, with tabs or with fixed widths."""

    name = "OpenFAST text"
    signature = r"(?i)predictions were generated (on|by) "

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__(lines)
        self.preamble = line_after(lines[:100], r"\s*\((s|sec)\)")
        self.decimal, self.over_range_codes = ".", ()
