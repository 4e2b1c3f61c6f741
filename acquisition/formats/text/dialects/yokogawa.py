"""Text files of Yokogawa recorders (GX, GP, GM, MV, DX, FX): display, event and manual data."""

import re
from collections.abc import Sequence

from rigbench.acquisition.formats.missing_codes import YOKOGAWA_OVER_RANGE
from rigbench.acquisition.formats.text.cells import cell_at
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.dialects.base import Dialect, line_after
from rigbench.acquisition.formats.text.header import Header
from rigbench.acquisition.formats.text.lines import TextLine, split
from rigbench.core.errors import InputError


class Yokogawa(Dialect):
    """Each line of the header starts with its tag. Messages follow the samples."""

    name = "Yokogawa recorder text"
    signature = r"\AYREC\b"
    aside = (r"M[ae]ssage Data", r"Sampling Data")

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__(lines)
        if line_after(lines[:3], "Report Data"):
            cause = "this is a recorder's report of means and sums, and no log"
            raise InputError(cause, cure="use its display or event data file")
        self.preamble = line_after(lines, "Sampling Data") or line_after(lines, r"Unit\b")
        self.decimal = "."
        extra = " ".join(text for text in lines[: self.preamble] if text.startswith("Extra Data"))
        declared = re.findall(r"[A-Za-z][\t,; ]+([-+]?\d{4,15})\b", extra)
        self.over_range_codes = tuple({*YOKOGAWA_OVER_RANGE, *map(float, declared)})

    def header(self, lines: Sequence[TextLine], separator: str, body: SampledRows) -> Header | None:
        rows = [(line.number, split(line.text, separator)) for line in lines]
        tagged = {cells[0]: (number, ["", *cells[1:]]) for number, cells in rows if cells}
        if "Ch" not in tagged:
            return None
        (line, channels), (units_line, units) = tagged["Ch"], tagged.get("Unit", (0, []))
        tags, kinds = (tagged.get(tag, (0, []))[1] for tag in ("Tag", "Kind"))
        labels = ["Time"]
        for index, channel in enumerate(channels[1:], start=1):
            kind = cell_at(kinds, index)
            labels.append(f"{cell_at(tags, index) or channel} {kind * (kind != 'Inst')}".strip())
        ignored = frozenset(index for index, name in enumerate(channels) if name == "Message")
        return Header(labels, units, line, units_line, ignored=ignored)
