"""Users' text on a page. Streamlit would read it as Markdown, so it goes through escaped HTML."""

import re
from functools import cache
from importlib import resources
from typing import Any, Literal

import jinja2
import streamlit as st

from rigbench.core.formatting import number


@cache
def asset(name: str) -> str:
    """The text of the file `name` in `assets/`."""
    return (resources.files("rigbench.dashboard") / "assets" / name).read_text(encoding="utf-8")


@cache
def _macros() -> Any:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["number"] = number
    return environment.from_string(asset("parts.html")).module


def html(part: str, *arguments: object) -> str:
    """The HTML of the macro `part` in `parts.html`, called with `arguments`."""
    return f"<div>{getattr(_macros(), part)(*arguments)}</div>"


def show(part: str, *arguments: object) -> None:
    """Put the macro `part` of `parts.html` on the page, called with `arguments`."""
    st.html(html(part, *arguments))


def message(text: str, tone: Literal["error", "warning", "done", "plain"] = "plain") -> None:
    """A box with a line of plain text."""
    show("message", text, tone)


def literal(text: str) -> str:
    """Text as a Markdown code span, for the few places that take only Markdown."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"
