"""The thread that does all of the recorder's disk work, so that no limit waits for the disk."""

import math
import queue
import shutil
import sqlite3
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from rigbench.acquisition.runs import checkpoint, requests
from rigbench.acquisition.runs.retention import RECENT_S
from rigbench.acquisition.runs.writer import Writer
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.rig.recording import Recording

RESERVE = "reserve"
"""A file that is removed when the disk is full, to make room for saying so."""

_RESERVE_BYTES = 1 << 21
_LONGEST_WAIT_S = 20.0
_MOST_BATCHES = 200
_MOST_AT_ONCE = 10

Batch = tuple[list[Item], dict[str, Any], float]
"""Items, notes, and when they were queued."""


class Storage:
    """Takes batches for a `Writer`. Once writing has failed, blocks are stored as gaps.

    Args:
        writer: The run's.
        policy: The rig's `[recording]`.
        look_back: How long before an alarm of the live analysis its change may have shown, in s.
            Raw data stays so long after it was analysed.

    Attributes:
        free_bytes: On the run's disk.
        requests: What watchers have asked for, to be taken from the left.
        warning: What the operator should put right before it fills the disk, while it lasts.
    """

    def __init__(self, writer: Writer, policy: Recording, look_back: float = 0.0) -> None:
        self._look_back = look_back
        self._writer, self._policy, self._folder = writer, policy, writer.folder
        self.free_bytes = shutil.disk_usage(self._folder).free
        self.requests: deque[requests.Request] = deque()
        self.warning: str | None = None
        self._failure: str | None = None
        self._batches: queue.Queue[Batch | None] = queue.Queue(_MOST_BATCHES)
        self._busy_since = math.inf
        self._pruned_at = -math.inf
        self._lost: dict[str, Gap] = {}
        self._events: list[Event] = []
        self._notes: dict[str, Any] = {}
        requests.take(self._folder)  # they were meant for an earlier recorder
        with suppress(OSError):
            (self._folder / RESERVE).write_bytes(b"\xff" * _RESERVE_BYTES)
        self._thread = threading.Thread(target=self._work, name="storage", daemon=True)
        self._thread.start()

    @property
    def failure(self) -> str | None:
        """The disk's fault for which the rig must stop, if there is one."""
        waited = time.monotonic() - self._busy_since
        if waited > _LONGEST_WAIT_S:
            return "the disk does not keep up with the data"
        return self._failure

    def submit(self, items: list[Item], notes: dict[str, Any]) -> None:
        """Queue a batch. This blocks only well after `failure` has reported a slow disk.

        Args:
            items: Blocks, gaps and events.
            notes: By name, the notes to store in the same transaction.
        """
        self._batches.put((items, notes, time.monotonic()))

    def flush(self) -> None:
        """Wait until all is written. Only a simulation, whose time can stand still, may do so."""
        self._batches.join()

    def close(self) -> None:
        """Write what is left, and end the thread."""
        self._batches.put(None)
        self._thread.join()
        self._free_reserve()

    def _work(self) -> None:
        more = True
        while more:
            taken = [self._batches.get()]
            while len(taken) < _MOST_AT_ONCE and not self._batches.empty():
                taken.append(self._batches.get())
            more = taken[-1] is not None
            items = [item for batch in taken if batch for item in batch[0]]
            notes = {name: note for batch in taken if batch for name, note in batch[1].items()}
            self._busy_since = taken[0][2] if taken[0] else math.inf
            if self._failure is None:
                try:
                    self._writer.write(items, notes)
                    items = []
                    self._housekeeping(notes.get("state", {}).get("time", 0.0))
                except Exception as error:  # whatever it is, the rig must not run on unrecorded
                    self._failure = f"the run cannot be written ({error})"
            if self._failure is not None:
                self._write_the_loss(items, notes, last=not more)
            self._busy_since = math.inf
            for _ in taken:
                self._batches.task_done()

    def _housekeeping(self, now: float) -> None:
        self.free_bytes = shutil.disk_usage(self._folder).free
        self.requests += requests.take(self._folder)
        self.warning = self._writer.wal.maintain()
        if self._policy.raw == "snapshots" and now > self._pruned_at + 1:
            saved = checkpoint.peek(self._folder)
            before = now - RECENT_S - self._policy.around_events
            if self._look_back:
                before = min(
                    before, saved.cursor.time - self._look_back - self._policy.around_events
                )
            times = [alarm.time for alarm in saved.alarms]
            if not self._writer.prune(self._policy, saved.cursor.seq, before, times):
                self._pruned_at = now

    def _write_the_loss(self, items: list[Item], notes: dict[str, Any], last: bool) -> None:
        """Gather what is left into one small transaction, which the reserve has room for."""
        self._notes |= notes
        for item in items:
            if isinstance(item, Block | Gap):
                start = self._lost.get(item.clock, item).start
                self._lost[item.clock] = Gap(start, item.end, self._failure or "", item.clock)
            else:
                self._events.append(item)
        if last:
            self._free_reserve()
            with suppress(sqlite3.Error):
                self._writer.write([*self._lost.values(), *self._events], self._notes)

    def _free_reserve(self) -> None:
        with suppress(OSError):
            (self._folder / RESERVE).unlink()
