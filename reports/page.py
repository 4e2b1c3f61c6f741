"""A report as one HTML file that needs no network, and prints well."""

from datetime import datetime
from importlib import metadata, resources

import jinja2
from plotly.offline import get_plotlyjs

from rigbench.core.formatting import number
from rigbench.reports.document import Figure, Report


def render(report: Report) -> str:
    """The whole page, with plotly.js inside it."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(number=number, figure_json=_figure_json)
    folder = resources.files("rigbench.reports")
    sections = report.sections()
    return environment.from_string((folder / "page.html").read_text(encoding="utf-8")).render(
        report=report,
        sections=sections,
        inputs=report.inputs(),
        style=(folder / "page.css").read_text(encoding="utf-8"),
        plotly=get_plotlyjs() if any(section.figures for section in sections) else "",
        version=metadata.version("rigbench"),
        written=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z"),
    )


def _figure_json(figure: Figure) -> str:
    """JSON that cannot end the script element that holds it."""
    return str(figure.to_json()).replace("<", "\\u003c")
