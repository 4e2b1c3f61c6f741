"""The slow parts of the Live page, worked out in the background so that traces never wait."""

import gc
import logging
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from rigbench.acquisition.runs import Run, Trace, open_run
from rigbench.core.errors import InputError, RigbenchError
from rigbench.core.findings import Finding
from rigbench.reports.document import Figure, Table
from rigbench.reports.live import events, figures, findings, tables
from rigbench.workflows import watching
from rigbench.workflows.live_prediction import predict
from rigbench.workflows.recording import live_analysis
from rigbench.workflows.zoom import decimated_trace

_PAUSE_S = 1.0
_PREDICTED_S = 10.0
_WATCHED_S = 3.0


@dataclass(frozen=True)
class Snapshot:
    """The live analysis of a run at one moment, ready to be shown.

    Attributes:
        findings: Its headline results.
        warnings: Its warnings, without those of the run itself.
        figures: Its plots.
        tables: Each part's life used and left.
        events: The table of the run's events.
        model: The model's prediction of the last seconds, by channel.
        made: The monotonic time in s at which it was made. It tells one snapshot from the next.
    """

    findings: Sequence[Finding] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    events: Table | None = None
    model: Mapping[str, Trace] = field(default_factory=dict)
    made: float = 0.0


class Follower:
    """The latest snapshot of one run. It works only while a page keeps asking."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._snapshot = Snapshot()
        self._busy = threading.Lock()
        self._covered: object = None
        self._turn = 0

    def latest(self, now: watching.Status) -> Snapshot:
        """The newest finished snapshot. If the run has moved on, the next one is begun."""
        covered = now.time, now.analysed, now.state
        if covered != self._covered and self._busy.acquire(blocking=False):
            self._covered = covered
            threading.Thread(target=self._work, args=(now,), daemon=True).start()
        return self._snapshot

    def _work(self, now: watching.Status) -> None:
        began = time.monotonic()
        try:
            fresh = snapshot(now)
            watched = began - self._snapshot.made < _WATCHED_S
            if watched and now.state in ("running", "warning"):
                self._turn += 1
                shown = _renewed(self._snapshot.figures, fresh.figures, self._turn)
                fresh = replace(fresh, figures=shown)
            self._snapshot = fresh
        except RigbenchError as error:
            self._snapshot = Snapshot(warnings=[str(error)], made=began)
        except Exception:
            logging.getLogger("rigbench.dashboard").exception("The live analysis failed")
            self._snapshot = Snapshot(warnings=["The live analysis failed."], made=began)
        finally:
            gc.collect(1)  # figures hold cycles, and Streamlit's own collection is off
            time.sleep(max(_PAUSE_S, 2 * (time.monotonic() - began)))
            self._busy.release()


def _renewed(shown: Sequence[Figure], fresh: Sequence[Figure], turn: int) -> Sequence[Figure]:
    """The figures with one of them renewed. A browser that redraws all holds up the traces."""
    if len(shown) != len(fresh):
        return fresh
    return [new if i == turn % len(fresh) else shown[i] for i, new in enumerate(fresh)]


@lru_cache(maxsize=16)
def follower(folder: Path) -> Follower:
    """The follower of the run in `folder`, shared by all browsers."""
    return Follower(folder)


def snapshot(now: watching.Status) -> Snapshot:
    """Findings, figures, tables, events and the model's prediction."""
    run, analysis = open_run(now.folder), live_analysis(now.folder)
    if not any(channel.history.samples for channel in analysis.channels):
        return Snapshot(events=events(run), made=time.monotonic())
    warnings = [warning for warning in analysis.warnings if warning not in run.warnings]
    return Snapshot(
        findings(now, analysis),
        warnings,
        figures(run, now, analysis),
        tables(analysis),
        events(run),
        _prediction(run, now),
        time.monotonic(),
    )


def _prediction(run: Run, now: watching.Status) -> dict[str, Trace]:
    """The model's channels over the last seconds. Empty without a model or enough data."""
    try:
        predicted = predict(run, now.rig, max(now.time - _PREDICTED_S, 0.0), now.time)
    except InputError:
        return {}
    return {name: decimated_trace(p.time, p.model, p.unit) for name, p in predicted.items()}
