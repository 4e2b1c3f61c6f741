"""The quick part of `benchmarks.guard_study`, and proof that its invariants see a broken guard."""

import pytest

from rigbench.acquisition.recorder import alignment, interlock, levels, limits, taring, validity
from rigbench.analysis.endurance import uncounted_cycles as uncounted
from tests.guards.invariants import breaches
from tests.guards.scenario import scenario
from tests.guards.world import play


def breaches_in(seed, folder):
    return breaches(play(scenario(seed), folder / "run"), folder / "run")


@pytest.mark.parametrize("seed", [*range(15), 120, 176, 446, 755, 1086, 1093, 2142, 3130])
def test_a_random_scenario_holds_every_invariant(tmp_path, seed):
    assert breaches_in(seed, tmp_path) == []


def nothing(*_, **__):
    return None


@pytest.mark.parametrize(
    ("target", "name", "broken", "seed", "breach"),
    [
        (levels.Level, "check", lambda *_: (), 35, "was beyond trip_above"),
        (limits, "inputs_of", lambda rig, key: [key], 45, "torque was unknown"),
        (limits.Guard, "safe_to_start", True, 255, "the relay closed while oil"),
        (validity.Validity, "take_fault", nothing, 68, "dial was unknown"),
        (validity.Validity, "recent_dropout_time", lambda *_: 0.0, 121, "again and again"),
        (interlock, "HELD_UP_S", 1e9, 16, "untrue"),
        (taring.Taring, "_sign_of_load", nothing, 3, "the recorded force is wrong"),
        (uncounted.UncountedTime, "add_gap", nothing, 58, "cycles were run"),
        (
            alignment.DelayCorrector,
            "push",
            lambda self, items, now: items,
            2,
            "the recorded force is wrong",
        ),
    ],
)
def test_a_broken_guard_is_found(tmp_path, monkeypatch, target, name, broken, seed, breach):
    monkeypatch.setattr(target, name, broken)
    assert breach in " ".join(breaches_in(seed, tmp_path))
