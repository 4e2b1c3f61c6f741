"""How often the 95 % lower bound on B10 lies under the true B10, in simulated tests.

Run it as `python -m benchmarks.weibull_study [TESTS]`. Tests with under two failures are refused by
`fit`, and are not counted.
"""

import math
import sys
from collections.abc import Callable

import numpy as np

from rigbench.analysis.weibull.estimate import FittedShape
from rigbench.core.arrays import Floats

SHAPE = 2.0
"""With a scale of 1. Coverage depends on neither, given the share that each plan suspends."""
Stop = Callable[[Floats, np.random.Generator], Floats | float]
"""From the true lives, when each unit is taken off the test."""

PLANS: dict[str, tuple[int, Stop]] = {
    "6 units, stopped at the 4th failure": (6, lambda lives, _: np.sort(lives)[3]),
    "6 units, stopped at the 2nd failure": (6, lambda lives, _: np.sort(lives)[1]),
    "6 units, all failed": (6, lambda lives, _: math.inf),
    "6 units, stopped when 4 are expected": (6, lambda lives, _: math.log(3) ** (1 / SHAPE)),
    "6 units, suspended at random": (6, lambda lives, rng: 2**0.5 * rng.weibull(SHAPE, 6)),
    "30 units, stopped when 3 are expected": (30, lambda *_: (-math.log(0.9)) ** (1 / SHAPE)),
    "30 units, suspended at random": (30, lambda lives, rng: 0.7 * rng.weibull(SHAPE, 30)),
}


def coverage(units: int, stop: Stop, tests: int, seed: int = 1) -> float:
    """The share of so many simulated `tests` of `units` whose bound holds."""
    rng, true_b10 = np.random.default_rng(seed), (-math.log(0.9)) ** (1 / SHAPE)
    held: list[bool] = []
    while len(held) < tests:
        lives = rng.weibull(SHAPE, units)
        ends = stop(lives, rng)
        seen, suspended = np.minimum(lives, ends), lives > ends
        failed = seen[~suspended]
        if len(failed) >= 2 and seen.max() > 1.01 * failed.min():
            held.append(FittedShape(seen, suspended).life_bound(0.9, 0.05) <= true_b10)
    return float(np.mean(held))


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    print(f"{count} tests each; standard error {100 * math.sqrt(0.05 * 0.95 / count):.2f} points")
    for name, plan in PLANS.items():
        print(f"{name:40} {100 * coverage(*plan, count):.1f} %", flush=True)
