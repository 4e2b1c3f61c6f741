"""Stages, bearings and the proof of a plan, on the Life and the Live page."""

import pandas as pd

from rigbench.dashboard.live_snapshot import snapshot
from rigbench.workflows import plan, record, watching
from tests.dashboard.test_pages import opened, press, shown
from tests.reports.gearboxes import CHANNELS, DUTY, FORMS, LIMITS, rig_of
from tests.workflows.recording.rigs import FAST


def test_the_life_page_ranks_the_parts_under_a_table(folder):
    (folder / "box.toml").write_text(CHANNELS + FORMS["two stages"])
    pd.DataFrame(DUTY).to_csv(folder / "duty.csv", index=False)
    page = shown(
        press(opened("life", life_rig="box.toml", life_log="duty.csv"), "Work out the life")
    )
    assert "fast.pinion flank, 850" in page
    assert page.index("Where the damage goes") < page.index("LOW SAFETY")
    assert page.index("LOW SAFETY") < page.index("Tooth stress in fast")


def simulated_rig(folder):
    """Two stages with a plan, at a steady load."""
    rig = rig_of("two stages")
    (folder / "plan.json").write_text(plan(DUTY, rig, **LIMITS).files()["plan.json"])
    keys = {"plan.file": str(folder / "plan.json")}
    keys["devices.daq"] = {"driver": "nidaqmx", "address": "Dev1", "rate": "200 Hz"}
    for line, (name, mean, unit) in enumerate([("torque", 1100, "N*m"), ("speed", 2000, "rpm")]):
        wiring = {"device": "daq", "input": f"ai{line}", "calibration": {"gain": 400}}
        keys[f"channels.{name}"] = {"role": name, "unit": unit, **wiring}
        keys[f"simulation.signals.{name}"] = {"mean": f"{mean} {unit}", "noise": f"1 {unit}"}
    return rig.changed(keys)


def test_the_live_page_has_each_part_s_life_and_the_proof(tmp_path):
    record(simulated_rig(tmp_path).changed(FAST), tmp_path / "run", simulate=True, duration="2 s")
    now = snapshot(watching.status(tmp_path / "run"))
    (table,) = now.tables
    assert table.columns[2:] == ["Life used", "Life left"]
    assert table.rows[0][:2] == ("fast.pinion", "flank") and len(table.rows) == 15
    titles = [figure.layout.title.text for figure in now.figures]
    assert titles[:2] == ["Life used; nominal speeds", "Delivered over target damage"]
    assert "Plan: time left" in [finding.label for finding in now.findings]
