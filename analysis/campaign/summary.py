"""Cutting one log's analysis down to what a campaign keeps."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.analysis.rainflow.campaign import COUNTS
from rigbench.analysis.result import Analysis
from rigbench.analysis.warning_groups import grouped
from rigbench.core.checksum import checksums

_STATISTICS = ("samples", "min", "max", "mean")


def summarise(log: Path, analysis: Analysis) -> CampaignLog:
    """What a campaign keeps of the `analysis` of `log`."""
    results, digest = analysis.results, " ".join(checksums(analysis.sources).values())
    replaced = set(results["channels"].life_warnings)  # by those of the combined channels
    kept = [text for text in analysis.ungrouped_warnings if text not in replaced]
    warnings = list(grouped(kept, {channel.name for channel in analysis.channels}))
    columns = {key: cell for r in results.values() for key, cell in r.log_columns().items()}
    rows = [
        {"channel": channel.name, "key": channel.key or channel.name, "unit": channel.unit}
        | {key: getattr(channel.statistics, key) for key in _STATISTICS}
        | {key: getattr(channel.rainflow, key, None) for key in COUNTS}
        | {"damage_share": None, **columns, "flags": " ".join(channel.flag_kinds)}
        | {"warnings": " ".join(warnings), "sha256": digest}
        for channel in analysis.channels
    ]
    json = {**analysis.to_json(), "warnings": warnings, "sha256": digest}
    for written, channel in zip(json["channels"], analysis.channels, strict=True):
        written["noise"] = channel.noise
    return replace(
        times_of(log, analysis),
        totals={name: each for name, r in results.items() if (each := r.totals()) is not None},
        warnings=warnings,
        life_warnings=[text for result in results.values() for text in result.life_warnings],
        rows=rows,
        json=json,
    )


def times_of(log: Path, analysis: Analysis) -> CampaignLog:
    """Only the running time and the span of `log`, which order and weight it."""
    loads = [channel for channel in analysis.channels if channel.is_load] or analysis.channels
    if timed := next((channel for channel in loads if channel.seconds), None):
        zero, history = _start_date(analysis), timed.history
        return CampaignLog(log, timed.seconds, (zero + float(history.time[0]), zero + history.end))
    return CampaignLog(log)


def _start_date(analysis: Analysis) -> float:
    """In seconds since 1970, or 0 if the log gives no date."""
    try:
        start = datetime.fromisoformat(analysis.how.get("start", ""))
    except ValueError:
        return 0.0
    return start.replace(tzinfo=start.tzinfo or UTC).timestamp()
