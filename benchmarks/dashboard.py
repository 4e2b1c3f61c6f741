"""The dashboard in Chromium: live rate, lag and memory, a dead recorder, and zooming a long run."""

import tempfile
import time
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import numpy as np
import psutil

from benchmarks.timing import markdown, quick_flag
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.writer import Writer, create
from rigbench.core import Block, Channel
from rigbench.workflows import watching
from rigbench.workflows.commands.demo import start_example
from tests.dashboard.browser import chromium, dashboard, drag, pick, span

RATE = 50_000
_WATCH = """seconds => new Promise(done => {
  const root = [...document.querySelectorAll("*")].find(e => e.shadowRoot?.querySelector("canvas"));
  const chart = root.shadowRoot.querySelector("canvas").chart, frames = [];
  let beat;
  const timer = setInterval(() => {
    const times = chart.panels[0].lines[0].time;
    if (chart.data.beat !== beat) frames.push([Date.now() / 1000, times[times.length - 1]]);
    beat = chart.data.beat;
  }, 10);
  setTimeout(() => (clearInterval(timer), done(frames)), seconds * 1000);
})"""


def live(folder: Path, seconds: float) -> list[tuple[str, str]]:
    """The demo's rig, with its analysis and its model, on the Live page."""
    run = start_example(folder)
    recorder = next(p for p in psutil.Process().children() if str(run) in " ".join(p.cmdline()))
    try:
        with dashboard(folder) as (server, address), chromium() as page:
            page.goto(address)
            page.wait_for_selector(".js-plotly-plot")
            page.wait_for_timeout(20_000)
            frames, memory = [], []
            for _ in range(10):
                frames += page.evaluate(_WATCH, seconds / 10)
                memory.append(psutil.Process(server.pid).memory_info().rss / 1e6)
            now = watching.status(run)
            drawn, newest = np.array(frames).T
            lag = drawn - (now.wall - now.time + newest)
            recorder.kill()
            killed = time.perf_counter()
            page.wait_for_selector(".rb-banner.stale")
            stale = time.perf_counter() - killed
    finally:
        if recorder.is_running():
            recorder.kill()
    return [
        ("Redraws of the traces", f"{len(frames) / seconds:.1f} a second"),
        ("New data in a redraw", f"{np.count_nonzero(np.diff(newest)) / seconds:.1f} a second"),
        (
            "Behind the rig",
            f"{np.median(lag):.2f} s median, {np.quantile(lag, 0.99):.2f} s at 99 %",
        ),
        (
            f"Server memory over {seconds / 60:g} min",
            " ".join(f"{mb:.0f}" for mb in memory) + " MB",
        ),
        ("From a killed recorder to STALE", f"{stale:.1f} s"),
    ]


def long_run(folder: Path, samples: int) -> None:
    """A simulated torque, written as the recorder would."""
    folder.mkdir()
    clock = StoredClock("daq", (Channel("torque", "N*m", RATE, "daq"),))
    facts = {"started": "2026-01-01T00:00:00", "simulated": True, "raw": "always"}
    state = State(session=1, time=samples / RATE, outcome="completed", closed=True)
    create(folder, [clock], facts, **{"session 1": {"rig": ""}, "state": asdict(state)})
    half = RATE // 2
    values = {
        "torque": 800
        + 200 * np.sin(np.arange(half) / 400)
        + np.random.default_rng(0).normal(0, 9, half)
    }
    with closing(Writer(folder)) as writer:
        for start in range(0, samples, 200 * half):
            firsts = range(start, min(start + 200 * half, samples), half)
            writer.write([Block(values, RATE, first=first, clock="daq") for first in firsts], {})


def zooming(folder: Path, samples: int) -> list[tuple[str, str]]:
    """From the whole run down to single samples, a factor of three at a time."""
    long_run(folder / "long", samples)
    seconds = []
    with dashboard(folder) as (_, address), chromium() as page:
        page.goto(f"{address}/logs")
        pick(page, "Log or run", "long")
        page.wait_for_selector("canvas[aria-label]")
        page.wait_for_timeout(2000)
        while np.ptp(before := span(page)) * RATE > 50:
            drag(page, 0.4, 0.72)
            start = time.perf_counter()
            while span(page) == before:
                time.sleep(0.01)
            seconds.append(time.perf_counter() - start)
    what = f"{len(seconds)} zooms of {samples:.0e} samples, from drag to drawn"
    return [(what, f"{np.median(seconds):.2f} s median, {max(seconds):.2f} s worst")]


if __name__ == "__main__":
    quick = quick_flag(__doc__)
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        rows = live(Path(one), 30 if quick else 1800) + zooming(
            Path(other), 10**7 if quick else 10**9
        )
    print(markdown(["Measure", "Result"], rows))
