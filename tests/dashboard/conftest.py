"""The folder that the pages' tests serve."""

import pytest

from rigbench.core.files import SERVED_FOLDER


@pytest.fixture
def folder(tmp_path, monkeypatch):
    served = tmp_path / "served"
    served.mkdir()
    monkeypatch.setenv(SERVED_FOLDER, str(served))
    (served / "astm.csv").write_text("load [kN]\n-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2\n")
    return served
