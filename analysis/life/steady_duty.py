"""A duty of constant blocks, worked out exactly instead of sample by sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rigbench.analysis.bearings.analyzer import BearingResults
from rigbench.analysis.drive.shaft_spectrum import ShaftSpectrum
from rigbench.analysis.gearbox.analyzer import steady_gearbox
from rigbench.analysis.gearbox.result import GearboxResult
from rigbench.analysis.gears.pair_loads import PairLoads
from rigbench.analysis.life.duty import Duty, DutyLog
from rigbench.analysis.protocol import AnalyzerResult
from rigbench.analysis.result import Analysis
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig


def steady_duty(
    rig: Rig,
    origin: str,
    torque: Floats,
    speed: Floats,
    seconds: Floats,
    warnings: Sequence[str] = (),
) -> Duty:
    """One pass through the blocks.

    Args:
        rig: With a gear, stages or bearings.
        origin: Where the blocks come from, in words.
        torque: At the measured shaft in each block, in N m.
        speed: Its speed, in rad/s.
        seconds: How long the block lasts.
        warnings: Those about the blocks.
    """
    measured, results = rig.gearbox.measured, dict[str, AnalyzerResult]()
    torque, speed = torque / measured.torque, speed / measured.speed
    if not (torque * speed * seconds).any():
        raise InputError("no block has both a torque and a speed", file=origin, cure="check them")
    if rig.gear:
        gear = PairLoads(rig.gear, "stated", bool(rig.crack), dynamic=False).steady(
            torque, speed, seconds
        )
        results["gear"] = replace(gear, spectrum=ShaftSpectrum.steady(torque, speed, seconds))
        results["stages"] = GearboxResult(rig.gearbox, (), None, of_gear=True).beside(results)
    else:
        results["stages"] = steady_gearbox(rig, torque, speed, seconds)
    if bearings := BearingResults.of(rig):
        results["bearings"] = bearings.beside(results)
    texts = [*warnings, *(text for result in results.values() for text in result.warnings)]
    if curves := [key for key, channel in rig.channels.items() if channel.fatigue]:
        texts.append(f"The Miner life of {', '.join(curves)} needs a log, and is left out.")
    analysis = Analysis(origin, results, tuple(texts), rig)
    return Duty(origin, (DutyLog(analysis, float(seconds.sum()), tuple(texts)),))


def nominal_duty(rig: Rig) -> Duty:
    """One hour of the first stage's nominal torque and speed."""
    first, measured = next(iter(rig.gearbox.stages), None), rig.gearbox.measured
    speed = first and (first.nominal_speed or first.table.speed)
    if not (first and first.nominal_torque and speed):
        cure = "give a log with --log, or a table with --duty"
        cure += f", or add nominal_torque and nominal_speed to [{first.place}]" if first else ""
        raise InputError("there is no load to work from", cure=cure)
    torque, turning, seconds = np.array(
        [[first.nominal_torque * measured.torque], [speed * measured.speed], [3600.0]]
    )
    warning = "With no log and no model, the load is taken as constant and nominal (K_A = 1)."
    return steady_duty(rig, "the constant nominal load", torque, turning, seconds, [warning])
