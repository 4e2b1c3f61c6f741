"""Headings, remarks and codes of specimen tables: read rightly, or said to be in doubt."""

import pandas as pd
import pytest

from rigbench.acquisition.specimen_tables.batches import quantities
from rigbench.acquisition.specimen_tables.headings import heading
from rigbench.acquisition.specimen_tables.outcome_words import Outcome, outcome_in
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.errors import InputError
from rigbench.workflows.commands.fit import fit

LOADS = [410, 410, 340, 340, 290, 290, 255, 255, 235]
CYCLES = [7e4, 11e4, 23e4, 28e4, 61e4, 94e4, 31e5, 5_000_190, 5_000_420]
RUNOUT = [False] * 7 + [True] * 2


def marked(broken, runout):
    return [runout if one else broken for one in RUNOUT]


def read(columns, runout_at=None, with_cycles=True):
    frame = pd.DataFrame({"load": LOADS, "cycles": CYCLES} | columns)
    table = SpecimenTable(frame, [f"row {row + 1}" for row in frame.index])
    runout = table.specimens(with_cycles=with_cycles, runout_at=runout_at).runout
    return runout.tolist(), " ".join(table.warnings)


def frame_of(columns):
    return pd.DataFrame(columns | {"cycles": CYCLES, "runout": RUNOUT})


def table_of(columns, **options):
    return SpecimenTable(frame_of(columns), [f"row {row + 1}" for row in range(9)], **options)


HEADINGS = {
    ("range",): "Peak-peak stress [MPa]|Peak-to-peak load|Stress (p-p) [MPa]|Stress [MPa pk-pk]|"
    "Double amplitude|Double stress amplitude|Maximum stress range|Max. range|peakToPeakForce|"
    "Peak to peak amplitude|Stress amplitude (peak-to-peak)|2σa|2 Sa|Δσ|∆σ|Stress ranges|"
    "Alternating stress range|Spannungsschwingbreite|Doppelamplitude|Kraft Spitze-Spitze|"
    "Двойная амплитуда|Максимальный размах|Розмах напружень|Подвійна амплітуда|Zakres naprężeń|"
    "Podwójna amplituda|Contrainte crête à crête|Load max-min|delta_sigma|stressrange",
    ("amplitude",): "Peak amplitude|Max. stress amplitude|Half range|Stress semi-range|Δσ/2|Sa|"
    "Half peak-to-peak stress|Amplitudes|Kraftamplitude|Spannungsausschlag|Полуразмах|sigma_a|"
    "Амплітуда напружень|Amplituda naprężenia|Stress [± MPa]|Alternating stress|F_a",
    ("maximum",): "Peak stress [Pa]|Smax|σ_max|Oberspannung|Oberlast|Max loads|"
    "Максимальное напряжение|Naprężenie maksymalne",
    ("amplitude", "range"): "Amplitude range|Half amplitude",
    ("amplitude", "maximum"): "Zero-to-peak stress",
    (): "loads|Stresses|Forces [kN]|Stress [MPa]|Stress [kPa]|Lasten|Нагрузки|Torque [N m]",
}


@pytest.mark.parametrize("measures", HEADINGS)
def test_a_heading_is_read_whole(measures):
    columns = [heading(text) for text in HEADINGS[measures].split("|")]
    assert [h.text for h in columns if not h.is_load or h.measures != measures] == []


def test_other_quantities_are_no_loads():
    texts = "Mean stress|Stress (min)|Smin|Load ratio|Load cycles|Max temperature|Last name|Peak no"
    assert [text for text in texts.split("|") if heading(text).may_be_load] == []


@pytest.mark.parametrize(
    "text", ["S [MPa p-p]", "S (MPa) (range)", "S (p-p) [MPa]", "S [± MPa]", "S [MPa] pk-pk"]
)
def test_a_measure_is_no_part_of_the_unit(text):
    assert heading(text).load_unit == "MPa"


@pytest.mark.parametrize(
    ("text", "multiple"),
    [("Cycles x 10^6", 1e6), ("N (×10³)", 1e3), ("Mcycles", 1e6), ("Life [x1000]", 1e3)],
)
def test_a_multiple_of_cycles_counts_anywhere_in_the_heading(text, multiple):
    assert heading(text).is_cycles
    assert heading(text).cycles_per_unit == multiple


def test_the_users_measure_overrules_a_heading():
    assert table_of({"Peak-peak stress [MPa]": LOADS}).measure == "range"
    result = fit(frame_of({"Peak stress [MPa]": LOADS}), "basquin", measure="range", survival=[0.5])
    assert result.measure == "range"
    assert "reads as maximum" in result.warnings[0]


def test_a_doubtful_measure_stays_open():
    result = table_of({"Amplitude range": LOADS})
    assert result.measure is None
    assert "amplitude or range; --measure decides" in result.warnings[0]


def test_options_choose_among_columns_of_loads():
    columns = {
        "Smax [MPa]": [2 * load for load in LOADS],
        "Sa [MPa]": LOADS,
        "Force [kN]": [load / 10 for load in LOADS],
    }
    said = " ".join(table_of(columns).warnings)
    assert '"Sa [MPa]". If "Smax [MPa]" is meant, give --measure maximum' in said
    assert 'give --unit "kN"' in said
    assert table_of(columns, measure="maximum").specimens(with_cycles=True).load[0] == 820
    assert table_of(columns, unit="kN").specimens(with_cycles=True).load[0] == 41


