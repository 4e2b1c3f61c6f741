"""The compiled parser gives what Python's float gives, or declines."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigbench.acquisition.formats import open_log
from rigbench.acquisition.formats.text import bulk
from rigbench.acquisition.formats.text.decimals import parse_decimals

NUMBER = st.from_regex(r"[-+]?[0-9]{1,7}(\.[0-9]{0,8})?([eE][-+]?0?[0-9])?", fullmatch=True)


@given(st.lists(st.tuples(NUMBER, st.text("ab -.", max_size=3), NUMBER), min_size=1))
def test_short_decimals_are_rounded_correctly(rows):
    data = "".join(";".join(row) + "\n" for row in rows).replace(".", ",").encode()
    expected = np.array([[float(row[0]), float(row[2])] for row in rows]).T
    assert parse_decimals(data, len(rows), 3, [0, 2], ";", ",").tobytes() == expected.tobytes()


@settings(max_examples=500)
@given(st.lists(st.text("0123456789.e-+,", max_size=22) | NUMBER, min_size=2, max_size=2))
def test_anything_else_is_declined_or_right(cells):
    line = ",".join(cells)
    if (found := parse_decimals(f"{line}\n".encode(), 1, 2, [0, 1], ",", ".")) is not None:
        assert found.ravel().tolist() == [float(cell) for cell in line.split(",")]


@pytest.mark.parametrize(
    "text",
    ["1\n2,3\n", "1,2,3\n4\n", "1,\n2,3\n", "1,2\n", "1,2\n3,4", "1,2\n3,4e\n", "1,2\n3,1e23\n"],
)
def test_a_faulty_row_is_declined(text):
    assert parse_decimals(text.encode(), 2, 2, [0, 1], ",", ".") is None


def test_a_log_reads_alike_either_way(tmp_path, monkeypatch):
    rows = [f"{i / 100},{np.sin(i):.6f},{np.cos(i):.3e}" for i in range(3000)]
    rows[2000] = "20.0,,1"
    (tmp_path / "log.csv").write_text("\n".join(["time [s],a,b", *rows, ""]))
    monkeypatch.setattr(bulk, "WORTH_COMPILING", 0)
    monkeypatch.setattr("rigbench.acquisition.formats.text.source.CHUNK_BYTES", 9000)
    read = np.hstack([[b.time, *b.values.values()] for b in open_log(tmp_path / "log.csv").read()])
    np.testing.assert_array_equal(read.T, np.genfromtxt(rows, delimiter=","))
