"""Rows that are cut, ragged or hold text never shift data, and are never lost in silence."""

import gzip

import numpy as np
import pytest

from rigbench.acquisition.formats.text import rows, source
from rigbench.core.errors import InputError
from tests.acquisition.text.reading import read

FIXED = "t,a,b\n" + "".join(f"{i},{i * 1.25:.3f},{i * 2.5:.3f}\n" for i in range(6))


@pytest.mark.parametrize("last", ["6", "6,", "6,7.5", "6,7.500,", "6,7.500,-", "6,7.500,15.0"])
def test_a_cut_last_row_is_dropped_with_a_warning(tmp_path, last):
    log = read(tmp_path, FIXED + last)
    assert log["b"] == [0, 2.5, 5, 7.5, 10, 12.5]
    assert "line 8" in log.said


@pytest.mark.parametrize(
    ("column", "kept"),
    [
        ("1.50 2.25 3.00 4.75", True),
        ("1.5 2.25 3.125 4", True),
        ("1450 1451 1449 1450 1452 14", False),
        ("1450 1451 1449 1450 1452 999", True),
        ("1.5E+01 2.5E+01 2.5E+0", False),
        ("1.5E+01 2.5E+01 2.5", False),
    ],
)
def test_a_last_row_without_its_line_end_is_judged_by_its_format(tmp_path, column, kept):
    cells = column.split()
    log = read(tmp_path, "a,b\n" + "\n".join(f"1,{cell}" for cell in cells))
    assert log["b"] == [float(cell) for cell in cells[: None if kept else -1]]
    assert ("cut short" in log.said) != kept


def test_zeros_after_a_power_cut_are_no_samples(tmp_path):
    log = read(tmp_path, (FIXED + "6,7.500,1").encode() + bytes(3 << 20))
    assert len(log["b"]) == 6
    assert "line 8" in log.said


def test_a_compressed_file_that_breaks_off(tmp_path):
    text = "a,b\n" + "".join(f"{i},{i * i}\n" for i in range(5000))
    log = read(tmp_path, gzip.compress(text.encode())[:-5000])
    assert 1000 < len(log["b"]) < 5000
    assert log["b"] == [i * i for i in range(len(log["b"]))]
    assert "breaks off" in log.said


@pytest.mark.parametrize(("separator", "cell"), [(",", "1.5"), (";", "1,5")])
def test_whole_numbers_and_then_a_fraction(tmp_path, separator, cell):
    text = f"a{separator}b\n" + f"1{separator}2\n" * 5000 + f"{cell}{separator}2\n"
    assert read(tmp_path, text)["a"] == [1] * 5000 + [1.5]


def test_floats_are_correctly_rounded(tmp_path):
    random = np.random.default_rng(1)
    values = (random.normal(size=3000) * 10.0 ** random.integers(-30, 30, 3000)).tolist()
    assert read(tmp_path, "a\n" + "".join(f"{value!r}\n" for value in values))["a"] == values


@pytest.mark.parametrize("mark", ["-1000000", "999999999", "-999999999", "9.9E+37", "-inf"])
def test_over_range_marks_are_missing_samples(tmp_path, mark):
    log = read(tmp_path, f"F,x\n1.5,1\n{mark},2\n2.5,3\n")
    assert log["F"] == [1.5, None, 2.5]
    assert "over-range" in log.said


def test_a_mark_among_like_values_is_a_reading(tmp_path):
    text = "F,x\n-999000,1\n-1000000,-99\n"
    assert read(tmp_path, text)["F"] == [-999000, -1000000]
    assert read(tmp_path, text, missing=-99)["x"] == [1, None]


def deep(line, header="t [s],a,b"):
    lines = [f"{i},{i}.5,{-i}.25\n" for i in range(6000)]
    lines[4500] = line + "\n"
    return header + "\n" + "".join(lines)


@pytest.mark.parametrize("names", [None, ["a"]])
@pytest.mark.parametrize(
    "line",
    [
        "4500,-4500.25",
        "4500,4500,5,-4500.25",
        "4500,,7,8",
        "sensor lost",
        "45x0,1,2",
        "4500,1\0\0",
        "4500,1,2,,3",
    ],
)
def test_a_bad_line_deep_in_the_file_is_a_gap_with_a_warning(tmp_path, line, names):
    log = read(tmp_path, deep(line), names)
    assert log["a"] == [i + 0.5 for i in range(6000) if i != 4500]
    assert [(gap.start, gap.end) for gap in log.gaps] == [(4499, 4501)]
    assert "line 4502" in log.said


@pytest.mark.parametrize("line", ["4500,-4500.25", "1,2,3,4", "4500,OVER,1", "4500,1_0,1", "x,y,x"])
def test_without_a_time_column_later_samples_keep_their_place(tmp_path, line):
    log = read(tmp_path, deep(line, "n,a,b"), ["a"], rate="1 Hz")
    assert log["a"] == [None if i == 4500 else i + 0.5 for i in range(6000)]
    assert "line 4502" in log.said


