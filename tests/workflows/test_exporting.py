"""Each export reads back equal, in our reader and in an independent one."""

import numpy as np
import pandas as pd
import pytest

from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from rigbench.workflows.commands.export import export, write_log
from rigbench.workflows.sources import open_source
from tests.acquisition.formats.binary_files import read_all

FORMATS = ["csv", "parquet", "tdms", "mat", "xlsx"]
TORQUE, HEAT = np.random.default_rng(1).normal(size=(2, 200)) * [[1e3], [1e-7]]
TORQUE[17] = np.nan
TIME = np.r_[0:120, 500:580] / 100


def gapped():
    channels = [Channel("Shaft torque", "N·m", 100.0), Channel('Нагрев, "a/b"', "°C", 100.0)]
    whole = Block(
        dict(zip((c.name for c in channels), (TORQUE, HEAT), strict=True)), 100.0, stamps=TIME
    )
    return MemoryLog("test", channels, [whole.cut(0, 120), Gap(1.19, 5.0, "lost"), whole.cut(120)])


def two_clocks():
    channels = [Channel("torque", "N m", 100.0, "fast"), Channel("oil", "K", 8.0, "slow")]
    fast = Block({"torque": TORQUE}, 100.0, clock="fast")
    slow = Block({"oil": HEAT[:9]}, 8.0, clock="slow")
    return MemoryLog("test", channels, [fast.cut(0, 50), slow.cut(0, 7), fast.cut(50), slow.cut(7)])


def independently(path):
    """The columns by `name [unit]`."""
    if path.suffix == ".csv":
        return dict(pd.read_csv(path, engine="pyarrow"))
    if path.suffix == ".parquet":
        import polars

        return polars.read_parquet(path).to_dict()
    if path.suffix == ".xlsx":
        return dict(pd.read_excel(path, engine="openpyxl"))
    if path.suffix == ".tdms":
        from nptdms import TdmsFile

        channels = TdmsFile.read(path)["Data"].channels()
        return {f"{c.name} [{c.properties['unit_string']}]": c[:] for c in channels}
    from scipy.io import loadmat

    file = loadmat(path, simplify_cells=True)
    columns = {f"{c['name']} [{c['unit']}]": file[c["variable"]] for c in file["channels"]}
    return {"time [s]": file["time"], **columns}


@pytest.mark.parametrize("suffix", FORMATS)
def test_values_units_and_gaps_survive(tmp_path, suffix):
    log, path = gapped(), tmp_path / f"out.{suffix}"
    result = write_log(log, path)
    files = {path, tmp_path / "out.csv.rigbench.json"} if suffix == "csv" else {path}
    assert (result.samples, result.gaps, set(tmp_path.iterdir())) == ((199, 200), 1, files)
    back = open_source(path)
    values, times, gaps = read_all(back)
    assert back.channels == log.channels
    np.testing.assert_array_equal([times["Shaft torque"], *values.values()], [TIME, TORQUE, HEAT])
    assert [(gap.start, gap.end) for gap in gaps] == [(1.19, 5.0)]
    columns = independently(path)
    assert list(columns) == ["time [s]", *(channel.label for channel in log.channels)]
    np.testing.assert_array_equal(list(columns.values()), [TIME, TORQUE, HEAT])


@pytest.mark.parametrize("suffix", FORMATS)
def test_two_clocks_keep_their_own_samples(tmp_path, suffix):
    result = write_log(two_clocks(), tmp_path / f"out.{suffix}")
    back = open_source(result.file)
    (values, times, _), (wanted, wanted_times, _) = read_all(back), read_all(two_clocks())
    for name, column in wanted.items():
        kept, known = np.isfinite(values[name]), np.isfinite(column)
        np.testing.assert_array_equal(values[name][kept], column[known])
        np.testing.assert_array_equal(times[name][kept], wanted_times[name][known])
    if suffix in ("csv", "xlsx"):
        assert "different clocks" in result.warnings[0]
    else:
        assert [channel.rate_hz for channel in back.channels] == [100, 8]


@pytest.mark.parametrize("suffix", FORMATS)
def test_no_time_is_made_up(tmp_path, suffix):
    back = open_source(export(TORQUE, tmp_path / f"out.{suffix}").file)
    assert back.channels == (Channel("signal"),)
    np.testing.assert_array_equal(read_all(back)[0]["signal"], TORQUE)


def test_a_name_like_a_formula_stays_text(tmp_path):
    import openpyxl

    source = {"time": TIME, "=1+1": HEAT}
    cell = openpyxl.load_workbook(export(source, tmp_path / "out.xlsx").file).active["B1"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    csv = export(source, tmp_path / "out.csv").file
    assert csv.read_text(encoding="utf-8").startswith("time [s],'=1+1\n")
    assert open_source(csv).channels[0].name == "=1+1"


def test_tdms_has_waveform_timing_only_where_it_is_true(tmp_path):
    from nptdms import TdmsFile

    even = TdmsFile.read(write_log(two_clocks(), tmp_path / "a.tdms").file)
    np.testing.assert_allclose(even["slow"]["oil"].time_track(), np.arange(9) / 8)
    uneven = TdmsFile.read(write_log(gapped(), tmp_path / "b.tdms").file)
    assert "wf_increment" not in uneven["Data"]["Shaft torque"].properties


def test_a_refusal_leaves_nothing_behind(tmp_path):
    with pytest.raises(InputError, match="at most 1048576 rows"):
        export(np.zeros(1 << 20), tmp_path / "out.xlsx")
    with pytest.raises(InputError, match=r"one of \.csv"):
        export(TORQUE, tmp_path / "out.txt")
    assert not list(tmp_path.iterdir())


def test_the_command(cli, tmp_path):
    source, out = write_log(gapped(), tmp_path / "in.tdms").file, tmp_path / "out.csv"
    options = ["--out", out, "--channel", "shaft torque", "--set", "conditioning.start=5 s"]
    assert cli("export", source, *options, "--json").json["channels"] == [
        {"name": "Shaft torque", "unit": "N·m", "samples": 80, "rate_hz": 100.0}
    ]
    before, again = out.read_bytes(), cli("export", source, "--out", out)
    assert (again.status, out.read_bytes()) == (2, before) and "exists" in again.err
    assert "Shaft torque" in cli("export", source, "--out", tmp_path / "out.mat").out


@pytest.mark.parametrize("suffix", ["csv", "parquet", "tdms"])
def test_a_channel_called_time_stays_a_channel(tmp_path, suffix):
    channel, values = Channel("time", "s", 10.0), np.array([5.0, 7.0, 8.0, 12.0])
    log = MemoryLog("log", [channel], [Block({"time": values}, 10.0)])
    back = open_source(write_log(log, tmp_path / f"out.{suffix}").file)
    assert back.channels == (channel,)
    named_as_rival = ['--read time="time"' in warning for warning in back.warnings]
    assert named_as_rival == ([] if suffix == "parquet" else [True])  # Parquet marks its channels
    assert next(back.read()).values["time"].tolist() == values.tolist()
