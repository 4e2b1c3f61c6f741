"""A report on a page, and its downloads."""

import io
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from rigbench.core.result import Result
from rigbench.dashboard import markup, workspace
from rigbench.reports.document import Figure, Report, ReportSection, Table, build
from rigbench.reports.folder import result_files
from rigbench.reports.page import render

_SHORT_TABLE_ROWS = 5


@dataclass
class Shown:
    """A result with its report, which is made once however often the page is drawn."""

    result: Result

    @cached_property
    def report(self) -> Report:
        return build(self.result)

    @cached_property
    def sections(self) -> Sequence[ReportSection]:
        return self.report.sections()


def show(shown: Shown, key: str) -> None:
    """Draw a whole report. Long tables come last, so that the plots are in sight.

    Args:
        shown: The result, with its report.
        key: Keeps its widgets apart from others, and names the downloaded files.
    """
    report = shown.report
    markup.show("findings", report.findings)
    if report.warnings:
        markup.show("warnings", [workspace.shortened(text) for text in report.warnings])
    downloads(lambda: shown.result, key)
    long = [table for table in report.summary if len(table.rows) > _SHORT_TABLE_ROWS]
    for table in report.summary:
        if table not in long:
            markup.show("table", table)
    with st.spinner("Drawing"):
        sections = shown.sections
    for number, section in enumerate(sections):
        markup.show("heading", section.title, section.text)
        figures(section.figures, f"{key} {number}")
        early = [table for table in long if table.early]
        long = [table for table in long if not table.early]
        for table in (*section.tables, *early):
            markup.show("table", table)
    for table in long:
        markup.show("table", table)
    with st.expander("Methods and settings"):
        rows = [*report.methods.items(), *report.settings.items()]
        markup.show("table", Table("", ["", ""], rows))


def figures(plots: Sequence[Figure], key: str) -> None:
    """Draw figures two to a row, unless they are wide, looking as they do in the reports.

    Args:
        plots: The figures.
        key: Keeps these widgets apart from others on the page.
    """
    config = {"displaylogo": False, "showSendToCloud": False}
    first = 0
    while row := plots[first : first + 2]:
        row = row[:1] if any(plot.layout.meta == "wide" for plot in row) else row
        for number, (column, plot) in enumerate(zip(st.columns(len(row)), row, strict=True), first):
            column.plotly_chart(plot, theme=None, key=f"figure {key} {number}", config=config)
        first += len(row)


def downloads(result: Callable[[], Result], key: str) -> None:
    """Draw buttons to download the report, and a ZIP file of everything that `--out` writes.

    Args:
        result: Gives the result. It is called only when a button is pressed.
        key: The files' name, without its extension.
    """

    def everything() -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in result_files(result()).items():
                archive.writestr(name, content)
        return buffer.getvalue()

    offers: list[tuple[str, Callable[[], bytes], str, str]] = [
        ("Download the report", lambda: render(build(result())).encode(), "html", "text/html"),
        ("Download the tables", everything, "zip", "application/zip"),
    ]
    with st.container(horizontal=True, width="content"):
        for label, make, suffix, mime in offers:
            name = f"{key}.{suffix}"
            st.download_button(label, make, name, mime, key=f"get {name}", on_click="ignore")
