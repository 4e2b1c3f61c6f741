"""The reports of a test plan, and of its proof."""

import pytest

from rigbench.analysis.plan.result import PartRatio
from rigbench.reports.document import build
from rigbench.reports.plan import ratio_table
from rigbench.workflows import analyze, campaign, plan
from tests.reports.gearboxes import DUTY, LIMITS, rig_of, steady_log


@pytest.fixture(scope="module")
def planned():
    return plan(DUTY, rig_of("two stages"), **LIMITS)


def test_a_plan_says_what_governs_it_in_a_few_rows(planned):
    report = build(planned)
    found = {finding.label: finding for finding in report.findings}
    assert found["Governed by"].value == "Bearing damage"
    assert "Limits reached: torque, speed." in found["Acceleration"].note
    programme, parts = report.summary
    (block,) = programme.rows
    assert block[1:] == pytest.approx([1100, 2000, 230.4, 20_000 * 1285.7 / 2000], rel=1e-3)
    assert [row[1] for row in parts.rows] == ["bearing", "wear", "flank", "root"]
    assert report.settings["Highest speed"] == "2000 rpm"
    assert "Highest power" not in report.settings


def test_a_plan_s_figures_hold_both_spectra_and_every_part(planned):
    (_, spectra), (bars,) = (section.figures for section in build(planned).sections())
    service, test = spectra.data
    assert (service.y[0], test.y[0]) == pytest.approx((900, 1100))
    assert service.x[-1] == pytest.approx(20_000 * 60 * 1285.7, rel=1e-3)
    assert sum(len(trace.x) for trace in bars.data) == len(planned.parts) == 15
    hatching = {trace.name: trace.marker.pattern.shape for trace in bars.data}
    assert hatching == {"on target": "", "over-tested": "/"}


def test_a_part_short_of_its_target_never_shows_as_one():
    parts = [PartRatio("a", "bearing", 0.9989), PartRatio("b", "shaft", 0.0, planned=False)]
    assert ratio_table("Planned", parts).rows == [
        ("b", "shaft", 0, "under-tested, not planned"),
        ("a", "bearing", 0.999, "under-tested"),
    ]


def test_the_proof_of_a_log_and_of_its_sessions(planned, tmp_path):
    (tmp_path / "plan.json").write_text(planned.files()["plan.json"])
    rig = planned.rig.changed({"plan.file": str(tmp_path / "plan.json")})
    logs = [tmp_path / f"{name}.csv" for name in "ab"]
    for log in logs:
        steady_log().to_csv(log, index=False)
    for result, seconds in ((analyze(logs[0], rig), 2), (campaign(logs, rig), 4)):
        report = build(result)
        ratio = seconds / 3600 / planned.hours
        assert report.summary[0].rows[0][2] == pytest.approx(ratio, rel=0.01)
        (bars,) = report.sections()[0].figures[0].data
        assert (bars.name, len(bars.x)) == ("under-tested", 15)
