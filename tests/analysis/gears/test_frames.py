import numpy as np
import pytest

from rigbench.analysis.drive.frames import BlankRemover, Frames


def spans(time, rate, cuts=()):
    """For each frame, how many samples lie before its core, in it, and after it."""
    frames, rows = Frames(2, rate), np.array([time, np.arange(len(time))], float)
    found = [frame for part in np.split(rows, cuts, axis=1) for frame in frames.feed(part)]
    found += frames.finish()
    assert np.array_equal(np.hstack([frame.rows[:, frame.core] for frame in found]), rows)
    return [(core.start, core.stop - core.start, len(part[0]) - core.stop) for part, core in found]


@pytest.mark.parametrize("cuts", [(), (1, 2049, 2050, 2561, 2562, 4100)])
def test_a_frame_is_four_seconds_with_a_second_on_each_side_however_it_arrives(cuts):
    found = spans(np.arange(5000) / 512, 512, cuts)
    assert found == [(0, 2049, 512), (512, 2049, 512), (512, 902, 0)]


def test_a_slow_stream_has_frames_of_1024_steps_and_margins_of_four_samples():
    assert spans(np.arange(1100) * 2, 0.5) == [(0, 1025, 4), (4, 75, 0)]


def test_a_fast_channel_waits_for_a_margin_of_only_8192_of_its_samples():
    assert spans(np.arange(200) / 64, 16384) == [(0, 129, 32), (32, 71, 0)]


def test_the_margins_are_seconds_where_the_rate_changes():
    time = np.append(np.arange(65) / 16, 4 + np.arange(1, 100) / 32)
    assert spans(time, 512) == [(0, 65, 32), (16, 99, 0)]


def test_frames_stay_bounded_where_the_clock_stands():
    assert spans(np.zeros(50_000), 512) == [(0, 32768, 8192), (8192, 17232, 0)]


def test_a_frame_is_handed_on_once_a_sample_lies_beyond_its_margin():
    frames, time = Frames(1, 512), np.arange(83.0)[None] / 16
    assert frames.feed(time[:, :0]) == []
    assert frames.feed(time[:, :81]) == []
    assert len(frames.feed(time[:, 81:82])) == 1


def test_nothing_is_carried_over_the_end_of_a_stream():
    frames, time = Frames(1, 512), np.arange(100.0)[None] / 16
    frames.feed(time)
    frames.finish()
    assert frames.finish() == []
    frames.feed(time[:, :3])
    [(rows, core)] = frames.finish()
    assert rows.tolist() == rows[:, core].tolist() == time[:, :3].tolist()


def breaks(time, present, size):
    """The samples that begin anew, and the seconds lost, if `size` samples come at a time."""
    blanks, values = BlankRemover(), np.full(len(time), np.nan)
    values[present] = present
    stretches = []
    for begin in range(0, len(time), size):
        stretches += blanks.feed(time[begin : begin + size], values[begin : begin + size])
    assert np.hstack([each.values for each in stretches]).tolist() == present
    assert np.hstack([each.time for each in stretches]).tolist() == time[present].tolist()
    return [each.values[0] for each in stretches if each.fresh], blanks.lost


@pytest.mark.parametrize("size", [1, 2, 7, 1000])
@pytest.mark.parametrize(
    ("step", "present", "fresh", "lost"),
    [
        pytest.param(60, [0, 1, 2, 13, 14], [0], 0, id="ten samples, however long"),
        pytest.param(1 / 16, [0, 1, 2, 14, 15], [0, 14], 0.75, id="eleven samples"),
        pytest.param(1, [0, 1, 13, 14, 30], [0, 13, 30], 28, id="two blanks"),
        pytest.param(1 / 16, [3, 24, 45, 66], [3], 0, id="a slow column"),
        pytest.param(1 / 16, [0, 21, 92], [0], 0, id="3.5 times the usual blank"),
        pytest.param(1 / 16, [0, 21, 93], [0, 93], 4.5, id="more than that"),
        pytest.param(1 / 16, [0, 21, 22, 23, 44], [0, 44], 21 / 16, id="no longer usual"),
        pytest.param(1 / 16, [0, 1, 2, 3, 4, 5, 6, 18], [0, 18], 0.75, id="never usual"),
        pytest.param(0.5, [0, 20, 40], [0], 0, id="every ten seconds"),
        pytest.param(0.5, [0, 21, 42], [0, 21, 42], 21, id="more rarely"),
    ],
)
def test_only_short_or_regular_blanks_are_bridged(step, present, fresh, lost, size):
    assert breaks(np.arange(present[-1] + 3) * step, present, size) == (fresh, lost)


@pytest.mark.parametrize("size", [1, 6])
def test_a_clock_that_jumps_back_breaks_but_one_that_repeats_does_not(size):
    time = np.array([5, 6, 6, 5.5, 6, 7])
    assert breaks(time, list(range(6)), size) == ([0, 3], 0)


def test_a_gap_breaks_and_is_no_blank():
    blanks = BlankRemover()
    blanks.feed(np.arange(3.0), np.ones(3))
    blanks.interrupt()
    [stretch] = blanks.feed(np.arange(3.0, 6), np.ones(3))
    assert stretch.fresh
    assert blanks.lost == 0