REMARKS = {
    Outcome.RUNOUT: "RunOut|run-out at 5e6|not broken|did not fail|didn't break|No failure.|DNF|"
    "stopped, no sign of fracture|unbroken|kein Bruch|nicht gebrochen|Durchläufer|без разрушения|"
    "не зруйнувався|bez zniszczenia|sans rupture|RO|failure: none|Test stopped|nofailure",
    Outcome.FAILURE: "Failure|broke at the fillet|not a run-out|No. 3 broke|Zahnbruch|uncensored|"
    "no pitting, tooth broke|stopped after fracture|разрушен",
    Outcome.UNCLEAR: "run-out?|run-out, then failed|stopped: power failure|retested runout|"
    "not sure if broken",
    None: "polished|RO-12|runout 0.02 mm|radial run-out high|sensor failed|breakfast",
}


@pytest.mark.parametrize("outcome", REMARKS)
def test_a_remark_is_read_with_its_negations(outcome):
    assert [text for text in REMARKS[outcome].split("|") if outcome_in(text) is not outcome] == []


@pytest.mark.parametrize(
    "columns",
    [
        {"Comment": marked("Failure", "RunOut")},
        {"note": marked(None, "not broken")},
        {"Failure mode": marked("pitting", "no failure")},
        {"Status": marked(None, "run-out")},
        {"Status": ["valid"] * 9, "Remarks": marked("", "run-out")},
        {"Breakage": marked("root", None), "status": marked("failure", "runout")},
        {"censor": marked(1, 0)},
        {"censor": marked(0, 1)},
        {"Censoring indicator": marked(2, 1)},
        {"Result": marked("Fail", "Pass")},
        {"Status (0 = failure, 1 = run-out)": marked(0, 1)},
        {"Not broken?": marked("no", "yes")},
        {"Runout [mm]": [0.02] * 9, "failed": marked(1, 0)},
        {"cycles": [*CYCLES[:7], "5e6+", "5×10^6 (run-out)"]},
    ],
)
@pytest.mark.parametrize("with_cycles", [True, False])
def test_runouts_are_found_in_any_column(columns, with_cycles):
    assert read(columns, with_cycles=with_cycles)[0] == RUNOUT


def test_a_guessed_code_is_said():
    assert '"0" is taken for a run-out' in read({"censor": marked(1, 0)})[1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"censor": [0, 1, 0, 1, 0, 1, 0, 1, 0]}, "does not say whether"),
        ({"censored": marked(1, 0)}, "suggest the opposite.*--runout-at 5e6"),
        ({}, "as run-outs would; give --runout-at 5e6"),
        ({"a": marked("", "runout"), "b": marked("", "broken")}, "both as broken"),
        ({"cycles": [*CYCLES[:7], "runout", "runout"]}, "--runout-at"),
    ],
)
def test_what_the_cycles_cannot_settle_is_asked(columns, message):
    with pytest.raises(InputError, match=message):
        read(columns)


@pytest.mark.parametrize(
    "columns", [{}, {"censored": marked(1, 0)}, {"cycles": [*CYCLES[:7], "runout", "runout"]}]
)
def test_the_stated_limit_settles_it(columns):
    assert read(columns, runout_at=5e6)[0] == RUNOUT


def test_the_limit_keeps_what_the_table_says():
    runout, said = read({"Comment": ["suspended", *[""] * 7, "broken"]}, runout_at=5e6)
    assert runout == [True, *[False] * 6, True, False]
    assert "kept so although they reached --runout-at: row 9" in said
    assert "Just short of --runout-at" in read({}, runout_at=5_000_300)[1]


@pytest.mark.parametrize("limit", ["soon", 0, -1e7, float("nan")])
def test_a_limit_is_a_count(limit):
    with pytest.raises(InputError, match="no number of cycles"):
        fit(frame_of({"load": LOADS}), "basquin", runout_at=limit)


def test_a_remark_against_the_runout_column_is_said():
    runout, said = read({"runout": RUNOUT, "Comment": ["not broken", *[None] * 8]})
    assert runout == RUNOUT
    assert '"runout" and "Comment" disagree on whether the specimen broke in row 1' in said


def test_a_recorders_own_columns_tell_no_outcomes():
    own = dict.fromkeys(("run", "batch", "note", "record_id"), "failure")
    columns = own | {"runout": RUNOUT, "measure": "range", "simulated": marked(0, 1)}
    assert read(columns) == (RUNOUT, "")


def test_rows_that_stand_for_several_specimens_are_said():
    table = table_of({"load": LOADS, "Quantity": marked(1, 3)})
    assert quantities(table, None).tolist() == [1] * 9
    assert "row 8, row 9" in table.warnings[0]


def test_runouts_that_all_end_before_the_failures_are_doubted():
    assert "other way round" in read({"censored": [1] * 5 + [0] * 4, "cycles": range(1, 10)})[1]


def test_a_state_of_the_material_is_no_outcome():
    columns = {"Heat treatment state": marked("T4", "T6"), "cycles": [*CYCLES[:7], 43e5, 67e5]}
    assert read(columns)[0] == [False] * 9


def test_a_heading_with_further_words_is_said():
    assert "cycle's maximum; --measure" in table_of({"Peak root stress": LOADS}).warnings[0]
    assert table_of({"F [kN]": LOADS}).unit == "kN"


def test_a_running_number_is_no_life_and_a_doubtful_load():
    frame = pd.DataFrame({"n": [1, 2, 3, 4], "Level": [1, 1, 2, 3]})
    table = SpecimenTable(frame, list("abcd"))
    assert "may only number the levels" in table.warnings[0]
    with pytest.raises(InputError, match="no cycles column"):
        table.specimens(with_cycles=True)


def test_a_series_number_doubles_no_amplitude():
    assert heading("Series 2 stress amplitude").measures == ("amplitude",)
