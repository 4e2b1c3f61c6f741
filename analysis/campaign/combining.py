"""Adding up the logs of a campaign, analyzer by analyzer."""

from collections.abc import Iterator, Sequence

from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.campaign.result import CampaignResult
from rigbench.analysis.campaign.weights import CampaignLog, running_share
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig

_LISTED = 10


def combine(logs: Sequence[CampaignLog], rig: Rig) -> CampaignResult:
    """The sum of the `logs` that could be analysed. What cannot be added up gets a warning."""
    good = [each for each in logs if each.error is None]
    failed = [each for each in logs if each.error is not None]
    if not good:
        raise InputError(f"no log could be analysed. The first: {failed[0].error}")
    results, warnings = {}, [*_left_out(failed, rig), *_log_warnings(good)]
    for name, kind in ANALYZERS.items():
        totals = [(each, each.totals[name]) for each in good if name in each.totals]
        try:
            if 0 < len(totals) < len(good):
                raise InputError(f"only {len(totals)} of the {len(good)} logs have it")
            if totals:
                results[name] = kind.combine(totals, rig)
                warnings += results[name].warnings
        except InputError as error:
            warnings.append(f"The analysis of {kind.SUBJECT} is not combined: {error}.")
    return CampaignResult(rig, tuple(good), tuple(failed), results, tuple(warnings))


def _left_out(failed: Sequence[CampaignLog], rig: Rig) -> Iterator[str]:
    yield from (f"Left out: {each.error}." for each in failed[:_LISTED])
    if len(failed) > _LISTED:
        yield f"{len(failed) - _LISTED} more logs are left out; the table of logs says why."
    if (rest := 1 - running_share(rig)) > 0.001:
        yield f"The duties leave {rest:.1%} of the time, which is taken to be free of load."


def _log_warnings(logs: Sequence[CampaignLog]) -> Iterator[str]:
    """The most common warnings of the single logs."""
    paths: dict[str, list[CampaignLog]] = {}
    for each in logs:
        for text in each.warnings:
            if text not in each.life_warnings:
                paths.setdefault(text, []).append(each)
    ranked = sorted(paths.items(), key=lambda item: -len(item[1]))
    for text, alike in ranked[:_LISTED]:
        yield f"{alike[0].log}{f' and {len(alike) - 1} more' * (len(alike) > 1)}: {text}"
    if len(ranked) > _LISTED:
        yield f"{len(ranked) - _LISTED} more warnings stand with their logs, in the table and JSON."
