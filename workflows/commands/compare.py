"""`compare`: a model against a measurement, and its calibration."""

from collections.abc import Sequence

from rigbench.analysis.agreement.comparison import compare_with_model
from rigbench.analysis.agreement.measurement import Measurement, measure
from rigbench.analysis.agreement.model_run import align
from rigbench.analysis.agreement.result import Comparison
from rigbench.analysis.calibration.fit import calibrated
from rigbench.analysis.calibration.parameters import calibratable, parameter
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.simulators.dynamics.models import section_of
from rigbench.workflows.live_prediction import predict
from rigbench.workflows.sources import LogSource, open_source

__all__ = ["Comparison", "calibratable", "compare", "load_measurement", "predict"]


def load_measurement(
    source: LogSource, rig: RigSource, *, progress: Progress = no_progress
) -> Measurement:
    """Read a log once, to compare it with many values of the model's parameters."""
    loaded = load_rig(rig)
    section_of(loaded)
    return measure(open_source(source, loaded), loaded, progress=progress)


def compare(
    source: LogSource | Measurement,
    rig: RigSource,
    *,
    calibrate: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Comparison:
    """Hold the rig's model against a log, after fitting the dotted keys in `calibrate`."""
    loaded = load_rig(rig)
    keys = [calibrate] if isinstance(calibrate, str) else dict.fromkeys(calibrate)
    parameters = [parameter(loaded, key) for key in keys]
    if not isinstance(source, Measurement):
        source = load_measurement(source, loaded, progress=progress)
    progress("Running the model", None)
    match = align(source, loaded)
    result = compare_with_model(source, loaded, match)
    return calibrated(source, result, match, parameters, progress) if parameters else result
