"""Wear against h = 2 a lambda n t z_s I_h (1 + K_imp (K_f - 1)), and its factors by hand."""

import math

import numpy as np
import pytest

from rigbench.analysis.gears.wear import FlankWear, hertz_half_width, mean_sliding
from tests.analysis.gears.pinions import NOMINAL, fed, pieces, saved_without, spur, stepped, through
from tests.duty import iso_stress

GIVEN = {"intensity": 1e-2, "half_width": "0.1 mm", "sliding": 0.5, "friction_ratio": 3}
"""A revolution under the nominal load wears 1 um, and 2 um more under an impact."""
LINEAR = GIVEN | {"pressure_exponent": 2}


def analyzer(wear=LINEAR, **keys):
    gear = spur(wear=wear, **keys)
    return FlankWear(gear, gear.wear)


def worn(*drives, wear=LINEAR, **keys):
    return fed(analyzer(wear, **keys), *drives).result()


def wheel_over_pinion():
    pair = iso_stress.Pair()
    return iso_stress.mean_sliding(pair, 1) / iso_stress.mean_sliding(pair, 0) / 3


def test_half_width_and_sliding_of_shifted_teeth_are_the_reference_s():
    pair, theirs = spur(profile_shift=[0.4, 0.1]).pair, iso_stress.Pair(profile_shift=(0.4, 0.1))
    assert hertz_half_width(pair, 500) == pytest.approx(iso_stress.half_width(theirs, 500) / 1e3)
    for member in (0, 1):
        assert mean_sliding(pair, member) == pytest.approx(iso_stress.mean_sliding(theirs, member))


def test_a_helical_flank_is_flatter_by_the_cosine_of_the_base_helix_angle():
    beta, alpha = math.radians(30), math.radians(20)
    transverse, diameter = math.atan(math.tan(alpha) / math.cos(beta)), 0.125 / math.cos(beta)
    base_helix = math.atan(math.tan(beta) * math.cos(transverse))
    radius = diameter / 2 * math.sin(transverse) * 3 / 4 / math.cos(base_helix)
    line_load = 2 * 500 / (diameter * math.cos(transverse)) / 0.05
    expected = math.sqrt(8 * line_load * radius * (1 - 0.3**2) / (math.pi * 206e9))
    assert hertz_half_width(spur(helix_angle="30 deg").pair, 500) == pytest.approx(expected)


def test_undercut_teeth_slide_from_a_tenth_of_a_module_off_each_base_circle():
    line, least = 50 * math.sin(math.radians(20)), 0.5  # mm; of |2 - line / rho|, in closed form
    expected = line * math.log(line**2 / (4 * least * (line - least))) / (line - 2 * least)
    assert mean_sliding(spur(teeth=[10, 10]).pair) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_each_flank_wears_by_its_revolutions_and_faster_under_an_overload(sign):
    drive = stepped((10, sign, 60), (2, 2 * sign, -120), (4, -0.5 * sign, 60), (1, -3 * sign, 60))
    wear = LINEAR | {
        "meshes": 2,
        "wheel_intensity": 5e-3,
        "limit": "0.34 mm",
        "impact_time": "1 ms",
    }
    found = worn(*pieces(drive, 2, 5), wear=wear)
    ratio, flanks = wheel_over_pinion() / 4, (36 + 32, 10 + 12)[::sign]
    assert found.to_json() == {
        "steady_um": pytest.approx(2 * (10 + 4 * 2)),
        "impact_um": pytest.approx(2 * 4 * 2 * 2),
        "flanks_um": pytest.approx(dict(zip(("forward", "reverse"), flanks, strict=True))),
        "wheel_um": pytest.approx(68 * ratio),
        "wheel_ratio": pytest.approx(ratio),
        "impact_share": pytest.approx(5 / 19),
        "impact_share_measured": True,
        "impacts": {"starts": 0, "stops": 0, "reversals": 1, "overloads": 2},
        "half_width_mm": pytest.approx(0.1),
        "sliding": 0.5,
        "limit_um": pytest.approx(340),
        "hours_to_limit": pytest.approx(5 * 17 / 3600),
    }
    assert found.hours_left == pytest.approx(4 * 17 / 3600)
    assert found.history[:, -1] == pytest.approx([24, 36e-6, 32e-6])


def test_impacts_can_make_the_flank_with_less_steady_wear_the_worse():
    found = worn(stepped((5, 1, 60), (2, -2, 60)), wear=LINEAR | {"impact_time": "1 ms"})
    assert (found.steady, found.impact) == pytest.approx((4e-6, 8e-6))


def test_a_stated_share_of_impacts_replaces_the_measured_one():
    found = worn(stepped((10, 2, 60)), wear=LINEAR | {"impact_share": 0.25})
    assert (found.depth, found.impact_share) == pytest.approx((20e-6 * 1.5, 0.25))
    assert not found.share_measured


def test_by_default_the_contact_is_hertz_s_under_the_measured_load():
    pair = iso_stress.Pair()
    width, sliding = iso_stress.half_width(pair, NOMINAL / 4), iso_stress.mean_sliding(pair, 0)
    found = worn(stepped((10, 0.25, 60)), wear={"intensity": 1e-2})
    assert found.depth == pytest.approx(2 * width / 1e3 * sliding * 10 * 1e-2)
    assert found.wheel_ratio == pytest.approx(wheel_over_pinion())
    assert (found.hours_to_limit, found.hours_left, found.warnings) == (None, None, ())


