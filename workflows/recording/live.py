"""The analysis that follows a run, through the same conditioning and pipeline as `analyze`."""

import zlib
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from zipfile import BadZipFile

from rigbench.acquisition.runs import Run, checkpoint, open_run
from rigbench.acquisition.runs.checkpoint_check import RESULTS_FILE, is_ahead, set_aside
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.acquisition.runs.reader import SNAPSHOTS
from rigbench.acquisition.runs.stream import Cursor
from rigbench.analysis.live_pipeline import LiveHistory, LivePipeline, conditioning_of
from rigbench.analysis.pipeline import UNREADABLE
from rigbench.analysis.result import Analysis
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.model import Rig
from rigbench.workflows.recording.folders import rig_of

__all__ = ["RESULTS_FILE", "LiveAnalysis", "check_analysis", "live_analysis"]

STATE_VERSION = 4
"""The layout around the analyzers' states. A new or changed analyzer leaves it as it is, since
each has a `VERSION` of its own."""

_TODAYS_METHODS_SINCE = 2
_CONDITIONED_SINCE = 3
"""The state of an earlier version is that of a bare `Pipeline`."""

_LATEST_SAMPLE_S = 120.0
"""No sample is expected from a device that has fallen so far behind the others."""

_UNREADABLE = (zlib.error, BadZipFile, EOFError, *UNREADABLE)


def check_analysis(channels: Sequence[Channel], rig: Rig) -> bool:
    """Raise `InputError` for whatever in the rig file would stop the analysis of these channels.

    Returns:
        Whether that analysis can raise alarms.
    """
    return LivePipeline(channels, rig, conditioning_of(rig), "the run").pipeline.watches


