"""Results as a notebook shows them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rigbench.analysis.weibull.result import WeibullResult
from rigbench.workflows import fit, inspect

MARKUP = "<img src=x>"


def weibull():
    table = pd.DataFrame({"hours": [412, 608, 755, 980, ">500", ">1100"]})
    table.attrs["name"] = MARKUP
    return fit(table, "weibull")


def test_a_result_shows_its_findings_and_tables():
    result = weibull()
    page = result._repr_html_()
    assert all(text in page for text in ("434.6 h", "Lives, with", "approximate", "&lt;img"))
    assert MARKUP not in page
    assert "B10: 434.6 h" in repr(result)
    assert isinstance(result.figures()["Weibull probability"], go.Figure)


def test_channel_names_are_escaped():
    result = inspect(pd.DataFrame({"time [s]": np.arange(50) / 10, MARKUP: np.sin(np.arange(50))}))
    assert "&lt;img" in result._repr_html_()
    assert MARKUP not in result._repr_html_()
    assert len(repr(result)) < 300


def test_a_result_class_added_later_needs_no_work():
    @dataclass(frozen=True)
    class Later(WeibullResult):
        more: int = 0

    result = weibull()
    assert repr(Later(**vars(result))) == repr(result)
