"""Table 1 of Kharchenko and Nosov, and our crack code on it with one fitted peak for each mass."""

import math

import numpy as np

from rigbench.analysis.cracks.growth import grow_crack
from rigbench.analysis.cracks.growth_rate import growth_law
from rigbench.analysis.cracks.stress_intensity import Plate
from rigbench.core.rig.strength import Crack
from rigbench.core.units import GRAVITY

MASSES, HEIGHTS = (1500, 2000, 2500, 3000, 3500), (5, 10, 15, 20, 25, 30)
HOURS = np.array([
    [927.2, 1474.3, 1997.0, 2527.8, 3030, 3554],
    [336.6, 518.4, 685.0, 849.7, 1000.3, 1154.5],
    [185.3, 272.9, 348.1, 419.0, 479.7, 540.5],
    [100.5, 150.3, 185.7, 213.9, 235.3, 255.3],
    [71.69, 101.5, 120.6, 136.6, 148.7, 158.7],
])  # fmt: skip
CYCLES = np.array([
    [2670190, 3184464, 3673334, 4419983, 5157420, 5629558],
    [872559, 1119684, 1260042, 1485800, 1702620, 1828728],
    [533610, 638677, 685980, 818843, 857325, 933888],
    [283041, 330036, 341628, 374085, 380418, 404426],
    [451626, 438360, 412048, 407334, 390538, 388552],
])  # fmt: skip
CYCLES_PER_LIFT = np.array([
    [10, 12, 14, 17, 20, 22],
    [9, 12, 14, 17, 20, 22],
    [10, 13, 15, 19, 21, 24],
    [9, 12, 14, 17, 19, 22],
    [21, 24, 26, 29, 31, 34],
])  # fmt: skip
"""Not printed: the whole numbers that divide CYCLES and give a lift about 5 s + h/(0.667 m/s)."""
LIFTS = CYCLES / CYCLES_PER_LIFT
FITTED_THRESHOLD = 6.6
"""In MPa m^0.5. Chosen with the whole table in view."""


def lifts_to_fracture(peak: float, mass: float, height: float, threshold: float) -> float:
    """For a tooth that meets `peak` newtons once a lift, and the steady force once a turn."""
    crack = {"size": "0.2 mm", "material": "aisi-4340", "threshold": f"{threshold} MPa*m^0.5"}
    turns = math.floor(height / (math.pi * 0.74))
    forces = np.array([[peak, 0, 1], [(mass - 500) * GRAVITY, 0, turns]])
    law, cycles = growth_law(Crack.model_validate(crack)), forces * (8208.323, 8208.323, 1)
    return grow_crack(Plate("through", 0.024807, 0.035), law, cycles, 2e-4, 2e-4).life


def fitted_table(threshold: float = FITTED_THRESHOLD) -> tuple[np.ndarray, np.ndarray]:
    """Each mass's peak in N, fitted to the 5 m column, and the lifts that follow in every cell."""
    from scipy.optimize import brentq

    def misfit(peak: float, mass: float, lifts: float) -> float:
        return lifts / lifts_to_fracture(peak, mass, HEIGHTS[0], threshold) - 1

    peaks, rows = [], []
    for mass, lifts in zip(MASSES, LIFTS[:, 0], strict=True):
        peaks.append(brentq(misfit, (mass - 500) * GRAVITY, 1e5, (mass, lifts), xtol=1))
        rows.append([lifts_to_fracture(peaks[-1], mass, height, threshold) for height in HEIGHTS])
    return np.array(peaks), np.array(rows)
