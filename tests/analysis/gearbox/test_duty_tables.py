"""Tables of torque, speed and hours, as people save them."""

import math

import pandas as pd
import pytest

from rigbench.acquisition.duty_table import as_duty_table, read_duty_table
from rigbench.core import InputError
from rigbench.core.rig.reading import ReadOptions

HEAD = "Torque [Nm],Speed [rpm],"
ROWS = "\n1200,1500,10\n200,1000,5.5\n"
GERMAN = "Drehmoment [Nm];Drehzahl [U/min];Stunden\r\n1.200;1.500;10\r\n200;1.000;5,5\r\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "duty.csv").write_bytes(text.encode(encoding))
        return tmp_path / "duty.csv"

    return save


def check(source):
    """It reads the same with --duty, and in place of a log."""
    for table in (read_duty_table(source), as_duty_table(source, ReadOptions())):
        assert table.torque == pytest.approx([1200, 200])
        assert table.speed * 60 / math.tau == pytest.approx([1500, 1000])
        assert table.seconds / 3600 == pytest.approx([10, 5.5])


@pytest.mark.parametrize(
    "text",
    [
        *(
            HEAD + name + ROWS
            for name in ("hours", "Operating hours", "Time [h]", "Hours per year")
        ),
        "torque_nm,speed_rpm,hours" + ROWS,
        "T [Nm],n [rpm],t [h]" + ROWS,
        "Torque,Speed,Duration\nNm,rpm,h" + ROWS,
        "Case,Torque (kNm),Speed (RPM),Time (hrs)\nA,1.2,1500,10\nB,0.2,1000,5.5\nTotal,,,15.5",
        "Duration [min]\tRPM\tTorque [N·m]\n600\t1500\t1200\n330\t1000\t200\n\n",
        HEAD + "Time [%],Hours\n1200,1500,65,10\n200,1000,35,5.5\n",
    ],
)
def test_headings_and_layouts(saved, text):
    check(saved(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_german_export(saved, encoding):
    check(saved(GERMAN, encoding))


def test_a_workbook_and_a_data_frame(saved, tmp_path):
    frame = pd.read_csv(saved(HEAD + "Hours" + ROWS))
    frame.to_excel(tmp_path / "duty.xlsx", index=False)
    check(frame)
    check(tmp_path / "duty.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("torque,speed,hours" + ROWS, 'the column "speed" has no unit'),
        (HEAD + "Cumulative hours" + ROWS, "has no unit"),
        (HEAD + "Temperature [°C]" + ROWS, "no column is the hours"),
        (HEAD + "Hours\n100,1500,\n200,1000,5\n", "line 2: there is no number for the hours"),
        (HEAD + "Hours\n100,1500,1.125\n200,1000,5\n", "--read decimal=point"),
        (HEAD + "Hours\n100,1500,-1\n200,1000,5\n", "negative"),
        (HEAD + "Hours,Output torque [Nm]\n1,2,3,4\n", "could each be the torque"),
    ],
)
def test_what_is_unclear_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_duty_table(saved(text))


def test_the_advised_option_settles_a_decimal_point(saved):
    file = saved(HEAD + "Hours\n100,1500,1.125\n200,1000,5\n")
    assert read_duty_table(file, ReadOptions(decimal="point")).seconds[0] == 4050


def test_a_swing_is_not_dropped_silently(saved):
    table = read_duty_table(saved("torque_nm,speed_rpm,hours,amplitude_nm\n100,25,1,50\n"))
    assert "amplitudes are left out" in table.warnings[0]


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time [s]", range(1, 20)),
        ("Time", (1, 5, 7)),
        ("Time [h]", (0, 1, 5)),
        ("Time [h]", range(1, 20)),
        ("Hours", range(99)),
    ],
)
def test_a_log_stays_a_log(saved, heading, times):
    file = saved(HEAD + heading + "".join(f"\n100,1500,{time}" for time in times))
    assert as_duty_table(file, ReadOptions()) is None


@pytest.mark.parametrize("heading", ["Time [s]", "Time [h]"])
def test_a_few_rising_times_may_be_blocks_or_a_log_and_are_refused(saved, heading):
    file = saved(HEAD + heading + "".join(f"\n100,1500,{time}" for time in (100, 200, 300)))
    with pytest.raises(InputError, match="length of each block, or the time of a log"):
        as_duty_table(file, ReadOptions())


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "time [s]\n1200,1500,60\n200,1000,40",
        HEAD + "share [%]\n1200,1500,60\n200,1000,40",
        HEAD + "% of time\n1200,1500,0.6\n200,1000,0.4",
        HEAD + "Time (%)\n1200,1500,60.0%\n200,1000,40.0%",
        HEAD + "revolutions\n1200,1500,9000\n200,1000,4000",
        "Drehmoment [Nm];Drehzahl [U/min];Zeitanteil [%]\n1200;1500;60,0\n200;1000;40,0",
        "power [kW],speed [rpm],hours\n188.495559,1500,6\n20.943951,1000,4",
    ],
)
def test_other_ways_to_state_a_block(saved, text):
    for table in (read_duty_table(saved(text)), as_duty_table(saved(text), ReadOptions())):
        assert table.torque == pytest.approx([1200, 200])
        assert table.seconds / table.seconds.sum() == pytest.approx([0.6, 0.4])
