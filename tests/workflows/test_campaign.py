"""Many logs as one table and one spectrum, here and on a cluster."""

import numpy as np
import pandas as pd
import pytest

from rigbench.core import InputError, parse_rig
from rigbench.workflows import campaign

RIG = """[channels.torque]
role = "torque"
[channels.torque.fatigue]
load = "1 N*m"
stress = "1 MPa"
knee_amplitude = "100 MPa"
knee_cycles = 1e6
slope = 5
[gear]
teeth = [25, 75]
module = "5 mm"
face_width = "50 mm"
nominal_torque = "100 N*m"
speed = "60 rpm"
[campaign]
service_life = "1000 h"
duties.heavy = { logs = "heavy*", share = "10 %" }
duties.light = { logs = "light*", share = "90 %" }
"""


def write(path, height, cycles, unit="N m"):
    """`cycles` cycles from 0 to `height`, at two samples a second."""
    rows = "".join(f"{i / 2},{height * (i % 2)}\n" for i in range(2 * cycles + 1))
    path.write_text(f"time [s],torque [{unit}]\n{rows}", encoding="utf-8")


@pytest.fixture
def logs(tmp_path):
    folder = tmp_path / "logs"
    (folder / "deeper").mkdir(parents=True)
    write(folder / "heavy.csv", 400, 10)
    write(folder / "light_1.csv", 200, 20)
    write(folder / "deeper/light_2.csv", 0.2, 30, "kN m")
    return folder


def test_logs_add_up_whatever_their_units(logs):
    (torque,) = campaign([logs / "heavy.csv", logs]).channels
    assert (torque.unit, torque.cycles, torque.max_range) == ("N m", 60, 400)
    assert torque.pseudo_damage == pytest.approx(10 * 400**5 + 50 * 200**5)
    ranges, cycles = torque.matrix.exceedance
    assert np.interp([150, 300], ranges, cycles).tolist() == [60, 10]
    assert next(iter(torque.shares.items())) == (str(logs / "heavy.csv"), pytest.approx(320 / 370))


def test_duties_are_weighted_up_to_the_service_life(logs):
    result = campaign(logs, parse_rig(RIG))
    heavy, light = 0.1 * 3.6e6 * 10 / 10.5, 0.9 * 3.6e6 * 50 / 51  # cycles
    damage = (heavy * 2**5 + light) / 1e6
    assert result.channels[0].damage == pytest.approx(damage)
    assert result.channels[0].life_hours == pytest.approx(1000 / damage)
    k_a = ((0.1 * 4**6.6 + 0.9 * 2**6.6) / 2) ** (1 / 6.6)
    assert (result.gear["revolutions"], result.gear["k_a"]) == pytest.approx((3.6e6, k_a))


def test_a_duty_without_logs_gives_no_total(logs):
    (logs / "heavy.csv").write_bytes(b"")
    result = campaign(logs, parse_rig(RIG))
    assert (result.channels, result.gear) == ((), None)
    assert 'no log of the duty "heavy"' in " ".join(result.warnings)
    write(logs / "other.csv", 1, 1)
    with pytest.raises(InputError, match="fits no duty"):
        campaign(logs, parse_rig(RIG))


def test_a_bad_file_is_reported_and_a_rerun_skips_what_is_unchanged(cli, logs):
    (logs / "broken.csv").write_bytes(bytes(range(256)) * 9)

    def run(*options):
        found = cli("analyze", logs, "--out", logs / "out", "--json", *options).json
        assert ["broken.csv" in failed["error"] for failed in found["failed"]] == [True]
        return sum(log["reused"] for log in found["logs"]), found["channels"]

    (reused, first), again = run(), run()
    assert (reused, again) == (0, (3, first))
    assert len(pd.read_csv(logs / "out/logs.csv")) == 4
    write(logs / "heavy.csv", 500, 10)
    assert run()[0] == 2
    assert run("--slope", 3)[0] == 0


def test_a_pattern_is_expanded_without_a_shell(cli, logs):
    assert len(cli("analyze", logs / "**/light*.csv", "--json").json["logs"]) == 2
    assert cli("analyze", logs / "*.tdms").status == 2


def test_joined_logs_carry_the_residue_across(cli, tmp_path):
    (tmp_path / "a.csv").write_text("time [s],x\n0,0\n1,10\n2,3\n")
    (tmp_path / "b.csv").write_text("time [s],x\n3,7\n4,-2\n5,-1\n")
    (channel,) = cli("analyze", tmp_path, "--join", "--json").json["channels"]
    assert channel["rainflow"]["max_range"] == 12
