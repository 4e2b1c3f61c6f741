"""What a campaign keeps of each log, in memory and between runs."""

import hashlib
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.log_search import version
from rigbench.analysis.rainflow.channel_life import channel_life, white_noise
from rigbench.analysis.rainflow.joining import CycleTotals, OpenCount
from rigbench.analysis.rainflow.matrix import Matrix
from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.analysis.result import Analysis
from rigbench.analysis.signals.channel import ChannelResult
from rigbench.analysis.warning_groups import grouped
from rigbench.core.checksum import checksums
from rigbench.core.errors import RigbenchError
from rigbench.core.files import new_file
from rigbench.core.rig.model import Rig
from rigbench.workflows.commands.analyze import rig_for

_FORMAT = 4
"""Raise it when an entry's layout changes, or a method behind its figures."""


@dataclass(frozen=True)
class CampaignLog:
    """One log's JSON, and its loads' counts by channel; or else why it failed.

    `seconds` is the running time of its first load, and `span` the times of that load's first and
    last sample, with the log's date if it has one. Both are None for a log without time.
    """

    log: Path
    found: dict[str, Any] = field(default_factory=dict)
    pieces: dict[str, OpenCount] = field(default_factory=dict)
    seconds: float | None = None
    error: str | None = None
    reused: bool = False
    span: tuple[float, float] | None = None


def entry_of(log: Path, analysis: Analysis) -> CampaignLog:
    """An analysis, cut down to what a campaign needs."""
    loads = _loads(analysis)
    pieces = {c.name: c.rainflow.piece for c in loads if c.rainflow and c.rainflow.piece}
    digest = " ".join(checksums(analysis.sources).values())
    alone = {text for life in map(channel_life, loads) if life for text in life.warnings}
    kept = [text for text in analysis.ungrouped_warnings if text not in alone]  # it has its own
    warnings = list(grouped(kept, {channel.name for channel in analysis.channels}))
    found = {**analysis.to_json(), "warnings": warnings, "sha256": digest}
    for described, channel in zip(found["channels"], analysis.channels, strict=True):
        described["noise"] = white_noise(channel)
    return replace(timed_entry(log, analysis), found=found, pieces=pieces)


def timed_entry(log: Path, analysis: Analysis) -> CampaignLog:
    """An entry with only the times of an analysis."""
    if timed := next((channel for channel in _loads(analysis) if channel.seconds), None):
        zero = _date(analysis)
        span = zero + float(timed.history.time[0]), zero + timed.history.end
        return CampaignLog(log, seconds=timed.seconds, span=span)
    return CampaignLog(log)


def _loads(analysis: Analysis) -> Sequence[ChannelResult]:
    return [channel for channel in analysis.channels if channel.is_load] or analysis.channels


def _date(analysis: Analysis) -> float:
    """The log's start in seconds since 1970, or 0 if it gives no date."""
    try:
        start = datetime.fromisoformat(analysis.how.get("start", ""))
    except ValueError:
        return 0.0
    return start.replace(tzinfo=start.tzinfo or UTC).timestamp()


class CampaignCache:
    """Entries in a folder. One counts only while its log and the settings stay as they were."""

    def __init__(
        self, folder: Path | None, rig: Rig, channels: Sequence[str] | None, slope: float | None
    ) -> None:
        self._folder, self._rig, self._slope = folder, rig if rig.text else None, slope
        curves = (c.fatigue.curve for c in rig.channels.values() if c.fatigue and c.fatigue.curve)
        files = checksums(path for path in map(rig.resolve, curves) if path.is_file())
        described = {key: value for key, value in rig if key != "campaign"}
        release = metadata.version("rigbench"), _FORMAT
        written = sorted(rig.rainflow.model_fields_set)  # a default residue rule differs from it
        self._settings = repr((release, described, written, channels, slope, files))

    def stamp(self, log: Path) -> str:
        """Take it before reading the log, so that a change during the reading is noticed."""
        return hashlib.sha256(f"{self._settings}{version(log)}".encode()).hexdigest()

    def get(self, log: Path, stamp: str) -> CampaignLog | None:
        """The entry that was stored with this stamp."""
        if self._folder is None:
            return None
        try:
            with self._file(log).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                head = json.loads(stored["head"].tobytes())
                if head["stamp"] != stamp:
                    return None
                pieces = self._pieces(log, head, stored)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, RigbenchError):
            return None
        span = head["span"] and tuple(head["span"])
        return CampaignLog(log, head["found"], pieces, head["seconds"], reused=True, span=span)

    def put(self, entry: CampaignLog, stamp: str) -> None:
        """Store an entry. A failure is not stored, and so is tried again."""
        if self._folder is None or entry.error is not None:
            return
        arrays: dict[str, Any] = {}
        closed = {}
        for i, (name, piece) in enumerate(entry.pieces.items()):
            each, matrix = piece.closed, piece.closed.matrix
            sums = each.cycles, each.pseudo_damage, each.damage, each.max_range
            closed[name] = sums, (matrix.width, matrix.first)
            arrays |= {f"matrix{i}": matrix.counts, f"open{i}": piece.open}
        head: dict[str, Any] = {"stamp": stamp, "found": entry.found, "closed": closed}
        head |= {"seconds": entry.seconds, "span": entry.span}
        arrays["head"] = np.frombuffer(json.dumps(head).encode(), np.uint8)
        with new_file(self._file(entry.log), replace=True) as scratch:
            np.savez_compressed(scratch, **arrays)

    def _pieces(self, log: Path, head: dict[str, Any], stored: Any) -> dict[str, OpenCount]:
        """The stored counts, each with the settings that the rig gives its channel."""
        rig, pieces = rig_for(log, self._rig), {}
        channels = {channel["name"]: channel for channel in head["found"]["channels"]}
        for i, (name, (sums, grid)) in enumerate(head["closed"].items()):
            counter = rainflow_for(rig, channels[name]["key"], channels[name]["unit"], self._slope)
            cycles, pseudo_damage, damage, max_range = sums
            matrix = Matrix(stored[f"matrix{i}"], *grid)
            closed = CycleTotals(cycles, pseudo_damage, damage, max_range, matrix)
            pieces[name] = replace(counter.piece(), closed=closed, open=stored[f"open{i}"])
        return pieces

    def _file(self, log: Path) -> Path:
        assert self._folder is not None
        return self._folder / f"{hashlib.sha256(bytes(log.resolve())).hexdigest()[:32]}.npz"
