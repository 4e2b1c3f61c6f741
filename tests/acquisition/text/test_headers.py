"""Headers as instruments write them: names over units, keyed rows, settings and summaries."""

import csv
import math
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

from rigbench.acquisition.formats import open_log
from rigbench.acquisition.formats.joining.parts import dates_of
from rigbench.acquisition.formats.text import rows as row_parser
from tests.acquisition.text import vendors
from tests.acquisition.text.reading import read

COUNT = 60
F = [round(3 * math.sin(0.4 * i), 3) for i in range(COUNT)]
X = [round(20 + math.cos(0.3 * i), 3) for i in range(COUNT)]
START = datetime(2024, 3, 13, 10, 0, 0, 700_000)


def rows(form, positions=range(COUNT)):
    """Rows at 100 Hz."""

    def row(i):
        now = START + timedelta(milliseconds=10 * i)
        signed = f"{'-' if F[i] < 0 else '+'} {abs(F[i]):6.3f}"
        times = {"t": f"{i / 100:.2f}", "ms": 10 * i, "now": now, "part": now.microsecond // 1000}
        return form.format(i=i, f=f"{F[i]:.3f}", x=f"{X[i]:.3f}", signed=signed, **times) + "\n"

    return "".join(map(row, positions))


def left(settings, form, empty=",,,"):
    lines = rows(form).splitlines(keepends=True)
    return "".join(a + b for a, b in zip([*settings, *[empty] * COUNT], lines, strict=False))


def right(text, settings, empty):
    pairs = zip(text.splitlines(), [*settings, *[empty] * 2 * COUNT], strict=False)
    return "".join(f"{a}{b}\n" for a, b in pairs)


PLAIN = "time [s],F [kN],x [mm]\n" + rows("{t},{f},{x}")
NAMES = "F [kN],x [mm]\n"
BARE = rows("{f},{x}")
LAYOUTS = {
    "spaced signs": "time [s],F [kN],x [mm]\n" + rows("{t},{signed},{x}"),
    "spaced signs between spaces": "time F x\ns kN mm\n" + rows("{t} {signed} {x}"),
    "second names among the units": "Date&Time,ms,F,x,Alarm\nTime,ms,kN,mm,A1234\n"
    + rows("{now:%Y/%m/%d %H:%M:%S},{part},{f},{x},LLLL"),
    "milliseconds after date and time": "Date;Time;Millitm;F [kN];x [mm]\n"
    + rows("{now:%d.%m.%Y;%H:%M:%S};{part};{f};{x}"),
    "milliseconds and microseconds": "Time,ms,us,F [kN],x [mm]\n"
    + rows("{now:%H:%M:%S},{part},0,{f},{x}"),
    "units above names": "Model,A 7\nVertical Units,kN,mm\nScale,2,5\nTIME,F,x\n"
    + rows("{t},{f},{x}"),
    "bare units above names": "s,kN,mm\nTime,F,x\n" + rows("{t},{f},{x}"),
    "a keyword before the names": "Units,s,kN,mm\nColumns,Time,F,x\n" + rows("{t},{f},{x}"),
    "a table of channels above": "No,Name,Range\n1,load,10\n2,travel,50\n\n" + PLAIN,
    "keys over a counter": "Name;F;x\nSampleTime[ms];10;10\nUnit;kN;mm\n\n" + rows("{i};{f};{x}"),
    "units far below names": "Time,F,x\nRange,10,50\nSensor,load cell,LVDT\nUnit,kN,mm\n"
    + rows("{t},{f},{x}"),
    "keys before each channel": "Name;run;\n\nName;F;Name;x\nType;REAL;Type;INT\n"
    "SampleTime[ms];10;SampleTime[ms];10\nMask;0xff;Mask;0xff\nUnit;kN;Unit;mm\n"
    "Offset;0;Offset;0\n\n" + rows("{ms};{f};{ms};{x}") + "EOF\n",
    "keys in an empty column": '"TraceName","F","x"\n"BlockSize",60,60\n"VUnit","kN","mm"\n'
    '"HResolution",1.0E-02,1.0E-02\n"HUnit","s","s"\n"Mode","Peak","Mean"\n' + rows(",{f},{x}"),
    "increment over its value": "X,F,x,Start,Increment,\nSequence,kN,mm,0.0e+00,1.0e-02\n"
    + rows("{i},{f},{x},"),
    "rate in a cell": "Sample rate,100,Hz\n" + NAMES + BARE,
    "rate in a comment": "# Sampling frequency: 0.1 kHz\n" + NAMES + BARE,
    "rate with its unit in the key": "Test frequency [Hz],5\nScan Rate [S/s],100\n" + NAMES + BARE,
    "interval": "dt = 10 ms\nF x\nkN mm\n" + rows("{f} {x}"),
    "interval in German": "Abtastintervall:;0,01 s\nF [kN];x [mm]\n" + rows("{f};{x}"),
    "rate that the time confirms": "Sample rate,100,Hz\n" + PLAIN,
    "settings on the right": right(PLAIN, [",,Operator,Ann", ",,Ratio,3.5", ",,Max,3"], ",,,"),
    "ragged settings on the right": right(PLAIN, ["", ",,Ratio,3.5", ",,Teeth,31"], ""),
    "settings on the left": ",,,time [s],F [kN],x [mm]\n"
    + left(["Ratio:,3.5,,", "Oil:,VG 220,,", "Max,3,,"], "{t},{f},{x}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_reads_like_the_plain_file(tmp_path, layout):
    log = read(tmp_path, LAYOUTS[layout])
    assert (log.labels, log["F"], log["x"]) == (["F [kN]", "x [mm]"], F, X)
    assert log.time == pytest.approx(np.arange(COUNT) / 100)
    assert (log.rate, log.gaps, log.said) == (100, [], "")


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "," in LAYOUTS[name][-30:]])
def test_a_sheet_reads_alike(tmp_path, layout):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate(csv.reader(LAYOUTS[layout].splitlines())):
            sheet.write_row(number, 0, cells)
    log = open_log(tmp_path / "log.xlsx")
    assert [(c.label, c.rate_hz) for c in log.channels] == [("F [kN]", 100), ("x [mm]", 100)]
    assert (np.concatenate([block.values["F"] for block in log.read()]).tolist(), log.warnings) == (
        F,
        [],
    )


@pytest.mark.parametrize("layout", ["spaced signs", "second names among the units"])
def test_such_rows_are_read_in_bulk(tmp_path, monkeypatch, layout):
    monkeypatch.delattr(row_parser.RowParser, "_line_by_line")
    assert read(tmp_path, LAYOUTS[layout])["F"] == F


def test_a_dash_between_spaces_is_a_missing_sample(tmp_path):
    assert read(tmp_path, "a b\n" + "1.5 2\n- 3\n" * 5)["a"] == [1.5, None] * 5


def test_numbers_as_names_over_units(tmp_path):
    log = read(tmp_path, "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t},{f},{x}"))
    assert (log.labels, log.rate, log["1"], log.said) == (["1 [Volt]", "2 [Volt]"], 100, F, "")


