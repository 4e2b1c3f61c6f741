"""Running one log through the pipeline, which `analyze`, a campaign and `life` share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rigbench.acquisition.runs import Run
from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.analysis.result import Analysis
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.loading import RigSource, parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.threads import read_ahead
from rigbench.workflows.sources import LogSource, open_source, rig_for, with_conditioning


def analyze_log(
    source: LogSource,
    rig: RigSource | None,
    channels: Sequence[str] | None,
    slope: float | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """`analyze`, in this process.

    A run that kept only snapshots gives its live analysis, which saw every sample, if the rig and
    the slope are the run's own.

    Args:
        source, rig, channels, slope: As for `analyze`.
    """
    rig = rig_for(source, rig)
    log = open_source(source, rig, conditioned=False)
    snapshots = isinstance(log, Run) and log.snapshots and slope in (None, rig.rainflow.slope)
    if isinstance(log, Run) and snapshots and _analysed_alike(rig, rig_for(log, None)):
        from rigbench.workflows.recording import live_analysis

        chosen = Pipeline(AnalysisSetup(log.channels, rig, channels, slope, log.name)).result()
        whole = live_analysis(log.folder, progress=progress)
        kept = {channel.name: channel for channel in whole.channels}
        wanted = (kept[c.name] for c in chosen.channels if c.name in kept)
        return whole.with_channels(wanted).warned([])
    log = with_conditioning(log, rig)
    setup = AnalysisSetup(log.channels, rig, channels, slope, log.name)
    return feed_log(log, Pipeline(setup), progress)


def _analysed_alike(one: Rig, other: Rig) -> bool:
    """Whether two rigs differ at most in tables that change nothing in one log's analysis."""
    aside = {
        "name",
        "test",
        "campaign",
        "compare",
        "devices",
        "relay",
        "alerts",
        "simulation",
        "recording",
    }
    return all(value == getattr(other, key) for key, value in one if key not in aside)


def feed_log(log: Log, pipeline: Pipeline, progress: Progress, *, lives: bool = True) -> Analysis:
    """The result of `pipeline` for the whole `log`. For `lives`, see `Pipeline.result`."""
    for item in read_ahead(log.read(pipeline.names)):
        pipeline.feed(item)
        progress(f"Reading {log.name}", log.fraction_read)
    return with_log_facts(pipeline.result(log.name, lives=lives), log)


def with_log_facts(analysis: Analysis, log: Log) -> Analysis:
    """The `analysis` with the warnings and files of its `log`, and how that was read."""
    return replace(analysis.warned(log.warnings), how=dict(log.how), sources=log.files)


@dataclass(frozen=True)
class Job:
    """The arguments of `analyze` for one file or run, for another thread or computer.

    Attributes:
        log: The file, or the run's folder.
        rig: None for a run's own, or for none.
        channels: Which to analyse, or None for the default.
        slope: The exponent of the pseudo-damage, or None for the rig's.
    """

    log: Path
    rig: Rig | None
    channels: Sequence[str] | None
    slope: float | None

    def run(self) -> Analysis:
        """Analyse the log in this process."""
        return analyze_log(self.log, self.rig, self.channels, self.slope)

    def absolute(self) -> "Job":
        """The same, with paths that do not depend on the working folder."""
        if rig := self.rig:
            rig = parse_rig(rig.text, rig.resolve(Path(rig.file).name).absolute())
        return replace(self, log=self.log.absolute(), rig=rig)
