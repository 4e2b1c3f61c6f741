import pandas as pd
import pytest

from rigbench.core.errors import InputError
from rigbench.core.files import new_file
from rigbench.core.json_keys import json_text
from rigbench.core.result import csv_bytes


def test_an_existing_file_is_kept(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("precious")
    with pytest.raises(InputError, match="exists"), new_file(path):
        pass
    with pytest.raises(ZeroDivisionError), new_file(path, replace=True) as scratch:
        scratch.write_text(str(1 / 0))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_formulas_stay_text_and_numbers_stay_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "ok"], "value": [-1.5, 2]})
    assert csv_bytes(table) == b"'=name,value\n'=1+1,-1.5\nok,2.0\n"


def test_json_is_strict():
    assert "".join(json_text([float("nan"), float("inf"), 1]).split()) == "[null,null,1]"