def test_milliseconds_complete_the_start_also_among_faulty_rows(tmp_path):
    log = read(tmp_path, LAYOUTS["second names among the units"] + "End\n")
    assert log.log.how["start"] == START.isoformat()
    assert log.time == pytest.approx(np.arange(COUNT) / 100)


@pytest.mark.parametrize(("step", "count"), [(100, 12_000), (1000, 2500), (1000, 200)])
def test_parts_of_a_second_where_the_seconds_hardly_change(tmp_path, step, count):
    moments = (
        START.replace(microsecond=0) + timedelta(microseconds=step * i) for i in range(count)
    )
    data = (
        f"{i},{m:%Y/%m/%d %H:%M:%S},{m:%f}"[:-3] + f",{m.microsecond % 1000},{i % 7}\n"
        for i, m in enumerate(moments)
    )
    log = read(tmp_path, "Number,Date&Time,ms,us,F\nNO.,Time,ms,us,V\n" + "".join(data))
    assert log.time == pytest.approx(np.arange(count) * step / 1e6)
    assert (log.rate, log.said) == (1e6 / step, "")


def test_milliseconds_that_run_on_complete_nothing(tmp_path):
    text = "Time,ms,F\n" + rows("{now:%H:%M:%S},{ms},{f}")
    assert read(tmp_path, text).time[-1] < 2
    assert read(tmp_path, text, time=False)["ms"] == [10 * i for i in range(COUNT)]


def test_names_of_settings_and_their_values_around_the_names(tmp_path):
    text = "rate [Hz],block size,,\nFa,Fb,Fc,Fd\n100,500,0,\n" + rows("{f},{x},{f},{x}")
    log = read(tmp_path, text)
    assert (log.labels, log["Fa"], log["Fb"], log.rate) == (["Fa", "Fb", "Fc", "Fd"], F, X, 100)
    assert "data_line=3" in log.said
    assert read(tmp_path, text, data_line=3)["Fb"] == [500, *X]


