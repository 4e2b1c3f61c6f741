"""What a table says around its numbers is used or named: headings, notes, marks, other columns."""

import math

import pytest
import xlsxwriter

from rigbench.analysis.sn import batches
from rigbench.core.errors import InputError
from rigbench.workflows.commands.fit import fit

LOADS = [400, 400, 360, 360, 320, 320, 290, 290, 260, 260, 240, 240]
CYCLES = [1000 * k for k in (52, 81, 143, 99, 412, 287, 905, 1630, 3870, 10230, 12100, 11050)]
RUNOUT = [False] * 9 + [True] * 3
HEAD = "Sa [MPa],Cycles"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Write a row for each specimen (i, load, cycles, run-out), and read all without fitting."""
    monkeypatch.setattr(batches, "_fit", lambda *_: Bare)

    def read(head, row, tail="", excel=False, **options):
        rows = map(row, range(12), LOADS, CYCLES, map(int, RUNOUT))
        lines = "|".join([head, *filter(None, rows), tail]).split("|")
        path = tmp_path / ("t.xlsx" if excel else "t.csv")
        if excel:
            with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
                sheet = book.add_worksheet()
                for index, line in enumerate(lines):
                    sheet.write_row(index, 0, line.split(","))
        else:
            path.write_text("\n".join(lines), encoding="utf-8")
        return fit(path, "basquin", **options)

    return read


class Bare:
    warnings = ()


def specimens(result):
    found = result.batches[0].specimens
    return sorted(zip(found.load, found.cycles.round(), found.runout, strict=True))


def said(result):
    return " ".join(result.warnings)


WRITTEN = sorted(zip(LOADS, CYCLES, RUNOUT, strict=True))


def scaled(factor):
    return lambda i, s, n, r: f"{s},{n * factor:.10g},{r}"


def marked(broken, runout):
    return lambda i, s, n, r: f"{s},{n},{runout if r else broken}"


@pytest.mark.parametrize("excel", [False, True])
@pytest.mark.parametrize(
    ("head", "factor", "measure"),
    [
        ("Double,Thousands of,|amplitude (MPa),cycles,runout", 1e-3, "range"),
        (",Kilocycles,|Sa (MPa),Nf,runout", 1e-3, "amplitude"),
        ("Sa (MPa),Cycles,runout|,×10³,", 1e-3, "amplitude"),
        ("Amplitude,Cycles,runout|MPa p-p,,", 1, "range"),
        ("Stress range,Cycles,runout|MPa,x1000,", 1e-3, "range"),
        ("Stress range,Cycles to failure,runout|S (MPa),N (×1000),", 1e-3, "range"),
        ("Spannungsamplitude,Lastwechsel,Durchläufer|MPa,Mio.,", 1e-6, "amplitude"),
        ("Peak-to-peak,Reversals,|amplitude (MPa),to failure,runout", 2, "range"),
        ("Material: S355|Cycles in thousands||Sa [MPa],Cycles,runout", 1e-3, "amplitude"),
        ("All loads peak-to-peak|Load amplitude [MPa],Cycles,runout", 1, "range"),
        ("Sa [MPa],2Nf,runout", 2, "amplitude"),
        ("Applied Δσ (MPa),Half cycles to failure,runout", 2, "range"),
        ("Sr (MPa),Cycles (000s),runout", 1e-3, "range"),
    ],
)
def test_headings_are_read_whole(read, head, factor, measure, excel):
    result = read(head, scaled(factor), excel=excel)
    assert (specimens(result), result.unit, result.measure) == (WRITTEN, "MPa", measure)
    assert ("halved" in said(result)) == (factor == 2)


@pytest.mark.parametrize(
    "above", ["Material,S355", "Constant amplitude tests,,", "Operator,Smith,|R = 0.1"]
)
def test_a_title_is_no_heading_and_no_warning(read, above):
    result = read(f"{above}|Stress range [MPa],Cycles,runout", scaled(1))
    assert (specimens(result), result.measure, result.warnings) == (WRITTEN, "range", [])


@pytest.mark.parametrize(
    ("note", "option"),
    [
        ("Stresses are maxima as peak values of the gauge", "--measure"),
        ("Run-out at 10^6 cycles", "--runout-at"),
        ("The counter shows thousands of cycles on rig 2", "cycles [1e3]"),
    ],
)
def test_a_note_that_is_not_used_is_quoted(read, note, option):
    result = read(f"{note}|{HEAD},runout", scaled(1))
    assert specimens(result) == WRITTEN
    assert note in said(result)
    assert option in said(result)


def test_an_upper_heading_that_is_not_understood_is_quoted(read):
    result = read(",Counter in hours,|Sa [MPa],Life,runout", scaled(1))
    assert '"Counter in hours" in line 1 stands over "Life"' in said(result)


def test_a_legend_takes_no_prefix_off_the_cycles(read):
    result = read(f"{HEAD},runout", lambda i, s, n, r: f"{s},{n // 1000}k,{r}", "k = thousand")
    assert specimens(result) == WRITTEN


def test_logarithms_are_converted_and_hours_are_not(read):
    result = read("Sa [MPa],log N,runout", lambda i, s, n, r: f"{s},{math.log10(n)},{r}")
    assert specimens(result) == WRITTEN
    assert "logarithms" in said(result)
    with pytest.raises(InputError, match="must be converted"):
        read("Sa [MPa],Life hours,runout", scaled(1e-3))


def test_tables_side_by_side(read):
    def row(i, s, n, r):
        return not r and f"{s},{n}," + (f"{LOADS[9 + i]},{CYCLES[9 + i]}" if i < 3 else ",")

    assert specimens(read(f"Failures,,Run-outs,|{HEAD},{HEAD}", row)) == WRITTEN
    twice = f"Steel,,,Iron,,|{HEAD},runout,{HEAD},runout", lambda i, *x: "{},{},{},".format(*x) * 2
    assert specimens(read(*twice)) == sorted(WRITTEN * 2)
    assert "--by batch" in said(read(*twice))
    assert [batch.name for batch in read(*twice, by="batch").batches] == ["Steel", "Iron"]
    with pytest.raises(InputError, match="one row for each specimen"):
        read("Sa,N,N", lambda i, s, n, r: f"{s},{n},{2 * n}")


@pytest.mark.parametrize(
    ("head", "other", "ratios"),
    [
        ("Smax [MPa],Smin [MPa]", lambda i, s: [-s, s / 2][i % 2], "-1 to 0.5"),
        ("Sa [MPa],Mean stress [MPa]", lambda i, s: [0, 3 * s][i % 2], "-1 to 0.5"),
        ("Smax [MPa],R-Wert", lambda i, s: [-1, 0.1][i % 2], "-1 to 0.1"),
        ("Smax [MPa],Smin [MPa]", lambda i, s: s / 10, None),
        ("Sa [MPa],Mean stress [MPa]", lambda i, s: 300, None),
    ],
)
def test_mixed_load_ratios_are_said(read, head, other, ratios):
    result = read(f"{head},N,runout", lambda i, s, n, r: f"{s},{other(i, s)},{n},{r}")
    assert f"from {ratios}" in said(result) if ratios else not result.warnings


@pytest.mark.parametrize(
    ("column", "good", "bad", "kept"),
    [
        ("Valid", "yes", "no", False),
        ("Excluded", "", "x", False),
        ("Remarks", "", "invalid - grip failure; exclude", False),
        ("Remarks", "", "gauge reading invalid", True),
        ("Remarks", "", "", True),
    ],
)
def test_invalid_specimens_and_outliers_are_named(read, column, good, bad, kept):
    head, tail = f"{HEAD},runout,{column}", f"260,12000,0,{bad}"
    result = read(head, marked(f"0,{good}", f"1,{good}"), tail)
    assert specimens(result) == sorted(WRITTEN + [(260, 12000, False)] * kept)
    assert "line 14" in said(result)
    assert ("times shorter" in said(result)) == kept


def test_a_count_repeats_runouts(read):
    result = read(f"{HEAD},runout,Count", marked("0,1", "1,2"))
    assert specimens(result) == sorted(WRITTEN + [one for one in WRITTEN if one[2]])
    result = read(f"{HEAD},runout,Count", marked("0,2", "1,1"))
    assert specimens(result) == WRITTEN
    assert "repeat those" in said(result)


@pytest.mark.parametrize("remark", ["thread run-out", "hochgesetzter Durchläufer"])
def test_words_are_weighed_against_the_cycles(read, remark):
    result = read(f"{HEAD},Remarks", lambda i, *x: marked(remark * (i == 1), "run-out")(i, *x))
    assert specimens(result) == WRITTEN
    assert "line 3 could mean" in said(result)


@pytest.mark.parametrize(
    ("head", "row", "tail"),
    [
        (",Pass/Fail", marked("Fail", "Pass"), ""),
        (",", marked("", "→"), ""),
        (",Failure mode", marked("root crack", "NF"), ""),
        (",delta", marked(1, 0), ""),
        (",cens", marked(1, 0), ""),
        (",Failure location", marked("weld toe", "-"), ""),
        (",Note", marked("rotto", "non rotto"), ""),
        (",Note", lambda i, *x: marked("", "ditto" if i > 9 else "run-out")(i, *x), ""),
        (",id", lambda i, s, n, r: f"{s},{n},A{i}{'*' * r}", "* run-out"),
        ("", lambda i, s, n, r: f"{s}{'*' * r},{n}", "* specimen did not fail"),
        ("", lambda i, s, n, r: f"{s},{n}{' a' * r}", "a Run-out"),
        ("", lambda i, s, n, r: f"{'Run-outs|' * (i == 9)}{s},{n}", ""),
        ("", lambda i, s, n, r: f"{s},({n})" if r else f"{s},{n}", ""),
        (",Run-out cycles", lambda i, s, n, r: f"{s},,{n}" if r else f"{s},{n},", ""),
    ],
)
def test_marks_of_runouts_are_used_and_said(read, head, row, tail):
    result = read(HEAD + head, row, tail)
    assert specimens(result) == WRITTEN
    assert "run-out" in said(result)


@pytest.mark.parametrize(
    ("column", "row"), [("Origin", marked("surface", "interior")), ("Series", marked("AW", "PW"))]
)
def test_a_mark_that_may_mean_something_else_is_only_named(read, column, row):
    result = read(f"{HEAD},{column}", row)
    assert not result.batches[0].specimens.runout.any()
    assert f'"{column}"' in said(result)
    assert "--runout-at 1e7" in said(result)
    assert specimens(read(f"{HEAD},{column}", row, runout_at=1e7)) == WRITTEN


@pytest.mark.parametrize(
    "row",
    [
        lambda i, s, n, r: f"{s},{n / 1e6}M,{r}" if n > 1e6 else f"{s},{n / 1e3}k,{r}",
        lambda i, s, n, r: f"{s},{n / 1e4} x 104,{r}",
        lambda i, s, n, r: f"{'' if i % 2 else s},{n},{r}",
        lambda i, s, n, r: f"{s / 1000} GPa,{n},{r}" if i == 7 else f"{s},{n},{r}",
    ],
)
def test_cells_as_people_type_them(read, row):
    assert specimens(read(f"{HEAD},runout", row)) == WRITTEN


@pytest.mark.parametrize(
    ("tail", "message"),
    [(",5000,0", "empty"), ("240,>107,1", "1e7"), ("Smax [ksi],N,runout|50,9e4,0", "second table")],
)
def test_what_cannot_be_known_is_refused(read, tail, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEAD},runout", scaled(1), tail)


def test_measure_against_a_column_is_refused_with_the_reason(read):
    with pytest.raises(InputError, match="converts no loads"):
        read("load,N,runout,measure", marked("0,range", "1,range"), measure="amplitude")


def test_the_command_shows_how_the_table_was_read(cli, tmp_path):
    rows = map(scaled(1e-3), range(12), LOADS, CYCLES, map(int, RUNOUT))
    (tmp_path / "t.csv").write_text("\n".join(["Sa,Cycles,runout", "MPa,x1000,", *rows]))
    shown = cli("fit", tmp_path / "t.csv", "--model", "basquin").out
    assert "How it was read" in shown
    assert '"Cycles [x1000]", times 1000' in shown


def test_a_title_above_a_table_with_subheadings(tmp_path):
    rows = [f"{load},{cycles}" for load, cycles in zip(LOADS, CYCLES, strict=True)]
    lines = ["Steel bolts,", HEAD, "Failures,", *rows[:9], "Run-outs,", *rows[9:]]
    (tmp_path / "t.csv").write_text("\n".join(lines) + "\n")
    found = fit(tmp_path / "t.csv", model="basquin").to_json()
    assert (found["specimens"], found["runouts"]) == (12, 3)
