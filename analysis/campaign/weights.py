"""The order of a campaign's logs, and how often each counts, by its duty's share of the time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class CampaignLog:
    """What a campaign keeps of one log.

    Attributes:
        log: The file or run.
        seconds: The running time of its first load. None for a log without time.
        span: The times of that load's first and last sample, in s since 1970 if the log is dated.
        totals: By analyzer, what its `combine` needs.
        warnings: Those of its analysis.
        life_warnings: Those among them that hold only if this log repeats alone.
        rows: Its rows in the table of logs, one for each channel.
        json: Its analysis, as `--json` prints it.
        rig: The rig that it was analysed with, if that is not the campaign's.
        reused: Whether it came from the cache.
        error: Why it could not be analysed.
    """

    log: Path
    seconds: float | None = None
    span: Sequence[float] | None = None
    totals: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    life_warnings: Sequence[str] = ()
    rows: Sequence[dict[str, Any]] = ()
    json: dict[str, Any] = field(default_factory=dict)
    rig: Rig | None = None
    reused: bool = False
    error: str | None = None


def running_share(rig: Rig) -> float:
    """The share of the time that the duties fill, from 0 to 1. The machine rests in between."""
    return sum(duty.share for duty in rig.campaign.duties.values()) or 1.0


def damage_shares(logs: Sequence[CampaignLog], damages: Floats) -> dict[str, float]:
    """Each log's share of the sum of `damages`, by its path, the largest first."""
    total = float(damages.sum()) or 1.0
    order = np.argsort(-damages, kind="stable")
    return {str(logs[index].log): float(damages[index]) / total for index in order}


def ranking(shares: dict[str, float]) -> list[dict[str, Any]]:
    """`damage_shares`, as the JSON lists them."""
    return [{"log": log, "share": share} for log, share in shares.items()]


def duty_of(log: Path, rig: Rig) -> str:
    """The name of the duty that a log shows; empty if the rig has no duties."""
    path, duties = log.absolute().as_posix().casefold(), rig.campaign.duties
    patterns = {name: duty.logs.replace("\\", "/").casefold() for name, duty in duties.items()}
    tail = {n: "/".join(path.split("/")[-1 - p.count("/") :]) for n, p in patterns.items()}
    names = [name for name, pattern in patterns.items() if fnmatchcase(tail[name], pattern)]
    if duties and len(names) != 1:
        cause = f"{log} fits {' and '.join(names) or 'no duty'}"
        cure = "change the patterns so that each log fits one"
        raise InputError(cause, file=rig.file, place="campaign.duties", cure=cure)
    return names[0] if duties else ""


def in_order(logs: Sequence[CampaignLog]) -> list[CampaignLog]:
    """The logs as they followed each other: by their times, if no two overlap.

    Otherwise they stay as given, except that names in alphabetical order go by their numbers.
    """
    spans = sorted(list(each.span) for each in logs if each.span)
    if len(spans) == len(logs) and all(a[1] <= b[0] for a, b in pairwise(spans)):
        return sorted(logs, key=lambda each: list(each.span or ()))
    if any(a.log > b.log and str(a.log) > str(b.log) for a, b in pairwise(logs)):
        return list(logs)
    return sorted(logs, key=lambda e: re.sub(r"\d+", lambda n: n[0].zfill(20), str(e.log)))


def weights(
    logs: Sequence[CampaignLog], rig: Rig, running: Sequence[float | None] | None = None
) -> tuple[list[float], float | None]:
    """How often each log counts in the service life.

    Args:
        logs: The campaign's logs.
        rig: Its `[campaign]` table gives the duties and the service life.
        running: The running time of one channel in each log, in s. Default: that of its first load.

    Returns:
        The count of each log, and the seconds that they then stand for; None if one has no time.
    """
    campaign = rig.campaign
    lengths = [seconds or 0.0 for seconds in running or (each.seconds for each in logs)]
    if not (campaign.duties or campaign.service_life):
        return [1.0] * len(logs), sum(lengths) if all(lengths) else None
    if not all(lengths):
        untimed = logs[lengths.index(0.0)].log
        raise InputError(f"{untimed} has no time", cure="give the sample rate, as in --rate 1kHz")
    duties = [duty_of(each.log, rig) for each in logs]
    shares = {name: duty.share for name, duty in campaign.duties.items()} or {"": 1.0}
    logged = dict.fromkeys(shares, 0.0)
    for duty, seconds in zip(duties, lengths, strict=True):
        logged[duty] += seconds
    if missing := [name for name, seconds in logged.items() if shares[name] and not seconds]:
        raise InputError(f'no log of the duty "{missing[0]}" has it', cure="add one")
    life = campaign.service_life or sum(lengths)
    return [shares[duty] * life / logged[duty] for duty in duties], life


def repeats(logs: Sequence[Path], seconds: Sequence[float], rig: Rig) -> list[float]:
    """How often each log comes in one pass of a life's duty, which lasts as long as all together.

    Args:
        logs: The files or runs.
        seconds: The running time of each.
        rig: Its `[campaign]` table gives the duties.
    """
    try:
        counts, total = weights(list(map(CampaignLog, logs, seconds)), rig)
    except InputError as error:
        raise error.at(rig.file, "campaign.duties") from None
    assert total is not None
    return [each * sum(seconds) / total for each in counts]
