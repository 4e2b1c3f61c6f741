"""Specimen tables as people save them."""

import math

import pytest
import xlsxwriter

from rigbench.acquisition.formats.tables import read_table
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions

CLEAN = "id,load [MPa],cycles,runout\nA1,380.5,34200,no\nA2,300,1250000,no\nA3,270,10000000,yes\n"
COLUMNS = {
    "id": ["A1", "A2", "A3"],
    "load [MPa]": [380.5, 300, 270],
    "cycles": [34200, 1250000, 1e7],
    "runout": ["no", "no", "yes"],
}
GERMAN = (
    "Wöhlerversuch;;;\r\n;;;\r\nid;load;cycles;runout\r\n;MPa;;\r\nA1;380,5;34.200;no\r\n;;;\r\n"
    "A2;300;1.250.000;no\r\nid;load;cycles;runout\r\nA3;270;10.000.000;yes"
)


def table(folder, content, **reading):
    path = folder / "specimens.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, ReadOptions(**reading))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",\n") + "# by hand\n",
        CLEAN.replace("34200", '"34,200"').replace("10000000", "1E+07"),
        CLEAN.replace(",", ";").replace("380.5", "3.805E+02"),
        GERMAN.encode("cp1252"),
    ],
    ids=range(7),
)
def test_reads_like_the_clean_table(tmp_path, content):
    found = table(tmp_path, content)
    assert found.to_dict("list") == COLUMNS
    assert (found["cycles"].dtype, found.attrs["warnings"]) == (float, [])


def test_rows_are_known_by_their_lines(tmp_path):
    assert table(tmp_path, GERMAN).index.tolist() == [5, 7, 9]


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "specimens.xlsx") as book:
        sheet = book.add_worksheet("Tests")
        sheet.write(0, 0, "Batch 7")
        for index, (name, cells) in enumerate(COLUMNS.items()):
            sheet.write_column(2, index + 1, [name, *cells])
    found = read_table(tmp_path / "specimens.xlsx")
    assert (found.to_dict("list"), found.attrs["how"]["sheet"]) == (COLUMNS, "Tests")


def test_text_among_numbers_stays_text_even_in_the_first_row(tmp_path):
    found = table(tmp_path, "load,cycles\nhigh,>1e7\n300,\n280,5000\n270,6000\n")
    assert found["load"].tolist() == ["high", 300, 280, 270]
    assert found["cycles"].tolist()[0] == ">1e7"
    assert math.isnan(found["cycles"].tolist()[1])


def test_totals_and_notes_are_left_out_with_a_warning(tmp_path):
    found = table(tmp_path, CLEAN + "Total,950.5,11284200,\nTested in March\n")
    assert found.to_dict("list") == COLUMNS
    assert [warning[:6] for warning in found.attrs["warnings"]] == ["line 5", "line 6"]


def test_a_point_that_may_separate_thousands(tmp_path):
    text = "load;cycles\n380;34.200\n300;950.000\n"
    with pytest.raises(InputError, match="--read thousands=point"):
        table(tmp_path, text)
    assert table(tmp_path, text, thousands="point")["cycles"].tolist() == [34200, 950000]
    assert table(tmp_path, text.replace(";", "\t"))["cycles"].tolist() == ["34.200", "950.000"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "A4,250,1,000,no\n", "line 5: there are 5 cells, but 4 columns"),
        ("380;34200\n300;125000\n", "no line names the columns"),
        (b"PK\x03\x04 no workbook", "Excel"),
        (b"1,2\n" * (5 << 20), "at most 16 MiB"),
    ],
    ids=range(4),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, content)


def test_a_second_sheet_of_specimens_is_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "specimens.xlsx") as book:
        for sheet in map(book.add_worksheet, ("Steel", "Iron")):
            for index, (name, cells) in enumerate(COLUMNS.items()):
                sheet.write_column(0, index, [name, *cells])
    (warning,) = read_table(tmp_path / "specimens.xlsx").attrs["warnings"]
    assert 'Only the sheet "Steel" was read, not Iron' in warning
