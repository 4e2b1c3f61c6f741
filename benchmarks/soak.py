"""A simulated pulsator, recorded in real time through faults, kills and resumes.

`python -m benchmarks.soak [MINUTES]` takes an hour by default. Alerts go to a web and a mail server
on this computer. The middle of the time is one unbroken session, whose memory is followed.
"""

import logging
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from rigbench.acquisition.drivers.worker import STARTING_S
from rigbench.acquisition.runs import is_run, open_run
from rigbench.analysis.endurance.uncounted_cycles import uncounted_notes
from rigbench.core import Block, Gap, parse_rig
from rigbench.core.rig.templates import templates
from rigbench.workflows import analyze, backup, live_analysis, stop, watching
from tests.acquisition.alerts.servers import SECRET, Mail, Web, mail_server, web_server

ENDINGS = ("kill", "stall", "terminate", "kill", "stop")
UNBROKEN_SHARE = 0.6


def rig_text(seconds: float, pick: random.Random) -> str:
    """The template with a power meter, a lasting tooth, and a fault every 40 s or so."""
    faults, at = [], 20.0
    while (at := at + pick.uniform(20, 60)) < 2 * seconds:
        device, kind, length = pick.choice([
            ("daq", "overflow", 0.3), ("daq", "short-read", 5), ("meter", "unplugged", 8),
            ("meter", "silent", 4), ("meter", "late-reply", 2), ("meter", "bad-crc", 2),
        ])  # fmt: skip
        faults.append({"device": device, "kind": kind, "at": f"{at} s", "duration": f"{length} s"})
    settings = {
        "pulsator.cycles_to_failure": 1e9,
        "recording.raw": "all",
        "devices.meter": {"driver": "modbus", "model": "SDM630", "port": "COM3"},
        "channels.supply": {"role": "power", "unit": "kW", "device": "meter", "input": "power"},
        "alerts.to": ["RIGBENCH_ALERT_WEB", "RIGBENCH_ALERT_MAIL"],
        "alerts.heartbeat": "RIGBENCH_HEARTBEAT",
        "alerts.heartbeat_every": "10 s",
        "alerts.hold_back": "2 min",
        "simulation.faults": faults,
    }
    return parse_rig(templates()["pulsator"]).changed(settings).text


class Soak:
    """Starts the sessions, and does to each what a bad week would."""

    def __init__(self, folder: Path, web: Web, mail: Mail, monitor: Web) -> None:
        self.run, self._folder, self._web, self._mail = folder / "run", folder, web, mail
        self.done: Counter[str] = Counter()
        self.memory: dict[str, list[tuple[float, float]]] = {"recorder": [], "follower": []}
        self._pick = random.Random(1)
        self._environment = os.environ | {
            "no_proxy": "*",
            "RIGBENCH_ALERT_WEB": web.url(),
            "RIGBENCH_ALERT_MAIL": mail.url(),
            "RIGBENCH_HEARTBEAT": monitor.url("http"),
        }

    def session(self, seconds: float, ending: str, followed: bool = False) -> None:
        """Record for so long, and end in this way. A followed session's follower is spared."""
        words = ["record", "rig.toml", "--out", "run", "--simulate"] + ["--resume"] * is_run(
            self.run
        )
        with (self._folder / "output.txt").open("ab") as log:
            process = psutil.Popen(
                [sys.executable, "-m", "rigbench.cli", *words],
                cwd=self._folder, env=self._environment, stdout=log, stderr=subprocess.STDOUT,
            )  # fmt: skip
        began = time.monotonic()
        while time.monotonic() - began < seconds and process.poll() is None:
            time.sleep(5)
            if time.monotonic() - began > 20:
                self._meddle(process, spare_follower=followed)
            if followed:
                self._measure(process, time.monotonic() - began)
        self._end(process, ending if process.poll() is None else "by itself")

    def _measure(self, process: psutil.Popen, seconds: float) -> None:
        with suppress(psutil.Error):
            for name, each in zip(self.memory, [process, *process.children()], strict=False):
                self.memory[name].append((seconds, each.memory_info().rss / 1e6))

    def _meddle(self, process: psutil.Popen, spare_follower: bool) -> None:
        chance = self._pick.random()
        if chance < 0.02:
            self._web.refusals = self._mail.refusals = 3
            self.done["server outages"] += 1
        elif chance < 0.03:
            self.done["backups"] += 1
            backup(self.run, self._folder / f"backup-{self.done['backups']}")
        elif chance < 0.05 and watching.status(self.run).recording:
            watching.request(self.run, "tare", force=chance < 0.04)
            self.done["tares"] += 1
        elif chance < 0.15 and not spare_follower:
            for child in process.children():
                child.kill()
                self.done["follower kills"] += 1

    def _end(self, process: psutil.Popen, ending: str) -> None:
        self.done[f"sessions ended: {ending}"] += 1
        if ending == "stall":
            process.suspend()
            time.sleep(self._pick.choice([6, 30]))
            process.resume()
        elif ending == "stop":
            stop(self.run)
        elif ending != "by itself":
            getattr(process, ending)()
        if process.wait(300) and ending == "by itself":
            print((self._folder / "output.txt").read_text("utf-8").splitlines()[-1], flush=True)


