"""The links of the docs lead somewhere, and the rig reference is up to date."""

import re

import pytest

from rigbench.core.rig import reference
from tests.release.shown import PAGES, ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_rig_reference_is_that_of_the_schema():
    assert (ROOT / "docs/rig-file.md").read_text("utf-8") == reference.markdown(), reference.__doc__
    assert " |  |\n" not in reference.markdown(), "a key has no docstring"
