"""An export opens with the start and the gaps of its source, and stays a plain file."""

from contextlib import closing

import numpy as np
import pytest

from rigbench.acquisition.formats import notes
from rigbench.acquisition.log_search import find_logs
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.log import MemoryLog
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows.commands.export import export, write_log
from rigbench.workflows.sources import open_source
from tests.acquisition.formats.binary_files import read_all
from tests.acquisition.runs import making
from tests.workflows.test_exporting import FORMATS, independently

START = "2024-03-13T10:00:00.250000+01:00"
ODD = '=HYPERLINK("x") <Кабель> & _x000D_\n' + "so it is said,  " * 20
SINE = np.sin(np.arange(40.0))


def block(origin, name="F", clock="", rate=10.0):
    return Block({name: SINE}, rate, origin, clock=clock)


ITEMS = [
    Gap(0.0, 1.0, "not yet connected"),
    block(1.0),
    Gap(4.9, 7.0, ODD),
    Gap(7.0, 9.0, "between snapshots", lost=False),
    block(9.0),
    Gap(12.9, 13.0, "too short to show as a jump"),
    block(13.0),
    Gap(16.9, 13.0, "the clock was set back"),
    block(13.0),
    Gap(16.9, 20.0, "the disk was full"),
]
GAPS = [item for item in ITEMS if isinstance(item, Gap)]


def source(items=ITEMS, channels=None, **how):
    log = MemoryLog("log", channels or [Channel("F", "N", 10.0)], items)
    log.how |= how
    return log


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_start_and_every_gap_come_back(tmp_path, suffix):
    path = write_log(source(start=START), tmp_path / f"out.{suffix}").file
    for file in (path, export(path, tmp_path / f"again.{suffix}").file):
        back = open_source(file)
        items = list(back.read())
        assert back.how["start"] == START
        assert [i if isinstance(i, Gap) else len(i) for i in items] == [
            i if isinstance(i, Gap) else len(i) for i in ITEMS
        ]
    if suffix != "mat":  # scipy gives a list of one channel as that channel
        assert list(independently(path)) == ["time [s]", "F [N]"]
    assert len(find_logs([tmp_path])) == 2


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_clock_keeps_its_gaps(tmp_path, suffix):
    channels = [Channel("F", "N", 10.0, "fast"), Channel("oil", "K", 4.0, "slow")]
    gaps = [Gap(3.9, 8.0, "unplugged", "fast"), Gap(9.75, 20.0, "no answer", "slow")]
    items = [block(0, "F", "fast"), block(0, "oil", "slow", 4), gaps[0], block(8, "F", "fast")]
    items += [gaps[1], block(20, "oil", "slow", 4)]
    back = open_source(write_log(source(items, channels), tmp_path / f"out.{suffix}").file)
    clocks = [channel.clock for channel in back.channels]
    found = sorted(read_all(back)[2], key=lambda gap: gap.start)
    assert found == [Gap(g.start, g.end, g.reason, c) for g, c in zip(gaps, clocks, strict=True)]
    if clocks[0] != clocks[1]:
        assert [gap.reason for gap in read_all(back, ["oil"])[2]] == ["no answer"]


@pytest.mark.parametrize(
    "how", [{"started": START}, {"start": "10:00:00"}, {"start": "1969-07-20T20:17:00"}]
)
def test_a_runs_start_a_time_of_day_and_a_local_time(tmp_path, how):
    back = open_source(write_log(source([block(0)], **how), tmp_path / "out.parquet").file)
    assert [back.how["start"]] == list(how.values())


def test_a_plain_log_gives_one_csv_file_and_old_notes_go(tmp_path):
    write_log(source(start=START), tmp_path / "out.csv").file.unlink()
    path = write_log(source([block(0)]), tmp_path / "out.csv").file
    assert list(tmp_path.iterdir()) == [path]


def test_another_file_in_the_place_of_the_notes_is_kept(tmp_path):
    (other := tmp_path / "out.csv.rigbench.json").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="exists"):
        write_log(source(), tmp_path / "out.csv")
    assert (list(tmp_path.iterdir()), other.read_bytes()) == ([other], b"mine")


def test_notes_of_a_changed_file_are_not_used(tmp_path):
    path = write_log(source(start=START), tmp_path / "out.csv").file
    path.write_bytes(b"time [s],F [N]\n0,1\n1,2\n2,1\n")
    back = open_source(path)
    assert "start" not in back.how and not read_all(back)[2] and "changed" in back.warnings[0]


@pytest.mark.parametrize(
    ("old", "new"), [(b"4.9,", b'"x",'), (b"4.9,", b"NaN,"), (b"2024", b"soon")]
)
def test_damaged_notes_give_a_warning_and_the_samples(tmp_path, old, new):
    path = write_log(source(start=START), tmp_path / "out.tdms").file
    path.write_bytes(path.read_bytes().replace(old, new))
    back = open_source(path)
    assert len(read_all(back)[0]["F"]) == 160 and "cannot be read" in back.warnings[0]


def test_another_rate_leaves_the_noted_gaps_out_and_says_so(tmp_path):
    path = write_log(source(), tmp_path / "out.parquet").file
    back = open_source(path, parse_rig('[log]\nrate = "20 Hz"'))
    assert not read_all(back)[2] and "another rate" in back.warnings[-1]
    assert read_all(open_source(path, parse_rig('[log]\nrate = "10 Hz"')))[2] == GAPS


def test_a_gap_that_fits_no_sample_is_said_and_the_jumps_stay(tmp_path):
    path = write_log(source(), tmp_path / "out.mat").file
    path.write_bytes(path.read_bytes().replace(b'"after_s":4.9', b'"after_s":5.9'))
    back = open_source(path)
    assert [(gap.start, gap.end) for gap in read_all(back)[2]] == [(0, 1), (4.9, 9), (16.9, 13)]
    assert "notes 5 gaps" in back.warnings[-1]


def test_the_notes_are_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(notes, "MAX_GAPS", 3)
    result = write_log(source(), tmp_path / "out.parquet")
    assert "first 3 gaps" in result.warnings[0]
    reasons = [gap.reason for gap in read_all(open_source(result.file))[2]]
    assert reasons == [*(gap.reason for gap in GAPS[:3]), "time runs backward"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_recorded_run(tmp_path, suffix):
    lost = Gap(0.099, 0.3, "the buffer overflowed", "daq")
    dial = Block({"c": SINE[:3]}, 5.0, clock="dial")
    with closing(making.new_writer(tmp_path / "run")) as writer:
        writer.write([making.ramp(0, 100), dial, lost, making.ramp(300, 100)], making.state(0.4))
    back = open_source(export(tmp_path / "run", tmp_path / f"out.{suffix}").file)
    assert back.how["start"] == "2026-01-01T00:00:00+00:00"
    assert [(g.start, g.end, g.reason) for g in read_all(back)[2]] == [(0.099, 0.3, lost.reason)]
