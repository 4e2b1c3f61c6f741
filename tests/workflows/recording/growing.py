"""A simulated gear test that is written straight into a run, a piece at a time."""

import math
import zlib
from dataclasses import asdict

import numpy as np

from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.stream import Cursor
from rigbench.acquisition.runs.writer import Writer, create
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core import parse_rig
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.workflows.recording.live import LiveAnalysis

RATE, SLOW = 1000.0, 10.0
CLOCKS = (
    StoredClock("daq", (Channel("torque", "N*m", RATE, "daq"),)),
    StoredClock("meter", (Channel("speed", "rpm", SLOW, "meter"),)),
)
_RIG = """
[channels]
torque = { role = "torque", unit = "N*m" }
speed = { role = "speed", unit = "rpm" }

[gear]
teeth = [20, 40]
module = "3 mm"
face_width = "30 mm"
nominal_torque = "500 N*m"

[recording]
snapshot_length = "0.1 s"
around_events = "0 s"
"""


def torque(numbers):
    """500 N m, with 100 N m at 2 Hz, 30 N m at 250 Hz, and a spike of 900 N m every 5 s."""
    time = numbers / RATE
    waves = 100 * np.sin(2 * np.pi * 2 * time) + 30 * np.sin(2 * np.pi * 250 * time)
    return 500 + waves + 900 * (numbers % 5000 == 2500)


class GrowingRun:
    """`conditioning` is the text of that table. The meter's readings come at uneven times."""

    def __init__(self, folder, conditioning, raw="all"):
        text = _RIG + (f"[conditioning]\n{conditioning}" if conditioning else "")
        facts = {"started": "2026-01-01T00:00:00+00:00", "simulated": True, "raw": raw}
        folder.mkdir()
        create(folder, CLOCKS, facts, **{"session 1": {"rig": text}, "state": asdict(State(1))})
        self.folder, self.rig, self.writer = folder, parse_rig(text), Writer(folder)
        self.samples, self.snapshots = 0, raw == "snapshots"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.writer.close()

    def grow(self, seconds):
        numbers = np.arange(self.samples, self.samples + round(seconds * RATE))
        whole = Block({"torque": torque(numbers)}, RATE, 0.0, self.samples, clock="daq")
        items = [whole.cut(first, first + 500) for first in range(0, len(whole), 500)]
        stamps = numbers[(numbers % 100 == 0) & (numbers % 9000 < 8500)] / RATE
        if len(stamps):
            speed = {"speed": 60 + 5 * np.sin(stamps)}
            items.append(Block(speed, SLOW, stamps=stamps, clock="meter"))
        self._write(items, len(numbers))

    def pause(self, seconds):
        end = self.samples / RATE + seconds
        tails = [self.writer.written.tail(index)[1] for index in range(2)]
        gaps = [Gap(t, end, "paused", c.name) for t, c in zip(tails, CLOCKS, strict=True)]
        self._write(gaps, round(seconds * RATE))

    def _write(self, items, samples):
        self.samples += samples
        self.writer.write(items, {"state": asdict(State(1, self.samples / RATE, closed=True))})

    def follow(self):
        """What one short-lived follower does, and then the recorder."""
        live = LiveAnalysis(open_run(self.folder))
        for _ in live.steps():
            live.result()
        live.save()
        self._prune()
        return live

    def follow_as_before_conditioning(self, version=2):
        """The checkpoint of the releases that analysed samples as they were recorded."""
        run, cursor = open_run(self.folder), Cursor()
        pipeline = Pipeline(AnalysisSetup(run.channels, self.rig))
        for items in run.read_from(cursor, pipeline.names):
            for item in items:
                pipeline.feed(item)
        state = zlib.compress(pipeline.save())
        checkpoint.save(self.folder, checkpoint.Checkpoint(cursor, {}, state, version))
        self._prune()

    def _prune(self):
        analysed = checkpoint.load(self.folder).cursor.seq
        while self.snapshots and self.writer.prune(self.rig.recording, analysed, math.inf):
            pass
