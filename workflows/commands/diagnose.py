"""`diagnose`: gear and bearing faults in one log, a series of records, or a run."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from rigbench.acquisition.log_search import find_logs
from rigbench.acquisition.runs import Run
from rigbench.analysis.diagnostics.result import Condition, Diagnosis
from rigbench.analysis.diagnostics.series import diagnose_series
from rigbench.core.errors import InputError, errors_at
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.loading import RigSource
from rigbench.core.rig.model import Rig
from rigbench.core.units import quantity
from rigbench.workflows.sources import LogSource, open_source, rig_for, with_conditioning


def diagnose(
    source: LogSource,
    rig: RigSource | None = None,
    *,
    baseline: LogSource | None = None,
    speed: str | float | None = None,
    progress: Progress = no_progress,
) -> Diagnosis:
    """Find damaged gears and bearings, and say when the vibration left its learnt limits.

    Args:
        source: A log or a run; or a list, a folder or a pattern of logs, taken in that order.
        rig: With the channels, and the teeth and bearings to name. A run brings its own.
        baseline: Logs of the healthy machine. Default: the first records at each speed and load.
        speed: Of the measured shaft, if no channel gives it: "1500 rpm", or a number in rad/s.
        progress: Told how far the work has come.
    """
    described = rig_for(source, rig)
    if speed is not None:
        with errors_at(place="--speed"):
            stated = quantity(speed, "rad/s") if isinstance(speed, str) else float(speed)
            if not 0 < stated < math.inf:
                raise InputError("it must be more than zero", cure='write it like "1500 rpm"')
        described = described.changed({"diagnostics.speed": f"{stated!r} rad/s"})
    logs = _open_each(source, described)
    healthy = [] if baseline is None else _open_each(baseline, described)
    if not logs:
        raise InputError("no log was given", cure="name at least one file")
    condition = None if healthy else _as_followed(logs, described, progress)
    notes = [
        f"{log.name} kept only snapshots, and only these are analysed."
        for log in (*healthy, *logs)
        if isinstance(log, Run) and log.snapshots and not condition
    ]
    if condition is None:
        tested, learnt = (
            [with_conditioning(log, described) for log in each] for each in (logs, healthy)
        )
        condition = diagnose_series(tested, learnt, described, progress)
    return Diagnosis(
        condition,
        tuple(log.name for log in logs),
        tuple(log.name for log in healthy),
        (*notes, *condition.warnings),
        tuple(file for log in (*logs, *healthy) for file in log.files),
    )


def _open_each(source: LogSource, rig: Rig) -> list[Log]:
    """The logs in the order given. In a folder or a pattern, "9.csv" comes before "10.csv"."""
    listed = isinstance(source, list | tuple) and all(
        isinstance(each, str | os.PathLike | Log) or hasattr(each, "keys") for each in source
    )
    sources: list[LogSource] = []
    for each in source if listed and isinstance(source, list | tuple) else [source]:
        is_path = isinstance(each, str | os.PathLike)
        sources += sorted(find_logs([each]), key=_by_numbers) if is_path else [each]  # type: ignore[list-item]
    return [open_source(each, rig, conditioned=False) for each in sources]


def _by_numbers(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path))


def _as_followed(logs: Sequence[Log], rig: Rig, progress: Progress) -> Condition | None:
    """The live result of a run that kept only snapshots, since that saw every sample."""
    run = logs[0]
    if len(logs) > 1 or not (isinstance(run, Run) and run.snapshots and rig.diagnostics):
        return None
    if rig.model_dump() != rig_for(run, None).model_dump():
        return None
    from rigbench.workflows.recording import live_analysis

    found = live_analysis(run.folder, progress=progress).results.get("diagnostics")
    return found if isinstance(found, Condition) else None
