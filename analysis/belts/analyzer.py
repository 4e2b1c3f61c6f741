"""A belt's duty: constant from the rig file, or measured."""

import math

import numpy as np

from rigbench.analysis.belts.miner_sum import RevolutionsAtTorque, TorqueSpectrum
from rigbench.analysis.belts.standstill_cycles import CyclesAtRest
from rigbench.analysis.drive.reader import DriveReader
from rigbench.analysis.drive.torque_and_angle import Drive
from rigbench.analysis.signals.gaps import GapAnalyzer
from rigbench.core.block import Gap
from rigbench.core.errors import InputError
from rigbench.core.log import Log, Progress
from rigbench.core.rig.belt import Belt
from rigbench.core.rig.binding import bind, binding_warnings
from rigbench.core.rig.model import Rig
from rigbench.workflows.duty_logs import DutyLogs, each_log, repeats


def constant_duty(belt: Belt) -> TorqueSpectrum:
    """One hour at the rig file's torque and speed."""
    if belt.torque is None or belt.speed is None:
        place = "belt.torque" if belt.torque is None else "belt.speed"
        cure = 'add it (torque = "0 N*m" for an idling belt), or give a log'
        raise InputError("is missing", place=place, cure=cure)
    return TorqueSpectrum(np.array([belt.torque]), np.array([belt.speed / math.tau * 3600]), 3600.0)


def measured_duty(
    rig: Rig, belt: Belt, logs: DutyLogs, progress: Progress
) -> tuple[TorqueSpectrum, list[str]]:
    """The duty of a whole log or of a campaign, and what it leaves out."""
    read = [_one_log(rig, belt, log, progress) for log in each_log(logs)]
    spectra = [spectrum for spectrum, _ in read]
    if not any(spectrum.revolutions.any() for spectrum in spectra):
        cure = "check the speed channel, or choose a log in which the belt runs"
        raise InputError("the belt never turns in this log", file=each_log(logs)[0].name, cure=cure)
    times, running = repeats(logs, [spectrum.seconds for spectrum in spectra], rig)
    torque, level = np.unique(
        np.concatenate([each.torque for each in spectra]), return_inverse=True
    )
    turns = np.concatenate([each.revolutions * n for each, n in zip(spectra, times, strict=True)])
    seconds = float(np.dot(times, [each.seconds for each in spectra])) / running
    warnings = list(dict.fromkeys(text for _, texts in read for text in texts))
    return TorqueSpectrum(torque, np.bincount(level, turns).astype(float), seconds), warnings


def _one_log(
    rig: Rig, belt: Belt, log: Log, progress: Progress
) -> tuple[TorqueSpectrum, list[str]]:
    bound = bind(log.channels, rig, log.name)
    reader = DriveReader(bound, rig, belt)
    spectrum, gaps, at_rest = RevolutionsAtTorque(), GapAnalyzer(), CyclesAtRest(belt)

    def count(drives: list[Drive]) -> None:
        for drive in drives:
            spectrum.feed(drive.time, drive.torque, drive.angle)
            at_rest.feed(drive)

    for item in log.read(reader.names):
        progress("Reading the belt's load", log.fraction_read)
        if isinstance(item, Gap):
            gaps.feed(item)
        count(reader.feed(item))
    count(reader.finish())
    running = spectrum.result()
    if not running.seconds:
        raise InputError("there are no samples to use", file=log.name, cure="check the log")
    doubts = list(reader.doubts(float(running.revolutions.sum())))
    peaks, cycles = at_rest.result()
    turns = bool(running.revolutions.any())
    if not turns and cycles.sum() <= 1:  # a torque that is only held
        peaks, cycles = peaks[:0], cycles[:0]
    if len(peaks):
        many = f"{cycles.sum():.0f} cycle{'s' * bool(cycles.sum() > 1)}"
        doubts.append(
            f"the torque goes through {many} of up to {peaks.max():.4g} N m while the belt "
            "stands. Each counts as a pass at its peak, which is the safe side"
        )
    if not turns:
        doubts.append("it never turns; if the speed sensor is at fault, the life is far too long")
    turns_a_pass = belt.teeth / belt.pulley_teeth[0]
    both = np.append(running.torque, peaks), np.append(running.revolutions, cycles * turns_a_pass)
    own = tuple(f"{name}:" for name in reader.names)
    units = [text for text in binding_warnings(bound, rig) if text.startswith(own)]
    warnings = [*log.warnings, *units, *gaps.warnings(), *(f"Belt: {doubt}." for doubt in doubts)]
    return TorqueSpectrum(*both, running.seconds), warnings
