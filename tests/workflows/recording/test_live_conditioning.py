"""The live analysis honours `[conditioning]`, and equals `analyze` however it is interrupted."""

import pytest

from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.acquisition.runs.lock import writing
from rigbench.core import InputError
from rigbench.core.channel import Channel
from rigbench.workflows.commands.analyze import analyze
from rigbench.workflows.recording import live_analysis, record
from rigbench.workflows.recording.live import LiveAnalysis, check_analysis
from tests.acquisition.runs.making import gaps
from tests.workflows.recording.growing import GrowingRun
from tests.workflows.recording.rigs import same_numbers, sine, template

EVERY_STEP = """
start = "1 s"
end = "80 s"
spikes.torque = "300 N*m"
offset.speed = "10 rpm"
zero.torque = ["2 s", "6 s"]
low_pass = "20 Hz"
resample = "200 Hz"
"""


def same_analysis(live, offline):
    same_numbers(live, offline)
    assert (live.warnings, live.gaps) == (offline.warnings, offline.gaps)
    assert live.how == offline.how | {"analysis": "live, on every sample"}


def said(analysis, words):
    return any(words in warning for warning in analysis.warnings)


def interrupted_test(folder, conditioning, raw="all"):
    """Its second stretch is longer than the pieces in which the filters work."""
    with GrowingRun(folder, conditioning, raw) as run:
        for seconds in (0.001, 3.2, 4.099, -1.7, 0.001, 64.5, 1.5, 9, -0.5, 2):
            run.grow(seconds) if seconds > 0 else run.pause(-seconds)
            run.follow()
    return folder


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return interrupted_test(tmp_path_factory.mktemp("whole") / "run", EVERY_STEP)


def test_every_step_has_its_closed_form(whole):
    found = live_analysis(whole)
    torque = found.channel("torque")
    assert (torque.rate_hz, found.seconds) == (200, pytest.approx(79))
    assert torque.statistics.mean == pytest.approx(0, abs=0.3)
    assert torque.statistics.std == pytest.approx(100 / 2**0.5, rel=0.01)
    assert torque.statistics.max < 110
    assert found.channel("speed").statistics.mean == pytest.approx(50, abs=0.3)
    assert said(found, "spike removal replaced 15 samples")  # at 2.5, ..., 77.5 s, but not 7.5 s


def test_it_equals_analyze_across_gaps_and_checkpoints(whole):
    same_analysis(live_analysis(whole), analyze(whole))
    assert said(analyze(whole), "time steps are uneven")


def test_a_run_of_snapshots_gives_what_the_whole_run_does(tmp_path, whole):
    run = interrupted_test(tmp_path / "run", EVERY_STEP, "snapshots")
    assert sum(g.end - g.start for g in gaps(open_run(run).read(["torque"])) if not g.lost) > 70
    same_analysis(live_analysis(run), analyze(whole))
    same_analysis(analyze(run), analyze(whole))


def test_the_checkpoint_does_not_grow_with_the_run(tmp_path):
    with GrowingRun(tmp_path / "run", 'low_pass = "20 Hz"') as run:
        run.grow(400)
        held = run.follow().pipeline.conditioner.save()
    assert len(held) < 8 * 70_000


def test_it_waits_for_the_zero_and_keeps_all_raw_data_meanwhile(tmp_path):
    with GrowingRun(tmp_path / "run", 'zero.torque = ["3 s", "5 s"]', "snapshots") as run:
        run.grow(4)
        run.follow()
        with writing(run.folder):
            assert said(live_analysis(run.folder), "waits for the samples up to 5 s")
        assert list(checkpoint.load(run.folder).headline.values()) == [5]
        assert gaps(open_run(run.folder).read()) == []
        run.grow(2)
        found = run.follow().result()
    assert not said(found, "waits")
    assert found.channel("torque").statistics.samples == 6000
    assert found.channel("torque").statistics.mean == pytest.approx(900 / 6000)  # the one spike


def test_a_session_that_ends_within_the_zeros_window_does_not_settle_it(tmp_path):
    with GrowingRun(tmp_path / "run", 'zero.torque = ["0 s", "1 s"]') as run:
        run.grow(0.25)  # half a wave, whose mean is 2 / pi of its amplitude
        live = LiveAnalysis(open_run(run.folder))
        live.catch_up()
        live.save()
        assert live.cursor.seq == 0
        assert live.result().how["offset"].startswith("subtracted: torque 563.")
        same_analysis(live.result(), analyze(run.folder))
        run.grow(1.75)
    assert live_analysis(run.folder).how["offset"] == "subtracted: torque 500 N*m"


