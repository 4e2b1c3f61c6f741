"""TDMS as LabVIEW and DAQmx write it. npTDMS is the reference."""

import struct
import tracemalloc
from pathlib import Path

import nptdms
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsFile, TdmsWriter

from rigbench.acquisition.formats import open_log
from rigbench.acquisition.formats.tdms.segments import TdmsIndex
from rigbench.core.errors import InputError
from tests.acquisition.formats import binary_files as files
from tests.acquisition.formats.binary_files import SPEED, TORQUE, read_all, tdms_index, tdms_segment

NI_FILES = sorted((Path(nptdms.__file__).parent / "test" / "data").glob("*.tdms"))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tdms") / "log.tdms"


def written(path, *segments):
    with TdmsWriter(path) as writer:
        for objects in segments:
            writer.write_segment([ChannelObject(*item) for item in objects])
    return open_log(path)


def assert_like_nptdms(path):
    values = read_all(log := open_log(path))[0]
    rates = {channel.name: channel.rate_hz for channel in log.channels}
    channels = [c for g in TdmsFile.read(path).groups() for c in g.channels() if len(c)]
    assert len(values) == len(channels)
    for channel in channels:
        name = " ".join(channel.name.split())
        ours = values.get(f"{channel.group_name}/{name}", values.get(name))
        np.testing.assert_allclose(ours, channel[:], rtol=1e-15)
        if step := channel.properties.get("wf_increment"):
            rate = rates.get(f"{channel.group_name}/{name}", rates.get(name))
            assert rate == pytest.approx(1 / step)


@pytest.mark.parametrize("file", NI_FILES, ids=lambda file: file.stem)
def test_files_written_by_ni_software(file):
    assert_like_nptdms(file)


@given(data=st.data(), order=st.sampled_from("<>"))
def test_any_sequence_of_segments_reads_as_in_nptdms(path, data, order):
    types = {"a": (10, "f8"), "b": (2, "i2"), "c": (9, "f4")}
    content, counts, listed, total = b"", {}, {}, 0
    for _ in range(data.draw(st.integers(1, 8))):
        objects, flags = None, data.draw(st.sampled_from([14, 10, 10, 8] if listed else [14]))
        if flags & 2:
            objects, listed = [], {} if flags & 4 else listed
            for name in data.draw(st.lists(st.sampled_from("abc"), min_size=1, unique=True)):
                count = data.draw(st.sampled_from([1, 3, *(["same", None] * (name in counts))]))
                index = {"same": bytes(4), None: b"\xff" * 4}.get(count)
                counts[name] = counts[name] if index else count
                listed[name] = counts[name] if count else 0
                index = index or tdms_index(count, types[name][0], order)
                objects.append((f"/'g'/'{name}'", index, {}))
        raw = b""
        for name, count in list(listed.items()) * data.draw(st.integers(1, 3)):
            raw += np.arange(total, total := total + count).astype(order + types[name][1]).tobytes()
        content += tdms_segment(objects, raw, flags, order)
    path.write_bytes(content)
    assert_like_nptdms(path)


def test_the_same_name_in_two_groups_and_unequal_lengths(path):
    log = written(
        path, [("In", "torque", TORQUE), ("Out", "torque", SPEED[:9]), ("Out", "it's", SPEED[:2])]
    )
    values = read_all(log)[0]
    assert {name: len(v) for name, v in values.items()} == {
        "In/torque": 40,
        "Out/torque": 9,
        "it's": 2,
    }
    assert {channel.rate_hz for channel in log.channels} == {None}
    assert list(read_all(log, ["Out/torque"])[0]) == ["Out/torque"]


def test_a_timestamp_channel_gives_rate_start_and_gaps(path):
    steps = np.r_[0:20, 120:140] * np.timedelta64(10, "ms")
    stamps = np.datetime64("2024-05-01T12:00:00", "us") + steps
    log = written(path, [("g", "When", stamps), ("g", "torque", TORQUE), ("g", "note", ["a"] * 40)])
    (gap,) = read_all(log)[2]
    assert [(c.name, c.rate_hz) for c in log.channels] == [("torque", pytest.approx(100))]
    assert (gap.start, gap.end) == pytest.approx((0.19, 1.2), abs=2e-6)
    assert log.how["start"] == "2024-05-01T12:00:00+00:00" and "note" in log.how["left_out"]


