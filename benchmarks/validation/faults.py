"""Public vibration records with known faults, through `diagnose` with its default settings."""

import os
from pathlib import Path

from benchmarks.validation.table import section, table
from rigbench.core import parse_rig
from rigbench.workflows import diagnose
from tests.analysis.diagnostics import real_rigs as rigs

_SPUR, _HELICAL, _PAIR = "phm09_spur1_30hz_1", "phm09_helical1_30hz_1", "helical15_healthy"
_CASES = (
    ("cwru_inner", "Inner race", rigs.CWRU, None, 1797),
    ("cwru_outer", "Outer race", rigs.CWRU, None, 1797),
    ("cwru_healthy", "Healthy", rigs.CWRU, None, 1796),
    ("cwru_ball", "Ball", rigs.CWRU, None, 1796),
    ("helical15_chipped", "One chipped tooth", rigs.HELICAL, _PAIR, 1420),
    ("helical15_worn", "Three worn teeth", rigs.HELICAL, _PAIR, 1420),
    ("phm09_spur1_30hz_2", "Healthy repeat", rigs.PHM_SPUR, _SPUR, None),
    ("phm09_spur1_50hz_1", "Healthy, at a speed never learnt", rigs.PHM_SPUR, _SPUR, None),
    ("phm09_spur2_30hz_1", "Chipped and eccentric gears", rigs.PHM_SPUR, _SPUR, None),
    ("phm09_spur7_30hz_1", "Inner race, sheared keyway", rigs.PHM_SPUR, _SPUR, None),
    ("phm09_helical2_30hz_1", "The 24-tooth gear is chipped", rigs.PHM_HELICAL, _HELICAL, None),
    ("ims_bearing1", "Outer race, visible from burst 67 of 123", rigs.IMS, None, 2000),
    ("femto_bearing3_1", "Fails from about burst 493 of 515", "", None, 1500),
    ("femto_bearing2_7", "Spikes from 117, fails from about 223 of 230", "", None, 1650),
)
_TITLE = "Gear and bearing faults"


def _row(
    folder: Path, name: str, truth: str, rig: str, healthy: str | None, rpm: int | None
) -> tuple[object, ...]:
    baseline = folder / f"{healthy}.parquet" if healthy else None
    speed = f"{rpm} rpm" if rpm else None
    result = diagnose(folder / f"{name}.parquet", parse_rig(rig), baseline=baseline, speed=speed)
    named = [
        "changed vibration" if f.fault == "change" else f"{f.part}: {f.fault}"
        for f in result.findings
    ]
    alarm = result.alarm.record if result.alarm else None
    return name, truth, "yes" if healthy else "no", "; ".join(dict.fromkeys(named)) or "none", alarm


def markdown() -> str:
    if not (samples := os.environ.get("RIGBENCH_SAMPLES")):
        return section(_TITLE, "These need `RIGBENCH_SAMPLES`.")
    rows = [_row(Path(samples) / "vibration", *case) for case in _CASES]
    return section(
        _TITLE,
        "Records of the CWRU Bearing Data Center, of Zamanian's helical pair, of the PHM Society's "
        "2009 gearbox, of IMS test 2 and of FEMTO-ST's PRONOSTIA rig. All go through `diagnose` "
        "with its defaults, which were chosen with these records in view: this is no blind test. "
        "Records and bursts are counted from 0.",
        table(("Record", "Truth", "Baseline", "Findings", "Alarm in record"), rows),
        "**Not found:** CWRU's ball fault, and the sheared keyway. **Found, but not named:** the "
        "helical pair's teeth, the gears of spur 2, and the FEMTO bearings, whose bursts are too "
        "short for orders. **Misnamed:** in helical 2, the gear that meshes with the chipped one. "
        "[What the diagnostics find and miss](validation-diagnostics.md) has more, and the "
        "simulated studies.",
    )
