"""The result of a campaign."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.analysis.gears.campaign import GearPart
from rigbench.analysis.rainflow.campaign import CombinedChannel, duty_of
from rigbench.core.channel import Channel
from rigbench.core.json_keys import plain
from rigbench.core.rig.model import Rig
from rigbench.workflows.campaign_cache import CampaignLog

if TYPE_CHECKING:
    import pandas as pd

_STATISTICS = ("unit", "samples", "min", "max", "mean")
_COUNTS = ("cycles", "max_range", "slope", "pseudo_damage", "equivalent_range", "damage")
_GEAR = ("revolutions", "k_a", "k_int_quasi_static", "k_int", "wear_um")


@dataclass(frozen=True)
class CampaignResult:
    """The logs that were analysed, those that `failed`, and what they add up to."""

    kind: ClassVar[str] = "campaign"

    rig: Rig
    logs: tuple[CampaignLog, ...]
    failed: tuple[CampaignLog, ...]
    channels: tuple[CombinedChannel, ...]
    gear: dict[str, float | None] | None
    warnings: tuple[str, ...]
    gear_parts: tuple[GearPart, ...] = ()

    def to_json(self) -> dict[str, Any]:
        life = self.rig.campaign.service_life
        found = {
            "logs": [
                {**entry.found, "log": str(entry.log), "reused": entry.reused}
                | {"duty": duty_of(entry.log, self.rig) or None}
                for entry in self.logs
            ],
            "failed": [{"log": str(entry.log), "error": entry.error} for entry in self.failed],
            "service_life_h": life / 3600 if life else None,
            "channels": [
                {"name": c.name, "unit": c.unit, "life_hours": c.life_hours}
                | {"rainflow": {key: getattr(c, key) for key in _COUNTS}}
                | {"ranking": [{"log": log, "share": share} for log, share in c.shares.items()]}
                for c in self.channels
            ],
            "gear": self.gear and self.gear | {"parts": [p.to_json() for p in self.gear_parts]},
            "warnings": self.warnings,
        }
        return dict(plain(found))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        shares = {combined.name: combined.shares for combined in self.channels}
        rows: list[dict[str, Any]] = [
            {"log": str(entry.log), "duty": duty_of(entry.log, self.rig) or None}
            | {"duration [s]": entry.seconds, "channel": channel["name"]}
            | {key: channel[key] for key in _STATISTICS}
            | {key: channel["rainflow"].get(key) for key in _COUNTS}
            | {
                "damage_share": shares.get(channel["key"] or channel["name"], {}).get(
                    str(entry.log)
                )
            }
            | {key: entry.found.get("gear", {}).get(key) for key in _GEAR}
            | {f"{part.name} share": part.shares.get(str(entry.log)) for part in self.gear_parts}
            | {"flags": " ".join(channel["flags"]), "warnings": " ".join(entry.found["warnings"])}
            | {"sha256": entry.found["sha256"]}
            for entry in self.logs
            for channel in entry.found["channels"]
        ]
        rows += [{"log": str(entry.log), "error": entry.error} for entry in self.failed]
        tables = {"logs": pd.DataFrame(rows).dropna(axis="columns", how="all")}
        for combined in self.channels:
            ranges, cycles = combined.matrix.exceedance
            spectrum = {Channel("range", combined.unit).label: ranges, "cycles": cycles}
            tables[f"{combined.name}.exceedance"] = pd.DataFrame(spectrum)
        return tables
