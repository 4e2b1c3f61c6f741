"""The load cycles on each tooth, for crack growth and Miner sums.

After Kharchenko and Nosov, a tooth carries the whole load while the pinion turns through its
pitch, and none otherwise. So each engagement is one cycle from zero, and the load's swings within
it are counted by rainflow. A tooth that stands in mesh takes every swing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Bools, Floats, Ints, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

MAX_ORDERED = 200_000
"""More cycles than this, on all teeth together, are pooled and lose their order."""
PITCH, LOADED, FLANK, HIGH, LOW = range(5)
"""The columns that `MeshCycles` gives: the pitch in mesh, the one charged, and the cycle."""

_GATE = 0.01  # a range under this share of its peak, or of a tenth of the nominal load, is noise
_SWING = 0.1  # nominal loads
_DEPTH, _BATCH = 256, 1 << 14


@dataclass(frozen=True)
class RootCycles:
    """The load cycles on one flank of a gear's teeth.

    Attributes:
        rows: Rows of tooth, high, low and count. Loads are in nominal loads, and a negative low is
            a load on the other flank.
        ordered: Whether the rows are in order of time.
    """

    rows: Floats
    ordered: bool = True

    def of_tooth(self, tooth: int) -> Floats:
        """One tooth's cycles.

        Args:
            tooth: Its number, from 0.

        Returns:
            Rows of high, low and count.
        """
        cycles: Floats = self.rows[self.rows[:, 0] == tooth, 1:]
        return cycles

    @property
    def engagements(self) -> Floats:
        """The rows without the swings within an engagement."""
        rows: Floats = self.rows[self.rows[:, 2] <= 0]
        return rows

    def scaled(self, factor: float) -> "RootCycles":
        """The same cycles under larger or smaller loads.

        Args:
            factor: On every load.
        """
        return RootCycles(self.rows * (1, factor, factor, 1), self.ordered)

    def worst_first(self, teeth: int) -> "RootCycles":
        """Renumber the teeth from that with the largest sum of range^3, as for crack growth.

        Args:
            teeth: How many the gear has.
        """
        tooth, high, low, count = self.rows.T
        worst = np.bincount(tooth.astype(np.int64), count * (high - low.clip(0)) ** 3, 1).argmax()
        rows = np.column_stack([(tooth - worst) % teeth, high, low, count])
        return RootCycles(rows, self.ordered)

    def pooled(self) -> "RootCycles":
        """Cycles within 0.5 % in their peak and 0.02 in their ratio become one, at their mean."""
        tooth, high, low, count = self.rows.T
        level = np.floor(np.log(high) / 0.005)
        ratio = np.ceil(np.maximum(low / high, -4) / 0.02)
        _, first, cell = np.unique((tooth * 1e5 + level) * 1e3 + ratio, True, True)
        highs, lows, counts = (np.bincount(cell, count * part) for part in (high, low, 1))
        rows = np.column_stack([tooth[first], highs / counts, lows / counts, counts])
        return RootCycles(rows, False)


def join_cycles(parts: Sequence[tuple[RootCycles, float]]) -> RootCycles:
    """Join the cycles of several logs, one after the other.

    Args:
        parts: Each log's cycles, and how often they repeat.

    Returns:
        The cycles in order, or pooled if they are too many or a repeat is not whole.
    """
    fits = sum(len(part.rows) * times for part, times in parts) <= MAX_ORDERED
    if fits and all(part.ordered and times % 1 == 0 for part, times in parts):
        return RootCycles(np.vstack([np.tile(part.rows, (int(times), 1)) for part, times in parts]))
    return RootCycles(np.vstack([part.rows * (1, 1, 1, times) for part, times in parts])).pooled()


class MeshCycles(Stateful):
    """Counts the cycles of whichever tooth is in mesh, on both flanks, in the order of time.

    The pitches are numbered on from the start, so the cycles serve pinion and wheel alike.

    Args:
        teeth: Of the pinion.

    Attributes:
        first: By flank, the pitch, peak and starting load of the cycle that the log began in. It is
            kept back, since the cycle that the log ends in may be its other half.
        lowest: By flank, each pinion tooth's compression since its last cycle, in nominal loads.
    """

    STATE = ("mesh", "stacks", "depths", "first", "lowest")

    def __init__(self, teeth: int) -> None:
        self.mesh = np.full(3, np.nan)  # the pitch, its direction, and the one charged in creeping
        self.stacks = np.zeros((2, _DEPTH))  # the turning points of the engagement under way
        self.depths = np.ones(2, np.int64)
        self.first = np.zeros((2, 3))
        self.lowest = np.zeros((2, teeth))

    def feed(self, position: Floats, load: Floats, creeping: Bools, joined: bool) -> Floats:
        """Count the load cycles of the teeth in mesh, and return those that are now complete.

        Args:
            position: The pinion's angle, in pitches.
            load: In nominal loads. Its sign tells the flank.
            creeping: True where the speed is so low that the gear may be at rest. Once the load
                swings there, all further cycles of that stretch are put on one tooth.
            joined: Whether the first sample is the last of the previous call.

        Returns:
            A row for each cycle, with the columns `PITCH`, `LOADED`, `FLANK`, `HIGH` and `LOW`.
        """
        closed = np.empty((0, 5))
        if not self.started:
            self.first[:, 2] = np.maximum((load[0], -load[0]), 0)
        if not (joined or abs(position[0] - self.mesh[0] - 0.5) <= 0.5):
            closed = self.unload()
            self.mesh[:] = math.floor(position[0]), 0, math.nan
        return np.vstack([closed, self._count(position, load, creeping, int(joined))])

    def unload(self) -> Floats:
        """The cycles that close when the tooth in mesh lets go."""
        if not self.started:
            return np.empty((0, 5))
        return self._count(self.mesh[:1] + 0.5, np.zeros(1), np.zeros(1, np.bool_), 0)

    @property
    def started(self) -> bool:
        """Whether it has been fed."""
        return not np.isnan(self.mesh[0])

    @property
    def last_loads(self) -> Floats:
        """The load on each flank at the last sample."""
        return self.stacks[(0, 1), self.depths - 1]

    def _count(self, position: Floats, load: Floats, creeping: Bools, sample: int) -> Floats:
        batches, closed = [np.empty((0, 5))], np.empty((_BATCH, 5))
        state = self.mesh, self.stacks, self.depths, self.first, self.lowest
        while sample < len(load):
            sample, count = _rainflow(
                frozen(position), frozen(load), creeping, sample, *state, closed
            )
            batches.append(closed[:count].copy())
        return np.vstack(batches)


@kernel
def _rainflow(
    position: Floats, load: Floats, creeping: Bools, sample: int, mesh: Floats, stacks: Floats,
    depths: Ints, first: Floats, lowest: Floats, closed: Floats,
) -> tuple[int, int]:  # fmt: skip
    """Count from `sample` on, until `found` is nearly full. Position is in pitches.

    Turning back takes half a pitch more, so that jitter on a border does not count as running.

    It is one function because a kernel of its own for the loop over flanks made it 1.3 times
    slower.
    """
    pitch, direction, standing, count = int(mesh[0]), int(mesh[1]), mesh[2], 0
    while sample < len(load) and count < len(closed) - 2 * stacks.size:
        ahead, behind = pitch + (1.5 if direction < 0 else 1), pitch - (0.5 if direction > 0 else 0)
        there, value, creeps = position[sample], load[sample], creeping[sample]
        standing = standing if creeps else math.nan
        crossing = not behind <= there <= ahead
        if crossing and direction == 0 and position[sample - 1] == behind > there:
            pitch, direction = pitch - 1, -1  # it began on this border, in the tooth before it
            continue
        if crossing:
            direction, before = 1 if there > ahead else -1, position[sample - 1]
            share = ((ahead if there > ahead else behind) - before) / (there - before)
            value = load[sample - 1] + share * (value - load[sample - 1])
        else:
            sample += 1
        # A border has three stages: the load there, one tooth letting go, the next taking it.
        for stage in range(3 if crossing else 1):
            pitch += direction * (stage == 2)
            tooth = pitch % lowest.shape[1]
            for flank in range(2):
                signed, depth = -value if flank else value, depths[flank]
                point, top = 0.0 if stage == 1 else max(signed, 0.0), stacks[flank, depth - 1]
                if point != top and (
                    depth == 1 or (top > stacks[flank, depth - 2]) == (point < top)
                ):
                    depth += 1
                stacks[flank, depth - 1] = point
                while depth >= 3:
                    one, other = stacks[flank, depth - 2], stacks[flank, depth - 3]
                    if abs(point - one) < abs(one - other) and depth < _DEPTH:
                        break
                    high, low = max(one, other), min(one, other)
                    if low == 0 and first[flank, 2] and not first[flank, 1]:
                        first[flank, 0], first[flank, 1] = pitch, high
                    elif high - low > _GATE * max(high, 0.1):
                        if low == 0:
                            low, lowest[flank, tooth] = lowest[flank, tooth], 0.0
                        if creeps and stage != 1 and math.isnan(standing) and high - low > _SWING:
                            standing = pitch
                        row, own = closed[count], stage == 1 or math.isnan(standing)
                        row[PITCH], row[LOADED] = pitch, pitch if own else standing
                        row[FLANK], row[HIGH], row[LOW] = flank, high, low
                        count += 1
                    depth -= 2
                    stacks[flank, depth - 1] = point
                depths[flank] = depth
                lowest[flank, tooth] = min(lowest[flank, tooth], signed)
    mesh[0], mesh[1], mesh[2] = pitch, direction, standing
    return sample, count