def test_a_zero_that_falls_into_a_gap_is_a_lasting_warning(tmp_path):
    with GrowingRun(tmp_path / "run", 'zero.torque = ["2 s", "3 s"]', "snapshots") as run:
        run.grow(1)
        run.pause(3)
        run.grow(1)
        assert run.follow().cursor.time > 4.9
    found = live_analysis(run.folder)
    assert said(found, "torque is analysed without the zero")
    assert found.channel("torque").statistics.mean == pytest.approx(500)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"conditioning__zero__torque": ["50 s", "60 s"]}, "no sample from 50 s to 60 s"),
        ({"conditioning__start": "1 h"}, "leaves out all samples"),
    ],
)
def test_what_proves_impossible_is_a_warning_of_record(tmp_path, cli, setting, words):
    (tmp_path / "rig.toml").write_text(template("gearbox", **setting).text, encoding="utf-8")
    options = ["--out", tmp_path / "run", "--simulate", "--duration", "0.7s", "--json"]
    found = cli("record", tmp_path / "rig.toml", *options).json
    assert found["outcome"] == "completed"
    assert any(words in warning for warning in found["warnings"])


def test_a_recorded_and_resumed_run_equals_analyze(tmp_path):
    rig = sine(conditioning={"low_pass": "20 Hz", "zero": {"force": ["0.6 s", "1 s"]}})
    record(rig, tmp_path, simulate=True, duration=2)
    found = record(rig, tmp_path, simulate=True, duration=1, resume=True).analysis
    assert found.channel("force").statistics.max == pytest.approx(400, abs=10)
    same_analysis(found, analyze(tmp_path))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"offset": {"forse": 1}}, 'did you mean "force"'),
        ({"zero": {"forse": ["0 s", "1 s"]}}, 'did you mean "force"'),
        ({"spikes": {"force": "1 mm"}}, "cannot be converted"),
        ({"low_pass": "0.001 Hz"}, "times the cut-off"),
        ({"low_pass": "5 Hz", "low_pass_channels": ["speed"]}, 'no channel "speed"'),
        ({"resample": "1 MHz"}, "over 1000 times"),
    ],
)
def test_a_mistake_is_refused_without_any_sample(table, message):
    with pytest.raises(InputError, match=message):
        check_analysis([Channel("force", "N", 200.0, "daq")], sine(conditioning=table))


def test_a_run_that_was_recorded_with_a_mistake_keeps_its_analysis(tmp_path):
    with GrowingRun(tmp_path / "run", "offset.tork = 1", "snapshots") as run:
        run.grow(2)
        run.follow_as_before_conditioning()
        run.grow(1)
        run.follow()
    found = live_analysis(run.folder)
    assert found.channel("torque").statistics.samples == 3000
    assert said(found, 'there is no channel "tork"')


def test_an_unconditioned_checkpoint_of_snapshots_is_carried_on_and_says_so(tmp_path):
    with GrowingRun(
        tmp_path / "run", 'offset.torque = 500\nresample = "50 Hz"', "snapshots"
    ) as run:
        run.grow(2)
        run.follow_as_before_conditioning()
        for _ in range(2):
            run.grow(1)
            run.follow()
    found = live_analysis(run.folder)
    assert found.channel("torque").statistics.samples == 4000
    assert found.channel("torque").statistics.mean == pytest.approx(250 + 900 / 4000)
    assert said(found, "The first 1.999 s were analysed by an earlier release as recorded")
    assert said(found, "No sample is resampled")
    assert "resample" not in found.how


def test_an_unconditioned_checkpoint_of_a_whole_run_is_begun_afresh(tmp_path):
    with GrowingRun(tmp_path / "run", "offset.torque = 500") as run:
        run.grow(2)
        run.follow_as_before_conditioning()
    same_analysis(live_analysis(run.folder), analyze(run.folder))


@pytest.mark.parametrize("raw", ["all", "snapshots"])
def test_a_run_without_conditioning_keeps_its_checkpoint(tmp_path, raw):
    with GrowingRun(tmp_path / "run", "", raw) as run:
        run.grow(2)
        run.follow_as_before_conditioning()
    live = LiveAnalysis(open_run(run.folder))
    assert live.result().channel("torque").statistics.samples == 2000
    assert not said(live.result(), "earlier")
