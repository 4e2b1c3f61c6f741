"""One made-up campaign in the layouts of other programs, databases and test reports."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from rigbench.acquisition.specimen_tables.source import read_source
from rigbench.acquisition.specimen_tables.table import SpecimenTable

LOADS = [420, 420, 360, 360, 310, 310, 280, 280, 260, 260, 250]
CYCLES = [81e3, 133e3, 204e3, 291e3, 488e3, 762e3, 131e4, 224e4, 415e4, 1e7, 1e7]
RUNOUT = [False] * 9 + [True] * 2


def german(count):
    return f"{count:,}".replace(",", ".")


def powers(count):
    mantissa, exponent = f"{count:.2e}".split("e+0")
    return f"{mantissa} × 10{'⁰¹²³⁴⁵⁶⁷'[int(exponent)]}"


# By name: the heading, the row of specimen i with load s, cycles n and run-out r, unit and measure.
LAYOUTS = {
    "pyLife with comments": (
        "Stress S [Mpa],Cycles N [-],Comment",
        lambda i, s, n, r: f"{s},{n},{'RunOut' if r else 'Failure'}",
        ("Mpa", None),
    ),
    "pyLife frame": (
        ",load,cycles,fracture",
        lambda i, s, n, r: f"{i},{s},{n},{not r}",
        (None, None),
    ),
    "plural heading": (
        "cycles,loads,runout",
        lambda i, s, n, r: f"{n},{s},{int(r)}",
        (None, None),
    ),
    "peak-peak heading": (
        "Peak-peak stress [MPa],cycles,runout",
        lambda i, s, n, r: f"{s},{n},{int(r)}",
        ("MPa", "range"),
    ),
    "censor with 1 for a failure": (
        "load,cycles,censor",
        lambda i, s, n, r: f"{s},{n},{int(not r)}",
        (None, None),
    ),
    "pyLife plain": (
        "Stress S [Mpa]\tCycles N [-]",
        lambda i, s, n, r: f"{s}\t{n}",
        ("Mpa", None),
    ),
    "CCFatigue": (
        "stress_ratio,stress_cluster_number,stress_max,cycles_to_failure,residual_strength",
        lambda i, s, n, r: f"0.1,{i // 2 + 1},{s},{n},{s + 90 * r}",
        (None, "maximum"),
    ),
    "CCFatigue, older": (
        "Stress_ratio,Reliability_level,Stress_level,Stress_parameter,Number_of_cycles",
        lambda i, s, n, r: f"0.1,50,{i // 2 + 1},{s},{n}",
        (None, None),
    ),
    "composites database": (
        'Coupon,"Max. Stress, MPa","Min. Stress, MPa",R-value,"Freq., Hz",Max. % Strain,'
        "Cycles,Runout",
        lambda i, s, n, r: f"C{i},{s},{s / 10},0.1,4,{s / 400},{n},{'Runout' if r else ''}",
        ("MPa", "maximum"),
    ),
    "kilocycles and an event indicator": (
        "Pseudo-stress (ksi),Kilocycles,Status",
        lambda i, s, n, r: f"{s},{n / 1000},{int(not r)}",
        ("ksi", None),
    ),
    "life data with F and S": (
        "State F or S,Cycles to failure,Stress",
        lambda i, s, n, r: f"{'S' if r else 'F'},{n},{s}",
        (None, None),
    ),
    "German laboratory": (
        "Probe;Spannungsamplitude σa [MPa];Mittelspannung [MPa];Bruchschwingspielzahl N_B;"
        "Bemerkung",
        lambda i, s, n, r: f"P{i};{s},0;0;{german(n)};{'ohne Bruch' if r else 'Bruch am Radius'}",
        ("MPa", "amplitude"),
    ),
    "paper with powers of ten": (
        "Specimen\tStress range Δσ (MPa)\tFatigue life, Nf (cycles)",
        lambda i, s, n, r: f"W{i}\t{s}\t{powers(n)}{' (run-out)' if r else ''}",
        ("MPa", "range"),
    ),
    "paper with a footnote": (
        "No.,Maximum stress (MPa),Stress amplitude (MPa),Number of cycles to failure",
        lambda i, s, n, r: f"{i + 1},{2 * s},{s},{n}{'*' if r else ''}",
        ("MPa", "amplitude"),
    ),
    "pulsator with names over units": (
        "Test;Force;Tooth root stress;Load cycles;Result\n;kN;MPa;-;",
        lambda i, s, n, r: f"{i + 1};{s};{3 * s};{n};{'no breakage' if r else 'tooth breakage'}",
        ("kN", None),
    ),
    "Russian report": (
        "Образец;Размах напряжений, МПа;Число циклов N;Примечание",
        lambda i, s, n, r: f"{i + 1};{s};{n};{'не разрушился' if r else 'разрушился'}",
        ("МПа", "range"),
    ),
}
UNMARKED = {"pyLife plain", "CCFatigue", "CCFatigue, older"}


def written(tmp_path, name):
    heading, row, _ = LAYOUTS[name]
    rows = map(row, range(len(LOADS)), LOADS, map(int, CYCLES), RUNOUT)
    path = tmp_path / "specimens.csv"
    path.write_text("\n".join([heading, *rows, ""]), encoding="utf-8")
    return path


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_campaign(tmp_path, name):
    source = read_source(written(tmp_path, name), None)
    table = SpecimenTable(source.frame, source.places)
    specimens = table.specimens(with_cycles=True, runout_at=1e7 if name in UNMARKED else None)
    assert specimens.load == pytest.approx(LOADS)
    assert specimens.cycles == pytest.approx(CYCLES)
    assert specimens.runout.tolist() == RUNOUT
    assert (table.unit, table.measure) == LAYOUTS[name][2]


def censored_slope():
    x, y = np.log10(LOADS) - 2.5, np.log10(CYCLES)

    def cost(p):
        life = p[0] - p[1] * x, np.exp(p[2])
        return -np.where(RUNOUT, stats.norm.logsf(y, *life), stats.norm.logpdf(y, *life)).sum()

    return optimize.minimize(cost, [6, 8, -1.5]).x[1]


def test_the_stated_limit_reaches_the_fit(cli, tmp_path):
    path = written(tmp_path, "pyLife plain")
    asked = cli("fit", path, "--model", "basquin")
    assert asked.status == 2
    assert "--runout-at 1e7" in asked.err
    result = json.loads(cli("fit", path, "--model", "basquin", "--runout-at", "1e7", "--json").out)
    assert result["runouts"] == 2
    assert result["parameters"]["slope"] == pytest.approx(censored_slope(), rel=1e-3)
