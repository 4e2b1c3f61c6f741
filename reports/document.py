"""A report as data. The terminal, the HTML file and the dashboard each show it their own way.

All text in it is plain text, and is escaped by whoever shows it.
"""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rigbench.core.findings import Finding
from rigbench.core.result import Result

Figure = Any
"""A plotly figure, made with `rigbench.reports.figures.style.figure`."""


@dataclass(frozen=True)
class Table:
    """A small table to read. Floats are rounded when shown, and None is a dash.

    With `may_cut`, the terminal shows only the start of a long one.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    may_cut: bool = False


@dataclass(frozen=True)
class ReportSection:
    """A heading with its text, figures and tables."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Report:
    """Findings first, then sections, then what is needed to repeat the work.

    The terminal shows only `findings` and `summary`, so `sections` and `inputs` (each file's
    SHA-256, see `checksums`) are made on demand. `rig` is the rig file's text.
    """

    title: str
    subject: str
    findings: Sequence[Finding] = ()
    warnings: Sequence[str] = ()
    summary: Sequence[Table] = ()
    sections: Callable[[], Sequence[ReportSection]] = tuple
    methods: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    inputs: Callable[[], Mapping[str, str]] = dict
    rig: str = ""


def build(result: Result) -> Report:
    """The report of any workflow's result."""
    report: Report = importlib.import_module(f"rigbench.reports.{result.kind}").report(result)
    return report
