"""The logs that a life repeats, and how often each of them comes in one pass of the duty."""

import os
from collections.abc import Mapping
from pathlib import Path

from rigbench.acquisition.log_search import find_logs, names_many
from rigbench.analysis.rainflow.campaign import duty_of, weights
from rigbench.core.errors import InputError
from rigbench.core.log import Log
from rigbench.core.rig.model import Rig
from rigbench.workflows.campaign_cache import CampaignLog
from rigbench.workflows.sources import LogSource, open_source

DutyLogs = Log | Mapping[Path, Log]
"""One log, which may be joined from parts; or the logs of a campaign, by their paths."""


def open_duty(source: LogSource, rig: Rig) -> DutyLogs:
    """A folder or a pattern is a campaign, and so are several files if the rig has duties."""
    named = source if isinstance(source, list | tuple) else [source]
    paths = [each for each in named if isinstance(each, str | os.PathLike)]
    several = len(paths) > 1 and bool(rig.campaign.duties)
    if len(paths) == len(named) and (several or any(map(names_many, paths))):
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


def repeats(logs: DutyLogs, seconds: list[float], rig: Rig) -> tuple[list[float], float]:
    """How often each log comes in a pass, given their running times; and the share that they fill.

    A pass lasts as long as all logs together. The machine rests in the share that is left.
    """
    if isinstance(logs, Log):
        return [1.0], 1.0
    entries = [CampaignLog(path, seconds=each) for path, each in zip(logs, seconds, strict=True)]
    try:
        times, total = weights(entries, rig)
    except InputError as error:
        raise error.at(rig.file, "campaign.duties") from None
    assert total is not None
    running = sum(duty.share for duty in rig.campaign.duties.values()) or 1.0
    return [each * sum(seconds) / total for each in times], running