def test_a_first_row_that_may_be_settings_is_named(tmp_path):
    log = read(tmp_path, NAMES + "1000,500\n" + BARE)
    assert log["F"] == [1000, *F]
    assert "line 2" in log.said and "data_line=3" in log.said
    assert read(tmp_path, NAMES + "0,20\n" + BARE).said == ""


def test_two_lines_that_could_be_the_names_are_both_named(tmp_path):
    text = "Front,Middle,Rear\nForce,Travel,Oil\n" + rows("{f},{x},{x}")
    log = read(tmp_path, text)
    assert log.labels == ["Force", "Travel", "Oil"]
    assert "line 2" in log.said and "header_line=1" in log.said
    assert read(tmp_path, text, header_line=2).said == ""


@pytest.mark.parametrize(
    "settings", ["Name,Test 7\nOperator,Ann", "Channel,1\nOperator,Ann", "Units,SI", "Channels,2"]
)
def test_settings_are_no_names_or_units(tmp_path, settings):
    log = read(tmp_path, f"{settings}\nU,V\n{BARE}")
    assert (log.labels, log["U"], log.said) == (["U", "V"], F, "")


def test_a_table_of_results_above_the_log_is_named(tmp_path):
    log = read(tmp_path, "No,Peak [kN],Area [mm2]\n1,3.5,21.2\n2,3.6,21.3\n\n" + PLAIN)
    assert (log.labels, log["F"], log.rate) == (["F [kN]", "x [mm]"], F, 100)
    assert "data_line=2" in log.said


def test_a_keyed_header_may_be_repeated(tmp_path):
    log = read(tmp_path, LAYOUTS["keys before each channel"] * 2)
    assert (log["F"], len(log.log.warnings)) == (F + F, 1) and "backward" in log.said


def test_a_date_among_the_settings_is_the_start_but_aligns_no_files(tmp_path):
    logs = [read(tmp_path, f"Date,2024-03-13\nTime,1{h}:00:00\n{PLAIN}").log for h in (0, 1)]
    assert [log.how["start"] for log in logs] == ["2024-03-13T10:00:00", "2024-03-13T11:00:00"]
    assert dates_of(logs) == []


def test_keyed_channels_with_their_own_rates(tmp_path):
    head = "Name\tF\tName\tx\nSampleTime[ms]\t10\tSampleTime[ms]\t20\nUnit\tkN\tUnit\t(None)\n\n"
    data = [f"{10 * i}\t{F[i]}\t" + (f"{20 * i}\t{X[i]}" if i < 30 else "\t") for i in range(COUNT)]
    log = read(tmp_path, head + "\n".join(data) + "\n")
    assert [(c.label, c.rate_hz) for c in log.log.channels] == [("F [kN]", 100), ("x", 50)]
    assert (log["F"], log["x"], log.said) == (F, X[:30], "")


SCOPE = ["Record Length,60,Points,", "Sample Interval,1e-2,s,", ",,,", "Source,CH1,,"]
SCOPE += ["Vertical Units,V,,", "Horizontal Units,s,,"]


def test_settings_beside_the_data_name_the_channels(tmp_path):
    one = left(SCOPE, "{t},{f},")
    two = left([text.replace("CH1", "CH2") for text in SCOPE], "{t},{x},")
    log = read(tmp_path, right(one, two.splitlines(), ""))
    assert (log.labels, log["CH1"], log["CH2"]) == (["CH1 [V]", "CH2 [V]"], F, X)
    assert (log.rate, log.said) == (100, "")


def test_numbers_far_below_settings_beside_the_data_are_named(tmp_path):
    text = left(SCOPE, "{t},{f}") + "".join(f",,,{i / 100},1\n" for i in range(COUNT, 2000))
    assert "line 2001" in read(tmp_path, text + ",7.5,,20,1\n").said


def test_a_sparse_channel_beside_remarks_is_no_setting(tmp_path):
    log = read(tmp_path, right(PLAIN, [",Note,Oil", ",cold,20", ",warm,45"], ",,"))
    assert log["Oil"][:3] == [20, 45, None]


def test_a_stated_start(tmp_path):
    log = read(tmp_path, LAYOUTS["increment over its value"].replace("0.0e+00", "-2.5e-01"))
    assert log.time == pytest.approx(np.arange(COUNT) / 100 - 0.25)


def test_a_jump_in_the_row_counter_is_named(tmp_path):
    text = LAYOUTS["increment over its value"] + "".join(f"{i},1,2,\n" for i in range(COUNT, 2000))
    assert "line 2003" in read(tmp_path, text + "2500,1,2,\n").said


