"""Tables as reliability programs write them: censoring words, bare units, revolutions."""

import json

import numpy as np
import pandas as pd
import pytest

from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.errors import InputError
from rigbench.workflows.commands.fit import fit

LOADS = [410, 410, 340, 340, 290, 290, 255, 255, 235]
CYCLES = [7e4, 11e4, 23e4, 28e4, 61e4, 94e4, 12e5, 31e5, 22e5]
RUNOUT = [False] * 6 + [True, False, True]
"""Stopped before the last failure, so that the cycles do not tell them."""
PLAIN = {"load": LOADS, "cycles": CYCLES}


def marked(broken, runout):
    return [runout if one else broken for one in RUNOUT]


def read(columns, runout_at=None):
    table = SpecimenTable(pd.DataFrame(columns), [f"row {row + 1}" for row in range(9)])
    return table, table.specimens(with_cycles=True, runout_at=runout_at)


def fitted(columns):
    return fit(pd.DataFrame(columns | {"runout": RUNOUT}), "basquin", survival=[0.5])


@pytest.mark.parametrize("name", ["Censoring Indicator", "Censored", "Status"])
@pytest.mark.parametrize(
    "pair", ["Failure/Right", "Failed/Censored", "Failed/Right-censored", "Failed/Suspended", "F/S"]
)
@pytest.mark.parametrize("runout_at", [None, 3e6])
def test_censoring_words_tell_the_runouts(name, pair, runout_at):
    found = read(PLAIN | {name: marked(*pair.split("/"))}, runout_at)[1]
    assert found.runout.tolist() == RUNOUT


def test_censoring_letters_are_named_and_checked_against_the_cycles():
    assert '"S" is taken for a run-out' in read(PLAIN | {"State": marked("F", "S")})[0].warnings[0]
    stopped = {"cycles": np.where(RUNOUT, 1e7, CYCLES), "State": marked("S", "F")}
    with pytest.raises(InputError, match="suggest the opposite"):
        read(PLAIN | stopped)


def test_sides_of_a_tooth_are_no_censoring():
    sides = {"Flank": marked("Left", "Right"), "Result": marked("Right", "Left")}
    assert read(PLAIN | sides | {"runout": RUNOUT})[1].runout.tolist() == RUNOUT


@pytest.mark.parametrize(
    ("name", "broken", "other"),
    [
        ("Censoring Indicator", "Failure", "Left"),
        ("Censoring", "F", "I"),
        ("Status", "Failed", "Interval"),
        ("Status", "Failed", "Left-censored"),
        ("Remarks", None, "interval censored"),
        ("Remarks", None, "censored (left)"),
        ("Left censored", 0, 1),
        ("Status (1 = failure, 2 = left censored)", 1, 2),
    ],
)
@pytest.mark.parametrize("runout_at", [None, 1e6])
def test_left_and_interval_censoring_are_refused(name, broken, other, runout_at):
    with pytest.raises(InputError, match=r"row 7.*broke at an unknown count"):
        read(PLAIN | {name: marked(broken, other)}, runout_at)


def test_the_warning_of_an_unknown_code_says_what_is_used():
    table, found = read(PLAIN | {"Status": marked("Failure", "Q")}, 2e6)
    assert np.flatnonzero(found.runout).tolist() == [8]
    assert "not used in row 7, row 9. Its words for a failure" in table.warnings[0]


def test_unlabelled_logarithms_are_offered_their_heading():
    with pytest.raises(InputError, match='"log N"'):
        fitted({"load": LOADS, "Ncycles": np.log10(CYCLES)})


@pytest.mark.parametrize(
    "columns",
    [{"cycles [1e3]": np.log10(CYCLES), "load": LOADS}, PLAIN | {"load": np.add(LOADS, 9e3)}],
)
def test_a_slope_of_no_material_is_warned_of_and_saved(columns):
    result = fitted(columns)
    assert any("3 to 30" in one for one in result.warnings)
    assert any("3 to 30" in one for one in result.batches[0].fit.curve_warnings)


def test_a_usual_slope_gets_no_warning():
    assert "3 to 30" not in json.dumps(fitted(PLAIN).warnings)


@pytest.mark.parametrize("more", [{}, {"R-value2": [0.1] * 9}])
def test_a_numbered_column_of_ratios_is_checked(more):
    result = fitted(PLAIN | more | {"R-value1": marked(-1, 0.1)})
    assert any("Load ratios from -1 to 0.1" in one for one in result.warnings)
    assert result.batches[0].ratio is None


@pytest.mark.parametrize("unit", ["MPa", "kN", "ksi", "N/mm²", "Nm", "[MPa]", "(kN)"])
def test_a_bare_unit_heads_the_loads(unit, tmp_path):
    frame = pd.DataFrame({unit: LOADS, "N": CYCLES, "runout": RUNOUT})
    frame.to_csv(file := tmp_path / "specimens.csv", index=False)
    result = fit(file, "basquin", survival=[0.5])
    assert result.unit == unit.strip("[]()")
    assert result.batches[0].specimens.load.tolist() == LOADS
    assert result.batches[0].specimens.cycles.tolist() == CYCLES


@pytest.mark.parametrize("name", ["Millions of Revolutions", "Life [10^6 revs]"])
def test_revolutions_are_cycles(name):
    table, found = read({"load": LOADS, name: np.divide(CYCLES, 1e6), "runout": RUNOUT})
    assert found.cycles == pytest.approx(CYCLES)
    assert "one load cycle" in table.warnings[0]


@pytest.mark.parametrize(("name", "lives"), [("Nf", CYCLES), ("log N", np.log10(CYCLES))])
def test_cycles_go_before_revolutions(name, lives):
    found = read({"load": LOADS, "Revolutions": np.divide(CYCLES, 4), name: lives})[1]
    assert found.cycles == pytest.approx(CYCLES)


@pytest.mark.parametrize("name", ["Revolutions per minute", "Revolutions [1/min]"])
def test_a_speed_is_no_life(name):
    with pytest.raises(InputError):
        read({"load": LOADS, name: CYCLES})


def test_the_only_column_left_is_the_load():
    others = {"Specimen": range(101, 110), "Oven temperature": LOADS[::-1], "Count": marked(1, 3)}
    table, found = read({"Stroke (mils)": LOADS, "cycles": CYCLES, "runout": RUNOUT} | others)
    assert (found.load.tolist(), table.unit) == (LOADS, "mils")
    assert 'taken from "Stroke (mils)"' in table.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Stroke": LOADS[::-1]},
        {"Stroke": [5, 3, 4, 6, 3, 5, 4, 6, 3]},
        {"Stroke": LOADS, "Width": LOADS[::-1]},
        {"Mean stress": LOADS},
        {"T [°C]": LOADS},
        {"f [Hz]": LOADS},
        {"Specimen": LOADS},
    ],
)
def test_a_doubtful_column_is_not_taken_for_the_load(columns):
    with pytest.raises(InputError, match="no load column"):
        read(columns | {"cycles": CYCLES, "runout": RUNOUT})
