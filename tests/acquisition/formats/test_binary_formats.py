"""Every format gives the signals that were put in, and says so when it cannot."""

import struct
import sys
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigbench.acquisition.formats import open_log
from rigbench.core.errors import InputError
from rigbench.core.rig.reading import ReadOptions
from tests.acquisition.formats import binary_files as files
from tests.acquisition.formats.binary_files import OWN_FORMATS, RATE, SIGNALS, TORQUE, read_all


def opened(folder, content, **reading):
    path = folder / "log.dat"  # the name tells nothing
    path.write_bytes(content)
    return open_log(path, ReadOptions(**reading))


def assert_signals(log):
    values, times, gaps = read_all(log)
    assert {c.name: c.unit for c in log.channels} == {n: u for n, (u, _) in SIGNALS.items()}
    for channel in log.channels:
        assert channel.rate_hz == pytest.approx(RATE)
        np.testing.assert_array_equal(values[channel.name], SIGNALS[channel.name][1])
        np.testing.assert_allclose(times[channel.name], np.arange(40) / RATE, atol=1e-9)
    assert (gaps, log.warnings, log.fraction_read) == ([], [], 1.0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("logs")


@pytest.mark.parametrize("kind", OWN_FORMATS)
def test_a_format_is_recognised_and_read(folder, kind):
    assert_signals(opened(folder, OWN_FORMATS[kind]))


@pytest.mark.parametrize("kind", OWN_FORMATS)
@settings(max_examples=30)
@given(data=st.data())
def test_a_cut_file_gives_its_whole_samples_and_a_warning(folder, kind, data):
    content = OWN_FORMATS[kind]
    size = data.draw(st.integers(150, len(content) - 1))
    try:
        log = opened(folder, content[:size])
        values, _, _ = read_all(log)
    except InputError as error:
        assert "log.dat" in str(error) and error.cure
        return
    kept = 0
    for name in values.keys() & SIGNALS:
        count = np.isfinite(values[name]).sum()
        np.testing.assert_array_equal(values[name][:count], SIGNALS[name][1][:count])
        kept += count
    # A file that ends after a segment, dataset or variable is a whole file.
    assert log.warnings or kept == 80 or (kept == 40 and kind.split()[0] in "tdms uff matlab")


@pytest.mark.parametrize("kind", OWN_FORMATS)
@settings(max_examples=40)
@given(data=st.data())
def test_a_corrupt_file_gives_an_error_or_no_more_than_it_could_hold(folder, kind, data):
    content = bytearray(OWN_FORMATS[kind])
    junk = st.sampled_from([b"\xff" * 8, b"\xff\xff\xff\x7f", bytes(4), b"9"]) | st.binary(
        max_size=4
    )
    for at, new in data.draw(st.lists(st.tuples(st.integers(8, len(content)), junk), max_size=3)):
        content[at : at + len(new)] = new
    try:
        values, _, _ = read_all(opened(folder, content))
    except InputError as error:
        assert "log.dat" in str(error) and error.cure
        return
    assert all(len(column) <= len(content) for column in values.values())
    assert not any(np.isinf(column).any() for column in values.values())


def test_declared_sizes_are_not_believed(folder):
    with pytest.raises(InputError, match="the limit is 10,000"):
        opened(folder, files.rpc3(CHANNELS=10**9))
    with pytest.raises(InputError, match="does not fit"):
        opened(folder, files.rpc3(NUM_HEADER_BLOCKS=10**9))
    content = bytearray(files.openfast())
    struct.pack_into("<i", content, 6, 2**31 - 1)
    log = opened(folder, content)
    np.testing.assert_array_equal(read_all(log)[0]["torque"], TORQUE)
    assert "cut short" in log.warnings[0]


def test_catman_keeps_rates_apart_and_drops_over_range_marks(folder):
    slow = np.array([20.0, -1e6, 21.0, 22.0])
    channels = [
        ("Time 1", "s", np.arange(40) / RATE, 1 / RATE),
        ("torque", "N m", TORQUE, 1 / RATE),
        ("Time 2", "s", np.array([0, 0.1, 0.2, 5.0]), 0.1),
        ("oil", "°C", slow, 0.1),
    ]
    log = opened(folder, files.catman(channels=channels))
    values, _, gaps = read_all(log)
    assert [(c.name, c.rate_hz) for c in log.channels] == [("torque", 200), ("oil", 10)]
    np.testing.assert_array_equal(values["oil"], [20, np.nan, 21, 22])
    assert [(gap.start, gap.end) for gap in gaps] == [(0.2, 5.0)]
    assert any("over-range" in warning for warning in log.warnings)


def test_spectra_are_not_taken_for_time_histories(folder):
    with pytest.raises(InputError, match="no series of numbers, only torque, speed"):
        opened(folder, files.uff(function=4))
    with pytest.raises(InputError, match="HISTOGRAM"):
        opened(folder, files.rpc3(FILE_TYPE="HISTOGRAM"))


def test_uff_that_lost_a_line_is_refused(folder):
    lines = files.uff().splitlines(keepends=True)
    with pytest.raises(InputError, match="36 of its 40 samples"):
        read_all(opened(folder, b"".join(lines[:20] + lines[21:])))


def test_uff_names_that_repeat_get_their_point_and_direction(folder):
    log = opened(folder, files.uff().replace(b"speed\n", b"torque\n"))
    assert [channel.name for channel in log.channels] == ["torque 1-Z", "torque 2-Z"]


@pytest.mark.parametrize("binary", ["<", None])
def test_our_uff_files_are_what_pyuff_reads(folder, binary):
    import pyuff

    log = opened(folder, files.uff(binary, double=True))
    sets = map(pyuff.UFF(str(log.files[0])).read_sets, (1, 2))
    for dataset, values in zip(sets, read_all(log)[0].values(), strict=True):
        np.testing.assert_array_equal(dataset["data"], values)


def test_guesses_can_be_overruled(folder):
    assert opened(folder, files.catman(), rate="1 kHz").channels[0].rate_hz == 1000
    assert opened(folder, files.catman(), time_unit="ms").channels[0].rate_hz == 200_000
    assert opened(folder, files.catman(), time=False).channels[0].name == "Time"
    assert opened(folder, files.catman(), time="speed", time_unit="s").channels[0].rate_hz == 1
    assert np.isnan(read_all(opened(folder, files.tdms(), missing=-5))[0]["torque"][0])
    with pytest.raises(InputError, match="cannot be read as RPC III"):
        opened(folder, files.tdms(), format="rpc3")
    with pytest.raises(InputError, match='did you mean "tdms"'):
        opened(folder, files.tdms(), format="tdm")


@pytest.mark.parametrize(
    ("head", "module", "extra"),
    [(b"MDF     4.10    ", "asammdf", "mdf"), (bytes(512) + b"\x89HDF\r\n\x1a\n", "h5py", "hdf5")],
    ids=["mdf", "hdf5"],
)
def test_a_missing_extra_is_named(folder, monkeypatch, head, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf'pip install "rigbench\[{extra}\]"'):
        opened(folder, head)


def test_mdf_groups_conversions_and_invalid_samples(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    fast, slow = np.arange(140_000) / RATE, np.arange(5.0)
    counts = (np.arange(140_000) % 1000).astype("i2")
    signals = [
        asammdf.Signal(counts, fast, "N m", "torque", conversion={"a": 0.5, "b": 1.0}),
        asammdf.Signal(fast * 2, fast, "rpm", "speed", invalidation_bits=counts == 3),
    ]
    words = asammdf.Signal(np.array([b"on"] * 5), slow, name="state", encoding="utf-8")
    with asammdf.MDF(version="4.10") as mdf:
        mdf.append(signals)
        mdf.append([asammdf.Signal(slow + 20, slow, "°C", "oil"), words])
        mdf.save(tmp_path / "log.mf4", compression=2)
    log = open_log(tmp_path / "log.mf4")
    values, times, _ = read_all(log)
    assert [(c.label, c.rate_hz) for c in log.channels] == [
        ("torque [N m]", 200), ("speed [rpm]", 200), ("oil [°C]", 1),
    ]  # fmt: skip
    np.testing.assert_array_equal(values["torque"], counts * 0.5 + 1)
    np.testing.assert_array_equal(values["speed"], np.where(counts == 3, np.nan, fast * 2))
    np.testing.assert_array_equal(times["oil"], slow)
    assert "state" in log.how["left_out"]


def test_mdf_that_is_unfinished_or_cut(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version="4.10") as mdf:
        mdf.append([asammdf.Signal(TORQUE, np.arange(40) / RATE, "N m", "torque")])
        content = mdf.save(tmp_path / "log.mf4").read_bytes()
    unfinished = b"UnFinMF " + content[8:60] + b"\x05\0" + content[62:]
    log = opened(tmp_path, unfinished)
    np.testing.assert_array_equal(read_all(log)[0]["torque"], TORQUE)
    assert "never finished" in log.warnings[0] and log.files[0].read_bytes() == unfinished
    with pytest.raises(InputError, match="cannot be read as ASAM MDF"):
        opened(tmp_path, content[:-300])


def test_parquet_with_dates_words_and_nulls(tmp_path):
    stamps = pd.date_range("2024-05-01 12:00", periods=40, freq="5ms", tz="UTC")
    columns = {f"{name} [{unit}]": values for name, (unit, values) in SIGNALS.items()}
    pd.DataFrame({**columns, "note": "x"}, index=stamps).to_parquet(
        tmp_path / "a", row_group_size=7
    )
    log = open_log(tmp_path / "a")
    assert_signals(log)
    assert log.how["start"] == "2024-05-01T12:00:00+00:00"
    pd.DataFrame({"n": pd.array([1, None, 3], "Int16")}).to_parquet(tmp_path / "b")
    np.testing.assert_array_equal(read_all(open_log(tmp_path / "b"))[0]["n"], [1, np.nan, 3])
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        opened(tmp_path, (tmp_path / "a").read_bytes()[:-20])


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_gives_the_sheet_with_the_numbers(tmp_path):
    start = datetime(2024, 5, 1, 12)
    rows = [
        [start + timedelta(seconds=i / RATE), *(float(v[i]) for _, v in SIGNALS.values())]
        for i in range(40)
    ]
    data = [["Gearbox 7"], [], ["Time", "torque", "speed"], [None, "N m", "rpm"], *rows]
    path = workbook(tmp_path / "log.xlsx", Notes=[["load"], [1.5], [2.5]], Data=data)
    log = open_log(path)
    assert_signals(log)
    assert (log.name, log.files, log.how["sheet"]) == ("log.xlsx", (path,), "Data")
    assert list(read_all(open_log(path, ReadOptions(sheet="Notes")))[0]["load"]) == [1.5, 2.5]
    with pytest.raises(InputError, match='did you mean "Data"'):
        open_log(path, ReadOptions(sheet="Date"))
    with pytest.raises(InputError, match="cannot be read as Excel"):
        opened(tmp_path, path.read_bytes()[:-200])


def test_a_stray_far_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("AZ900000", 1)
    with pytest.raises(InputError, match="spans A1:AZ900000"):
        open_log(tmp_path / "log.xlsx")


def test_names_in_a_legacy_code_page_keep_their_letters(folder):
    content = files.rpc3().replace(b"torque", "Момент".encode("cp1251"))
    assert opened(folder, content).channels[0].name == "Момент"
