"""The ranking of parts and the diagram, in the reports of a life, a log and a campaign."""

import itertools
from functools import cache

import pytest

from rigbench.analysis.life.parts import RankedPart
from rigbench.analysis.plan.result import PartRatio
from rigbench.reports.document import build
from rigbench.reports.figures.drawing import Drawing
from rigbench.reports.figures.plan import ratios
from rigbench.reports.parts import life_used_table, ranking_of_parts
from rigbench.workflows import analyze, campaign, life
from tests.reports.gearboxes import DUTY, FORMS, rig_of, steady_log


@cache
def life_of(form):
    return life(rig_of(form), duty=DUTY)


def plain(text):
    return text.replace("\u202f", " ")


def records(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def labels(figure):
    """The diagram's texts, each with its place."""
    texts = figure.data[-1]
    return list(zip(map(plain, texts.hovertext), texts.x, texts.y, strict=True))


def boxes(figure):
    """Left, top, right and bottom of each."""
    for trace in (each for each in figure.data if each.fill):
        for start in range(0, len(trace.x), 6):
            yield trace.x[start], trace.y[start], trace.x[start + 2], trace.y[start + 2]


def test_one_table_ranks_all_parts_and_flags_those_under_their_required_safety():
    result = life_of("two stages")
    report = build(result)
    (table,) = report.summary
    rows = records(table)
    assert [(r["Part"], r["Mode"]) for r in rows] == [(p.name, p.mode) for p in result.lives.parts]
    assert "required life of 20 000 h" in plain(table.title)
    low = {r["Part"]: r["Required safety"] for r in rows if "LOW SAFETY" in r["Remarks"]}
    assert low == {"fast.pinion": 1.25, "fast.wheel": 1.25, "input": 1}
    assert rows[0]["Safety"] > 1
    first, safety = report.findings
    assert plain(first.value) == "fast.pinion flank, 850 h"
    assert "(7000 h)" in first.note and "7000 h" in report.settings["Duty"]
    assert safety.tone == "bad"
    assert {"Planetary stages", "ISO 6336 life curves", "Bearing life"} <= set(report.methods)


def test_required_lives_that_differ_get_a_column():
    rig = rig_of("bearings").changed({"bearings.right.required_life": "500 h"})
    (table,) = build(life(rig, duty=DUTY)).summary
    assert [row["Required life [h]"] for row in records(table)] == [10_000, 500]


def test_a_safety_just_under_the_required_one_is_not_rounded_up_to_it():
    part = RankedPart("left", "bearing", 9990.0, 0.9997)
    (row,) = records(ranking_of_parts([part], rig_of("bearings")))
    assert (row["Safety"], row["Remarks"]) == (0.99, "LOW SAFETY")


def test_life_used_and_left_add_up():
    (row,) = life_used_table([RankedPart("left", "bearing", 400.0, damage=0.25)]).rows
    assert (row[2], plain(row[3])) == ("25 %", "300 h")


@pytest.mark.parametrize("form", FORMS)
def test_the_diagram_holds_every_part_and_nothing_overlaps(form):
    result = life_of(form)
    (figure,) = build(result).sections()[0].figures
    words = [text for text, _, _ in labels(figure)]
    assert set(result.rig.bearings) | {s.name for s in result.rig.gearbox.stages} <= set(words)
    modes = [text.split()[-1] for text in words if text.split()[-1] in ("root", "flank", "bearing")]
    assert sorted(modes) == sorted(p.mode for p in result.lives.parts if p.mode != "wear")
    assert f"#1 {result.lives.parts[0].mode}" in words
    (_, width), (height, _) = figure.layout.xaxis.range, figure.layout.yaxis.range
    assert all(a >= 0 and b >= 0 and c <= width and d <= height for a, b, c, d in boxes(figure))
    for one, other in itertools.combinations(boxes(figure), 2):
        assert any(one[i + 2] <= other[i] or other[i + 2] <= one[i] for i in (0, 1))
    assert figure.layout.height < 1300  # a printed page


def test_the_diagram_runs_in_kinematic_order_with_the_speeds():
    (figure,) = build(life_of("two stages")).sections()[0].figures
    order = ["input", "fast", "Shaft, 333.3 rpm", "slow", "pin", "Output shaft, 74.07 rpm"]
    down = {text: y for text, _, y in labels(figure)}
    assert sorted(order, key=down.get) == order
    assert "207.4 rpm on its pin" in down  # 74.07 rpm x 84 / 30


def test_a_sweep_of_a_stage_names_what_ends_first():
    sweep = {"stages.fast.face_width": ["60 mm", "200 mm"]}
    table = build(life(rig_of("two stages"), duty=DUTY, sweep=sweep)).summary[-1]
    assert [row["Ends first"] for row in records(table)] == ["fast.pinion flank", "input bearing"]


@pytest.mark.parametrize(
    ("form", "titles"),
    [
        ("gear", ["Gear loads"]),
        ("gear and bearing", ["Where the damage goes", "Bearings", "Gear loads"]),
        ("bearings", ["Where the damage goes", "Bearings"]),
        ("two stages", ["Where the damage goes", "Bearings", "Stages"]),
    ],
)
def test_a_log_s_report_shows_each_thing_once(form, titles):
    report = build(analyze(steady_log(), rig_of(form)))
    shown = [each.title for each in report.sections() if "torque" not in each.title]
    assert [title for title in shown if "speed" not in title] == titles
    assert sum(table.title.startswith("Parts") for table in report.summary) == (form != "gear")


def test_a_log_and_a_campaign_count_each_gear_s_cycles(tmp_path):
    rig = rig_of("two stages")
    for name in "ab":
        steady_log().to_csv(tmp_path / f"{name}.csv", index=False)
    (one,) = (t for t in build(analyze(steady_log(), rig)).summary if t.title == "Gears")
    assert records(one)[0]["Tooth cycles"] == pytest.approx(2000 / 60 * 2)
    assert records(one)[0]["K_A"] == pytest.approx(1100 / 900)
    report = build(campaign(tmp_path, rig))
    diagram, gears = report.sections()[:2]
    assert records(gears.tables[0])[0]["Tooth cycles"] == pytest.approx(2000 / 60 * 4, rel=0.01)
    assert "#1 flank" in [text for text, _, _ in labels(diagram.figures[0])]
    assert records(report.summary[0])[0]["Part"] == "fast.pinion"


def test_names_stay_text_in_figures():
    name, drawing = "<i>%{x}</i>", Drawing([])
    drawing.label((0, 0), name)
    texts = drawing.figure("", 10, 10, "").data[-1]
    ticks = ratios("", [PartRatio(name, "shaft", 1.0)]).layout.yaxis.ticktext
    for shown in (*texts.text, *texts.hovertext, *ticks):
        assert shown.startswith("&lt;i&gt;%&#123;x}")