def test_waveforms_that_start_apart_share_a_timeline(path):
    def waveform(name, step, start):
        start = np.datetime64(f"2024-05-01T12:00:{start}", "us")
        return "g", name, TORQUE, {"wf_increment": step, "wf_start_time": start}

    log = written(path, [waveform("fast", 0.01, "00"), waveform("slow", 1.0, "02.5")])
    times = read_all(log)[1]
    assert list(times["fast"][:2]) == [0, 0.01] and list(times["slow"][:2]) == [2.5, 3.5]
    log = written(path, [waveform("a", 0.01, "00")], [waveform("a", 0.02, "00")])
    assert "time step changes" in log.warnings[0]


def test_an_interrupted_file_keeps_whole_samples_on_one_clock(path):
    path.write_bytes(files.tdms(finished=False)[:-28])
    log = open_log(path)
    values = read_all(log)[0]
    np.testing.assert_array_equal(values["torque"], TORQUE)
    np.testing.assert_array_equal(values["speed"], np.r_[SPEED[:36], [np.nan] * 4])
    assert "interrupted" in log.warnings[0]


def test_zeros_after_a_power_cut_are_no_samples(path):
    path.write_bytes(files.tdms() + bytes(4096))
    log = open_log(path)
    np.testing.assert_array_equal(read_all(log)[0]["speed"], SPEED)
    assert "last 4096 bytes" in log.warnings[0]


def test_counts_are_never_passed_off_as_scaled_values(path):
    path.write_bytes(files.tdms_daqmx(scale_type="Homemade"))
    log = open_log(path)
    assert [channel.name for channel in log.channels] == ["torque"]
    assert "speed was left out" in log.warnings[0] and "Homemade" in log.warnings[0]


def test_a_daqmx_digital_line_is_its_bit(path):
    index = struct.pack("<IIIQIIIIBIII", 0x126A, 0xFFFFFFFF, 1, 3, 1, 0, 0, 10, 0, 0, 1, 2)
    path.write_bytes(tdms_segment([("/'g'/'line'", index, {})], bytes([255, 4, 255, 3, 0, 7]), 174))
    assert list(read_all(open_log(path))[0]["line"]) == [1, 0, 1]


def test_the_index_file_is_pointed_out(path):
    path.write_bytes(b"TDSh" + files.tdms()[4:])
    with pytest.raises(InputError, match=r"name the \.tdms file"):
        open_log(path)


@pytest.mark.parametrize("interleaved", [False, True])
def test_one_huge_segment_is_streamed(tmp_path, interleaved):
    count = 4_000_000
    objects = [(f"/'g'/'{name}'", tdms_index(count, 5), {}) for name in "ab"]
    table = np.resize(np.arange(251, dtype="u1"), (2, count))
    data = (table.T if interleaved else table).tobytes()
    (tmp_path / "log").write_bytes(tdms_segment(objects, data, 14 | 32 * interleaved))
    log = open_log(tmp_path / "log")
    tracemalloc.start()
    total = sum(block.values["b"].sum() for block in log.read())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == table[1].sum() and peak < 8 * count


def test_like_segments_share_one_entry_of_the_index(path):
    pair = [tdms_segment([(f"/'g'/'{n}'", tdms_index(1), {})], bytes(8)) for n in "ab"]
    path.write_bytes(b"".join(pair) * 500)
    with path.open("rb") as stream:
        list((index := TdmsIndex()).read(stream, path.stat().st_size))
    (extent,) = index.extents("/'g'/'b'", None)
    assert extent.chunks == 500


def linear(slope):
    scale = {"Scale_Type": "Linear", "Linear_Slope": slope, "Linear_Y_Intercept": 0.0}
    return {"NI_Number_Of_Scales": 1, **{f"NI_Scale[0]_{key}": v for key, v in scale.items()}}


@pytest.mark.parametrize(
    ("first", "second", "factor"),
    [(linear(1.0), linear(10.0), 10), ({"unit_string": "Nm"}, {"unit_string": "kNm"}, 1000)],
)
def test_a_scale_or_unit_that_changes_holds_from_its_segment_on(path, first, second, factor):
    parts = [(TORQUE, first), (TORQUE / factor, second), (TORQUE / factor, second)]
    log = written(path, *([("rig", "torque", *part)] for part in parts))
    assert read_all(log)[0]["torque"] == pytest.approx(np.tile(TORQUE, 3), rel=1e-6)
    assert log.channels[0].unit == first.get("unit_string")
    assert f"changes at sample {len(TORQUE) + 1}" in log.warnings[0]


def test_a_time_channel_does_not_time_a_waveform_of_another_rate(path):
    steps = {"torque": 0.01, "speed": 0.5}
    waves = [("rig", name, TORQUE, {"wf_increment": step}) for name, step in steps.items()]
    log = written(path, [("rig", "Time", np.arange(len(TORQUE)) / 100), *waves])
    assert {c.name: c.rate_hz for c in log.channels} == {"torque": 100, "speed": 2}
