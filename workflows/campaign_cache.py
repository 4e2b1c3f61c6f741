"""Keeping each log's part of a campaign between runs, so that unchanged logs are skipped."""

import hashlib
import zipfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from rigbench.acquisition.log_search import fingerprint
from rigbench.analysis.analyzers import ANALYZERS
from rigbench.analysis.campaign.weights import CampaignLog
from rigbench.core.checksum import checksums
from rigbench.core.files import new_file
from rigbench.core.rig.model import Rig
from rigbench.core.state import from_bytes, to_bytes

_FORMAT = 5
"""Raise it when what is stored changes, or a method behind its figures."""
_STORED = ("seconds", "span", "totals", "warnings", "life_warnings", "rows", "json")


class CampaignCache:
    """A file for each log, which counts only while the log and the settings stay as they were.

    Args:
        folder: Where the files lie. None keeps nothing.
        rig: The campaign's.
        channels: As for `analyze`.
        slope: As for `analyze`.
    """

    def __init__(
        self, folder: Path | None, rig: Rig, channels: Sequence[str] | None, slope: float | None
    ) -> None:
        self._folder = folder
        curves = (c.fatigue.curve for c in rig.channels.values() if c.fatigue and c.fatigue.curve)
        named = [*curves, *([rig.plan.file] if rig.plan else ())]
        files = checksums(path for path in map(rig.resolve, named) if path.is_file())
        described = {key: value for key, value in rig if key != "campaign"}
        versions = {name: kind.VERSION for name, kind in ANALYZERS.items()}
        release = (metadata.version("rigbench"), _FORMAT, versions)
        written = sorted(rig.rainflow.model_fields_set)  # a default residue rule differs from it
        self._settings = repr((release, described, written, channels, slope, files))

    def stamp(self, log: Path) -> str:
        """A fingerprint of `log` and the settings. Taken before reading, it notices any change."""
        return hashlib.sha256(f"{self._settings}{fingerprint(log)}".encode()).hexdigest()

    def get(self, log: Path, stamp: str) -> CampaignLog | None:
        """What was stored for `log` with this `stamp`."""
        if self._folder is None:
            return None
        try:
            stored = from_bytes(_file(self._folder, log).read_bytes())
            return CampaignLog(log, **stored, reused=True) if stored.pop("stamp") == stamp else None
        except (OSError, ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, kept: CampaignLog, stamp: str) -> None:
        """Store it with its `stamp`. A failure is not stored, and so is tried again."""
        if self._folder is not None and kept.error is None:
            stored = {"stamp": stamp} | {name: getattr(kept, name) for name in _STORED}
            with new_file(_file(self._folder, kept.log), replace=True) as scratch:
                scratch.write_bytes(to_bytes(stored, compressed=True))


def _file(folder: Path, log: Path) -> Path:
    return folder / f"{hashlib.sha256(bytes(log.resolve())).hexdigest()[:32]}.npz"
