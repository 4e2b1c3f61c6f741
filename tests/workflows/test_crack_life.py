"""The life of a cracked tooth under given root cycles, against Paris's law integrated by SciPy."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from benchmarks.validation import crack_sum
from rigbench.analysis.cracks.growth_rate import GrowthLaw
from rigbench.analysis.cracks.tooth_crack_life import _rough_life, crack_life
from rigbench.analysis.gears.root_cycles import RootCycles
from rigbench.analysis.life.load_factors import StressFactors
from rigbench.core.arrays import frozen
from rigbench.core.errors import InputError
from rigbench.core.rig.gear import Gear
from rigbench.core.rig.strength import Crack, Strength

GEAR = {"teeth": (20, 18), "module": "10 mm", "face_width": "35 mm", "nominal_torque": "1750 N*m"}
NOMINAL = 100  # MPa: 17,500 N / (35 mm x 10 mm) x a form factor of 2
CRACK = {
    "size": "1 mm", "thickness": "25 mm", "law": "paris",
    "coefficient": "1e-11 m", "exponent": 3, "toughness": "60 MPa*m^0.5",
}  # fmt: skip
WHEELER = {"retardation": "wheeler", "wheeler_exponent": 1.5, "yield_strength": "1000 MPa"}
PULSE = (0, 200, 0, 1)
HOURS_A_PASS = 0.5


def life_of(forward, reverse=(), threshold=0.0, ordered=True, sensitivity=False, **keys):
    """The flanks have rows of (tooth, high, low, count) in MPa. A pass is four lifts."""
    rows = (np.reshape(each, (-1, 4)) / (1, NOMINAL, NOMINAL, 1) for each in (forward, reverse))
    flanks = tuple(RootCycles(each, ordered) for each in rows)
    duty = SimpleNamespace(flanks=flanks, seconds=3600 * HOURS_A_PASS, lifts=4)
    crack = Crack.model_validate(CRACK | {"threshold": f"{threshold} MPa*m^0.5"} | keys)
    stress = StressFactors(
        Strength(form_factor=2), k_v=1.3, k_v_source="in the cycles", warnings=()
    )
    return crack_life(Gear.model_validate(GEAR), crack, duty, stress, sensitivity)


def unit(depth=1e-3):
    return crack_sum.tada(depth, bending=False)


def depth_at(stress, intensity):
    return brentq(lambda a: stress * unit(a) - intensity, 1e-6, 0.0237)


def passes(ranges, start=1e-3, end=None):
    """From one depth to another, by default that at which 200 MPa break the tooth."""
    cubes = sum(count * stress**3 for stress, count in ranges)
    return quad(lambda a: 1 / (1e-11 * cubes * unit(a) ** 3), start, end or depth_at(200, 60))[0]


def two_digits(value):
    return f"{float(f'{value:.2g}'):g}"


def test_the_report_of_the_worst_tooth():
    life = life_of([(2, 150, 0, 1)], [(19, 200, -50, 2), (19, 180, 80, 5)])
    expected = passes([(200, 2), (100, 5)])
    assert life.per_pass.hours == HOURS_A_PASS
    found = life.to_json()
    assert (found.pop("unverified"), found.pop("by_threshold"), life.warnings) == ([], [], ())
    labels = [found.pop(key) for key in ("end", "shape", "tooth", "flank", "unlimited")]
    assert labels == ["fracture", "through", 20, "reverse", False]
    assert found == pytest.approx(
        {
            "hours": expected * HOURS_A_PASS,
            "lifts": 4 * expected,
            "cycles": 7 * expected,
            "cycles_per_lift": 7 / 4,
            "hours_without_threshold": expected * HOURS_A_PASS,
            "load_factor_to_grow": 0,
            "peak_stress_mpa": 200,
            "start_intensity_mpa_sqrt_m": 200 * unit(),
            "final_depth_mm": 1e3 * depth_at(200, 60),
        },
        rel=2e-4,
    )


def test_the_root_is_as_thick_as_the_basic_racks_and_may_be_bent():
    life = life_of([PULSE], thickness=None, loading="bending")
    scale = 10 * (math.pi / 2 + 2.5 * math.tan(math.radians(20))) / 25
    expected = 200e6 * math.sqrt(scale) * crack_sum.tada(1e-3 / scale, bending=True)
    assert life.start_intensity == pytest.approx(expected)


def test_the_study_of_thresholds_gives_each_its_life_in_rising_order():
    life = life_of([PULSE, (0, 200, 180, 8000)], threshold=99, sensitivity=True)
    study = life.to_json()["by_threshold"]
    assert [row["threshold_mpa_sqrt_m"] for row in study] == [0, 2.2, 4.4, 6.6, 99]
    joins = 1e-3, depth_at(20, 2.2), depth_at(20, 4.4), depth_at(200, 60)
    expected = [passes([(200, 1)], end=a) + passes([(200, 1), (20, 8000)], a) for a in joins]
    hours = [each / HOURS_A_PASS for each in life.by_threshold.values()]
    assert hours == pytest.approx([*expected, math.inf], rel=0.02)  # a step in the rate


@pytest.mark.parametrize(
    ("peak", "steady", "weakest"), [(40, 12, "peak"), (1.6, 100, "start"), (1.6, 12, "later")]
)
def test_the_weakest_tooth_may_lead_in_its_peak_at_the_start_or_later_on(peak, steady, weakest):
    teeth = {  # stresses over that at which the crack starts to grow, and their counts
        "too late": [(1.2, 1), (0.4, 1e6)],
        "peak": [(peak, 0.01)],
        "start": [(1.2, steady)],
        "later": [(1.2, 10), (0.55, 1e4)],
    }
    deep = crack_sum.newman_raju("corner", 2e-5, 1e-4, math.pi / 2, bending=False)
    starts = 2 * math.sqrt(20 / 58.1) / deep
    rows = [(i, s * starts, 0, n) for i, each in enumerate(teeth.values()) for s, n in each]
    life = life_of(rows, threshold=2, law="nasgro", shape="corner", size="20 um", aspect=0.2)
    assert list(teeth)[life.root.tooth - 1] == weakest
    assert life.threshold_load_factor == pytest.approx(1 / peak)


@pytest.mark.parametrize(
    ("cycles", "keys", "rows"), [(20_000, {}, 20_000), (20_001, {}, 1), (20_001, WHEELER, 20_001)]
)
def test_many_cycles_are_pooled_unless_their_order_matters(cycles, keys, rows):
    life = life_of(np.tile((0, 2000, 0, 1), (cycles, 1)), **keys)
    assert (len(life.root.cycles), life.cycles_per_pass) == (rows, cycles)
    assert life.warnings == ("Crack: the largest load breaks the cracked tooth at once.",)


def test_cycles_without_an_order_get_no_retardation_and_a_warning():
    rows, plain = [PULSE, (0, 100, 0, 8)], passes([(200, 2)]) * HOURS_A_PASS
    pooled, ordered = (life_of(rows, ordered=each, **WHEELER) for each in (False, True))
    assert pooled.span.hours == pytest.approx(plain, rel=2e-4)
    assert "retardation was left out" in pooled.warnings[0]
    assert ordered.span.hours == pytest.approx(plain * 2 / (1 + 0.25**1.5), rel=2e-3)
    assert not ordered.warnings


@pytest.mark.parametrize(("lasts", "warned"), [(99.5, True), (100.5, False)])
def test_a_life_of_under_a_hundred_passes_is_called_coarse(lasts, warned):
    life = life_of([(0, 200, 0, passes([(200, 1)]) / lasts)])
    assert ("it lasts 99.5 passes" in str(life.warnings), len(life.warnings)) == (warned, warned)


def test_a_crack_under_the_threshold_is_told_how_much_more_load_starts_it():
    life = life_of([PULSE], threshold=1.984 * 200 * unit())
    without = two_digits(passes([(200, 1)]) * HOURS_A_PASS)
    assert life.span.hours == math.inf
    assert f"breaks in {without} h, and 98 % more load starts it" in life.warnings[0]


def test_a_crack_right_at_the_threshold_needs_next_to_no_more_load():
    life = life_of([PULSE], threshold=1.001 * 200 * unit())
    assert "and 0.1 % more load starts it" in life.warnings[0]


def test_a_crack_that_the_threshold_stops_is_told_its_depth(monkeypatch):
    monkeypatch.setitem(GEAR, "face_width", "350 mm")
    monkeypatch.setitem(GEAR, "nominal_torque", "17500 N*m")
    monkeypatch.setattr(crack_sum, "WIDTH", 0.35)
    threshold = 200 * crack_sum.newman_raju("surface", 9.8e-3, 0.04, math.pi / 2, bending=True)
    keys = {"shape": "surface", "loading": "bending", "size": "9 mm", "aspect": 9 / 40}
    assert "stops it at 9.8 mm" in life_of([PULSE], threshold=threshold, **keys).warnings[0]


@pytest.mark.parametrize(("gain", "warned"), [(1.96, False), (2.06, True)])
def test_a_threshold_that_more_than_doubles_the_life_is_warned_about(gain, warned):
    ripples = 0, 200, 190, (gain - 1) * 20**3  # their range of K never passes 3 MPa m^0.5
    life = life_of([PULSE, ripples], threshold=5)
    assert life.span.hours / life.hours_without_threshold == pytest.approx(gain)
    assert ("of 5 MPa √m makes its life 2.1 times as long" in str(life.warnings)) == warned
    assert len(life.warnings) == warned


def test_the_warning_says_how_much_more_load_frees_the_cycles_that_matter():
    life = life_of([PULSE, (0, 100, 0, 1000)], threshold=1.984 * 100 * unit())
    assert "with 98 % more load the cycles that matter most pass" in life.warnings[0]


def test_no_more_load_is_named_if_the_cycles_that_matter_already_pass_the_threshold():
    life = life_of([PULSE], threshold=0.99 * 200 * unit(), law="nasgro", p=1)
    assert "times as long" in life.warnings[0]
    assert "more load" not in life.warnings[0]


def test_built_in_constants_are_named_as_unverified():
    assert (
        "(p, q) are unverified" in life_of([PULSE], law="nasgro", material="aisi-4340").warnings[0]
    )


def test_a_crack_is_at_least_a_micrometre_deep_and_fits_the_root():
    assert life_of([PULSE], size="1e-6 m").growth.depth[0] == 1e-6
    for size in ("0.99 um", "24 mm"):
        with pytest.raises(InputError, match="does not fit"):
            life_of([PULSE], size=size)


@pytest.mark.parametrize(
    ("high", "low", "listed"), [(5, 0, True), (5, 1e-7, False), (50, 25, False), (50, 24, True)]
)
def test_engagements_and_swings_over_a_twentieth_of_the_peak_are_listed(high, low, listed):
    assert life_of([(0, 500, 0, 1), (0, high, low, 7)]).cycles_per_pass == 1 + 7 * listed


def test_a_tooth_whose_cycles_pass_the_threshold_later_can_break_first():
    teeth = [[(0, 201, 0, 1)], [(1, 200, 0, 1), (1, 80, 0, 400)], [(2, 200, 0, 1), (2, 140, 0, 60)]]
    alone = [life_of(rows, threshold=145 * unit()).span.hours for rows in teeth]
    together = life_of([row for rows in teeth for row in rows], threshold=145 * unit())
    assert together.span.hours == alone[2] < min(alone[:2]) / 2


@pytest.mark.parametrize(
    ("sizes", "steps"),
    [
        pytest.param(2 * 1.5**4, 4, id="to half the root"),
        pytest.param(1.25, 1, id="one step at least"),
        pytest.param(1e4, 18, id="to a thousand times the size at most"),
    ],
)
def test_the_rough_life_that_ranks_the_teeth_is_a_geometric_series(sizes, steps):
    """Each step is 1.5 times as long as the last, and grown 1.5^1.5 times as fast."""
    size, law = 2.0**-10, GrowthLaw(1e-11, 3.0, math.inf, nasgro=False)
    cycles = frozen(np.array([[200e6, 0, 2]]))
    first, ratio = size / 2 / (2 * 1e-11 * (200 * 0.05) ** 3), 1.5**-0.5
    expected = first * (1 - ratio**steps) / (1 - ratio)
    assert _rough_life(law, cycles, 0.05, size, sizes * size) == pytest.approx(expected)


def test_a_tooth_that_leads_only_at_the_start_can_break_first():
    """The threshold at the start is that for the crack's depth, not for its length."""
    keys = {"threshold": 2, "law": "nasgro", "shape": "corner", "size": "20 um", "aspect": 0.2}
    deep = crack_sum.newman_raju("corner", 2e-5, 1e-4, math.pi / 2, bending=False)
    starts = 2 * math.sqrt(20 / 58.1) / deep
    later = [(0, 1.2 * starts, 0, 10), (0, 0.85 * starts, 0, 1e5)]
    steady = [(1, 1.2 * starts, 0, 25)]
    first, second, both = (life_of(rows, **keys) for rows in (steady, later, later + steady))
    assert both.span.hours == first.span.hours < second.span.hours
