"""The model's prediction beside the last seconds of a run."""

from dataclasses import dataclass

from rigbench.acquisition.runs import Run, windows
from rigbench.acquisition.runs.database import reading
from rigbench.analysis.agreement.measurement import read_measurement
from rigbench.analysis.agreement.model_run import align, side_by_side
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.log import MemoryLog
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig


@dataclass(frozen=True, eq=False)
class Prediction:
    """One channel of a run beside its model.

    Attributes:
        unit: The channel's.
        time: On the run's timeline, in s.
        measured, model: In that unit. NaN where a sample is missing.
    """

    unit: str
    time: Floats
    measured: Floats
    model: Floats


def predict(run: Run, rig: RigSource, start: float, stop: float) -> dict[str, Prediction]:
    """The model over a stretch of a run, lined up with the measurement.

    The work does not grow with the length of the run.

    Args:
        start, stop: On the run's timeline, in s.

    Returns:
        A prediction for each paired channel, by the channel's name.

    Raises:
        InputError: The rig has no model, no channel pairs with it, or there are too few samples
            yet.
    """
    model = _over_any_stretch(load_rig(rig))
    with reading(run.folder) as db:
        clocks = [(index, clock) for index, clock in enumerate(run.clocks) if not clock.per_cycle]
        blocks = [b for i, clock in clocks for b in windows.blocks(db, i, clock, start, stop)]
    log = MemoryLog(run.name, run.channels, _with_gaps(blocks))
    measurement = read_measurement(log, model, origin=0.0)
    model_run = align(measurement, model)
    predictions = {}
    for name, source in measurement.pairs.items():
        measured = measurement.waveform(source)
        predicted = side_by_side(measurement, model_run, name, None)[1]
        prediction = Prediction(source.unit, measured.time, measured.values, predicted.values)
        predictions[source.channel.name] = prediction
    return predictions


def _with_gaps(blocks: list[Block]) -> list[Block | Gap]:
    """The blocks of a window, with a gap wherever three periods or more lie between two."""
    items: list[Block | Gap] = []
    ends: dict[str, float] = {}
    for block in filter(len, blocks):
        end = ends.get(block.clock, block.start)
        if (block.start - end) * (block.rate_hz or 1.0) >= 3:
            items.append(Gap(end, block.start, "no samples", block.clock))
        items.append(block)
        ends[block.clock] = block.end
    return items


def _over_any_stretch(rig: Rig) -> Rig:
    """The rig without what ties it to one stretch of one log."""
    keys = ["compare.start", "compare.end"]
    bodies = rig.drivetrain.bodies if rig.drivetrain else {}
    if any(body.drive_channel or body.load_channel for body in bodies.values()):
        keys += [f"drivetrain.bodies.{name}.initial_speed" for name in bodies]
    return rig.changed(dict.fromkeys(keys))
