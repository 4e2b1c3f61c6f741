import pandas as pd
import pytest

from rigbench.acquisition.runs.specimens import add_specimen
from rigbench.workflows import example_specimens, fit

LIVES = {"load": [30.0, 30.0, 25.0, 25.0, 20.0, 20.0]}
LIVES["cycles"] = [11000, 15000, 52000, 71000, 390000, 450000]


def recorded(folder, **columns):
    table = folder / "specimens.csv"
    for n in range(6):
        row = {name: cells[n] for name, cells in (LIVES | columns).items()}
        add_specimen(table, {**row, "runout": False, "unit": "MPa", "run": str(n)}, None)
    return table


def warnings(source, word):
    return [one for one in fit(source, "basquin").warnings if word in one.casefold()]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ([True] * 6, ["All specimens are simulated."]),
        ([None] * 6, []),
        ([None, None, False, False, False, False], []),
        (
            [None, False, True, False, True, False],
            ["Simulated specimens are in the table with the others: line 4, line 6."],
        ),
    ],
)
def test_simulated_rows_are_named(tmp_path, marks, expected):
    assert warnings(recorded(tmp_path, simulated=marks), "simulated") == expected


def test_uncounted_cycles_are_warned_of_and_other_notes_are_not(tmp_path):
    notes = ["", "cycles were not counted for 6 s", "", "tooth counted from the mark", "", ""]
    table = recorded(tmp_path, note=notes)
    assert warnings(table, "counted") == ["In line 3: cycles were not counted for 6 s."]


@pytest.mark.parametrize("outcomes", [{}, {"runout": 0}, {"failed": 1}, {"status": "failure"}])
def test_the_simulated_column_is_no_outcome(outcomes):
    frame = pd.DataFrame({"simulated": [0, 0, 0, 1, 0, 1], **LIVES, **outcomes})
    result = fit(frame, "basquin")
    assert not result.batches[0].specimens.runout.any()
    assert any("row 4, row 6" in warning for warning in result.warnings)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_kinetic_slope_is_no_exponent_whatever_the_size_of_the_loads(scale):
    table = example_specimens()
    table["load [MPa]"] *= scale
    assert not [text for text in fit(table, "kinetic").warnings if "The slope is" in text]
