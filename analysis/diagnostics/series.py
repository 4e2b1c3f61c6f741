"""Several logs, one after the other, through one watch: first the baseline, then the test."""

from collections.abc import Sequence

from rigbench.analysis.diagnostics.analyzer import DiagnosticAnalyzer
from rigbench.analysis.diagnostics.inputs import find_inputs
from rigbench.analysis.diagnostics.result import Condition, condition_of
from rigbench.analysis.diagnostics.watch import Watch
from rigbench.analysis.protocol import AnalysisSetup
from rigbench.core.errors import InputError, errors_at
from rigbench.core.log import Log, Progress
from rigbench.core.rig.binding import binding_warnings
from rigbench.core.rig.diagnostics import Diagnostics
from rigbench.core.rig.model import Rig
from rigbench.core.threads import read_ahead
from rigbench.core.units import conversion_between


def diagnose_series(
    logs: Sequence[Log], baselines: Sequence[Log], rig: Rig, progress: Progress
) -> Condition:
    """The condition in the `logs`. Raises `InputError` if nothing in them can be analysed."""
    watch, notes = None, list[str]()
    for log in baselines:
        watch = _feed(log, rig, watch, "now", notes, progress)
    if watch:
        if not any(monitor.limits.points for monitor in watch.monitors):
            raise _unusable(watch, baselines)
        notes += [f"In the baseline: {text[0].lower()}{text[1:]}" for text in watch.warnings()]
        watch.restart()
    for log in logs:
        watch = _feed(log, rig, watch, "done" if baselines else "", notes, progress)
    assert watch is not None
    if not any(m.spectrum.counts.any() or m.tally["judged"] for m in watch.monitors):
        raise _unusable(watch, logs)
    return condition_of(watch, rig, notes)


def _feed(
    log: Log, rig: Rig, watch: Watch | None, baseline: str, notes: list[str], progress: Progress
) -> Watch:
    setup, settings = (
        AnalysisSetup(log.channels, rig, file=log.name),
        rig.diagnostics or Diagnostics(),
    )
    inputs = find_inputs(setup, settings)
    if inputs is None:
        cure = 'give one of its channels the role "vibration" in the rig file'
        raise InputError("there is no vibration or torque to analyse", file=log.name, cure=cure)
    analyzer = DiagnosticAnalyzer(inputs, rig, settings)
    if watch:
        _carry_on(analyzer, watch, log)
    analyzer.watch.baseline = baseline
    for item in read_ahead(log.read(analyzer.names)):
        analyzer.feed(item)
        progress(f"Reading {log.name}", log.fraction_read)
    analyzer.finish()
    notes += [*log.warnings, *binding_warnings(setup.bound, rig), *inputs.notes]
    return analyzer.watch


def _carry_on(analyzer: DiagnosticAnalyzer, watch: Watch, log: Log) -> None:
    """Give the `analyzer` the `watch` of the logs before, and convert to their units."""
    before = {monitor.name: monitor.unit for monitor in watch.monitors}
    now = {monitor.name: monitor.unit for monitor in analyzer.watch.monitors}
    if before.keys() != now.keys():
        cause = f"it gives {', '.join(now)}, and the logs before it {', '.join(before)}"
        raise InputError(cause, file=log.name, cure="name the channels in diagnostics.channels")
    for name, unit in now.items():
        if unit == (first := before[name]):
            continue
        if not (unit and first):
            cause, cure = "only some of the logs give its unit", "give it in the rig file"
            raise InputError(cause, file=log.name, place=name, cure=cure)
        with errors_at(log.name, name):
            analyzer.scales[name] = conversion_between(unit, first)
    analyzer.watch = watch


def _unusable(watch: Watch, logs: Sequence[Log]) -> InputError:
    cause = max(watch.notes, key=lambda clause: watch.notes[clause], default="it has no samples")
    cure = "check the speed and the channels, or give a longer log"
    return InputError(cause, file=logs[0].name, cure=cure)