@pytest.mark.parametrize(
    ("settings", "rate", "words"),
    [
        ("Sample rate,100 Hz\nSample interval,20 ms\n", 100, ["line 1", "line 2", "50 Hz"]),
        ("Rate,100 Hz\n", 100, ["line 1"]),
        ("Sample interval,10\n", 0.1, ["no unit"]),
        ("Increment,0.01\n", 100, ["no unit"]),
        ("Sampling time,10 s\n", 0.1, ["length of the log"]),
    ],
)
def test_a_doubtful_rate_is_named(tmp_path, settings, rate, words):
    log = read(tmp_path, settings + NAMES + BARE)
    assert log.rate == rate and all(word in log.said for word in [*words, "--rate"])
    assert read(tmp_path, settings + NAMES + BARE, rate=f"{rate} Hz").said == ""


def test_a_counter_that_skips_rows_puts_a_stated_rate_in_doubt(tmp_path):
    assert "jump" in read(tmp_path, "Sample rate,100 Hz\nSample,F\n" + rows("{ms},{f}")).said


def test_a_stated_rate_can_be_overruled(tmp_path):
    log = read(tmp_path, LAYOUTS["rate in a cell"], rate="50 Hz")
    assert (log.rate, log.time[1]) == (50, 0.02) and "100 Hz" in log.said


@pytest.mark.parametrize(
    ("setting", "rate"),
    [
        ("Sample rate: 1,000 Hz", 1000),
        ("Logging interval,00:00:05", 0.2),
        ("Sampling rate,2 ms", 500),
        ("Increment,0.1 mm", None),
        ("Frequency,10 Hz", None),
        ("Output frequency,50 Hz", None),
        ("Sample rate,0 Hz", None),
        ("Increment,0.5\nX Unit,Hz", None),
    ],
)
def test_what_states_a_rate(tmp_path, setting, rate):
    assert read(tmp_path, f"{setting}\n{NAMES}{BARE}").rate == rate


@pytest.mark.parametrize(
    "block",
    ["\nF,Travel\nkN,mm\n0,0\n-100,-1\n", "\nStatistics\n0.1,100,7\n", "\nMin,Max,Mean\n-3,3,0\n"],
)
@pytest.mark.parametrize("resumes", [False, True])
def test_a_summary_block_is_named_and_left_out(tmp_path, block, resumes):
    more = "\ntime [s],F [kN],x [mm]\n0.60,1.000,2.000\n" * resumes
    log = read(tmp_path, PLAIN + block + more)
    assert (log.labels, log["F"], log.gaps) == (["F [kN]", "x [mm]"], F + [1] * resumes, [])
    assert len(log.log.warnings) == 1 and "left out" in log.said


@pytest.mark.parametrize("head", ["\nMin,Max\n", "Statistics\n" + NAMES])
def test_a_summary_below_a_log_without_time(tmp_path, head):
    log = read(tmp_path, NAMES + BARE + head + "-3,3\n19,21\n")
    assert (log.labels, log["F"]) == (["F [kN]", "x [mm]"], F)
    assert "line 64" in log.said


def test_extremes_at_the_end_of_an_mts_file(tmp_path):
    extremes = vendors.mts_block("F\tTravel", "kN\tmm") + "0\t0\n-100\t-1\n"
    log = read(tmp_path, vendors.FILES["MTS 793"] + extremes)
    assert log["F"] == vendors.FORCE and "Travel" not in log.values
    assert "Travel" in log.said and "rows have no time" not in log.said


def test_lvm_with_two_rates_and_one_x_column(tmp_path):
    head = vendors.lvm_file("One") + vendors.lvm_segment(steps="0.010000\t0.020000")
    log = read(tmp_path, head + rows("{t}\t{f}\t{x}", range(30)) + rows("{t}\t{f}", range(30, 60)))
    assert [(c.name, c.rate_hz) for c in log.log.channels] == [("F", 100), ("x", 50)]
    assert (log["F"], log["x"], log.said) == (F, X[:30], "")


@pytest.mark.parametrize("cell", ["{x} furlong", "~{x}", "{x}*", "P={x}"])
def test_a_column_of_text_that_looks_measured_is_named(tmp_path, cell):
    log = read(tmp_path, "time,F,p,part\n" + rows("{t},{f}," + cell + ",S{i}"))
    assert log.labels == ["F"] and '"p"' in log.said and "part" not in log.said
