"""The process that analyses a run as it grows, and the thread that keeps it alive."""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.acquisition.runs.checkpoint_check import is_ahead
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.core.supervision import AnalysisAlarm
from rigbench.workflows.recording.folders import LOG_FILE
from rigbench.workflows.recording.processes import spawn

FIRST_START_S = 1.0
"""A recording shorter than this is analysed sooner without a second process."""

WORKING_AFTER_S = 30.0
"""A follower that has lived so long works, and the deaths before it are forgotten."""

_LONGEST_PAUSE_S = 600.0
_ALARMS_EVERY_S = 0.5
_DEATHS_WORTH_A_WARNING = 3
_SAVED_BYTES_A_SECOND = 500e3


class Restarts:
    """The back-off for restarting a follower, the process of the live analysis, that keeps dying.

    Attributes:
        pause: The seconds to wait before the next one is started.
        warning: What the operator should know while they keep dying, or else None.
        dead: Whether the last one has died, and no other has been started yet.
    """

    def __init__(self) -> None:
        self.pause = FIRST_START_S
        self.warning: str | None = None
        self.dead = False
        self._deaths = 0

    def note_alive(self, seconds: float) -> None:
        """Note that the present follower has lived for so many `seconds`."""
        self.dead = False
        if seconds >= WORKING_AFTER_S:
            self.pause, self.warning, self._deaths = FIRST_START_S, None, 0

    def note_death(self) -> None:
        """A follower has ended, or could not be started."""
        self._deaths += 1
        self.dead = True
        self.pause = min(2 * self.pause, _LONGEST_PAUSE_S)
        if self._deaths >= _DEATHS_WORTH_A_WARNING:
            self.warning = (
                f"the live analysis keeps failing (see {LOG_FILE} in the run), "
                "and until it works no raw data is removed"
            )


@contextmanager
def followed(folder: Path, session: int) -> Iterator[Restarts]:
    """Keep the process of the live analysis running during the block, restarting it if it dies.

    Args:
        folder: The run's folder.
        session: The number of the session that is about to be recorded.
    """
    replace_checkpoint_if_ahead(folder)
    done, restarts = threading.Event(), Restarts()

    def keep_alive() -> None:
        while not done.wait(restarts.pause):
            began = time.monotonic()
            with suppress(OSError), spawn("follower", folder, str(session)) as process:
                while process.poll() is None and not done.wait(0.2):
                    restarts.note_alive(time.monotonic() - began)
                process.kill()
            if not done.is_set():
                restarts.note_death()

    thread = threading.Thread(target=keep_alive, name="follower", daemon=True)
    thread.start()
    try:
        yield restarts
    finally:
        done.set()
        thread.join()


def replace_checkpoint_if_ahead(folder: Path) -> None:
    """Do so before any row is written, or new rows would pass for analysed, and be pruned."""
    if is_ahead(folder, checkpoint.peek(folder).cursor):
        from rigbench.workflows.recording.live import LiveAnalysis

        LiveAnalysis(open_run(folder)).save()


def follow(folder: Path, session: int) -> None:
    """Analyse the run in `folder` and save checkpoints, while the recorder of `session` lives."""
    from rigbench.workflows.recording.live import LiveAnalysis

    live = LiveAnalysis(open_run(folder))
    due = alarms_due = 0.0
    alarms: Sequence[AnalysisAlarm] = ()
    saved = live.cursor.seq if live.waits_until is None else -1  # a wait is saved once, to show it
    while True:
        for _ in live.steps():
            began = time.monotonic()
            if not is_being_written(folder) or live.run.state().session != session:
                return
            if live.pipeline.pipeline.watches and began >= alarms_due:
                before, alarms = alarms, live.result().alarms
                checkpoint.save_alarms(folder, checkpoint.Checkpoint(live.cursor, alarms=alarms))
                alarms_due = began + max(_ALARMS_EVERY_S, min(5 * (time.monotonic() - began), 5.0))
                if [each.key for each in before] != [each.key for each in alarms]:
                    due = 0.0  # so that the screens show why
            if began >= due and live.cursor.seq > saved:
                size, saved = live.save(), live.cursor.seq
                spent = min(time.monotonic() - began, 1.0)
                due = began + max(1.0, 5 * spent, size / _SAVED_BYTES_A_SECOND)
        time.sleep(0.3)


def _yield_to_the_recorder() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process, below_normal = ctypes.c_void_p(-1), 0x4000
        ctypes.windll.kernel32.SetPriorityClass(this_process, below_normal)
    else:
        os.nice(5)


if __name__ == "__main__":
    _yield_to_the_recorder()
    follow(Path(sys.argv[1]), int(sys.argv[2]))
