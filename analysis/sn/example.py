"""Simulated campaigns, whose true curve is known, and a specimen table to try `fit` on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rigbench.analysis.sn.kinetic_curve import KineticCurve
from rigbench.analysis.sn.specimens import Specimens


def simulated_campaign(
    truth: KineticCurve, levels: Sequence[float], each: int, stop: float, seed: int
) -> Specimens:
    """Simulate a fatigue test whose specimens draw their endurance limits from a known curve.

    Args:
        truth: That curve.
        levels: The loads, in the curve's unit.
        each: The number of specimens at each level.
        stop: The cycles at which a specimen becomes a run-out.
        seed: Of the random numbers.
    """
    load = np.repeat(np.array(levels, dtype=float), each)
    limits = np.random.default_rng(seed).normal(truth.endurance_limit, truth.scatter, len(load))
    life = np.ceil(truth.cycles(load, limits))
    return Specimens(load, np.minimum(life, stop), life > stop)


_LIMITS_BY_HARDNESS = {75: 16.0, 60: 9.0, 85: 21.0}


def example_specimens(*, batches: bool = False) -> pd.DataFrame:
    """Simulated belt teeth on a pulsator: 48 specimens, whose true endurance limit is 16 MPa.

    Args:
        batches: Whether to give three such campaigns, of different `hardness`.

    Returns:
        A specimen table for `fit`, with maximum loads in MPa.
    """
    tables = []
    for hardness, limit in sorted(_LIMITS_BY_HARDNESS.items()) if batches else [(75, 16.0)]:
        truth = KineticCurve(limit, 0.25 * limit, 0.08 * limit, 2e6 * limit)
        levels = np.round(limit * np.array([2.0, 1.7, 1.4, 1.2, 1.05, 0.95]), 1).tolist()
        specimens = simulated_campaign(truth, levels, each=8, stop=1e7, seed=hardness)
        columns = {
            "load [MPa]": specimens.load,
            "cycles": specimens.cycles.astype(np.int64),
            "runout": specimens.runout,
            "measure": "maximum",
            "ratio": 0.1,
        }
        if batches:
            columns |= {"batch": f"simulated {hardness}", "hardness [Shore A]": hardness}
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    table.attrs["name"] = "Simulated belt teeth"
    return table
