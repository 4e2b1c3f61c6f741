"""Recognising run-outs by their cycles: tests are stopped at one count, while failures scatter.

The thresholds are our own rules.
"""

import math

import numpy as np

from rigbench.core.arrays import Bools, Floats

NEAR = 0.01
"""A machine stops within this share of its limit."""
OVERRUN = 1.3
"""A test that is stopped by hand, the next morning, ends within this multiple of its limit."""
_USUAL_LIMITS = (1e6, 2e6, 3e6, 5e6, 1e7, 2e7, 5e7, 1e8, 1e9)


def at_top(cycles: Floats) -> Bools:
    """Which specimens end within 1 % of the largest count.

    Args:
        cycles: Each specimen's cycles.
    """
    return cycles >= (1 - NEAR) * float(cycles.max())


def round_limit(cycles: Floats) -> float | None:
    """The round count, such as 5e6, within 1 % of which the longest test ended, or None.

    Args:
        cycles: Each specimen's cycles.
    """
    limit = float(f"{cycles.max():.0e}")
    return limit if math.isclose(cycles.max(), limit, rel_tol=NEAR) else None


def share_a_limit(cycles: Floats) -> bool:
    """Whether the longest tests end closer together than failures do by chance.

    Args:
        cycles: Each specimen's cycles.
    """
    top = cycles[at_top(cycles)]
    if not 1 < len(top) < len(cycles):
        return False
    close = np.count_nonzero(top >= (1 - NEAR / 10) * top.max())
    equal = np.count_nonzero(top == top.max())
    return bool(equal > 1 or close > 2 or (close > 1 and round_limit(top)))


def end_at_one_count(group: Bools, cycles: Floats) -> bool:
    """Whether half of a group or more end at the largest count, and no other specimen does.

    Args:
        group: True for the specimens that may be run-outs.
        cycles: Each specimen's cycles.
    """
    top = at_top(cycles)
    if group.all() or (top & ~group).any() or 2 * top.sum() < group.sum():
        return False
    if group.sum() == 1:
        return len(cycles) > 4 and not share_a_limit(cycles[~group])
    return share_a_limit(cycles)


def passed_limit(group: Bools, cycles: Floats) -> float | None:
    """The usual limit in cycles, such as 1e7, that only a group passed, and by little; or None.

    Args:
        group: True for the specimens that may be run-outs.
        cycles: Each specimen's cycles.
    """
    if not group.any() or group.all():
        return None
    shortest, longest = cycles[group].min(), cycles[group].max()
    passed = (one for one in _USUAL_LIMITS if one <= shortest and longest <= OVERRUN * one)
    return next((one for one in passed if cycles[~group].max() < one), None)


def are_runouts(group: Bools, cycles: Floats) -> bool:
    """Whether the cycles show that a group was stopped: at one count, or soon after a usual limit.

    Args:
        group: True for the specimens that may be run-outs.
        cycles: Each specimen's cycles.
    """
    return end_at_one_count(group, cycles) or bool(group.sum() > 1 and passed_limit(group, cycles))


def overran(cycles: Floats) -> Bools:
    """The specimens that end soon after a usual limit, if several do and none ran longer.

    Args:
        cycles: Each specimen's cycles.
    """
    for one in _USUAL_LIMITS:
        if (group := cycles >= one).sum() > 1 and passed_limit(group, cycles):
            return group
    return np.zeros(len(cycles), bool)


def option_for(cycles: Floats, group: Bools | None = None) -> str:
    """The `--runout-at` option that would make run-outs of a group, as text for a message.

    Args:
        cycles: Each specimen's cycles.
        group: True for its specimens. Default: the longest tests.
    """
    group = at_top(cycles) if group is None else group
    shortest = float(cycles[group].min())
    limit = passed_limit(group, cycles) or min(round_limit(cycles) or shortest, shortest)
    short = f"{limit:.0e}".replace("e+0", "e").replace("e+", "e")
    return f"--runout-at {short if float(short) == limit else math.floor(limit)}"
