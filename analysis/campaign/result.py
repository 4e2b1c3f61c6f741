"""The result of a campaign."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, cast

from rigbench.analysis.campaign.weights import CampaignLog, duty_of
from rigbench.analysis.gears.campaign import CombinedGear, GearPart
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.rainflow.campaign import CombinedChannel, CombinedChannels
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.model import Rig


@dataclass(frozen=True)
class CampaignResult(JsonResult):
    """Many logs, and what they add up to.

    Attributes:
        rig: Its `[campaign]` table weights the logs.
        logs: Those that were analysed.
        failed: Those that could not be, each with its `error`.
        results: What each analyzer's `combine` gave, by its name in `ANALYZERS`.
        warnings: What the user should know before trusting the numbers.
    """

    kind: ClassVar[str] = "campaign"
    JSON_KEYS = (
        Key("logs", lambda self: [each.json | self._heading(each) for each in self.logs]),
        Key("failed", keys=("log", "error")),
        Key("service_life_h", "rig.campaign.service_life", unit="h"),
        Key("gear", lambda _: None),  # unless the next line gives one
        Merged(lambda self: {name: each.json_value for name, each in self.results.items()}),
        "warnings",
    )
    rig: Rig
    logs: tuple[CampaignLog, ...]
    failed: tuple[CampaignLog, ...]
    results: Mapping[str, AnalyzerResult]
    warnings: tuple[str, ...]

    @property
    def channels(self) -> tuple[CombinedChannel, ...]:
        """Each load over the service life."""
        return cast(CombinedChannels, self.results["channels"]).channels

    @property
    def gear(self) -> dict[str, float | None] | None:
        """The gear's `revolutions`, `k_a` and `wear_um` over the service life, if there is one."""
        gear = self.results.get("gear")
        return gear.headline_totals if isinstance(gear, CombinedGear) else None

    @property
    def gear_parts(self) -> tuple[GearPart, ...]:
        """The ways in which the gear is used up, the shortest life first."""
        gear = self.results.get("gear")
        return gear.parts if isinstance(gear, CombinedGear) else ()

    def tables(self) -> Tables:
        """The table of logs, and those of each analyzer."""
        rows = [row for each in self.logs for row in self._rows(each)]
        rows += [{"log": str(each.log), "error": each.error} for each in self.failed]
        tables = {name: t for each in self.results.values() for name, t in each.tables().items()}
        return {"logs": data_frame(rows).dropna(axis="columns", how="all"), **tables}

    def _heading(self, log: CampaignLog) -> dict[str, Any]:
        return {
            "log": str(log.log),
            "duty": duty_of(log.log, self.rig) or None,
            "reused": log.reused,
        }

    def _rows(self, log: CampaignLog) -> Iterator[dict[str, Any]]:
        path, shares = str(log.log), {each.name: each.shares for each in self.channels}
        combined = {
            k: v for each in self.results.values() for k, v in each.campaign_columns(path).items()
        }
        for kept in log.rows:
            row = {"log": path, "duty": duty_of(log.log, self.rig) or None}
            cells = {**row, "duration [s]": log.seconds, **kept}
            cells["damage_share"] = shares.get(cells.pop("key"), {}).get(path)
            last = {key: cells.pop(key) for key in ("flags", "warnings", "sha256")}
            yield cells | combined | last