def test_a_short_and_a_long_row_do_not_cancel(tmp_path):
    log = read(tmp_path, deep("4500,1\n4500,1,2,3"), ["a"])
    assert len(log["a"]) == 5999
    assert "line 4502" in log.said and "1 more" in log.said


def test_a_cell_pushed_past_the_last_column(tmp_path):
    log = read(tmp_path, "a,b\n" + "1,2,\n" * 3000 + ",1,2\n1,2,\n", ["b"])
    assert log["b"][-3:] == [2, None, 2]
    assert "line 3002" in log.said


def test_text_in_a_cell_costs_only_that_cell(tmp_path):
    log = read(tmp_path, deep("4500,#DIV/0!,7"))
    assert (log["a"][4500], log["b"][4500]) == (None, 7)
    assert '"a" has no number in line 4502 ("#DIV/0!")' in log.said


def test_a_channel_that_ends_early(tmp_path):
    log = read(tmp_path, "a,b\n" + "1,2\n" * 2000 + "3\n" * 5)
    assert (log["a"][-6:], log["b"][-6:]) == ([1] + [3] * 5, [2] + [None] * 5)
    assert "line 2002" in log.said


def test_columns_follow_their_names_from_header_to_header(tmp_path):
    log = read(
        tmp_path,
        "time,F,x\ns,kN,mm\n0,1,10\n1,2,20\n\n"
        "x,time,F\nmm,s,kN\n30,2,3\n40,3,4\n"
        "time,T,F,x\nms,°C,N,mm\n4000,21,5000,50\n",
    )
    assert log.time.tolist() == [0, 1, 2, 3, 4]
    assert log["x"] == [10, 20, 30, 40, 50]
    assert log["F"] == [1, 2, 3, 4, None]
    assert (log["F (N)"][-1], log["T"]) == (5000, [None] * 4 + [21])
    assert "columns change at line 6" in log.said


def test_a_new_column_too_deep_to_be_found_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("rigbench.acquisition.formats.text.log.SURVEY_BYTES", 0)
    log = read(tmp_path, "a,b\n" + "1,2\n" * 12_000 + "c,a,b\n3,1,2\n")
    assert set(log["a"]) == {1}
    assert "adds c" in log.said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_chunks_may_end_anywhere(tmp_path, monkeypatch, encoding):
    lines = FIXED.splitlines()
    text = "\r\n".join([*lines[:3], "", lines[0], *lines[3:], "6,é,1.000", "7,1", "8,1,2.0"])
    whole = read(tmp_path, text.encode(encoding))
    for size in (1, 5, 16, 33):
        monkeypatch.setattr(source, "CHUNK_BYTES", size)
        cut = read(tmp_path, text.encode(encoding))
        assert (cut["a"], cut["b"], cut.said) == (whole["a"], whole["b"], whole.said)


@pytest.mark.parametrize(
    "row",
    ["{},1.5,2\n", "{};1,5;2\r\n", " {:5}  1.5   2 \n", '"{}","1.5","2"\n', "{} ,1.5 ,2 ,\n"],
)
def test_clean_rows_are_never_read_line_by_line(tmp_path, monkeypatch, row):
    monkeypatch.delattr(rows.RowParser, "_line_by_line")
    assert read(tmp_path, "".join(map(row.format, range(50))))["column 2"] == [1.5] * 50


@pytest.mark.parametrize("fault", ["", "a message\n"])
def test_a_column_that_starts_as_text_and_goes_on_with_numbers_is_named(tmp_path, fault):
    lines = [f"{i / 10},{i},{'OPEN' if i < 1100 else 2.5},ok\n" for i in range(1200)]
    log = read(tmp_path, "time,a,oil,note\n" + "".join([*lines[:1150], fault, *lines[1150:]]))
    assert log.labels == ["a"] and '"oil" starts as text' in log.said and "note" not in log.said


def test_a_column_that_starts_empty_is_read(tmp_path):
    log = read(tmp_path, "a;b\n" + "1,5;\n" * 1100 + "1,5;2,5\n")
    assert (log["b"], log.said) == ([None] * 1100 + [2.5], "")


def test_rows_that_are_taken_for_a_preamble_are_named(tmp_path):
    log = read(tmp_path, "b,a\n" + "OPEN,1\n" * 100 + "2.5,1\n" * 100)
    assert 'line 101 ("OPEN,1") is not read as data' in log.said


def test_a_point_after_whole_numbers_must_show_itself_to_be_a_decimal_mark(tmp_path):
    text = "a;b\n" + "1;950\n" * 2000 + "1;1.234\n"
    with pytest.raises(InputError, match=r"line 2002.*decimal=point or --read thousands=point"):
        read(tmp_path, text)
    assert read(tmp_path, text, thousands="point")["b"][-1] == 1234
    assert read(tmp_path, text, decimal="point")["b"][-1] == 1.234
    assert read(tmp_path, text + "1;0.5\n")["b"][-2:] == [1.234, 0.5]
