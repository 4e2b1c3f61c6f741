"""A real scheduler and workers on this computer, each in a process and a folder of its own."""

import json
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest

from rigbench.core import parse_rig
from rigbench.core.rig.templates import templates
from rigbench.workflows import analyze, campaign, cluster, record
from tests import processes

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
    pytest.mark.xdist_group("cluster"),
]
ONE_THREAD = ("--no-nanny", "--nthreads=1")
FATIGUE = '\n[channels.torque.fatigue]\nload = "1000 N*m"\nstress = "190 MPa"\ncurve = "curve.json"'
CURVE = {
    "format": 1, "model": "basquin", "unit": "MPa", "measure": "amplitude",
    "parameters": {"intercept": 16, "slope": 5, "scatter": 0.2},
    "tested_loads": [10, 300], "tested_cycles": [1e3, 1e7],
}  # fmt: skip


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Of a scheduler with one worker."""
    port = processes.free_port()
    address = f"tcp://{processes.LOOPBACK}:{port}"
    with (
        processes.scheduler(tmp_path_factory.mktemp("scheduler"), port),
        processes.worker(tmp_path_factory.mktemp("worker"), address, *ONE_THREAD),
    ):
        yield address


def write_logs(folder, count):
    """Logs for the gearbox template, and an empty one."""
    folder.mkdir(exist_ok=True)
    rng = np.random.default_rng(0)
    for index in range(count):
        rows = np.column_stack(
            [np.arange(9000) / 1e3, rng.normal(800, 90, 9000), np.full(9000, 1450)]
        )
        header = "time [s],Shaft torque [Nm],Speed [rpm]"
        np.savetxt(folder / f"{index}.csv", rows, "%.3f", ",", header=header, comments="")
    (folder / "empty.csv").touch()


def test_the_command_gives_on_a_cluster_what_it_gives_without(address, cli, tmp_path, monkeypatch):
    write_logs(tmp_path / "logs", 2)
    (tmp_path / "rigs").mkdir()
    (tmp_path / "rigs/rig.toml").write_text(templates()["gearbox"] + FATIGUE, encoding="utf-8")
    (tmp_path / "rigs/curve.json").write_text(json.dumps(CURVE), encoding="utf-8")
    words = ["analyze", "logs", "--rig", "rigs/rig.toml", "--set", "gear.slope=8.7", "--json"]
    spread = processes.run(["rigbench", *words, "--scheduler", address, "--out", "out"], tmp_path)
    monkeypatch.chdir(tmp_path)
    assert spread.json == cli(*words).json
    assert len(spread.json["failed"]) == 1
    assert (tmp_path / "out/report.html").exists()


def test_stages_and_bearings_give_on_a_cluster_what_they_give_without(address, tmp_path):
    rig = parse_rig(templates()["wind-gearbox"]).changed({"channels.carrier_speed.column": "Speed"})
    rig = rig.changed({"channels.carrier_torque.column": "Shaft torque"})
    for index in (1, 2):
        rows = "".join(f"\n{step / 100},{index * 2000 + step},12.1" for step in range(300))
        header = "time [s],Shaft torque [kNm],Speed [rpm]"
        (tmp_path / f"{index}.csv").write_text(header + rows, encoding="utf-8")
    spread, single = campaign(tmp_path, rig, scheduler=address), campaign(tmp_path, rig)
    for name in ("stages", "bearings"):
        assert spread.results[name].parts
        assert spread.results[name] == single.results[name]


def test_a_log_that_the_worker_cannot_see_is_named(address, tmp_path):
    outcome = processes.run(["rigbench", "analyze", "log.csv", "--scheduler", address], tmp_path)
    assert outcome.status == 2
    assert "Error: log.csv: a worker finds no such file; check that every worker" in outcome.err


def test_a_killed_worker_changes_no_result(address, tmp_path, monkeypatch):
    logs = tmp_path / "logs"
    rig = parse_rig(templates()["gearbox"]).changed({"simulation.speedup": 1000})
    record(rig, logs / "run", simulate=True, duration=20)
    write_logs(logs, 8)
    monkeypatch.setattr(cluster, "PIECE_BYTES", 300_000)
    with (
        processes.worker(tmp_path / "worker", address, *ONE_THREAD, "--name=doomed") as doomed,
        distributed.Client(address, set_as_default=False) as onlooker,
        ThreadPoolExecutor(1) as pool,
    ):
        running = pool.submit(campaign, logs, rig, scheduler=address)
        while not any(onlooker.processing(["doomed"]).values()):
            assert not wait([running], timeout=0.02).done, running.result()
        processes.kill(doomed)
        spread, single = running.result(), campaign(logs, rig)
    assert [entry.log.name for entry in spread.failed] == ["empty.csv"]
    assert int(spread.logs[-1].json["how"]["pieces"]) > 3
    assert spread.channels[0].cycles == single.channels[0].cycles
    np.testing.assert_array_equal(
        spread.channels[0].matrix.counts, single.channels[0].matrix.counts
    )
    assert spread.channels[0].pseudo_damage == pytest.approx(
        single.channels[0].pseudo_damage, 1e-12
    )
    assert spread.gear == pytest.approx(single.gear, 1e-12)

    pieces, whole = analyze(logs / "run", scheduler=address), analyze(logs / "run")
    assert (pieces.gaps, pieces.warnings) == (whole.gaps, whole.warnings)
    for ours, theirs in zip(pieces.channels, whole.channels, strict=True):
        assert vars(ours.statistics) == pytest.approx(vars(theirs.statistics), 1e-9)
        assert ours.history.high.max() == theirs.history.high.max()


def test_a_lost_scheduler_ends_the_work_with_a_message(tmp_path):
    write_logs(tmp_path / "logs", 1)
    port = processes.free_port()
    address = f"tcp://{processes.LOOPBACK}:{port}"
    stall = "import time, rigbench.workflows.log_analysis as logs\n"
    stall += "logs.Job.run = lambda job: (open('busy', 'w').close(), time.sleep(600))"
    (tmp_path / "stall.py").write_text(stall, encoding="utf-8")
    with (
        ThreadPoolExecutor(1) as pool,
        processes.scheduler(tmp_path / "scheduler", port) as scheduler,
        processes.worker(tmp_path, address, *ONE_THREAD, "--preload", tmp_path / "stall.py"),
    ):
        words = ["rigbench", "analyze", "logs", "--scheduler", address]
        running = pool.submit(processes.run, words, tmp_path)
        while not (tmp_path / "busy").exists():
            assert not wait([running], timeout=0.05).done, running.result()
        processes.kill(scheduler)
        outcome = running.result()
    assert outcome.status == 2, outcome.err
    assert f"Error: {address}: the scheduler is gone" in outcome.err
