"""`compare`: a model or another log against a measurement, and calibration."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from rigbench.analysis.agreement.comparison import compare_with_model
from rigbench.analysis.agreement.measurement import Measurement, read_measurement
from rigbench.analysis.agreement.model_run import align
from rigbench.analysis.agreement.other_log import compare_logs
from rigbench.analysis.agreement.result import Comparison
from rigbench.analysis.calibration.fit import calibrate_model
from rigbench.analysis.calibration.parameters import calibratable, model_parameter
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.simulators.dynamics.models import SECTIONS, section_of
from rigbench.workflows.live_prediction import predict
from rigbench.workflows.sources import LogSource, open_source, rig_for

__all__ = ["Comparison", "calibratable", "compare", "load_measurement", "predict"]


def load_measurement(
    source: LogSource, rig: RigSource, *, progress: Progress = no_progress
) -> Measurement:
    """Read a log once, to compare it with many values of the model's parameters.

    Args:
        source: The log.
        rig: Names the model, the channels and the stretch to read.
    """
    loaded = load_rig(rig)
    section_of(loaded)
    return read_measurement(open_source(source, loaded), loaded, progress=progress)


def compare(
    source: LogSource | Measurement,
    rig: RigSource | None = None,
    *,
    against: LogSource | None = None,
    pairs: Mapping[str, str] | None = None,
    calibrate: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Comparison:
    """Compare the rig's model with a log, after calibrating it if asked; or compare two logs.

    Args:
        source: The log, or what `load_measurement` has read of it.
        rig: Has the model, and the tolerances under `[compare]`. Two logs need none.
        against: Another log, which takes the model's place: a solver's result or a measurement.
        pairs: With `against`, the only channels to compare, as {the other log's: the log's}.
        calibrate: Dotted keys of the rig file to fit, such as `hoist.carriage_mass`.

    Returns:
        Each channel's errors, and the verdict.
    """
    if against is not None:
        if calibrate:
            cause = "calibration needs a model, and the other log has no parameters"
            raise InputError(
                cause, place="--calibrate", cure="leave it out, or leave out --against"
            )
        source = source.log if isinstance(source, Measurement) else source
        loaded = rig_for(source, rig)
        log = open_source(source, loaded)
        return compare_logs(log, _open_other(against, log, loaded), loaded, pairs or {}, progress)
    if pairs:
        cure = "add --against OTHER, or pair a model's signals under [compare.channels]"
        raise InputError("it pairs the channels of two logs", place="--pair", cure=cure)
    loaded = rig_for(None, rig)
    _require_model(source, loaded)
    keys = [calibrate] if isinstance(calibrate, str) else dict.fromkeys(calibrate)
    parameters = [model_parameter(loaded, key) for key in keys]
    if not isinstance(source, Measurement):
        source = load_measurement(source, loaded, progress=progress)
    progress("Running the model", None)
    aligned = align(source, loaded)
    result = compare_with_model(source, loaded, aligned)
    return calibrate_model(source, result, aligned, parameters, progress) if parameters else result


def _require_model(source: object, rig: Rig) -> None:
    """Say how to compare two logs, if no model was given."""
    if any(getattr(rig, section) is not None for section in SECTIONS):
        return
    if isinstance(source, list | tuple) and len(source) == 2:
        cause = "two logs were given, but there is no machine to simulate"
        cure = "to hold one against the other, write `rigbench compare LOG --against OTHER`"
        raise InputError(cause, file=rig.file if rig.text else None, cure=cure)
    if not rig.text:
        cure = "give a rig file with a model as --rig RIG, or another log as --against OTHER"
        raise InputError("there is no machine to simulate, and no other log", cure=cure)


def _open_other(source: LogSource, log: Log, rig: Rig) -> Log:
    """The other log: read as the rig file says if it has the log's channels, and else as it is."""
    with suppress(InputError):  # the rig file need not fit a solver's result
        other = open_source(source, rig)
        ours, theirs = ({channel.name for channel in each.channels} for each in (log, other))
        if ours <= theirs or theirs <= ours:
            if rig.conditioning is not None:
                other.warn("it has the log's channels, so [conditioning] is applied to it too")
            return other
    other = open_source(source)
    if rig.conditioning is not None:
        other.warn("it has other channels than the log, so [conditioning] is not applied to it")
    return other
