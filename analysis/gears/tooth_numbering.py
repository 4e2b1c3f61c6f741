"""Which tooth of a gear takes each cycle, where the angle drifts or is lost in a gap.

An angle that is summed from a speed is off by that sensor's error. A load that is locked to a shaft
then seems to wander round it, which would share out one tooth's damage among all. So a pattern of
loads that comes back with each revolution is kept on the same teeth.

This rule is our own.
"""

import numpy as np

from rigbench.analysis.gears.root_cycles import HIGH, LOADED, LOW, PITCH
from rigbench.core.arrays import Floats, frozen
from rigbench.core.jit import kernel
from rigbench.core.state import Stateful

MAX_DRIFT = 0.006
"""How fast a pattern may wander, as a share of the speed: enough for an error of 0.5 %."""
_MIN_CORRELATION = 0.6  # the least correlation of two patterns
_MIN_CONTRAST = 0.03  # of the load: a pattern that stands out less is not worth following
_MATCHES_FOR_PROOF = 8  # revolutions that fit a pattern
_MOST_WAITING = 1 << 14
_SLOPE = 12  # of the sums that tell whether the shifts matter
_SHIFT, _ALLOWED, _MATCHES, _MEAN, _SHIFTED, _PROVEN = range(6)


class ToothNumbers(Stateful):
    """Numbers the cycles of `MeshCycles` for one gear, a revolution at a time.

    Args:
        teeth: Of this gear.
        drift: How far the angle may run off, as a share of the angle turned.
    """

    STATE = ("waiting", "pattern", "state", "sums")

    def __init__(self, teeth: int, drift: float) -> None:
        self.teeth, self.drift = teeth, drift
        self.waiting = np.empty((0, 5))
        self.shifted = self.waiting  # the cycles last given, with their pitches shifted too
        self.pattern = np.zeros(teeth)
        self.state = np.zeros(6)
        self.sums = np.zeros(teeth)  # a measure of each tooth's damage

    @property
    def proven(self) -> bool:
        """Whether a shifted pattern has come back too often to be chance, or spans a gap."""
        return bool(self.state[_PROVEN])

    def feed(self, cycles: Floats) -> Floats:
        """Assign each of the next load cycles to a tooth, corrected for the drift of the angle.

        Cycles are held back until their revolution is complete.

        Args:
            cycles: Rows from `MeshCycles`.

        Returns:
            The rows of each revolution that is complete, with the tooth in the column `LOADED`.
        """
        cycles = np.vstack([self.waiting, cycles])
        shifts = np.empty(len(cycles))
        done = _align(frozen(cycles), self.drift * self.teeth, self.pattern, self.state, shifts)
        self.waiting = cycles[done:].copy()
        return self._numbered(cycles[:done], shifts[:done])

    def interrupt(self, angle_lost: bool = False) -> Floats:
        """Note a gap or the log's end.

        Args:
            angle_lost: Whether the gear may have turned by any angle meanwhile.

        Returns:
            The cycles that still waited, numbered as by `feed`.
        """
        cycles, self.waiting = self.waiting, self.waiting[:0]
        self.state[_ALLOWED] += self.teeth * angle_lost
        if angle_lost and self.state[_MATCHES]:  # the pattern is all that tells the teeth now
            self.state[_PROVEN] = 1
        return self._numbered(cycles, self.state[_SHIFT])

    def _numbered(self, cycles: Floats, shifts: Floats) -> Floats:
        self.shifted = cycles.copy()
        self.shifted[:, [PITCH, LOADED]] += np.reshape(shifts, (-1, 1))
        cycles[:, LOADED] = (cycles[:, LOADED] + shifts) % self.teeth
        damage = (cycles[:, HIGH] - cycles[:, LOW].clip(0)) ** _SLOPE
        self.sums += np.bincount(cycles[:, LOADED].astype(np.int64), damage, self.teeth)
        return cycles


@kernel
def _align(cycles: Floats, drift: float, pattern: Floats, state: Floats, shifts: Floats) -> int:
    """Fill in `shifts` for each complete revolution, and return how many cycles that covers."""
    teeth, begin = len(pattern), 0
    peaks = np.zeros(teeth)
    for i in range(len(cycles)):
        apart = abs(cycles[i, PITCH] - cycles[begin, PITCH])
        if apart >= teeth or i - begin >= _MOST_WAITING:
            if apart >= teeth:
                state[_ALLOWED] += drift * apart / teeth
                forward = cycles[i, PITCH] > cycles[begin, PITCH]
                start = int(cycles[begin, PITCH] + state[_SHIFT]) + (0 if forward else 1)
                at_seam, in_mean = (
                    cycles[i, HIGH] - cycles[begin, HIGH],
                    peaks.mean() - state[_MEAN],
                )
                rise = np.median(np.array([at_seam, in_mean, 0.0])) * (1 if forward else -1)
                _match_pattern(_load_pattern(peaks, start % teeth, rise), drift, pattern, state)
                state[_MEAN] = peaks.mean()
            shifts[begin:i], peaks[:], begin = state[_SHIFT], 0.0, i
        if cycles[i, LOW] <= 0:
            tooth = int(cycles[i, PITCH] + state[_SHIFT]) % teeth
            peaks[tooth] = max(peaks[tooth], cycles[i, HIGH])
    return begin


@kernel
def _load_pattern(peaks: Floats, start: int, rise: float) -> Floats:
    """The peaks of a revolution from the tooth `start` on, less their mean and their `rise`.

    A load that is locked to the shaft does not rise from one revolution to the next.
    """
    teeth = len(peaks)
    along = (np.arange(teeth) - start) % teeth - (teeth - 1) / 2
    observed: Floats = peaks - peaks.mean() - along * rise / teeth
    return observed if np.abs(observed).max() > _MIN_CONTRAST * peaks.max() else np.zeros(teeth)


@kernel
def _match_pattern(observed: Floats, drift: float, pattern: Floats, state: Floats) -> None:
    """Shift the numbers to where a revolution fits the pattern best, or take it as the pattern.

    A pattern must have come back once to be followed, and twice to outlast a lighter running.
    A shift must cut the misfit by a fifth, so that noise does not move the numbers to and fro.
    """
    teeth, size, known = len(observed), (observed * observed).sum(), (pattern * pattern).sum()
    if state[_MATCHES] >= 2 and size < known / 10:
        return
    reach = int(min(state[_ALLOWED], teeth // 2)) if state[_MATCHES] and size else 0
    best, fit = 0, (observed * pattern).sum()
    worthwhile = fit + (np.sqrt(size * known) - fit) / 5
    for shift in range(-reach, reach + 1):
        moved = 0.0
        for tooth in range(teeth):
            moved += observed[tooth] * pattern[(tooth + shift) % teeth]
        if moved > 1.000001 * max(fit, worthwhile):
            best, fit = shift, moved
    if fit > _MIN_CORRELATION * np.sqrt(size * known):
        state[_SHIFT] += best
        state[_MATCHES] += 1
        state[_SHIFTED] = max(state[_SHIFTED], abs(best))
        if state[_SHIFTED] and state[_MATCHES] >= _MATCHES_FOR_PROOF:
            state[_PROVEN] = 1
        state[_ALLOWED] = min(state[_ALLOWED] - abs(best), 2.0 if drift else 0.0)
    else:
        pattern[:], state[_MATCHES], state[_SHIFTED] = observed, 0, 0
        state[_ALLOWED] = 1.0 if drift else 0.0
