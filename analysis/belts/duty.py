"""The torque spectrum that a belt's life repeats: the rig file's, or that of weighted logs."""

import math
from collections.abc import Sequence

import numpy as np

from rigbench.analysis.belts.miner_sum import TorqueSpectrum
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.belt import Belt


def constant_duty(belt: Belt) -> TorqueSpectrum:
    """One hour at the rig file's torque and speed."""
    if belt.torque is None or belt.speed is None:
        place = "belt.torque" if belt.torque is None else "belt.speed"
        cure = 'add it (torque = "0 N*m" for an idling belt), or give a log'
        raise InputError("is missing", place=place, cure=cure)
    return TorqueSpectrum(np.array([belt.torque]), np.array([belt.speed / math.tau * 3600]), 3600.0)


def weighted_duty(
    spectra: Sequence[TorqueSpectrum], counts: Sequence[float], running: float
) -> TorqueSpectrum:
    """One pass of a measured duty.

    Args:
        spectra: Each log's.
        counts: How often each comes in the pass.
        running: The share of the time that the logs fill, from 0 to 1.
    """
    torque, level = np.unique(np.concatenate([s.torque for s in spectra]), return_inverse=True)
    turns = np.concatenate([s.revolutions * n for s, n in zip(spectra, counts, strict=True)])
    seconds = float(np.dot(counts, [s.seconds for s in spectra])) / running
    return TorqueSpectrum(torque, np.bincount(level, turns).astype(float), seconds)


def table_duty(torque: Floats, speed: Floats, seconds: Floats) -> TorqueSpectrum:
    """Blocks of constant `torque` (N m) and `speed` (rad/s) at the first pulley, of `seconds`
    each."""
    turns = np.abs(speed) * seconds / math.tau
    if not turns.any():
        raise InputError("the belt never turns in this table", cure="check its speeds")
    used = turns > 0
    return weighted_duty(
        [TorqueSpectrum(np.abs(torque)[used], turns[used], seconds.sum())], [1.0], 1.0
    )