class LiveAnalysis:
    """A run's pipeline, carried on from its checkpoint, or else from the beginning.

    `cursor` never passes a sample that the pipeline has not taken, so raw data before it may go.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.rig = run, rig_of(run)
        self._mistake: InputError | None = None
        self._provisional: LivePipeline | None = None
        saved = checkpoint.load(run.folder)
        ahead = is_ahead(run.folder, saved.cursor)
        restored = None if ahead else self._restored(saved)
        self.pipeline = restored or self._pipeline()
        self.cursor = saved.cursor if restored else Cursor()
        if ahead:
            self.pipeline.earlier_until = saved.cursor.time
        lost = restored is None or restored.pipeline.lost
        self._would_replace_more = ahead or (run.snapshots and lost)

    def _restored(self, saved: checkpoint.Checkpoint) -> LivePipeline | None:
        """A later version may mean something else by the same numbers, so it is never restored.

        One that today's methods or conditioning would change is carried on only if samples are
        gone. Otherwise the analysis begins afresh.
        """
        earlier_methods = saved.version < _TODAYS_METHODS_SINCE
        bare = saved.version < _CONDITIONED_SINCE
        unconditioned = bare and saved.cursor.seq > 0 and conditioning_of(self.rig) is not None
        if saved.version > STATE_VERSION:
            return None
        if (earlier_methods or unconditioned) and not self.run.snapshots:
            return None
        try:
            state = zlib.decompress(saved.state)
            if bare:
                live = self._pipeline(saved.cursor.time if unconditioned else None)
                live.carry_on(state, self._reached(saved.cursor))
            else:
                history = LiveHistory()
                history.restore(state)
                live = self._pipeline(history.unconditioned_until)
                live.restore(state)
        except _UNREADABLE:
            return None
        if earlier_methods:
            live.pipeline.migrated_at = saved.cursor.time
        return live

    def _pipeline(self, unconditioned_until: float | None = None) -> LivePipeline:
        """An earlier release recorded without checking `[conditioning]`, so it may be unusable."""
        channels, table, name = self.run.channels, conditioning_of(self.rig), self.run.name
        try:
            return LivePipeline(channels, self.rig, table, name, unconditioned_until)
        except InputError as error:
            self._mistake = error
            return LivePipeline(channels, self.rig, None, name)

    @property
    def waits_until(self) -> float | None:
        """The time, in seconds, up to which `conditioning.zero` still needs samples."""
        return max((window.end for window in self.pipeline.zero_windows), default=None)

    def _reached(self, cursor: Cursor) -> dict[str, float]:
        return {clock.name: cursor.tail(i)[1] for i, clock in enumerate(self.run.clocks)}

    def _zeros_are_recorded(self) -> bool:
        written = self.run.written()
        reached = self._reached(written)
        return all(
            max(reached[window.clock], written.time - _LATEST_SAMPLE_S) > window.end
            for window in self.pipeline.zero_windows
        )

    def steps(self) -> Iterator[None]:
        """Feed what has been written since, in one step or more. Between them, it may be saved."""
        self._provisional = None
        if self.waits_until is None or self._zeros_are_recorded():
            yield from self._fill_in_late_analyzers()
            yield from self._feed(self.pipeline, self.cursor)
        else:
            yield

    def _fill_in_late_analyzers(self) -> Iterator[None]:
        """Where all samples are kept, those that the checkpoint lacks are fed from the start."""
        late = self.pipeline.pipeline.late
        if late and not (self.run.snapshots and self.cursor.seq):
            fresh = self._pipeline()
            names = fresh.pipeline.names
            fresh.pipeline.keep(late)
            if self.cursor.seq:
                yield from self._feed(fresh, Cursor(), names, self.cursor)
            self.pipeline.pipeline.adopt(fresh.pipeline)

    def _feed(
        self,
        live: LivePipeline,
        cursor: Cursor,
        names: Sequence[str] = (),
        end: Cursor | None = None,
    ) -> Iterator[None]:
        live.measure_zeros(self.run)
        for items in self.run.read_from(cursor, names or live.pipeline.names, end):
            for item in items:
                live.feed(item)
            yield

    def catch_up(self, progress: Progress = no_progress) -> None:
        """Feed all that has been written, once the recording has ended.

        If it ended before a zero's window did, a resumed session may yet change that zero. So a
        copy is fed, which is never saved, and all raw data stays.
        """
        for _ in self.steps():
            progress("Analysing", self.run.fraction_read)
        if self.waits_until is not None:
            self._provisional = self.pipeline.copy()
            for _ in self._feed(self._provisional, deepcopy(self.cursor)):
                progress("Analysing", self.run.fraction_read)

    def result(self) -> Analysis:
        """The analysis so far. If it had to begin again on snapshots, its gaps say so."""
        found = (self._provisional or self.pipeline).result(self.run.name)
        whole = all(gap.lost for gap in found.gaps)
        scope = "live, on every sample" if whole else "of the snapshots"
        if whole and self.pipeline.earlier_until is not None:
            scope = "live, on the samples that are left"
        warnings = [text for text in self.run.warnings if text != SNAPSHOTS or not whole]
        found = found.warned([*warnings, *self._warnings(whole)])
        how = {**self.run.how, **found.how, "analysis": scope}
        return replace(found, how=how, sources=self.run.files)

    def _warnings(self, whole: bool) -> Iterator[str]:
        if (reached := self.pipeline.earlier_until) is not None:
            yield (
                f"The saved live analysis was ahead of the run's data: it had reached {reached:.1f}"
                " s, and includes samples that the run has lost, as in a copy made while recording."
                " So it began again, on the data that is left. The saved one is kept as the run's"
                f" earlier-{checkpoint.FILE}, or else as {checkpoint.FILE}."
            )
        elif not whole:
            yield (
                "The saved live analysis is missing, damaged or of a later release, so it began"
                f" again; its last results are in the run's earlier-{RESULTS_FILE}, or else in"
                f" {RESULTS_FILE}."
            )
        if self._mistake:
            yield f"Samples are analysed as recorded, without [conditioning]: {self._mistake}."
        if self.waits_until is not None and not self._provisional:
            yield (
                f"The live analysis waits for the samples up to {self.waits_until:g} s, from which"
                " [conditioning] takes a zero. All raw data is kept until then."
            )

    def save(self) -> int:
        """Save the checkpoint, and return its size in bytes."""
        state = zlib.compress(self.pipeline.save(), 1)
        result = self.result()
        shown = (each for finding in result.findings() for each in finding.numbers.items())
        numbers = {label: float(value) for label, value in shown if value is not None}
        if self.waits_until is not None and not self._provisional:
            numbers = {"Analysis waits for its zero until [s]": self.waits_until}
        if self._would_replace_more:
            set_aside(self.run.folder)
            self._would_replace_more = False
        saved = checkpoint.Checkpoint(self.cursor, numbers, state, STATE_VERSION, result.alarms)
        checkpoint.save(self.run.folder, saved)
        return len(state)


def live_analysis(folder: PathLike, *, progress: Progress = no_progress) -> Analysis:
    """The analysis of every sample of a run, also of those that were not kept.

    While the run is being recorded, this is the latest checkpoint, a few seconds old. Afterwards,
    it includes what the checkpoint lacks. Nothing is written. Should the checkpoint of a run of
    snapshots be lost, the result covers the snapshots only, and its warnings say so.
    """
    live = LiveAnalysis(open_run(folder))
    if not is_being_written(live.run.folder):
        live.catch_up(progress)
    else:
        behind = live.run.state().time - max(live.cursor.time, live.waits_until or 0.0)
        if behind > checkpoint.LAGGING_S:
            live.run.warn(f"The live analysis is {behind:.0f} s behind the recording.")
    return live.result()
