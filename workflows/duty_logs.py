"""Opening and analysing the logs that a life repeats."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from rigbench.acquisition.duty_table import DutyTable, as_duty_table
from rigbench.acquisition.log_search import find_logs, is_folder_or_pattern
from rigbench.acquisition.runs import Run
from rigbench.analysis.belts.analyzer import BeltLoad
from rigbench.analysis.belts.duty import table_duty, weighted_duty
from rigbench.analysis.belts.miner_sum import TorqueSpectrum
from rigbench.analysis.campaign.weights import duty_of, repeats, running_share
from rigbench.analysis.gearbox.analyzer import needs_load
from rigbench.analysis.life.duty import (
    Duty,
    DutyLog,
    campaign_duty,
    check_work,
    duty_log,
    load_keys,
)
from rigbench.analysis.life.modelled_load import modelled_logs
from rigbench.analysis.life.steady_duty import nominal_duty, steady_duty
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics import has_model
from rigbench.workflows.log_analysis import analyze_log, feed_log
from rigbench.workflows.sources import LogSource, open_source

DutyLogs = Log | Mapping[Path, Log] | DutyTable
"""One log, which may be joined from parts; the logs of a campaign, by their paths; or a table."""


def open_duty(source: LogSource | DutyTable, rig: Rig) -> DutyLogs:
    """A folder or a pattern is a campaign, and so are several files if the rig has duties."""
    named = source if isinstance(source, list | tuple) else [source]
    if isinstance(source, DutyTable):
        return source
    if len(named) == 1 and (table := as_duty_table(named[0], rig.log)):
        return table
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


def files_of(logs: DutyLogs | None) -> tuple[Path, ...]:
    """The files behind the `logs`, in their order."""
    each = logs.values() if isinstance(logs, Mapping) else filter(None, [logs])
    return tuple(file for log in each for file in log.files)


def analyse_duty(rig: Rig, logs: DutyLogs | None, progress: Progress, teeth: bool = True) -> Duty:
    """One pass of the duty: the `logs`, or without any the rig's model or its nominal load.

    Without `teeth`, no time is spent on the load of each tooth.
    """
    if isinstance(logs, DutyTable):
        blocks = logs.torque, logs.speed, logs.seconds
        return steady_duty(rig, logs.name, *blocks, logs.warnings)
    if logs is None and not has_model(rig) and not rig.gear and needs_load(rig):
        return nominal_duty(rig)
    if logs is None:
        origin, modelled = modelled_logs(rig)
        each = (_analysed(log, own, progress, count, False) for log, own, count in modelled)
        duty = Duty(origin, tuple(each))
    elif isinstance(logs, Log):
        duty = Duty(logs.name, (_analysed(logs, rig, progress, teeth=teeth),))
    else:
        duty = campaign_duty(
            {p: _analysed(log, rig, progress, teeth=teeth) for p, log in logs.items()}, rig
        )
    check_work(duty)
    return duty


def belt_duty(rig: Rig, logs: DutyLogs, progress: Progress) -> tuple[TorqueSpectrum, Sequence[str]]:
    """The belt's torque in one pass of the `logs`, and the warnings of their analysis."""
    if isinstance(logs, DutyTable):
        return table_duty(logs.torque, logs.speed, logs.seconds), logs.warnings
    spectra, warnings, every = (
        [],
        list[str](),
        [logs] if isinstance(logs, Log) else list(logs.values()),
    )
    for log in every:
        pipeline = Pipeline(AnalysisSetup(log.channels, rig, file=log.name), ("belt", "gaps"))
        analysis = feed_log(log, pipeline, progress)
        spectra += [r.spectrum for r in analysis.results.values() if isinstance(r, BeltLoad)]
        warnings += analysis.ungrouped_warnings
    if not any(spectrum.revolutions.any() for spectrum in spectra):
        cure = "check the speed channel, or choose a log in which the belt runs"
        raise InputError("the belt never turns in this log", file=every[0].name, cure=cure)
    if isinstance(logs, Log):
        return weighted_duty(spectra, [1.0], 1.0), warnings
    counts = repeats(list(logs), [spectrum.seconds for spectrum in spectra], rig)
    return weighted_duty(spectra, counts, running_share(rig)), list(dict.fromkeys(warnings))


def _analysed(
    log: Log,
    rig: Rig,
    progress: Progress,
    count: float = 1,
    measured: bool = True,
    teeth: bool = True,
) -> DutyLog:
    """Of a run of snapshots, only the live analysis has seen every sample."""
    keys, analysis = load_keys(log, rig), None
    if isinstance(log, Run) and log.snapshots:
        analysis = analyze_log(log, rig, keys, progress=progress)
        if (gear := analysis.gear) and gear.cycles and gear.cycles.seconds < 0.999 * gear.seconds:
            analysis = None  # an earlier release did not count the teeth's cycles
    if analysis is None:
        pipeline = Pipeline(
            AnalysisSetup(log.channels, rig, keys, file=log.name, for_lives=True, teeth=teeth)
        )
        analysis = feed_log(log, pipeline, progress, lives=False)
    return duty_log(analysis, count, measured)
