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
    """A small table to read.

    Attributes:
        title: Shown above it. It may be empty.
        columns: The headings, as `name [unit]`.
        rows: The cells. Floats are rounded when shown, and None is a dash.
        may_cut: Whether the terminal shows only the start of a long one.
        early: Whether the dashboard shows a long one after the first section, instead of last.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    may_cut: bool = False
    early: bool = False


@dataclass(frozen=True)
class ReportSection:
    """A part of a report that the terminal does not show.

    Attributes:
        title: Its heading.
        text: A paragraph under the heading.
        figures: Shown after the text.
        tables: Shown after the figures.
    """

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Report:
    """Findings first, then sections, then what is needed to repeat the work.

    The terminal shows no `sections` or `inputs`, so these are made on demand.

    Attributes:
        title: The kind of report, such as "Load analysis".
        subject: What it is about: a log, a run or a rig.
        findings: The headlines.
        warnings: What the user should know before trusting them.
        summary: The tables that follow the headlines.
        sections: Makes the parts with figures.
        methods: A paragraph on each method, by its name.
        settings: The values that were used, by their labels.
        inputs: Computes each input file's SHA-256, by its path.
        rig: The rig file's text.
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
