"""`inspect`: how a log is read, and what is in it."""

from rigbench.analysis.pipeline import Pipeline
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.analysis.result import Analysis
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource
from rigbench.workflows.log_analysis import feed_log
from rigbench.workflows.sources import LogSource, open_source, rig_for


def inspect(
    source: LogSource, rig: RigSource | None = None, *, progress: Progress = no_progress
) -> Analysis:
    """How a log is read, and each channel's statistics and quality. Nothing is conditioned.

    Args:
        source: A file, a run, a list of files that make one test, an array or a DataFrame.
        rig: A rig or its file, for its `[log]` table and units. A run brings its own.
        progress: Told how far the work has come.
    """
    rig = rig_for(source, rig)
    log = open_source(source, rig, conditioned=False)
    setup = AnalysisSetup(log.channels, rig, file=log.name, count=False)
    return feed_log(log, Pipeline(setup), progress, lives=False)
