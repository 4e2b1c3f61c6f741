"""What the cycles alone say of run-outs: tests are stopped at one count, and failures scatter."""

import math

import numpy as np

from rigbench.core.arrays import Bools, Floats

NEAR = 0.01
"""A machine stops within this share of its limit."""
OVERRUN = 1.3
"""A test that is stopped by hand, the next morning, ends within this multiple of its limit."""
_USUAL_LIMITS = (1e6, 2e6, 3e6, 5e6, 1e7, 2e7, 5e7, 1e8, 1e9)


def at_top(cycles: Floats) -> Bools:
    """The specimens that end at the largest count, or nearly."""
    return cycles >= (1 - NEAR) * float(cycles.max())


def round_limit(cycles: Floats) -> float | None:
    """The round count, such as 5e6, next to which the longest test ended."""
    limit = float(f"{cycles.max():.0e}")
    return limit if math.isclose(cycles.max(), limit, rel_tol=NEAR) else None


def share_a_limit(cycles: Floats) -> bool:
    """Whether the longest tests end closer together than failures do by chance."""
    top = cycles[at_top(cycles)]
    if not 1 < len(top) < len(cycles):
        return False
    close = np.count_nonzero(top >= (1 - NEAR / 10) * top.max())
    equal = np.count_nonzero(top == top.max())
    return bool(equal > 1 or close > 2 or (close > 1 and round_limit(top)))


def look_stopped(group: Bools, cycles: Floats) -> bool:
    """Whether half of this group or more end as run-outs do, and no other specimen does."""
    top = at_top(cycles)
    if group.all() or (top & ~group).any() or 2 * top.sum() < group.sum():
        return False
    if group.sum() == 1:
        return len(cycles) > 4 and not share_a_limit(cycles[~group])
    return share_a_limit(cycles)


def passed_limit(group: Bools, cycles: Floats) -> float | None:
    """The usual limit, such as 2e6 or 1e7, that only this group passed, and none of it by much."""
    if not group.any() or group.all():
        return None
    shortest, longest = cycles[group].min(), cycles[group].max()
    passed = (one for one in _USUAL_LIMITS if one <= shortest and longest <= OVERRUN * one)
    return next((one for one in passed if cycles[~group].max() < one), None)


def tell_runouts(group: Bools, cycles: Floats) -> bool:
    """Whether the cycles show that this group was stopped: at one count, or soon after a limit."""
    return look_stopped(group, cycles) or bool(group.sum() > 1 and passed_limit(group, cycles))


def overran(cycles: Floats) -> Bools:
    """The specimens that end soon after a usual limit, if several do and none ran longer."""
    for one in _USUAL_LIMITS:
        if (group := cycles >= one).sum() > 1 and passed_limit(group, cycles):
            return group
    return np.zeros(len(cycles), bool)


def option_for(cycles: Floats, group: Bools | None = None) -> str:
    """The option that makes run-outs of this group, or else of the longest tests."""
    group = at_top(cycles) if group is None else group
    shortest = float(cycles[group].min())
    limit = passed_limit(group, cycles) or min(round_limit(cycles) or shortest, shortest)
    short = f"{limit:.0e}".replace("e+0", "e").replace("e+", "e")
    return f"--runout-at {short if float(short) == limit else math.floor(limit)}"