def test_a_load_is_straight_between_samples_and_its_middle_tells_the_flank():
    assert worn(through([0, 25], [-0.5, 1])).by_flank == pytest.approx((0.75e-6, 0))
    assert worn(through([0, 25], [0.05, 0.1])).by_flank == pytest.approx((0.075e-6, 0.0375e-6))
    assert worn(through([0, 25], [-0.05, -0.1])).by_flank == pytest.approx((0.0375e-6, 0.075e-6))


def test_the_life_is_that_of_the_gear_that_wears_faster_and_a_rack_is_left_out():
    wear, drive = LINEAR | {"limit": "20 um", "wheel_intensity": 1.0}, stepped((10, 1, 60))
    soft, rack = worn(drive, wear=wear), worn(drive, wear=wear, teeth=[25, "rack"])
    assert soft.hours_to_limit == pytest.approx(20 / 3600 / (100 * wheel_over_pinion()))
    assert soft.hours_left == 0
    assert (rack.hours_to_limit, rack.wheel_depth) == (pytest.approx(20 / 3600), None)


def test_a_gear_at_rest_does_not_wear():
    found = worn(stepped((10, 2, 0)), wear=LINEAR | {"limit": "20 um"})
    assert (found.depth, found.impact_share, found.hours_to_limit) == (0, 0, math.inf)
    assert found.warnings == ()


@pytest.mark.parametrize(("nominal", "starts"), [("600 rpm", 0), ("100 rpm", 1), (None, 1)])
def test_a_start_is_judged_by_the_nominal_speed(nominal, starts):
    drive = stepped((1, 1, 0), (1, 1, 10))
    assert worn(drive, nominal_speed=nominal).impacts["starts"] == starts


def test_without_a_nominal_speed_a_stop_is_judged_by_the_top_speed():
    assert worn(stepped((1, 1, 600), (1, 1, 10))).impacts["stops"] == 1


@pytest.mark.parametrize(("steps", "stride"), [(512, 1), (513, 2), (1500, 4)])
@pytest.mark.parametrize("cut", [False, True])
def test_the_history_has_up_to_512_evenly_spaced_points(steps, stride, cut):
    cuts = (3, 301, steps - 3) * cut
    history = worn(*pieces(through(25 * np.arange(steps + 1), 2), *cuts)).history
    time = np.arange(1, steps + 1, stride)
    assert history == pytest.approx(np.array([time, 2e-6 * time, 4e-6 * time]))


def test_a_state_from_before_starts_could_cancel_counts_the_next_stop():
    old, new = fed(analyzer(), through([0, 25], 1)), analyzer()
    old.watch = old.watch[:5]
    new.restore(saved_without(old, "idling", "by_tooth"))
    impacts = fed(new, through([25, 30], 1, [600, 0], joined=True)).result().impacts
    assert (impacts["starts"], impacts["stops"]) == (0, 1)


def test_wear_that_ignores_the_load_or_comes_from_idling_is_doubted():
    def warnings(idling):
        drive = stepped((100 - idling, 1, 60), (idling, -0.01, 60))
        return worn(*pieces(drive, 2), wear=GIVEN).warnings

    assert ["does not depend on the load" in text for text in warnings(4.9)] == [True]
    assert "Wear: 5% of it comes from idling" in warnings(5.1)[1]
    assert "Wear: 40% of it comes from idling" in warnings(40)[1]


def uneven(turns, high, period=25, **keys):
    """The warnings if one pitch in each `period` has a higher load. It is sampled at both ends."""
    pitch = np.arange(round(25 * turns))
    loads = np.where(pitch % period == 3, high, 1.0).repeat(2)
    drive = through(np.column_stack([pitch, pitch + 1]).ravel(), loads)
    return [text.partition("ones: the ")[2] for text in worn(*pieces(drive, 9), **keys).warnings]


def test_a_tooth_that_wears_a_quarter_faster_than_the_mean_is_named():
    wheel = "wheel's worst tooth wears 5.6 times as fast."  # 6 over 80/75
    pinion = "pinion's worst tooth wears 2.5 times as fast."  # 8/3 over 80/75
    assert uneven(12, 6, 75) == [pinion, wheel]
    assert uneven(12, 6, 75, teeth=[25, "rack"]) == [pinion]
    assert len(uneven(12, 1.27)) == 2  # 1.256 times the mean
    assert uneven(12, 1.26) == []


def test_a_tooth_that_only_meshes_more_often_is_not_named():
    assert worn(through([*range(301), *[300.9, 300] * 20], 1)).warnings == ()


def test_no_wear_is_kept_for_the_teeth_of_a_rack():
    assert len(analyzer(teeth=[25, "rack"]).save()) < len(analyzer().save())


def test_a_worst_tooth_is_named_only_after_ten_revolutions_of_the_pinion():
    assert uneven(9.9, 6, 53, teeth=[25, 53]) == []
    assert uneven(10.6, 6, 53, teeth=[25, 53])[-1].startswith("wheel's worst tooth wears 5.5 times")
