"""Gaps, borders and weights, where they meet the rules for teeth."""

from tests.analysis.gears import test_impacts as imp
from tests.analysis.gears import test_tooth_doubts as td
from tests.analysis.gears import test_tooth_spectra as ts
from tests.analysis.gears.pinions import through


def test_the_noise_that_is_named_is_the_sensor_s():
    assert "about 40 N m" in td.said(td.place([1.4, 0, 500]), logs=[td.log(noise=0.05, k_v=2)])


def test_the_unseen_torque_allows_for_a_stated_k_v():
    logs = [td.log(unseen_seconds=5, k_v=2, k_v_source="as given")]
    assert "One load of 800 N m" in td.said(td.place([1, 0, 16]), logs=logs)


def test_k_int_takes_the_first_sample_after_a_gap_in_the_same_pitch():
    drives = through([0.5, 1.5], 1), through([1.6, 1.7], [5, 1])
    assert ts.teeth_of(*drives).governing.peaks.max() == 5


def test_a_backward_revolution_from_angle_zero_engages_each_tooth_once():
    assert ts.teeth_of(through([0, -24.5], 1)).governing.engagements == 25


def test_a_gap_makes_no_start_at_a_steady_speed():
    before, after = imp.samples(1, [200, 8, 8]), imp.samples(1, [8, 8], start=9)
    assert imp.watched([(before, False), (after, False)], 2.0, 100.0)[0] == {}


def test_a_log_that_comes_zero_times_raises_no_doubt():
    logs = [td.log(), td.log(0, resonant_share=0.5, crept=True)]
    assert td.said(td.place([1, 0, 1000], logs=2), logs=logs) == ""
