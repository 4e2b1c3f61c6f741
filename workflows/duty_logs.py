"""Opening and analysing the logs that a life repeats."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from rigbench.acquisition.log_search import find_logs, is_folder_or_pattern
from rigbench.acquisition.runs import Run
from rigbench.analysis.belts.analyzer import BeltLoad
from rigbench.analysis.belts.duty import weighted_duty
from rigbench.analysis.belts.miner_sum import TorqueSpectrum
from rigbench.analysis.campaign.weights import duty_of, repeats, running_share
from rigbench.analysis.life.duty import (
    Duty,
    DutyLog,
    campaign_duty,
    check_work,
    duty_log,
    load_keys,
)
from rigbench.analysis.life.modelled_load import modelled_logs
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress
from rigbench.core.rig.model import Rig
from rigbench.workflows.log_analysis import analyze_log, feed_log
from rigbench.workflows.sources import LogSource, open_source

DutyLogs = Log | Mapping[Path, Log]
"""One log, which may be joined from parts; or the logs of a campaign, by their paths."""


def open_duty(source: LogSource, rig: Rig) -> DutyLogs:
    """A folder or a pattern is a campaign, and so are several files if the rig has duties."""
    named = source if isinstance(source, list | tuple) else [source]
    paths = [each for each in named if isinstance(each, str | os.PathLike)]
    several = len(paths) > 1 and bool(rig.campaign.duties)
    if len(paths) == len(named) and (several or any(map(is_folder_or_pattern, paths))):
        found = find_logs(paths)
        for path in found:
            duty_of(path, rig)
        return {path: open_source(path, rig) for path in found}
    log = open_source(source, rig)
    if rig.campaign.duties:
        log.warn(
            "This life repeats one log, and leaves out the shares in [campaign.duties]; give the "
            "files of all duties to have them weighted."
        )
    return log


def each_log(logs: DutyLogs) -> list[Log]:
    """The logs, in their order."""
    return [logs] if isinstance(logs, Log) else list(logs.values())


def analyse_duty(rig: Rig, logs: DutyLogs | None, progress: Progress) -> Duty:
    """One pass of the duty: the `logs`, or without any the rig's model or its nominal load."""
    if logs is None:
        origin, modelled = modelled_logs(rig)
        each = (_analysed(log, own, progress, count, False) for log, own, count in modelled)
        duty = Duty(origin, tuple(each))
    elif isinstance(logs, Log):
        duty = Duty(logs.name, (_analysed(logs, rig, progress),))
    else:
        duty = campaign_duty({p: _analysed(log, rig, progress) for p, log in logs.items()}, rig)
    if rig.gear:
        check_work(duty)
    return duty


def belt_duty(rig: Rig, logs: DutyLogs, progress: Progress) -> tuple[TorqueSpectrum, Sequence[str]]:
    """The belt's torque in one pass of the `logs`, and the warnings of their analysis."""
    spectra, warnings = [], list[str]()
    for log in each_log(logs):
        pipeline = Pipeline(AnalysisSetup(log.channels, rig, file=log.name), ("belt", "gaps"))
        analysis = feed_log(log, pipeline, progress)
        spectra += [r.spectrum for r in analysis.results.values() if isinstance(r, BeltLoad)]
        warnings += analysis.ungrouped_warnings
    if not any(spectrum.revolutions.any() for spectrum in spectra):
        cure = "check the speed channel, or choose a log in which the belt runs"
        raise InputError("the belt never turns in this log", file=each_log(logs)[0].name, cure=cure)
    if isinstance(logs, Log):
        return weighted_duty(spectra, [1.0], 1.0), warnings
    counts = repeats(list(logs), [spectrum.seconds for spectrum in spectra], rig)
    return weighted_duty(spectra, counts, running_share(rig)), list(dict.fromkeys(warnings))


def _analysed(
    log: Log, rig: Rig, progress: Progress, count: float = 1, measured: bool = True
) -> DutyLog:
    """Of a run of snapshots, only the live analysis has seen every sample."""
    keys, analysis = load_keys(log, rig), None
    if isinstance(log, Run) and log.snapshots:
        analysis = analyze_log(log, rig, keys, progress=progress)
        if (gear := analysis.gear) and gear.cycles and gear.cycles.seconds < 0.999 * gear.seconds:
            analysis = None  # an earlier release did not count the teeth's cycles
    if analysis is None:
        pipeline = Pipeline(AnalysisSetup(log.channels, rig, keys, file=log.name))
        analysis = feed_log(log, pipeline, progress, lives=False)
    return duty_log(analysis, count, measured)
