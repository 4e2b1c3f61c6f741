"""Maps over speed and torque: linear between neighbouring points, and blank everywhere else."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from rigbench.analysis.efficiency.points import GOOD, EfficiencyPoints
from rigbench.core.arrays import Floats

NODES = 81
_REPEAT = 0.01
"""Points whose speeds and torques agree within this share are repeats, and are averaged."""
_HOLE = 2.5
"""A triangle that is so many times as wide or high as the median one spans a hole."""
_WIDEST = 0.7
"""So does one that spans this share of the range of speed or torque."""


@dataclass(frozen=True)
class EfficiencyMap:
    """One direction of power on a grid. Maps have a row for each torque, and NaN where blank.

    Attributes:
        speed: In rad/s.
        torque: Its size, in N m.
        efficiency, efficiency_uncertainty: As shares.
        loss: In W.
    """

    speed: Floats
    torque: Floats
    efficiency: Floats
    loss: Floats
    efficiency_uncertainty: Floats


def efficiency_map(points: EfficiencyPoints, direction: str) -> EfficiencyMap | None:
    """The map of one `direction`, or None if its `points` cover no area.

    It is blank around a point above 100 %, and between the two senses of rotation.
    """
    own = points.where((points.direction == direction) & np.isfinite(points.torque))
    places = np.column_stack([own.speed, np.abs(own.torque)])
    if len(own) < 4 or (np.ptp(places, axis=0) <= 0.05 * np.abs(places).max(axis=0)).any():
        return None
    values = np.column_stack([own.efficiency, own.loss, own.efficiency_uncertainty])
    values[own.status != GOOD] = np.nan
    places, values = _average_repeats(places, values)
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    try:
        mesh = Delaunay((places - low) / span)
    except QhullError:  # they lie on a line
        return None
    sizes = np.ptp(mesh.points[mesh.simplices], axis=1)
    usable = (sizes <= np.minimum(_HOLE * np.median(sizes, axis=0), _WIDEST)).all(axis=1)
    usable &= np.ptp(np.sign(places[mesh.simplices, 0]), axis=1) == 0

    steps = np.linspace(0, 1, NODES)
    nodes = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    triangle = mesh.find_simplex(nodes)
    transform = mesh.transform[triangle]
    shares = np.einsum("nij,nj->ni", transform[:, :2], nodes - transform[:, 2])
    shares = np.column_stack([shares, 1 - shares.sum(axis=1)])  # barycentric coordinates
    grid = np.einsum("nc,ncv->nv", shares, values[mesh.simplices[triangle]])
    grid[(triangle < 0) | ~usable[triangle]] = np.nan
    if np.isnan(grid).all():
        return None
    speed, torque = (low + np.outer(steps, span)).T
    return EfficiencyMap(speed, torque, *grid.T.reshape(3, NODES, NODES))


def _average_repeats(places: Floats, values: Floats) -> tuple[Floats, Floats]:
    scaled = np.arcsinh(places / (0.05 * np.abs(places).max(axis=0)))  # logarithmic, but for zero
    tree, group, groups = KDTree(scaled), np.full(len(places), -1), 0
    for index in range(len(places)):
        if group[index] < 0:
            near = np.array(tree.query_ball_point(scaled[index], _REPEAT, p=np.inf))
            group[near[group[near] < 0]] = groups
            groups += 1
    sums = [np.bincount(group, column) for column in np.hstack([places, values]).T]
    means = np.column_stack(sums) / np.bincount(group)[:, None]
    return means[:, :2], means[:, 2:]
