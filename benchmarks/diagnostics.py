"""Diagnostics: speed and memory, order tracking beside a SciPy script, and false alarms."""

import math
import time
import tracemalloc

import numpy as np
from scipy import interpolate, signal

from benchmarks.timing import fastest, markdown, quick_flag
from rigbench.analysis.diagnostics.records import Record, Samples
from rigbench.analysis.diagnostics.resampling import AngleSampler
from rigbench.analysis.diagnostics.spectra import order_spectrum
from rigbench.analysis.diagnostics.tacho import from_tacho
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.block import Block
from rigbench.simulators.hardware.gearbox import gearbox_log
from rigbench.workflows import diagnose
from tests.analysis.diagnostics.simulated import RPM, gearbox

RATE, PULSES, HIGHEST = 51_200, 10, 400
SENSORS = ("housing", "second", "third", "fourth")
FOUR_CHANNELS = {f"channels.{name}.role": "vibration" for name in SENSORS} | {"diagnostics": {}}


def signals(seconds):
    """Four vibrations, a tacho and a torque at 1500 rpm."""
    log = gearbox_log(gearbox(FOUR_CHANNELS), seconds, RATE, 1500 * RPM)
    blocks = list(log.read())
    return log, {c.name: np.concatenate([b.values[c.name] for b in blocks]) for c in log.channels}


def following(quick):
    """All analyzers, as the follower runs them: blocks of 0.1 s, and a result every 5 s."""
    log, values = signals(8)  # whole turns of the measured shaft, so it can be repeated
    analyzer = Pipeline(AnalysisSetup(log.channels, gearbox(FOUR_CHANNELS)))
    size, fed = RATE // 10, 0

    def follow(seconds):
        nonlocal fed
        start = time.process_time()
        for _ in range(10 * seconds):
            at = fed % len(values["tacho"])
            analyzer.feed(
                Block({n: v[at : at + size].copy() for n, v in values.items()}, RATE, 0, fed)
            )
            fed += size
            if fed % (5 * RATE) == 0:
                result = analyzer.result()
                list(result.findings()), result.results["diagnostics"].alarms
        return seconds / (time.process_time() - start)

    follow(100)
    rows = [("Times real time, on one core", f"{max(follow(40) for _ in range(3)):.0f}", "10")]
    tracemalloc.start()
    for _ in range(2):
        tracemalloc.reset_peak()
        follow(40 if quick else 200)
        peak = f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
        rows.append((f"Peak memory up to {fed / RATE:.0f} s", peak, "flat"))
    tracemalloc.stop()
    return [*rows, ("Saved state", f"{len(analyzer.save()) / 1e6:.0f} MB", "")]


def scipy_script(values):
    """Spline the tacho, oversample with a cubic spline, decimate, and take Welch's spectrum."""
    tacho, t = values["tacho"], np.arange(len(values["tacho"])) / RATE
    level = (tacho.min() + tacho.max()) / 2
    i = np.flatnonzero((tacho[:-1] < level) & (tacho[1:] >= level))
    marks = (t[i] + (level - tacho[i]) / (tacho[i + 1] - tacho[i]) / RATE)[::PULSES]
    angles = np.arange(0, len(marks) - 1, 1 / 2048)
    at = interpolate.CubicSpline(np.arange(len(marks)), marks)(angles)
    spectra = []
    for name in SENSORS:
        even = signal.decimate(interpolate.CubicSpline(t, values[name])(at), 2, ftype="fir")
        orders, power = signal.welch(even, 1024, nperseg=60 * 1024, scaling="spectrum")
        spectra.append(np.sqrt(2 * power[orders <= HIGHEST]))
    return spectra


def ours(values):
    t = np.arange(len(values["tacho"])) / RATE
    angle = from_tacho(Samples(t, values["tacho"]), PULSES, Record(0, t[-1], {}), "tacho")
    samplers = (AngleSampler(values[name], 0, RATE, angle) for name in SENSORS)
    return [np.sqrt(order_spectrum(each, HIGHEST, 120).power) for each in samplers]


def order_tracking():
    values = signals(10)[1]
    mesh = ours(values)[0][21 * 120] / scipy_script(values)[0][21 * 60]
    jobs = {"ours": lambda: ours(values), "scipy": lambda: scipy_script(values)}
    seconds = fastest(jobs, 7, time.process_time)
    return [
        (
            "Order tracking, times the SciPy script",
            f"{seconds['scipy'] / seconds['ours']:.1f}",
            "3",
        ),
        ("Its mesh line over the script's", f"{mesh:.4f}", "1"),
    ]


def steps(seed, levels, hold, seconds):
    """Random `levels`, each held for about `hold` s, with ramps of 3 s and a wander of 0.3 %."""
    random = np.random.default_rng(seed)
    ends = np.cumsum(random.uniform(0.5, 1.5, math.ceil(2 * seconds / hold) + 1) * hold)
    times = np.column_stack([ends - 3, ends]).ravel()
    values = np.repeat(random.choice(levels, len(ends) + 1), 2)[1:-1]
    return lambda t: np.interp(t, times, values) * (1 + 0.003 * np.sin(t / 7 + seed))


def healthy_running(quick):
    seconds = 1_500 if quick else 15_000
    rig = gearbox({"stages.slow": {"teeth": [19, 47]}})
    speed = steps(1, np.array([1200, 1500, 1530, 1800, 2400, 3000]) * RPM, 60, seconds)
    torque = steps(2, [40, 100, 108, 160], 45, seconds)
    result = diagnose(gearbox_log(rig, seconds, 12_800, speed, torque), rig)
    condition = result.condition
    return [
        ("Healthy records through changing speed and load", condition.records, ""),
        ("Of them judged against limits", condition.judged, "10,000"),
        ("Findings", "; ".join(fault.evidence for fault in result.findings) or 0, "0"),
    ]


def main(quick):
    for rows in (order_tracking(), following(quick)):
        print(markdown(["Measure", "Result", "Target"], rows), flush=True)
    print(markdown(["Measure", "Result", "Target"], healthy_running(quick)))


if __name__ == "__main__":
    main(quick_flag(__doc__))
