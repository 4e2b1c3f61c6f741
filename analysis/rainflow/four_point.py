"""The four-point rainflow rule, one sample at a time: the reference for every faster path.

After Amzallag et al., Int. J. Fatigue 16, 1994.
"""

from rigbench.core.arrays import Floats
from rigbench.core.jit import kernel

LARGEST = 1e300
"""Samples beyond this size are missing, like NaN and infinity, so that no range overflows."""


@kernel
def push_samples(
    values: Floats, stack: Floats, depth: int, lows: Floats, highs: Floats, closed: int
) -> tuple[int, int, int]:
    """Add samples to a residue, and write out the cycles that they close.

    Of four successive reversals a, b, c, d, the pair b, c is a cycle if it lies within a, d. The
    last sample stands as d although the signal may run on, which could only widen a, d.

    Args:
        values: The samples.
        stack: Holds the residue, with room for the samples. It is updated.
        depth: The length of the residue in `stack`.
        lows: Takes the lower reversal of each cycle.
        highs: Takes the upper reversal of each cycle.
        closed: How many cycles `lows` and `highs` hold already.

    Returns:
        The new `depth` and `closed`, and the number of missing samples.
    """
    missing = 0
    for i in range(len(values)):
        d = values[i]
        if not abs(d) <= LARGEST:
            missing += 1
            continue
        if depth >= 1 and d == stack[depth - 1]:
            continue
        if depth >= 2 and (d > stack[depth - 1]) == (stack[depth - 1] > stack[depth - 2]):
            depth -= 1  # the last sample was no reversal
        while depth >= 3:
            a, b, c = stack[depth - 3], stack[depth - 2], stack[depth - 1]
            low, high = (b, c) if b < c else (c, b)
            if not ((d <= low and high <= a) if b < c else (a <= low and high <= d)):
                break
            lows[closed], highs[closed] = low, high
            closed += 1
            depth -= 2
        stack[depth] = d
        depth += 1
    return depth, closed, missing
