"""A result in a notebook or at Python's prompt. `core.json_keys.JsonResult` calls these."""

from html import unescape
from importlib import resources

import jinja2

from rigbench.core.formatting import number
from rigbench.core.result import Result
from rigbench.reports.document import Figure, build

_FINDINGS_IN_A_LINE = 3
_LONGEST_LINE = 240
_MOST_ROWS = 50


def short_text(result: Result) -> str:
    """One line: what it is, its first findings, and how many warnings it has."""
    report = build(result)
    parts = [f"{report.title} of {report.subject[-60:]}"]
    parts += [f"{one.label}: {one.value}" for one in report.findings[:_FINDINGS_IN_A_LINE]]
    line, count = " ".join("; ".join(parts).split()), len(report.warnings)
    line = line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE].rpartition(";")[0] + "; ..."
    return f"<{line}; {count} warning{'s' * (count != 1)}>" if count else f"<{line}>"


def html(result: Result) -> str:
    """The findings, warnings and tables, with no script, and styles that reach nothing else."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(number=number)
    template = (resources.files("rigbench.reports") / "notebook.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=build(result), most_rows=_MOST_ROWS)


def figures(result: Result) -> dict[str, Figure]:
    """The report's figures by their titles. Where a title repeats, its section's comes first."""
    titled = [
        (section.title, unescape(figure.layout.title.text or section.title), figure)
        for section in build(result).sections()
        for figure in section.figures
    ]
    titles = [title for _, title, _ in titled]
    named: dict[str, Figure] = {}
    for section, title, figure in titled:
        name = base = title if titles.count(title) == 1 else f"{section}: {title}"
        copies = 1
        while name in named:
            copies += 1
            name = f"{base} ({copies})"
        named[name] = figure
    return named