def unmarked_losses(run: Path) -> Iterator[str]:
    """Each stretch without samples that no gap covers."""
    last: dict[str, float] = {}
    for item in open_run(run).read():
        if isinstance(item, Block):
            steps = np.diff(item.time, prepend=last.get(item.clock, item.start))
            longest = 1.5 / item.rate_hz if item.stamps is None and item.rate_hz else 1.5
            if steps.max() > longest:
                yield f"{item.clock}: {steps.max():.3f} s before {item.time[steps.argmax()]:.3f} s"
        elif item.start - last.get(item.clock, item.start) > 0.5:
            yield f"{item.clock}: the gap at {item.start:.3f} s begins late"
        last[item.clock] = item.end + STARTING_S * isinstance(item, Gap)


def report(soak: Soak, web: Web, mail: Mail, monitor: Web) -> None:
    """Print what was done, and what came of it."""
    run = open_run(soak.run)
    events, counters = run.events(), run.state().endurance
    gaps = Counter(item.clock for item in run.read() if isinstance(item, Gap))
    print(f"{run.state().time / 60:.1f} min: {dict(soak.done)}; gaps: {dict(gaps)}")
    print(f"Losses without a gap: {list(unmarked_losses(soak.run))}")
    print(f"Trips: {[event.message for event in events if event.kind == 'trip']}")
    numbered = run.cycles()["cycle"].tolist() == list(range(1, counters["cycles"] + 1))
    print(
        f"{counters['cycles']} cycles, each with its row: {numbered}; {uncounted_notes(counters)}"
    )
    live, offline = (each(soak.run).channel("force").rainflow for each in (live_analysis, analyze))
    print(f"Rainflow cycles, live and offline: {live.cycles}, {offline.cycles}")
    kinds = Counter(event.kind for event in events)
    print(f"Events: {dict(kinds)}")
    titles = Counter(message["title"].partition(": ")[2] for message in web.taken)
    print(f"Alerts taken: {len(mail.taken)} mails; by the web server {dict(titles)}")
    print(f"Heartbeats taken: {len(monitor.taken)}")
    files = [file for file in soak.run.parent.rglob("*") if file.is_file()]
    print(f"Files with a credential: {[f for f in files if SECRET.encode() in f.read_bytes()]}")
    for name, samples in soak.memory.items():
        seconds, megabytes = np.transpose(samples)
        fifths = [f"{np.median(part):.1f}" for part in np.array_split(megabytes, 5)]
        print(f"The {name}'s MB, by fifths of {seconds[-1] / 60:.0f} min: {', '.join(fifths)}")


def main(minutes: float = 60.0) -> None:
    """Five short sessions, the long one, and five short ones more."""
    logging.getLogger("mail.log").setLevel(logging.ERROR)
    seconds = 60 * minutes
    short = (1 - UNBROKEN_SHARE) * seconds / (2 * len(ENDINGS))
    with (
        tempfile.TemporaryDirectory() as scratch,
        web_server() as web,
        web_server() as monitor,
        mail_server() as mail,
    ):
        (Path(scratch) / "rig.toml").write_text(rig_text(seconds, random.Random(0)), "utf-8")
        soak = Soak(Path(scratch), web, mail, monitor)
        for ending in ENDINGS:
            soak.session(short, ending)
        soak.session(UNBROKEN_SHARE * seconds, "stall", followed=True)
        for ending in ENDINGS:
            soak.session(short, ending)
        report(soak, web, mail, monitor)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
